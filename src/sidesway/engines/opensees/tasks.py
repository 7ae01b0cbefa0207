"""What the engine asks of its child process."""

import dataclasses
import time
from collections.abc import Sequence
from typing import Any

from sidesway.engines.opensees import model_checks
from sidesway.engines.opensees.dynamic_properties import DynamicProperties
from sidesway.engines.opensees.library import ops, scratch
from sidesway.engines.opensees.pushover import push
from sidesway.engines.opensees.structure import Structure
from sidesway.engines.opensees.transient import Transient
from sidesway.outcome import Outcome
from sidesway.records.record import Motion
from sidesway.runs.description import Description
from sidesway.runs.inspection import Inspection
from sidesway.runs.job import Job, Recipe, Settings
from sidesway.runs.pushover import Pushover
from sidesway.runs.result import Result, Summary, summarise
from sidesway.runs.rules import SOLVER_FAULTS
from sidesway.runs.shaking import prepare

_REMEMBERED = 16
_dynamics: dict[str, DynamicProperties] = {}  # by digest. The model itself is always rebuilt


def ready(description: Description) -> tuple[Structure, DynamicProperties]:
    """The model under gravity and with its damping."""
    if description.digest not in _dynamics:
        if len(_dynamics) >= _REMEMBERED:
            del _dynamics[next(iter(_dynamics))]
        _dynamics[description.digest] = DynamicProperties(Structure(description))
    structure, dynamics = Structure(description), _dynamics[description.digest]
    dynamics.ready(structure)
    return structure, dynamics


def run(job: Job, motions: Sequence[Motion]) -> Result:
    description, settings, stages = job.setup.description, job.setup.settings, job.scaled(motions)
    result = _shake(job.key, description, settings, stages)
    # A quick recipe accepts steps loosely, which can lead to one that nothing solves.
    careful = dataclasses.replace(settings, recipe="careful")
    if result.summary.reason in SOLVER_FAULTS and settings != careful:
        result = _after(result, _shake(job.key, description, careful, stages))
    # A force-based element can be trapped on one path, and pass by on a neighbouring one.
    if result.summary.reason == "solver":
        finer = dataclasses.replace(careful, time_step=result.summary.time_step / 2)
        result = _after(result, _shake(job.key, description, finer, stages))
    return result


def _after(failed: Result, again: Result) -> Result:
    seconds = failed.summary.seconds + again.summary.seconds
    return dataclasses.replace(again, summary=again.summary._replace(seconds=seconds))


def _shake(
    key: str, description: Description, settings: Settings, stages: list[tuple[Motion, float]]
) -> Result:
    start = time.perf_counter()
    structure, dynamics = ready(description)
    shaking = prepare(stages, settings, dynamics.step_limit)
    transient = Transient(structure, dynamics, shaking, settings)
    result = summarise(key, *transient.run(scratch()), shaking, settings)
    summary = result.summary._replace(
        rescued_steps=transient.solver.rescued,
        seconds=time.perf_counter() - start,
        engine_version=ops.version(),
    )
    return dataclasses.replace(result, summary=summary)


def periods(description: Description) -> list[float]:
    return ready(description)[1].periods.tolist()


def pushover(description: Description) -> Pushover:
    return push(*ready(description), scratch())


def inspect(description: Description) -> Inspection:
    inspection = model_checks.describe(*ready(description))
    motion = model_checks.trial_motion(inspection)

    def trial(recipe: Recipe, **changes: Any) -> Summary:
        settings = Settings(recipe=recipe, stop_early=False, drift_limit=0.05, histories=())
        settings = dataclasses.replace(settings, **changes)
        return _shake("trial", description, settings, [(motion, 1.0)]).summary

    recipe: Recipe = "careful"
    if description.oscillator:
        tried = trial(recipe)
    else:
        recipe, tried = model_checks.choose_recipe(trial)
    if not Outcome(tried.outcome).decided:
        inspection.warnings.append(f"The trial run was unresolved: {tried.detail}. Others may be.")
    # An imbalance that shrinks with the step is the solver's; a missing term stays.
    closest = tried
    if tried.energy_residual > model_checks.CLOSED:
        closest = trial("careful", time_step=inspection.step_limit / 4)
    return dataclasses.replace(
        inspection,
        recipe=recipe,
        trial_drift=tried.peak_drift,
        trial_residual=tried.energy_residual,
        step_seconds=tried.seconds / max(tried.steps, 1),
        missing=model_checks.missing_term(*ready(description), closest),
    )
