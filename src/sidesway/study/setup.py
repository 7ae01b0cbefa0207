"""From a study file to all that its plans need. Whatever is wrong with it is found here."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from sidesway.engines import ENGINES
from sidesway.errors import InputError, SideswayWarning
from sidesway.farm.worker import WorkerInputs
from sidesway.files.limits import MAX_RUNS
from sidesway.hazard import Hazard
from sidesway.methods.catalogue import PlanContext, Stripes, ThreeR
from sidesway.methods.plan import Plan, Request
from sidesway.methods.three_r import characteristic_intensity
from sidesway.models import Model, Sdof
from sidesway.records import Motion, intensity
from sidesway.records.selection import Match, select
from sidesway.runs.description import Description
from sidesway.runs.inspection import Inspection
from sidesway.runs.job import Job, ModelSetup, Settings
from sidesway.study.file import Study
from sidesway.study.inspector import ModelInspector
from sidesway.study.proxy import StudyProxy

_SELECTION_RATE = 1 / 2475  # at which records are selected when the method names no intensity


@dataclass(frozen=True, eq=False)
class Variant:
    """One variant of the model. A study without [vary] has one."""

    number: int
    parameters: Mapping[str, Any]
    setup: ModelSetup
    period: float  # of the intensity measure
    hazard: Hazard | None
    motions: Mapping[str, Motion]
    recorded: Mapping[str, float]  # each motion's intensity as recorded

    def job(self, request: Request) -> Job:
        stages = [(request.record, request.im), *request.then]
        return Job(
            self.setup,
            tuple((self.motions[name].digest, im / self.recorded[name]) for name, im in stages),
        )


def _warn(message: str) -> None:
    warnings.warn(message, SideswayWarning, stacklevel=2)


class StudySetup:
    def __init__(self, study: Study, inspector: ModelInspector) -> None:
        self.study, self._inspector = study, inspector
        self.engine = ENGINES[study.solver.engine]
        self._hazard_at, self._recorded_at = cache(self._hazard), cache(self._recorded)
        # Records first, unless choosing them takes T1: their faults are the quickest to find.
        spectral = {"sa", "sa_avg", "sa_ratio"} & set(study.records.where)
        pool = study.records.load(study.path, self.period if spectral else None)
        self._check_size(len(pool))
        self._check_engine(inspector.descriptions.nominal)
        self.inspection = self._inspection
        for warning in self.inspection.warnings:
            _warn(warning)
        self._check_components()
        self.hazard = self._hazard_at(self.period)
        self.matches = self._select(pool)
        chosen = {name for match in self.matches for name in match.scales}
        self.motions = {m.name: m for m in pool if m.name in chosen or not self.matches}
        self.nominal = self._variant(0, {}, study.model, inspector.descriptions.nominal)
        self.variants = self._variants() if study.vary else [self.nominal]
        self.bundle = inspector.descriptions.bundle
        inspector.descriptions.close()

    @cached_property
    def _inspection(self) -> Inspection:
        return self._inspector.inspect(self._inspector.descriptions.nominal)

    @cached_property
    def period(self) -> float:
        """Of the intensity measure."""
        return self.study.intensity.period or self._inspection.period

    @cached_property
    def proxy(self) -> StudyProxy:
        return StudyProxy(self.study, self._inspector)

    @property
    def expected_runs(self) -> int:
        selected = self.study.selection.count if self.study.selection else len(self.motions)
        return self.study.analysis.expected_runs(selected) * len(self.variants)

    @property
    def run_seconds(self) -> list[float]:
        """A rough cost of each record's run, from the trial."""
        step = min(self.inspection.step_limit, 0.02)
        wanted = self.nominal.setup.settings.time_step
        costs = []
        for record in (motion.horizontal[0] for motion in self.motions.values()):
            dt = {"auto": step, "record": min(record.dt, step)}.get(str(wanted), wanted)
            costs.append(self.inspection.step_seconds * record.points * record.dt / float(dt))
        stages = len(getattr(self.study.analysis, "levels", ())) if self._pause else 1
        return [self.engine.run_seconds or stages * cost for cost in costs]

    @property
    def inputs(self) -> WorkerInputs:
        solver = self.study.solver
        return WorkerInputs(
            motions={motion.digest: motion for motion in self.motions.values()},
            time_limit=solver.time_limit or max(300.0, 100 * max(self.run_seconds)),
            memory_limit=solver.memory_limit and solver.memory_limit * 1e9,
        )

    def plans(self) -> Iterator[tuple[Variant, Plan[Any]]]:
        study = self.study
        for variant in self.variants:
            ground = PlanContext(
                recorded=variant.recorded,
                max_scale=study.intensity.max_scale or math.inf,
                hazard=variant.hazard,
                proxy=lambda variant=variant: self.proxy_capacities(variant),  # type: ignore[misc]
                slope=study.collapse.slope if study.collapse.rule == "slope" else None,
                seed=study.risk.seed,
                selected={match.im: list(match.scales) for match in self.matches},
            )
            try:
                plans = list(study.analysis.plans(ground))
            except InputError as error:
                raise InputError(f"{study.path}: {error}") from None
            yield from ((variant, plan) for plan in plans)

    def proxy_capacities(self, variant: Variant) -> dict[str, float]:
        limit = self.nominal.setup.settings.drift_limit
        return self.proxy.capacities(list(self.motions.values()), variant.recorded, limit)

    @property
    def _pause(self) -> float:
        return getattr(self.study.analysis, "pause", 0.0)

    def _check_size(self, records: int) -> None:
        study = self.study
        runs = study.analysis.expected_runs(records) * (study.vary.count if study.vary else 1)
        if runs > MAX_RUNS:
            raise InputError(
                f"{study.path} asks for about {runs:,} runs, and the limit is {MAX_RUNS:,}. "
                "Use fewer variants, levels or records, or split the study."
            )

    def _check_engine(self, description: Description) -> None:
        if reason := self.engine.refusal(description):
            raise InputError(
                f'{self.study.path}, [solver]: engine = "{self.engine.name}" cannot run this '
                f"model: {reason}. Remove the key."
            )

    def _check_components(self) -> None:
        components, where = self.study.records.components, f"{self.study.path}, [records]"
        if components > 1 and self.inspection.directions < 2:
            raise InputError(
                f"{where}: components = {components} needs a 3D model. Remove the key."
            )
        if components == 3 and not self.inspection.has_vertical:
            raise InputError(
                f"{where}: the model has no vertical mass for the vertical component to shake. "
                "Give it some, or set components = 2."
            )

    def _hazard(self, period: float) -> Hazard | None:
        source, measure = self.study.hazard, self.study.intensity
        if source is None:
            return None
        return source.load(self.study.path, measure.measure, period, measure.averaged(period))

    def _recorded(self, period: float) -> dict[str, float]:
        given = self.study.intensity
        recorded = {
            name: intensity(motion, given.measure, period, given.damping, given.periods)
            for name, motion in self.motions.items()
        }
        if still := [name for name, im in recorded.items() if not im > 0]:
            raise InputError(
                f'{self.study.path}, [records]: "{still[0]}" is all zeros. Leave it out.'
            )
        return recorded

    def _select(self, pool: list[Motion]) -> list[Match]:
        study, analysis = self.study, self.study.analysis
        if not study.selection:
            return []
        if isinstance(analysis, Stripes):
            levels = list(analysis.levels)
        elif not self.hazard:
            raise InputError(
                f"{study.path}: [selection] needs stripes or a [hazard] for its intensity."
            )
        elif isinstance(analysis, ThreeR):
            levels = [
                characteristic_intensity(self.hazard, analysis.target_rate or 0, analysis.beta)
            ]
        else:
            levels = [float(self.hazard.intensity(_SELECTION_RATE))]
        options: dict[str, Any] = {
            "measure": study.intensity.measure,
            "periods": study.intensity.periods,
            "scenarios": (study.hazard and study.hazard.scenarios) or (),
            "max_scale": study.intensity.max_scale or math.inf,
        }
        try:
            matches = [
                select(pool, study.selection, self.period, im, **options)[1] for im in levels
            ]
        except InputError as error:
            raise InputError(f"{study.path}, [selection]: {error}") from None
        for note in (note for match in matches for note in match.notes):
            _warn(note)
        return matches

    def _variants(self) -> list[Variant]:
        assert self.study.vary
        try:
            variants = self.study.vary.variants(self.study.model)
        except InputError as error:
            raise InputError(f"{self.study.path}, {error}") from None
        described = self._inspector.descriptions.variants([model for _, model in variants])
        return [
            self._variant(number, parameters, model, described[number - 1])
            for number, (parameters, model) in enumerate(variants, 1)
        ]

    def _variant(
        self, number: int, parameters: Mapping[str, Any], model: Model, description: Description
    ) -> Variant:
        study, oscillator = self.study, isinstance(model, Sdof)
        solver, rate = study.solver, study.output.rate
        settings = Settings(
            engine=solver.engine,
            recipe=self.inspection.recipe if solver.recipe == "auto" else solver.recipe,
            time_step=solver.time_step or ("record" if oscillator else "auto"),
            trim=not oscillator if solver.trim is None else solver.trim,
            stop_early=not oscillator if solver.stop_early is None else solver.stop_early,
            drift_limit=self._drift_limit(model),
            pause=self._pause,
            histories=tuple(sorted(set(study.output.histories))),
            history_step=rate and 1 / rate,
        )
        setup = self.engine.setup(description, settings)
        period = study.intensity.period or (
            model.period if isinstance(model, Sdof) else self.period
        )
        hazard, recorded = self._hazard_at(period), self._recorded_at(period)
        return Variant(number, parameters, setup, period, hazard, self.motions, recorded)

    def _drift_limit(self, model: Model) -> float | None:
        """None where the energy rule can and should stop a run."""
        collapse, inspection = self.study.collapse, self.inspection
        if collapse.rule == "drift":
            return collapse.drift_limit
        varied = self.study.vary and "stability" in self.study.vary.parameters
        if isinstance(model, Sdof) and varied and model is self.study.model:
            return None if model.stability else collapse.drift_limit  # it is only the proxy
        if not (model.stability if isinstance(model, Sdof) else inspection.gravity_effects):
            remedy = (
                "a stability above 0"
                if isinstance(model, Sdof)
                else "gravity loads and P-Delta or corotational geometry"
            )
            cause = (
                "The model has no gravity effects, so it can never meet the energy rule "
                f"(give it {remedy})."
            )
            if collapse.rule == "energy" and "rule" in collapse.model_fields_set:
                raise InputError(f'{self.study.path}, [collapse]: {cause} Or set rule = "drift".')
        elif inspection.missing:
            cause = (
                f"The energy balance does not close ({inspection.trial_residual:.1%} off in a "
                f"trial): it lacks {inspection.missing}."
            )
        else:
            return None
        _warn(f"{cause} The drift rule is used instead, at {collapse.drift_limit:.0%}.")
        return collapse.drift_limit
