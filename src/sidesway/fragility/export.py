"""Fragilities in the forms that OpenQuake and pelicun read. Ours are in g, or m/s for FIV3."""

import re
from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from sidesway.errors import InputError
from sidesway.files import replacing, write_csv
from sidesway.fragility.curves import Lognormal

Structures = Mapping[str, Mapping[str, Lognormal]]  # by name, then by limit state, mildest first


def write_openquake(
    structures: Structures, path: str | Path, measure: str, period: float | None = None
) -> None:
    """Write an NRML 0.5 fragility model, with the name of each structure as its taxonomy."""
    imt = _measure(
        "OpenQuake", measure, period, pga="PGA", sa="SA({})", sa_avg="AvgSA", fiv3="FIV3({})"
    )
    unit = 100 if measure == "fiv3" else 1  # OpenQuake's velocities are in cm/s
    root = Element("nrml", xmlns="http://openquake.org/xmlns/nrml/0.5")
    about = {"id": "sidesway", "assetCategory": "buildings", "lossCategory": "structural"}
    model = SubElement(root, "fragilityModel", about)
    SubElement(model, "description").text = "Lognormal fragilities from sidesway"
    SubElement(model, "limitStates").text = " ".join(map(_word, _states(structures)))
    for name, curves in structures.items():
        form = {"id": re.sub(r"[^!-~]|[#'\"]", "_", name), "format": "continuous"}
        function = SubElement(model, "fragilityFunction", form, shape="logncdf")
        # OpenQuake holds a curve constant beyond these ends, so they must lie far in its tails.
        ends = unit * np.array([curve.intensity([1e-9, 1 - 1e-6]) for curve in curves.values()])
        low, high = f"{ends.min():.6g}", f"{ends.max():.6g}"
        SubElement(function, "imls", imt=imt, noDamageLimit=low, minIML=low, maxIML=high)
        for state, curve in curves.items():
            # It takes the mean and standard deviation of the capacity, not of its logarithm.
            mean = unit * curve.median * np.exp(curve.beta**2 / 2)
            stddev = mean * np.sqrt(np.expm1(curve.beta**2))
            moments = {"mean": f"{mean:.8g}", "stddev": f"{stddev:.8g}"}
            SubElement(function, "params", {"ls": _word(state)} | moments)
    indent(root)
    with replacing(path) as temporary:
        ElementTree(root).write(temporary, encoding="UTF-8", xml_declaration=True)


def write_pelicun(
    structures: Structures, path: str | Path, measure: str, period: float | None = None
) -> None:
    """Write a pelicun table of damage-model parameters, with a row for each structure."""
    import pandas as pd

    names = {"pga": "Peak Ground Acceleration", "sa": "Peak Spectral Acceleration|{}"}
    demand = {"Type": _measure("pelicun", measure, period, **names), "Unit": "g"}
    columns: dict[str, object] = {"ID": list(structures), "Incomplete": 0}
    columns |= {f"Demand-{k}": v for k, v in {**demand, "Offset": 0, "Directional": 1}.items()}
    for number, state in enumerate(_states(structures), 1):
        columns[f"LS{number}-Family"] = "lognormal"
        columns[f"LS{number}-Theta_0"] = [curves[state].median for curves in structures.values()]
        columns[f"LS{number}-Theta_1"] = [curves[state].beta for curves in structures.values()]
    write_csv(pd.DataFrame(columns), path)


def _measure(tool: str, measure: str, period: float | None, **names: str) -> str:
    if measure not in names:
        raise InputError(f"{tool} has no measure for {measure}. Use {' or '.join(names)}.")
    if "{}" in names[measure] and not period:
        raise InputError(f"{tool} needs the period of Sa. Give it, as in SA(1.0).")
    return names[measure].format(round(float(period or 0), 4))


def _states(structures: Structures) -> tuple[str, ...]:
    states = {tuple(curves) for curves in structures.values()}
    if len(states) != 1 or not all(states):
        raise InputError("Give one structure or more, each with the same limit states in order.")
    return states.pop()


def _word(state: str) -> str:
    return re.sub(r"[^\w-]", "_", state, flags=re.ASCII)
