"""Telling a script's gravity loads from those of its own pushover or test."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from sidesway.runs.description import Command

_LOADS = ("load", "eleLoad", "sp")


@dataclass
class LoadPattern:
    steady: bool  # its series is Linear or Constant
    places: list[int] = field(default_factory=list)  # of its commands, the pattern's own first
    sideways: float = 0.0  # the sizes of its nodal forces, summed
    downward: float = 0.0
    on_members: bool = False
    imposes_sway: bool = False

    @property
    def lateral(self) -> bool:
        return self.imposes_sway or (self.sideways > self.downward and not self.on_members)


def load_patterns(commands: Sequence[Command], up: int | None, axes: int) -> list[LoadPattern]:
    """In the order of their making. The model has `axes` axes, of which `up` is vertical."""
    series = {command[2]: command[1] for command in commands if command[0] == "timeSeries"}
    patterns: list[LoadPattern] = []
    for place, (name, *given) in enumerate(commands):
        if name == "pattern":
            kind = series.get(given[2], "") if len(given) > 2 else ""
            patterns.append(LoadPattern(kind.startswith(("Linear", "Constant")), [place]))
        elif name in _LOADS and patterns:
            pattern = patterns[-1]
            pattern.places.append(place)
            numbers = list(takewhile(lambda value: isinstance(value, int | float), given))
            if name == "eleLoad":
                pattern.on_members = True
            elif name == "sp":
                pattern.imposes_sway |= any(numbers[2:3]) and numbers[1] != up
            else:
                for axis, force in enumerate(numbers[1 : 1 + axes], 1):
                    pattern.downward += abs(force) * (axis == up)
                    pattern.sideways += abs(force) * (axis != up)
    return patterns
