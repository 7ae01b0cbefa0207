"""Intensity measures and their units, as files and people name them."""

import re
from math import isclose
from typing import NamedTuple

from sidesway.errors import InputError
from sidesway.units import METRES, G

OF_A_PERIOD = ("sa_avg", "sa", "fiv3")

_PERIOD = r"(?:\W{0,2}|_)(?:t1?\s*=\s*|t(?=\d+[.p]\d))?(\d*[.,p]?\d+)(?![\d.,]*\s*%)"
_NAME = re.compile(
    r"(?<![a-z])(?:(?P<sa_avg>avg[ _]?sa|sa[ _,]?avg)|(?P<sa>p?sa|spectral acceleration)"
    r"|(?P<pga>pga|peak ground acceleration)|(?P<fiv3>fiv[ _]?3)|(?P<other>pgv|pgd|mmi))"
    rf"(?!(?!t[\d=])[a-z])(?:{_PERIOD})?"
)
_PERIOD_ALONE = re.compile(r"(?:t\s*=\s*)?(\d*[.,]?\d+)\s*(?:s|sec)?")
_UNIT = re.compile(r"(?<![a-z])(?:(mm|cm|m|in|ft)[ /_]s(?:ec)?(?:\^?-?2|²|/s)|(gal)\b|(% ?g)\b)")
_VELOCITY = re.compile(r"(?<![a-z])(mm|cm|m|in|ft)[/_]s(?:ec)?(?![a-z])")
_SAME_PERIOD = 0.02


class Measure(NamedTuple):
    kind: str  # "sa", "sa_avg", "fiv3", "pga", "scale", or another that no study uses
    period: float | None = None

    @property
    def unit(self) -> str:
        return {"fiv3": "m/s", "scale": ""}.get(self.kind, "g")

    def __str__(self) -> str:
        name = {"sa_avg": "AvgSA", "scale": "a scale factor"}.get(self.kind, self.kind.upper())
        return name if self.period is None else f"{name}({round(self.period, 4)})"

    def agrees_with(self, other: "Measure") -> bool:
        """Whether nothing that the two state tells them apart."""
        if self.period is None or other.period is None:
            return self.kind == other.kind
        return self.kind == other.kind and isclose(self.period, other.period, rel_tol=_SAME_PERIOD)


def find_measure(text: str) -> Measure | None:
    """The measure named in a title such as "SA(1.0)", "SA1P0", "Sa(T=1 s) [g]" or "PGA"."""
    match = _NAME.search(text.lower())
    if not match:
        return None
    kind = match["other"] or next(kind for kind in (*OF_A_PERIOD, "pga") if match[kind])
    stated = match.groups()[-1]
    if not (stated and kind in OF_A_PERIOD):
        return Measure(kind)
    period = float(re.sub("[,p]", ".", stated))
    return Measure(kind, period) if period else Measure("pga")


def parse_measure(text: str) -> Measure:
    """A measure that must be there. A period alone stands for Sa."""
    alone = _PERIOD_ALONE.fullmatch(text.strip().lower())
    if measure := find_measure(f"sa({alone[1]})" if alone else text):
        return measure
    raise InputError(f'"{text[:40]}" is not an intensity measure. Write PGA, SA(1.0) or AvgSA.')


def in_g(title: str) -> float:
    """One unit of a column with this title, in g (m/s for FIV3); 1 unless it names another."""
    match = _UNIT.search(title.lower())
    if not match:
        speed, named = _VELOCITY.search(title.lower()), find_measure(title)
        return METRES[speed[1]] if speed and (not named or named.unit == "m/s") else 1.0
    return 0.01 if match[3] else METRES[match[1] or "cm"] / G
