"""Questions put to the model before the runs. Answers are kept, so a study resumes at once."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sidesway.engines import ENGINES, CompiledEngine, Engine, EngineFailure, Limits, OpenSeesEngine
from sidesway.engines.opensees.borrowed import BorrowedEngine
from sidesway.engines.opensees.process import last_words
from sidesway.errors import InputError, SideswayError
from sidesway.runs.description import Description, content_hash
from sidesway.runs.inspection import Inspection, false_modes
from sidesway.runs.job import REVISION
from sidesway.runs.probes import Limit, Watched
from sidesway.runs.pushover import Pushover
from sidesway.store.facts import Facts
from sidesway.study.audit.preflight import Preflight, compare
from sidesway.study.memory import CHECKS
from sidesway.study.prepare import restrengthened
from sidesway.study.prepare.commentary import Commentary
from sidesway.study.prepare.compiled_trial import compiled_trials, confirmed, is_large
from sidesway.study.prepare.descriptions import Descriptions
from sidesway.study.prepare.family import family_of
from sidesway.study.spec.definition import Study
from sidesway.study.spec.tables import AUTO

_PATIENCE = 3600.0  # s: a trial or a pushover is several runs' work
_OF_THE_TRIAL = ("recipe", "trial_drift", "trial_residual", "step_seconds", "missing")
_FIRST_TIME = "(compiling it, the first time, takes up to a minute)"
_COMPILING = f"Trial runs in the compiled solver {_FIRST_TIME}"
_COMPARING = f"Comparing the compiled solver with OpenSees {_FIRST_TIME}"


class Inspector:
    """Asks OpenSees, on this machine. It holds no process between questions.

    An answer is looked for in the study's store, and then in this process's memory.
    """

    def __init__(
        self, study: Study, facts: Facts, tell: Callable[[str], None] | None = None
    ) -> None:
        """`tell` shows what is going on, once that has taken a while."""
        self._study, self._facts = study, facts
        self.commentary = Commentary(tell)
        self._unstored: dict[str, Any] = {}
        self.descriptions = Descriptions(study, facts)
        seconds, memory = study.solver.time_limit or 0, study.solver.memory_limit
        self.limits = Limits(max(_PATIENCE, seconds), memory and memory * 1e9)

    def inspect(self, description: Description) -> Inspection:
        # The trial chooses OpenSees' recipe, so a study of OpenSees' own is always given its trial.
        large = self._study.solver.engine in (AUTO, CompiledEngine.name) and is_large(description)
        by = f"-{_named(CompiledEngine)}" * large
        key = _key(f"inspection{by}", description)
        inspection = Inspection(**self._kept(key, lambda: self._inspected(description, by)))
        origin = description.origin
        warnings = [*origin.notes, *inspection.warnings, *false_modes(origin, inspection.periods)]
        return dataclasses.replace(inspection, warnings=warnings)

    def _inspected(self, description: Description, by: str) -> dict[str, Any]:
        """With the trial of its family, if that has had one which showed nothing amiss."""
        own = _key(f"inspection{by}", description)
        family = _key(f"trial{by}", description, family=True)
        if known := CHECKS.recall(own):
            return dict(known)
        # The recipe of a study in OpenSees is not to depend on earlier studies.
        shared = self._study.solver.engine != OpenSeesEngine.name and not description.oscillator
        described = self._described(description, shared)
        if description is self.descriptions.nominal:
            self.commentary.know(_periods(described), at_once=is_large(description))
        first = shared and CHECKS.recall(family)
        if first and set(first["warnings"]) <= set(described.warnings):
            return vars(described) | {name: first[name] for name in _OF_THE_TRIAL}
        found = dataclasses.asdict(self._tried(description, described, compiled=bool(by)))
        if not found["missing"]:
            CHECKS.remember(family, found)
        return CHECKS.remember(own, found)

    def _described(self, description: Description, shared: bool) -> Inspection:
        audited = shared and CHECKS.recall(_passed(CompiledEngine, description))
        if audited and (alike := restrengthened.recall(description, CompiledEngine(self.limits))):
            return alike
        with self.asking(InputError, "Finding the modes in OpenSees") as opensees:
            described = opensees.describe(description)
        restrengthened.remember(description, described)
        return described

    def _tried(self, description: Description, described: Inspection, compiled: bool) -> Inspection:
        fast = ENGINES[CompiledEngine.name](self.limits)
        if compiled:
            with self.commentary.during(_COMPILING):
                trials = compiled_trials(description, described, fast)
            if trials:
                with self.asking(InputError, "Confirming a trial in OpenSees") as opensees:
                    if inspection := confirmed(trials, opensees):
                        return inspection
        with self.asking(InputError, "Trial runs in OpenSees") as opensees:
            return opensees.inspect(description, described)

    def faults(self, description: Description) -> list[str]:
        """The warnings that need no trial run. They are stored together, by `keep_faults`."""
        key = _key("faults", description)
        return list(self._kept_later(key, lambda opensees: opensees.faults(description)))

    def _kept_later(self, key: str, ask: Callable[[BorrowedEngine], Any]) -> Any:
        if (kept := self._unstored.get(key, self._facts.recall(key))) is None:
            with self.asking(InputError) as opensees:
                kept = self._unstored[key] = ask(opensees)
        return kept

    def keep_faults(self) -> None:
        self._facts.remember(self._unstored)
        self._unstored = {}

    def check_limits(self, description: Description, limits: Sequence[Limit]) -> None:
        with self.asking(InputError) as opensees:
            opensees.check_limits(description, limits)

    def watched(self, description: Description, tags: Sequence[int]) -> tuple[Watched, ...]:
        """These elements, each with the number of its basic forces."""

        def find() -> list[int]:
            with self.asking(InputError) as opensees:
                return opensees.components(description, tags)

        key = _key(f"components-{content_hash(tags)}", description, family=True)
        return tuple(map(Watched, tags, self._kept(key, find, remembered=key)))

    def end_forces(self, description: Description, tags: Sequence[int]) -> list[list[float]]:
        """Under gravity. They are stored with the faults."""
        key = _key(f"end-forces-{content_hash(tags)}", description)
        return self._kept_later(key, lambda opensees: opensees.end_forces(description, tags))

    def preflight(self, engine: type[Engine], description: Description) -> Preflight:
        """Once for a family, unless it fails: that may be the fault of this one's numbers."""
        family = _passed(engine, description)

        def find() -> Preflight:
            if passed := CHECKS.recall(family):
                return passed
            inspection = self.inspect(description)
            with engine(self.limits) as fast, self.asking(SideswayError, _COMPARING) as opensees:
                found = compare(fast, opensees, description, inspection)
            return found if found.fault else CHECKS.remember(family, found)

        return Preflight(*self._kept(_key(f"preflight-{_named(engine)}", description), find))

    def pushover(self, description: Description, engine: type[Engine]) -> Pushover:
        return self.pushed(description, engine)[0]

    def pushed(
        self, description: Description, engine: type[Engine]
    ) -> tuple[Pushover, type[Engine]]:
        """By the study's `engine` if that is audited and can make it, and else by OpenSees."""

        def kept(by: type[Engine], push: Callable[[], Pushover]) -> Pushover:
            key = _key(f"pushover-{_named(by)}", description)
            return Pushover(**self._kept(key, lambda: push().stored(), remembered=(by, key)))

        def in_opensees() -> Pushover:
            with self.asking(SideswayError, "Pushover") as opensees:
                return opensees.pushover(description)

        if engine.audited:
            pushing = self.commentary.during("Pushover")
            with contextlib.suppress(SideswayError), engine(self.limits) as fast, pushing:
                return kept(engine, lambda: fast.pushover(description)), engine
        return kept(OpenSeesEngine, in_opensees), OpenSeesEngine

    def _kept(self, key: str, find: Callable[[], Any], remembered: Any = None) -> Any:
        """`remembered` is its key in the process's memory, if it has one."""
        if self._facts.recall(key) is None:
            known = remembered and CHECKS.recall(remembered)
            self._facts.remember({key: known or find()})
            if remembered:
                CHECKS.remember(remembered, self._facts.recall(key))
        return self._facts.recall(key)

    @contextlib.contextmanager
    def asking(self, crash: type[SideswayError], what: str = "") -> Iterator[BorrowedEngine]:
        """OpenSees, whose failures then name the study. `crash` says whose fault a crash is.

        `what` is shown if it takes long. Leave it out where the runs' progress may be showing.
        """
        with (
            BorrowedEngine(self.limits) as opensees,
            self.commentary.during(what, opensees.how_far),
        ):
            try:
                yield opensees
            except EngineFailure as failure:
                kind = crash if failure.reason == "crash" else SideswayError
                raise kind(
                    f"{self._study.path}: the model could not be examined: {failure}."
                    + last_words(opensees.log)
                ) from None
            except InputError as error:
                raise InputError(f"{self._study.path}: {error}") from None


def _key(kind: str, description: Description, family: bool = False) -> str:
    model = family_of(description) if family else description.digest
    handler, version = description.origin.handler, OpenSeesEngine.version()
    return f"{kind}-{content_hash(REVISION, model, handler, version)}"


def _passed(engine: type[Engine], description: Description) -> tuple[type[Engine], str]:
    """The key in the process's memory of a family's audit before the runs."""
    return engine, _key(f"preflight-{_named(engine)}", description, family=True)


def _periods(inspection: Inspection) -> str:
    return f"Periods: {', '.join(f'{period:.3g}' for period in inspection.periods[:6])} s"


def _named(engine: type[Engine]) -> str:
    return f"{engine.name}-{engine.version()}"
