"""The audit before the runs: periods, gravity state and one trial, against those of OpenSees."""

import math
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from sidesway.engines import Engine
from sidesway.engines.opensees.model_checks import trial_motion
from sidesway.errors import InputError
from sidesway.outcome import Outcome
from sidesway.runs.description import Description
from sidesway.runs.inspection import Inspection
from sidesway.runs.job import Job, Settings
from sidesway.runs.result import Summary

_MODES = 3
_TOLERANCES = {"periods": 0.005, "gravity": 0.01, "trial": 0.02}
_NAMES = {
    "periods": "periods are",
    "gravity": "displacements under gravity are",
    "trial": "peak drift in a trial run is",
}


class Preflight(NamedTuple):
    """Relative differences from OpenSees."""

    periods: float = 0.0
    gravity: float = 0.0
    trial: float = 0.0
    error: str = ""  # that kept the engine from giving them
    checked_at: str = ""

    @property
    def fault(self) -> str:
        """Why it fails, or nothing."""
        for name, tolerance in _TOLERANCES.items():
            if not getattr(self, name) <= tolerance:
                return f"its {_NAMES[name]} {getattr(self, name):.1%} off OpenSees'"
        return self.error


def compare(
    engine: Engine, reference: Engine, description: Description, inspection: Inspection
) -> Preflight:
    try:
        periods, state = engine.periods(description), engine.gravity_state(description)
        if (trial := inspection.confirmed_within) is None:
            trial = _trial_error(
                trial_run(engine, description, inspection), reference, description, inspection
            )
    except InputError as error:
        return Preflight(error=str(error).rstrip("."), checked_at=now())
    return Preflight(
        # OpenSees' list may leave out modes that carry no mass.
        periods=max(
            float(np.abs(np.divide(periods, period) - 1).min())
            for period in inspection.periods[:_MODES]
        ),
        gravity=_gravity_error(description, state, reference.gravity_state(description)),
        trial=trial,
        checked_at=now(),
    )


def now() -> str:
    """As an audit dates its checks."""
    return datetime.now(UTC).isoformat(timespec="seconds")


def _trial_error(
    ours: Summary, reference: Engine, description: Description, inspection: Inspection
) -> float:
    outcome, drift = Outcome.SURVIVED.value, inspection.careful_drift
    if drift is None:
        theirs = trial_run(reference, description, inspection)
        outcome, drift = theirs.outcome, theirs.peak_drift
    return abs(ours.peak_drift / drift - 1) if ours.outcome == outcome else math.inf


def trial_run(engine: Engine, description: Description, inspection: Inspection) -> Summary:
    motion = trial_motion(inspection)
    settings = Settings(
        engine=engine.name,
        time_step=motion.horizontal[0].dt,
        stop_early=False,
        drift_limit=0.10,
        histories=(),
    )
    job = Job(engine.setup(description, settings), ((motion.digest, 1.0),))
    return engine.run(job, [motion]).summary


def _gravity_error(
    description: Description, ours: dict[int, list[float]], theirs: dict[int, list[float]]
) -> float:
    """Of the translations, over the largest. A pin's rotation may be anything."""
    count = len(description.directions) + bool(description.vertical)
    own, reference = (np.array([state[tag][:count] for tag in theirs]) for state in (ours, theirs))
    scale = max(np.abs(reference).max(), 1e-7 * sum(description.heights))
    return float(np.abs(own - reference).max() / scale)
