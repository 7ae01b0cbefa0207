"""Units of acceleration, however they are spelt. Records, hazard and collapse tables share them."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from sidesway.errors import InputError
from sidesway.units import METRES, G

_SECOND = r"s(?:e[cg](?:ond)?s?)?"
_LENGTH = r"(?:mm|cm|m|inch(?:es)?|in|ft)"
_POWER = r"(?:\^|\*\*)? ?[{(]?"
_SQUARED = (
    rf"(?:(?: ?/ ?|_| per |_per_){_SECOND}(?: ?{_POWER}_?2\}}?| ?[/*] ?{_SECOND}| squared|s)"
    rf"|[ .·⋅*_]?{_SECOND}{_POWER}-2\}}?|ps2|s2|ss)"
)
_IN_G = {"g": 1.0, "gs": 1.0, "g's": 1.0, "gal": 0.01 / G, "gals": 0.01 / G, "mgal": 1e-5 / G}
_IN_G |= dict.fromkeys(("%g", "% g", "% of g", "g%", "percent g", "percent of g", "pctg"), 0.01)
_IN_G |= dict.fromkeys(("mg", "millig", "milli-g", "milli g"), 1e-3)
_IN_G |= dict.fromkeys(("μg", "microg", "micro-g"), 1e-6)
_NAMED = "|".join(map(re.escape, sorted(_IN_G, key=len, reverse=True)))
_UNIT = (
    r"(?:(?P<times>0\.0*1|1e-0?\d|10\^?-\d|1/10+) ?[x×*]? ?)?"
    rf"(?:(?P<length>{_LENGTH}){_SQUARED}|(?P<named>{_NAMED}))(?: ?/ ?(?P<over>10+))?"
)
_STATED = re.compile(rf"(?<![^\W_])(?<![/%.-]){_UNIT}(?![^\W_]|[/^-])", re.IGNORECASE)
_LEAD = re.compile(r"([(\[_,]|\b(?:units?(?: are| is| of)?|in|en|acc\w*)\s*[:=]?)\s*$", re.I)
_VALUE = re.compile(r"[=:]\s*[-+]?[\d.,]+\s*$|\d[.,]\d+\s*$")
# What may stand in brackets after a measure's name without being its unit.
_QUALIFIER = re.compile(
    r"|-|[\d.]+(/[\d.]+)?|.*[=%].*|.*[\d.] ?(s|secs?|seconds?|hz)|t_?\w{0,3}|s|sec|hz|[xyzh]|avg"
    r"|mean|median|(geo|g)mean|gm|max|larger|arb|rot\w*|horizontal|rock|soil|collapse|total",
    re.IGNORECASE,
)
_CHOICES = "g, m/s2, cm/s2 (or gal), mm/s2, in/s2, ft/s2, mg, %g, g/10"

VELOCITY = re.compile(rf"(?<![^\W_]){_LENGTH} ?/ ?{_SECOND}(?! ?[\w/^²*])", re.IGNORECASE)


def unit_factor(units: str) -> float:
    """What turns a value in these units into g."""
    if match := re.fullmatch(_UNIT, _plain(units).strip().lower()):
        return _factor(match)
    raise InputError(f'"{units}" is not a unit of acceleration. Choose from: {_CHOICES}.')


def stated_units(text: str) -> list[str]:
    """The different units of acceleration that a piece of a header states."""
    text, factors = _plain(text), {}
    for match in _STATED.finditer(text):
        before = text[max(match.start() - 40, 0) : match.start()]
        # A lone "G" may be an initial or a station's code, so it needs a word that leads to it.
        # "g = 9.81 m/s2" quotes a value, and says nothing of the data.
        if _LEAD.search(before) or (re.search(r"/|-2", match[0]) and not _VALUE.search(before)):
            factors[_factor(match)] = match[0]
    return list(factors.values())


def intensity_unit(name: str, titles: Iterable[str] = ()) -> str | None:
    """The unit in a column's name, or else in the titles above it; None if they give none.

    A unit that is not known, or two that differ, are an error.
    """
    name = _plain(name)
    ending = re.search(rf"(?:^|[ /])({_UNIT})$", name, re.IGNORECASE)
    units = stated_units(name) or ([ending[1]] if ending else [])
    if not units and (unknown := unknown_unit(name)):
        raise InputError(
            f'"{unknown}" in "{name}" is not a known unit of acceleration. Write one of {_CHOICES}.'
        )
    above = "\n".join(titles)
    units = units or stated_units(above)
    if len(units) > 1:
        raise InputError(
            f"the intensities may be in {units[0]} or in {units[1]}. Put the right one in the "
            f'name of their column, as in "Sa ({units[0]})".'
        )
    labelled = re.search(r"(?i)\b(?:units?\s*[:=]|accelerations? in)\s*([^\s,;]*/[^\s,;]*)", above)
    if not units and labelled and not re.search(r"(?i)/y", labelled[1]):
        unit_factor(labelled[1])
    return units[0] if units else None


def unknown_unit(name: str) -> str:
    """What a column's name has in the place of a unit, given that it has no known one."""
    brackets = re.findall(r"[(\[]([^()\[\]]*)[)\]]", name)
    for word in (part.strip() for text in brackets for part in re.split(r"[,;]", text)):
        like_a_unit = re.search(r"/|\^|s-\d|^[\d.x* ]*[a-zμ]+$", word)
        if like_a_unit and not _QUALIFIER.fullmatch(word):
            return word
    return match[0] if (match := VELOCITY.search(name)) else ""


def _plain(text: str) -> str:
    """Without superscripts, and with one kind of minus sign."""
    return normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("$", "")


def _factor(match: re.Match[str]) -> float:
    length, times = match["length"], (match["times"] or "1").lower()
    factor = METRES[length.lower()[:2]] / G if length else _IN_G[match["named"].lower()]
    if times.startswith("1/"):
        factor /= float(times[2:])
    else:
        factor *= float(re.sub(r"^10\^?-", "1e-", times))
    return factor / float(match["over"] or 1)
