"""What a study's runs will roughly cost, from the model's trial run."""

from collections.abc import Iterable

from sidesway.engines import Engine
from sidesway.records import Motion
from sidesway.runs.inspection import Inspection
from sidesway.runs.job import Settings

_LONGEST_STEP = 0.02  # s


def run_seconds(
    engine: type[Engine],
    inspection: Inspection,
    settings: Settings,
    motions: Iterable[Motion],
    stages: int,
) -> list[float]:
    """For each record, a run in which it is applied `stages` times."""
    step, costs = min(inspection.step_limit, _LONGEST_STEP), []
    for record in (motion.horizontal[0] for motion in motions):
        steps = {"auto": step, "record": min(record.dt, step)}
        dt = (
            steps[settings.time_step] if isinstance(settings.time_step, str) else settings.time_step
        )
        duration = stages * record.points * record.dt + (stages - 1) * settings.pause
        costs.append(engine.step_cost * inspection.step_seconds * duration / dt)
    return costs
