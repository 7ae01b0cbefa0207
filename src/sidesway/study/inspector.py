"""Questions put to the model before the runs. Answers are kept, so a study resumes at once."""

import contextlib
import dataclasses
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self, TypeVar

from sidesway.engines import Engine, EngineFailure, Limits
from sidesway.engines.opensees.inspecting import InspectingEngine
from sidesway.engines.opensees.process import last_words
from sidesway.errors import InputError, SideswayError
from sidesway.runs.description import Description, content_hash
from sidesway.runs.inspection import Inspection
from sidesway.runs.job import REVISION
from sidesway.runs.probes import Limit
from sidesway.runs.pushover import Pushover
from sidesway.store.facts import Facts
from sidesway.study.descriptions import Descriptions
from sidesway.study.file import Study
from sidesway.study.preflight import Preflight, compare

T = TypeVar("T")

_PATIENCE = 3600.0  # s: a trial or a pushover is several runs' work


class ModelInspector:
    """Asks OpenSees, on this machine."""

    def __init__(self, study: Study, facts: Facts) -> None:
        self._study, self._facts = study, facts
        self.fast_engine: type[Engine] | None = None  # the study's own, if it is audited
        self._unstored: dict[str, list[str]] = {}
        self.descriptions = Descriptions(study, facts)
        seconds, memory = study.solver.time_limit or 0, study.solver.memory_limit
        self.tell: Callable[[str], None] | None = None  # shows how far a long pushover is
        self._engine = InspectingEngine(Limits(max(_PATIENCE, seconds), memory and memory * 1e9))

    def inspect(self, description: Description) -> Inspection:
        def find() -> dict[str, Any]:
            return dataclasses.asdict(self._ask(self._engine.inspect, description, InputError))

        inspection = Inspection(**self._kept("inspection", description, find))
        warnings = [*description.origin.notes, *inspection.warnings]
        return dataclasses.replace(inspection, warnings=warnings)

    def faults(self, description: Description) -> list[str]:
        """The warnings that need no trial run. They are stored together, by `keep_faults`."""
        key = self._key("faults", description)
        if (kept := self._facts.recall(key)) is None:
            kept = self._unstored[key] = self._ask(self._engine.faults, description, InputError)
        return list(kept)

    def keep_faults(self) -> None:
        self._facts.remember(self._unstored)
        self._unstored = {}

    def check_limits(self, description: Description, limits: Sequence[Limit]) -> None:
        self._ask(lambda model: self._engine.check_limits(model, limits), description, InputError)

    def preflight(self, engine: type[Engine], description: Description) -> Preflight:
        inspection = self.inspect(description)

        def find() -> Preflight:
            with engine(self._engine.limits) as fast:
                question = partial(compare, fast, self._engine, inspection=inspection)
                return self._ask(question, description, SideswayError)

        return Preflight(*self._kept(f"preflight-{_named(engine)}", description, find))

    def pushover(self, description: Description) -> Pushover:
        """By `fast_engine` if there is one and it can, and else by OpenSees."""
        if engine := self.fast_engine:
            with contextlib.suppress(SideswayError), engine(self._engine.limits) as fast:
                return self._kept_pushover(engine, fast.pushover, description)
        push = partial(self._engine.pushover, tell=self.tell)
        return self._kept_pushover(type(self._engine), push, description)

    def _kept_pushover(
        self, engine: type[Engine], push: Callable[[Description], Pushover], model: Description
    ) -> Pushover:
        def find() -> dict[str, Any]:
            return self._ask(push, model, SideswayError).stored()

        return Pushover(**self._kept(f"pushover-{_named(engine)}", model, find))

    def _key(self, kind: str, description: Description) -> str:
        handler, version = description.origin.handler, self._engine.version()
        return f"{kind}-{content_hash(REVISION, description.digest, handler, version)}"

    def _kept(self, kind: str, description: Description, find: Callable[[], Any]) -> Any:
        key = self._key(kind, description)
        if self._facts.recall(key) is None:
            self._facts.remember({key: find()})
        return self._facts.recall(key)

    def _ask(
        self,
        question: Callable[[Description], T],
        description: Description,
        crash: type[SideswayError],
    ) -> T:
        try:
            return question(description)
        except EngineFailure as failure:
            kind = crash if failure.reason == "crash" else SideswayError
            raise kind(
                f"{self._study.path}: the model could not be examined: {failure}."
                + last_words(self._engine.log)
            ) from None
        except InputError as error:
            raise InputError(f"{self._study.path}: {error}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.descriptions.close()
        self._engine.close()


def _named(engine: type[Engine]) -> str:
    return f"{engine.name}-{engine.version()}"
