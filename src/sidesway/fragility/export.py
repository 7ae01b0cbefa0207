"""Fragilities in the forms that OpenQuake and pelicun read. Ours are in g, or else in m/s."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from xml.etree.ElementTree import Comment, Element, ElementTree, SubElement, indent

import numpy as np

from sidesway.errors import InputError
from sidesway.files import replacing, write_csv
from sidesway.files.numbers import MISSING
from sidesway.fragility.curves import Lognormal
from sidesway.fragility.likelihood import FLATTEST

Structures = Mapping[str, Mapping[str, Lognormal]]  # by name, then by limit state, mildest first

_TAILS = 1e-9, 1 - 1e-6
_STEP = 0.03  # between a table's levels, in ln(im)
_FEWEST = 60  # levels across one curve


def write_openquake(
    structures: Structures,
    path: str | Path,
    measure: str,
    period: float | None = None,
    periods: Sequence[float] | None = None,
    note: str = "",
    continuous: bool = False,
) -> None:
    """Write an OpenQuake fragility model, in NRML 0.5.

    Each curve is a fine table, so that OpenQuake's rate is right with any `steps_per_interval`.

    Args:
        structures: each one's curves by limit state, mildest first, in g (velocities in m/s).
            Its name becomes its taxonomy, with "_" for what OpenQuake does not allow.
        path: the XML file to write.
        measure: "pga", "pgv", "sa", "sa_avg" or "fiv3".
        period: the measure's period in s.
        periods: the periods in s that Sa_avg averages, by default 0.2 to 3 times `period`. Empty if
            they are not known.
        note: a sentence for the model's description, such as a limit on the curves' use.
        continuous: whether to write a `logncdf` function instead. With `steps_per_interval` above
            1, OpenQuake samples that at 20 even steps, and can overstate the rate severalfold.
    """
    average, averaged = _average(period, periods) if measure == "sa_avg" else ("", "")
    imt = _measure(
        "OpenQuake",
        measure,
        period,
        pga="PGA",
        pgv="PGV",
        sa="SA({})",
        sa_avg=average,
        fiv3="FIV3({})",
    )
    unit = 100 if measure in ("fiv3", "pgv") else 1  # OpenQuake's velocities are in cm/s
    root = Element("nrml", xmlns="http://openquake.org/xmlns/nrml/0.5")
    about = {"id": "sidesway", "assetCategory": "buildings", "lossCategory": "structural"}
    model = SubElement(root, "fragilityModel", about)
    SubElement(model, "description").text = " ".join(
        filter(None, ["Lognormal fragilities from sidesway.", averaged, note])
    )
    SubElement(model, "limitStates").text = " ".join(words := _words(_states(structures)))
    taxonomies = _distinct([re.sub(r"[^!-~]|[#'\"]", "_", name) for name in structures])
    for taxonomy, curves in zip(taxonomies, structures.values(), strict=True):
        scaled = [Lognormal(unit * curve.median, curve.beta) for curve in curves.values()]
        if (beta := max(curve.beta for curve in scaled)) > FLATTEST:
            raise InputError(
                f'"{taxonomy}" has a beta of {beta:.3g}, which is too flat to tabulate. '
                "Fit it to runs over a wider range of intensities."
            )
        function = SubElement(model, "fragilityFunction", id=taxonomy)
        (_continuous if continuous else _discrete)(
            function, imt, dict(zip(words, scaled, strict=True))
        )
    indent(root)
    with replacing(path) as temporary:
        ElementTree(root).write(temporary, encoding="UTF-8", xml_declaration=True)


def _discrete(function: Element, imt: str, curves: Mapping[str, Lognormal]) -> None:
    """OpenQuake interpolates straight between the levels, and holds the last value beyond them."""
    ends = np.log([curve.intensity(_TAILS) for curve in curves.values()])
    logs = [np.arange(ends.min() - _STEP, ends.max() + _STEP, _STEP)]
    logs += [  # a steep curve needs closer ones
        np.linspace(low - 1e-4, high + 1e-4, _FEWEST)
        for low, high in ends
        if high - low < _FEWEST * _STEP
    ]
    # With steps_per_interval, it leaves out all the hazard above the last level.
    logs.append(ends.max() + np.array([0.5, 1.0, 2.0, 3.0]))
    least, *levels = np.unique([float(f"{im:.5g}") for im in np.exp(np.concatenate(logs))])
    function.set("format", "discrete")
    fits = (f"median {curve.median:.6g} and beta {curve.beta:.6g}" for curve in curves.values())
    function.append(Comment(f" Lognormal, with {'; '.join(fits)} "))
    imls = SubElement(function, "imls", imt=imt, noDamageLimit=f"{least:.5g}")
    imls.text = " ".join(f"{im:.5g}" for im in levels)
    for state, curve in curves.items():
        chances = (f"{chance:.6g}" for chance in curve.probability(levels).round(12))
        SubElement(function, "poes", ls=state).text = " ".join(chances)


def _continuous(function: Element, imt: str, curves: Mapping[str, Lognormal]) -> None:
    function.attrib |= {"format": "continuous", "shape": "logncdf"}
    # OpenQuake holds a curve constant beyond these ends, so they must lie far in its tails.
    ends = np.array([curve.intensity(_TAILS) for curve in curves.values()])
    low, high = f"{ends.min():.6g}", f"{ends.max():.6g}"
    SubElement(function, "imls", imt=imt, noDamageLimit=low, minIML=low, maxIML=high)
    for state, curve in curves.items():
        # It takes the mean and standard deviation of the capacity, not of its logarithm.
        mean = curve.median * np.exp(curve.beta**2 / 2)
        stddev = mean * np.sqrt(np.expm1(curve.beta**2))
        SubElement(function, "params", ls=state, mean=f"{mean:.8g}", stddev=f"{stddev:.8g}")


def write_pelicun(
    structures: Structures, path: str | Path, measure: str, period: float | None = None
) -> None:
    """Write a pelicun table of damage-model parameters, with a row for each structure.

    Args:
        structures: each structure's curves by limit state, mildest first, in g. Its name becomes
            its ID, with "_" for all but letters, digits and dots: pelicun splits an ID at a hyphen.
        path: the CSV file to write.
        measure: "pga", "pgv" or "sa".
        period: the period of Sa in s.
    """
    import pandas as pd

    names = {"pga": "Peak Ground Acceleration", "sa": "Peak Spectral Acceleration|{}"}
    names["pgv"] = "Peak Ground Velocity"
    unit = "mps" if measure == "pgv" else "g"
    demand = {"Type": _measure("pelicun", measure, period, **names), "Unit": unit}
    columns: dict[str, object] = {
        "ID": _distinct(list(map(_component_id, structures))),
        "Incomplete": 0,
    }
    columns |= {f"Demand-{k}": v for k, v in {**demand, "Offset": 0, "Directional": 1}.items()}
    for number, state in enumerate(_states(structures), 1):
        columns[f"LS{number}-Family"] = "lognormal"
        columns[f"LS{number}-Theta_0"] = [curves[state].median for curves in structures.values()]
        columns[f"LS{number}-Theta_1"] = [curves[state].beta for curves in structures.values()]
    write_csv(pd.DataFrame(columns), path)


def _average(period: float | None, periods: Sequence[float] | None) -> tuple[str, str]:
    """OpenQuake's name for this Sa_avg, and a sentence that gives its periods."""
    if periods is None and period:
        periods = (period * np.arange(2, 31) / 10).tolist()
    if periods is None or not len(periods):
        return "AvgSA({})" if period else "AvgSA", ""
    ratios = np.sort(periods) / (period or np.nan)
    even = np.allclose(ratios, np.linspace(ratios[0], ratios[-1], len(ratios)), rtol=0.02)
    tops = [top for top in (2, 3) if np.allclose(ratios[[0, -1]], [0.2, top], rtol=0.02)]
    listed = (" to " if len(periods) == 2 and tops else ", ").join(f"{t:.4g}" for t in periods)
    name = f"Sa_avg{tops[0]}({{}})" if even and tops else "AvgSA"
    return name, f"The intensity is the geometric mean of Sa at {listed} s."


def _component_id(name: str) -> str:
    """pandas would read an ID such as 2020 or NA as a number or a gap."""
    word = re.sub(r"[^\w.]", "_", name, flags=re.ASCII)
    odd = not word[:1].isalpha() or word.lower() in (*MISSING, "inf", "true", "false")
    return f"structure_{word}" if odd else word


def _distinct(names: list[str]) -> list[str]:
    """Names that became the same get a number."""
    taken: list[str] = []
    seen: set[str] = set()
    for name in names:
        options = chain([name], (f"{name}.{number}" for number in count(2)))
        taken.append(next(option for option in options if option not in seen))
        seen.add(taken[-1])
    return taken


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


def _words(states: Sequence[str]) -> list[str]:
    """OpenQuake takes few characters in a state's name."""
    words = _distinct([re.sub(r"[^\w-]", "_", state, flags=re.ASCII) for state in states])
    return [word.replace(".", "-") for word in words]
