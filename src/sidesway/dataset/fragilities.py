"""A study's fragilities, for OpenQuake and pelicun."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sidesway.errors import InputError, warn
from sidesway.files.toml import parse_toml
from sidesway.fragility import Lognormal, write_openquake, write_pelicun
from sidesway.fragility.likelihood import FLATTEST
from sidesway.fragility.states import in_order, limit_state
from sidesway.methods.catalogue import METHODS
from sidesway.store.results import StoredResults

Curves = dict[str, Lognormal]  # by state, mildest first

WRITERS = {
    "fragility-openquake.xml": lambda results, structures, path: write_openquake(
        structures,
        path,
        *_measure(results),
        periods=_averaged(results),
        note=METHODS[results.summary["method"]].caveat,
    ),
    "fragility-pelicun.csv": lambda results, structures, path: write_pelicun(
        structures, path, *_measure(results)
    ),
}
_NOTICED = 0.02  # a change in β


def write_fragilities(results: StoredResults, folder: Path) -> dict[str, str | None]:
    """Write those that can be written, and warn of all that is left out.

    Gives for each file None, or why there is none.
    """
    reasons: dict[str, str | None] = dict.fromkeys(WRITERS)
    structures = _structures(results)
    for name, write in WRITERS.items():
        try:
            if not structures:
                raise InputError(results.summary["fragility"]["reason"])
            write(results, structures, folder / name)
        except InputError as error:
            reasons[name] = str(error)
    for reason in dict.fromkeys(filter(None, reasons.values())):
        names = " or ".join(name for name, own in reasons.items() if own == reason)
        warn(f"There is no {names}. {reason}")
    if None in reasons.values() and (beta_u := results.inputs["risk"]["beta_u"]):
        warn(
            f"The exported curves are the fitted ones, without [risk] beta_u. For the total rate, "
            f"add {beta_u:g} to each β in quadrature."
        )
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


def _structures(results: StoredResults) -> dict[str, Curves]:
    """The study's own curves, and then each variant's. A file has one list of states for all."""
    summary, title = results.summary, results.summary["title"]
    fits: dict[str, Mapping[str, Any]] = {s["name"]: s for s in summary.get("damage_states", ())}
    limits = sorted(summary.get("limit_states", ()), key=lambda state: state["drift"])
    fits = {limit_state(state["drift"]).name: state for state in limits} | fits
    pooled = {name: Lognormal(f["median"], f["beta"]) for name, f in fits.items() if f["median"]}
    pooled = dict(sorted(pooled.items(), key=lambda item: item[1].median))
    pooled |= {"collapse": results.fragility} if results.fragility else {}
    variants = _variants(results)
    if not (pooled or variants):
        return {}
    for name, fit in {**fits, "collapse": summary["fragility"]}.items():
        if name not in pooled:
            warn(f'The exported fragilities leave out the state "{name}". {fit["reason"]}')
    states = list(pooled) or ["collapse"]
    whole = {n: own for n, own in variants.items() if own.keys() >= set(states)}
    if left := len(results.inputs.get("variants", ())) - len(whole):
        warn(
            f"The exported fragilities leave out {left} of the {left + len(whole)} variants, whose "
            "own runs do not fix a curve for every state. That takes several records each."
        )
    structures = {title: pooled} if pooled else {}
    structures |= {f"{title}-{number}": own for number, own in whole.items()}
    return _ordered(structures, states)


def _variants(results: StoredResults) -> dict[int, Curves]:
    if "variants" not in results.tables or METHODS[results.summary["method"]].staged:
        return {}
    fits = results.table("variants")[["variant", "median", "beta"]]
    fits = fits[fits["beta"] <= FLATTEST]  # a release may have stored a flatter one
    curves = {n: {"collapse": Lognormal(*fit)} for n, *fit in fits.itertuples(index=False)}
    if "variant_states" in results.tables:
        fits = results.table("variant_states")[["variant", "state", "median", "beta"]]
        for number, state, *fit in fits[fits["beta"] <= FLATTEST].itertuples(index=False):
            curves.setdefault(number, {})[state] = Lognormal(*fit)
    return curves


def _ordered(structures: Mapping[str, Curves], states: list[str]) -> dict[str, Curves]:
    """Both programs take the states as one sequence, whichever demands they are on."""
    ordered, moved = {}, set()
    for name, given in structures.items():
        ordered[name] = dict(zip(states, in_order([given[each] for each in states]), strict=True))
        for state, curve in ordered[name].items():
            change = abs(curve.beta - given[state].beta), 1 - curve.median / given[state].median
            moved |= {state} if max(change) > _NOTICED else set()
    for state in (state for state in states if state in moved):
        warn(
            f'The exported curve of "{state}" differs from its fit, which would cross that of a '
            "later state."
        )
    return ordered
