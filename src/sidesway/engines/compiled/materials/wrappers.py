"""MinMax and Parallel, nested to any depth.

Every material inside them sees the same strain. So a spring is a flat list of parts, each with the
product of the factors and the narrowest of the limits that enclose it.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sidesway.engines.compiled.materials.arguments import Unsupported, number


class Wrapped(NamedTuple):
    """A material, and what its wrappers do to it."""

    tag: int
    factor: float = 1.0
    lowest: float = -math.inf
    highest: float = math.inf

    def inside(self, outer: "Wrapped") -> "Wrapped":
        limits = max(self.lowest, outer.lowest), min(self.highest, outer.highest)
        return Wrapped(self.tag, self.factor * outer.factor, *limits)


def _min_max(given: Sequence[Any]) -> list[Wrapped]:
    """`tag <-min strain> <-max strain>`: it carries nothing once it has reached either."""
    if len(given) % 2 == 0:
        raise Unsupported("it needs a material, and a strain after each of -min and -max")
    limits = {"-min": -math.inf, "-max": math.inf}
    for flag, value in zip(given[1::2], given[2::2], strict=True):
        if str(flag).lower() not in limits:
            raise Unsupported(f"the option {flag} is not implemented")
        limits[flag.lower()] = number(value)
    if not limits["-min"] < 0 < limits["-max"]:
        raise Unsupported("limits that are not on either side of zero are not implemented")
    last_whole = [math.nextafter(limit, 0.0) for limit in limits.values()]
    return [Wrapped(int(number(given[0])), 1.0, *last_whole)]


def _parallel(given: Sequence[Any]) -> list[Wrapped]:
    """`tags <-factors factors>`: their stresses add up."""
    split = given.index("-factors") if "-factors" in given else len(given)
    tags = [int(number(tag)) for tag in given[:split]]
    factors = [number(factor) for factor in given[split + 1 :]] or [1.0] * len(tags)
    if not tags or len(factors) != len(tags):
        raise Unsupported("it needs one or more materials, and with -factors one factor for each")
    return list(map(Wrapped, tags, factors))


WRAPPERS: dict[str, Callable[[Sequence[Any]], list[Wrapped]]] = {
    "MinMax": _min_max,
    "Parallel": _parallel,
}
