"""Warnings for hinges that lie outside the tests behind their regression."""

from collections import defaultdict

from sidesway.models.frame import Frame
from sidesway.models.hinges.hinge import Predictor


def range_warnings(frame: Frame) -> list[str]:
    """One for each section and regression, with the farthest value of each input."""
    beyond: dict[tuple[str, str], list[Predictor]] = defaultdict(list)
    for member in frame.members():
        hinge = member.properties.hinge
        beyond[member.name, hinge.source] += hinge.out_of_range
    return [
        f'The hinges of section "{name}" are extrapolated beyond the tests of {source}: '
        f"{'; '.join(_farthest(predictors))}."
        for (name, source), predictors in beyond.items()
        if predictors
    ]


def _farthest(predictors: list[Predictor]) -> list[str]:
    ordered = sorted(predictors, key=lambda p: max(p.low - p.value, p.value - p.high))
    return [
        f"{symbol} is {value:.4g}, outside {low:g} to {high:g}"
        for symbol, value, low, high in sorted({each.symbol: each for each in ordered}.values())
    ]
