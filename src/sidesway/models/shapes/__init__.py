"""Rolled steel I shapes by name: AISC W, and European IPE, HE A, HE B and HE M."""

import csv
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from sidesway.errors import InputError, suggest
from sidesway.units import METRES

__all__ = ["Shape", "shape", "shape_names"]


@dataclass(frozen=True)
class Shape:
    """A doubly symmetric I shape that bends about its strong axis. Units are powers of m."""

    name: str
    depth: float  # d
    flange_width: float  # bf
    web_thickness: float  # tw
    flange_thickness: float  # tf
    web_depth: float  # h = d − 2k, between the fillets
    area: float
    inertia: float
    plastic_modulus: float  # Z
    weak_radius: float  # ry, the radius of gyration about the weak axis

    @property
    def web_slenderness(self) -> float:
        """h/tw."""
        return self.web_depth / self.web_thickness

    @property
    def flange_slenderness(self) -> float:
        """bf/2tf."""
        return self.flange_width / (2 * self.flange_thickness)


def shape(name: str) -> Shape:
    """The shape with a name such as "W24x131", "IPE 400", "HEB300" or "HE 300 B".

    Letter case and spaces do not matter. An unknown name raises an InputError.
    """
    key = _key(name)
    if key in _shapes():
        return _shapes()[key]
    series = re.match(r"W\d+X|IPE|HE[ABM]", key)
    related = [each.name for k, each in _shapes().items() if series and k.startswith(series[0])]
    hint = f"Choose from: {', '.join(related)}." if related else suggest(key, shape_names())
    raise InputError(f'"{name}" is not an AISC W (in US units), IPE, HEA, HEB or HEM shape. {hint}')


def shape_names() -> list[str]:
    """Every name that `shape` knows."""
    return [each.name for each in _shapes().values()]


def _key(name: str) -> str:
    bare = re.sub(r"[\s_-]", "", name.upper().replace("×", "X"))
    return re.sub(r"^HE(\d+)([ABM])$", r"HE\2\1", bare)


@cache
def _shapes() -> dict[str, Shape]:
    american = (_tabulated(name, *row) for name, row in _rows("aisc_w.csv"))
    european = (_from_outline(name, *row) for name, row in _rows("european_i.csv"))
    return {_key(each.name): each for each in (*american, *european)}


def _rows(file: str) -> Iterator[tuple[str, list[float]]]:
    lines = (files(__name__) / file).read_text(encoding="utf-8").splitlines()
    _, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return ((name, [float(value) for value in values]) for name, *values in rows)


def _tabulated(name: str, *inches: float) -> Shape:
    powers = (1, 1, 1, 1, 1, 2, 4, 3, 1)
    d, bf, tw, tf, k, *rest = (v * METRES["in"] ** n for v, n in zip(inches, powers, strict=True))
    return Shape(name, d, bf, tw, tf, d - 2 * k, *rest)


def _from_outline(name: str, *millimetres: float) -> Shape:
    """Two flanges, a web, and four fillets of radius r."""
    d, bf, tw, tf, r = (value * METRES["mm"] for value in millimetres)
    web, fillets = d - 2 * tf, (4 - math.pi) * r**2
    centroid = r * (10 - 3 * math.pi) / (12 - 3 * math.pi)  # of a fillet, from its square corner
    own = (4 - 5 * math.pi / 4) * r**4 - fillets * centroid**2  # the fillets' own inertia
    area = 2 * bf * tf + web * tw + fillets
    strong = (bf * d**3 - (bf - tw) * web**3) / 12 + own + fillets * (web / 2 - centroid) ** 2
    weak = (2 * tf * bf**3 + web * tw**3) / 12 + own + fillets * (tw / 2 + centroid) ** 2
    plastic = bf * tf * (d - tf) + tw * web**2 / 4 + fillets * (web / 2 - centroid)
    return Shape(name, d, bf, tw, tf, web - 2 * r, area, strong, plastic, math.sqrt(weak / area))
