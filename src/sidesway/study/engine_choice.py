"""Which engine makes a study's runs."""

from collections.abc import Iterable

from sidesway.engines import ENGINES, Engine, OpenSeesEngine
from sidesway.errors import InputError
from sidesway.runs.description import Description
from sidesway.study.tables import AUTO


def fast_engine(descriptions: Iterable[Description]) -> tuple[type[Engine] | None, str]:
    """The first audited engine that can run all these; or None, and why not."""
    models, reason = list(descriptions), ""
    for engine in (engine for engine in ENGINES.values() if engine.audited):
        if not (reason := _refusal(engine, models)):
            return engine, ""
    return None, reason


def choose_engine(name: str, descriptions: Iterable[Description]) -> tuple[type[Engine], str]:
    """The engine; and where the choice was ours and fell on OpenSees, why."""
    if name == AUTO:
        engine, reason = fast_engine(descriptions)
        return engine or OpenSeesEngine, reason
    if reason := _refusal(ENGINES[name], descriptions):
        raise InputError(
            f'engine = "{name}" cannot run this model: {reason.rstrip(".")}. Set engine = "auto".'
        )
    return ENGINES[name], ""


def _refusal(engine: type[Engine], descriptions: Iterable[Description]) -> str:
    return next(filter(None, (engine.refusal(each) for each in descriptions if not each.fault)), "")
