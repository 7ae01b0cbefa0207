"""What a study's settings do to the floor accelerations and residual drifts that it exports."""

from collections.abc import Iterator

from sidesway.engines import ENGINES
from sidesway.methods.catalogue import METHODS
from sidesway.store.results import StoredResults


def accuracy_cautions(results: StoredResults) -> Iterator[str]:
    if remedies := list(_shortcuts(results)):
        yield (
            "These runs took shortcuts that suit collapse and peak drift. On the example frames, "
            "they move peak floor accelerations by up to 35% and residual drifts by up to 0.005. "
            f"If you need those, run the study with {', '.join(remedies)} under [solver]."
        )
    if caveat := METHODS[results.summary["method"]].caveat:
        yield caveat


def _shortcuts(results: StoredResults) -> Iterator[str]:
    """For each one that was taken, the setting that switches it off."""
    settings, runs = results.inputs["settings"], results.runs
    own_steps = runs["record"].map(results.records.set_index("record")["dt"])
    if (runs["time_step"] > own_steps * (1 + 1e-6)).any():
        yield 'time_step = "record"'
    if settings["trim"]:
        yield "trim = false"
    if settings["stop_early"] and not METHODS[results.summary["method"]].staged:
        yield "stop_early = false"
    if settings["recipe"] != "careful" and "recipe" not in ENGINES[settings["engine"]].ignores:
        yield 'recipe = "careful"'
