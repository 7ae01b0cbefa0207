"""Tables with a row for each site and a column for each level: OpenQuake and nshmp-haz CSV."""

import re
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

from sidesway.files import Sheet
from sidesway.files.numbers import is_number
from sidesway.hazard.formats.entry import Entry, Ordinate, Site
from sidesway.hazard.measure import Measure, find_measure
from sidesway.units import FloatArray

# "poe-0.005" is OpenQuake's, as is "SA(1.0)-0.005" in its early versions; "0.005" is nshmp-haz's.
_LEVEL = re.compile(r"(?:([a-z]\w*(?:\([\d.,]+\))?)-)?([\d.,]+(?:[ed][-+]?\d+)?)", re.IGNORECASE)
_NAME = ("name", "site", "custom_site_id")
_LON, _LAT = ("lon", "longitude"), ("lat", "latitude")


def recognises(sheet: Sheet) -> bool:
    levels = [level for title in sheet.header if (level := _level(title))]
    placed = sheet.find(*_LON, *_NAME) is not None
    return len(levels) > 1 and (placed or (levels[0][1] or "").lower() == "poe")


def read(sheet: Sheet, given: Ordinate) -> list[Entry]:
    groups: dict[str, dict[int, float]] = defaultdict(dict)
    for column, title in enumerate(sheet.header):
        if parsed := _level(title):
            groups[(parsed[1] or "").lower()][column] = sheet.number(parsed[2])
    years = _setting(sheet, "investigation[ _]time", r"\d+(?:\.\d*)?")
    stated = Ordinate("rate" if "" in groups else "probability", float(years) if years else None)
    ordinate = given.filled_from(stated, sheet.source)
    measures = {prefix: find_measure(prefix) or _measure(sheet) for prefix in groups}
    for prefix, measure in measures.items():
        if measure and measure.unit == "m/s":  # OpenQuake's velocities are in cm/s
            groups[prefix] = {column: level / 100 for column, level in groups[prefix].items()}
    return [
        Entry(sheet.source, site, measures[prefix], partial(_points, sheet, row, levels, ordinate))
        for row, site in enumerate(_sites(sheet))
        for prefix, levels in groups.items()
    ]


def _level(title: str) -> re.Match[str] | None:
    match = _LEVEL.fullmatch(re.sub(r"(?i)^poe[ _]", "poe-", title))
    return match if match and is_number(match[2]) else None


def _setting(sheet: Sheet, key: str, pattern: str) -> str:
    match = re.search(rf"\b{key}\s*=\s*['\"]*({pattern})", " ".join(sheet.preamble), re.IGNORECASE)
    return match[1] if match else ""


def _measure(sheet: Sheet) -> Measure | None:
    if stated := _setting(sheet, "imt", r"\w+(?:\([\d.,]+\))?"):
        return find_measure(stated) or Measure(stated.lower())
    # nshmp-haz names the measure only in the path, as in SA1P0/total.csv.
    path = Path(sheet.source)
    named = re.search(r"SA\d+P\d+|SA\([\d.]+\)|PG[AV]", f"{path.name} {path.parent.name}")
    return find_measure(named[0]) if named else None


def _sites(sheet: Sheet) -> list[Site]:
    name, lon, lat = (sheet.find(*keys) for keys in (_NAME, _LON, _LAT))
    if name is None and not is_number(sheet.rows[0][0]) and 0 not in (lon, lat):
        name = 0
    names = [""] * len(sheet.rows) if name is None else sheet.texts(name)
    if lon is None or lat is None:
        return [Site(name) for name in names]
    places = zip(sheet.numbers(lon).tolist(), sheet.numbers(lat).tolist(), strict=True)
    return list(map(Site, names, places))


def _points(
    sheet: Sheet, row: int, levels: dict[int, float], ordinate: Ordinate
) -> tuple[FloatArray, FloatArray]:
    values = [sheet.number(sheet.rows[row][i], sheet.place(row, i)) for i in levels]
    place = f"{sheet.source}, line {sheet.lines[row]}"
    return ordinate.points(np.array(list(levels.values())), np.array(values), place)
