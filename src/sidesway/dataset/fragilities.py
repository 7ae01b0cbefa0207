"""A study's fragilities, for OpenQuake and pelicun."""

import math
from pathlib import Path

from sidesway.errors import InputError
from sidesway.files.toml import parse_toml
from sidesway.fragility import Lognormal, write_openquake, write_pelicun
from sidesway.methods.catalogue import METHODS
from sidesway.store.results import StoredResults

WRITERS = {
    "fragility-openquake.xml": lambda results, path: write_openquake(
        _structures(results),
        path,
        *_measure(results),
        periods=_averaged(results),
        note=METHODS[results.summary["method"]].caveat,
    ),
    "fragility-pelicun.csv": lambda results, path: write_pelicun(
        _structures(results), path, *_measure(results)
    ),
}


def write_fragilities(results: StoredResults, folder: Path) -> dict[str, str | None]:
    """Write those that can be written. Gives for each file None, or why there is none."""
    reasons: dict[str, str | None] = {}
    for name, write in WRITERS.items():
        try:
            write(results, folder / name)
            reasons[name] = None
        except InputError as error:
            reasons[name] = str(error)
    return reasons


def _measure(results: StoredResults) -> tuple[str, float | None]:
    measure, period = results.summary["intensity"], results.summary["intensity"]["period"]
    if period and not math.isclose(measure["damping"], 0.05):
        raise InputError("The other programs take Sa at 5% damping, and this study's is not.")
    if period and "variants" in results.tables:
        periods = results.table("variants")["im_period"]
        if periods.nunique() > 1:
            raise InputError("Each variant has Sa at its own period. Set [intensity] period.")
        period = float(periods.iloc[0])
    return measure["measure"], period


def _averaged(results: StoredResults) -> list[float] | None:
    """The periods of Sa_avg, if the study chose its own. Only its text keeps them."""
    tables = parse_toml(results.inputs["text"], results.inputs["file"])
    keys: dict = next((table for name, table in tables.items() if name.lower() == "intensity"), {})
    return next((value for key, value in keys.items() if key.lower() == "periods"), None)


def _structures(results: StoredResults) -> dict[str, dict[str, Lognormal]]:
    """The study's own, with the limit states that come before collapse; then each variant's."""
    summary, structures = results.summary, {}
    if collapse := results.fragility:
        structures[summary["title"]] = {
            f"drift_{100 * state['drift']:g}pct": Lognormal(state["median"], state["beta"])
            for state in summary.get("limit_states", ())
            if state["median"] and state["median"] < collapse.median
        } | {"collapse": collapse}
    if "variants" in results.tables and not METHODS[summary["method"]].staged:
        fits = results.table("variants")[["variant", "median", "beta"]].dropna()
        for number, median, beta in fits.itertuples(index=False):
            structures[f"{summary['title']}-{number}"] = {"collapse": Lognormal(median, beta)}
    if not structures:
        raise InputError(summary["fragility"]["reason"])
    return structures
