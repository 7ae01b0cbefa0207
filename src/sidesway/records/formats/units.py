"""Units of acceleration, however they are spelt."""

import re

from sidesway.errors import InputError
from sidesway.units import METRES, G

_SECOND = r"s(?:ec(?:ond)?)?"
_LENGTH = r"(?:mm|cm|m|inch(?:es)?|in|ft)"
_SQUARED = rf"(?: ?/ ?{_SECOND} ?(?:(?:\^|\*\*)? ?2|²|/ ?{_SECOND})|[ .·]?s\^?(?:[-−]2|⁻²)|/ss|ps2)"
_ACCELERATION = rf"{_LENGTH}{_SQUARED}|gals?|%g|mg|milli-?g|g/10|g(?:'?s)?"
_STATED = re.compile(rf"(?<![^\W_])(?<![/%-])({_ACCELERATION})(?![\w/^-])", re.IGNORECASE)
_IN_G = {
    "g": 1.0,
    "gs": 1.0,
    "g's": 1.0,
    "%g": 0.01,
    "g/10": 0.1,
    "gal": 0.01 / G,
    "gals": 0.01 / G,
}
_IN_G |= dict.fromkeys(("mg", "millig", "milli-g"), 0.001)

VELOCITY = re.compile(rf"(?<![^\W_]){_LENGTH} ?/ ?{_SECOND}(?! ?[\w/^²*])", re.IGNORECASE)


def unit_factor(units: str) -> float:
    """What turns a value in these units into g."""
    text = units.strip().lower()
    if text in _IN_G:
        return _IN_G[text]
    if match := re.fullmatch(rf"({_LENGTH}){_SQUARED}", text):
        return METRES[match[1][:2]] / G
    raise InputError(
        f'"{units}" is not a unit of acceleration. Choose from: g, m/s2, cm/s2 (or gal), mm/s2, '
        "in/s2, ft/s2, mg, %g."
    )


def stated_units(text: str) -> list[str]:
    """The different units of acceleration that a piece of a header states."""
    factors = {}
    for match in _STATED.finditer(text):
        # A lone "G" may be an initial or a station's code, so it needs a word that leads to it.
        lead = r"([(\[_,]|\b(?:units?(?: are| is| of)?|in|acc\w*)\s*[:=]?)\s*$"
        if "/" in match[1] or re.search(lead, text[: match.start()][-40:], re.IGNORECASE):
            factors[unit_factor(match[1])] = match[1]
    return list(factors.values())
