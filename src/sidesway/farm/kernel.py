"""Running a job on the compiled oscillator, with the same shaking and summary as in OpenSees."""

import dataclasses
import time
from collections.abc import Sequence

import numpy as np

from sidesway import __version__
from sidesway.models import Sdof
from sidesway.outcome import Outcome
from sidesway.proxy import simulate
from sidesway.records.record import Motion
from sidesway.runs.job import Job
from sidesway.runs.result import Response, Result, Verdict, summarise
from sidesway.runs.shaking import STEPS_A_PERIOD, prepare
from sidesway.units import G


def run_compiled(job: Job, motions: Sequence[Motion]) -> Result:
    start, sdof, settings = time.perf_counter(), job.subject.model, job.subject.settings
    assert isinstance(sdof, Sdof)
    stages = [(motion, scale) for motion, (_, scale) in zip(motions, job.stages, strict=True)]
    shaking = prepare(stages, settings, sdof.period / STEPS_A_PERIOD)
    ground = np.append(shaking.ground[:, 0], np.zeros(round(2 * sdof.period / shaking.dt)))
    run = simulate(sdof, ground, shaking.dt, drift_limit=settings.drift_limit)
    kept = run.histories
    assert kept is not None
    steps = len(kept.displacement)
    ground = np.pad(ground[:steps], (0, max(0, steps - len(ground))))
    shear = kept.force - sdof.stability * sdof.omega**2 * kept.displacement
    energies = (kept.kinetic, kept.damping, kept.elastic, kept.hysteretic)
    response = Response(
        displacement=kept.displacement[:, None, None],
        acceleration=(kept.acceleration / G + ground)[:, None, None],
        base_shear=shear[:, None] / G,
        energy=np.column_stack([*energies, kept.input, kept.gravity]),
        spring_energy=kept.elastic + kept.hysteretic,
        heights=np.array([sdof.height]),
        period=sdof.period,
        hinges={"hinge_force": kept.force[:, None], "hinge_deformation": kept.displacement[:, None]}
        if "hinges" in settings.histories
        else {},
    )
    rule = "drift" if settings.drift_limit else "energy"
    reason = {Outcome.COLLAPSED: rule, Outcome.UNRESOLVED: "solver"}.get(run.outcome, "")
    result = summarise(job.key, Verdict(run.outcome, reason), response, shaking, settings)
    summary = result.summary._replace(
        seconds=time.perf_counter() - start, engine_version=__version__
    )
    return dataclasses.replace(result, summary=summary)
