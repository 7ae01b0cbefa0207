"""From a study file to all that its plans need. Whatever is wrong with it is found here."""

import dataclasses
import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from sidesway.engines import Engine, OpenSeesEngine
from sidesway.errors import InputError, SideswayError, SideswayWarning
from sidesway.farm.worker import WorkerInputs
from sidesway.files.limits import MAX_RUNS
from sidesway.hazard import Hazard
from sidesway.methods.catalogue import METHODS, Analysis, PlanContext, Stripes, ThreeR
from sidesway.methods.plan import Plan, Request
from sidesway.methods.three_r import characteristic_intensity
from sidesway.records import Motion, intensity
from sidesway.records.selection import Match, select
from sidesway.records.set_scaling import both_ways, set_intensities
from sidesway.runs.description import Description
from sidesway.runs.inspection import Inspection
from sidesway.runs.job import Job, ModelSetup, Settings
from sidesway.runs.probes import probes
from sidesway.study.archetypes import archetypes
from sidesway.study.conflicts import is_changed
from sidesway.study.cost import run_seconds
from sidesway.study.engine_choice import choose_engine, fast_engine
from sidesway.study.file import Study
from sidesway.study.inspector import ModelInspector
from sidesway.study.preflight import Preflight
from sidesway.study.proxy import StudyProxy
from sidesway.study.rule_choice import Rule, choose_rule
from sidesway.study.tables import AUTO, Collapse
from sidesway.study.variant_checks import VariantChecks
from sidesway.summary import AuditSummary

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
    listed: Mapping[float, Mapping[str, float]]  # the scale factors of a list, by intensity

    def scale(self, record: str, im: float) -> float:
        return self.listed.get(im, {}).get(record) or im / self.recorded[record]

    def on(self, engine: type[Engine], **changes: Any) -> "Variant":
        """The same in another engine."""
        settings = dataclasses.replace(self.setup.settings, engine=engine.name, **changes)
        return dataclasses.replace(self, setup=engine.setup(self.setup.description, settings))

    def job(self, request: Request) -> Job:
        stages = [(request.record, request.im), *request.then]
        return Job(
            self.setup,
            tuple((self.motions[name].digest, self.scale(name, im)) for name, im in stages),
        )


def _warn(message: str) -> None:
    warnings.warn(message, SideswayWarning, stacklevel=2)


class StudySetup:
    def __init__(self, study: Study, inspector: ModelInspector) -> None:
        self.study, self._inspector = study, inspector
        self._nominal_rule = Rule(None, None, None)
        self._hazard_at, self._recorded_at = cache(self._hazard), cache(self._recorded)
        self._listed_at = cache(self._listed)
        # Records first, unless choosing them takes T1: their faults are the quickest to find.
        spectral = {"sa", "sa_avg", "sa_ratio", "fiv3"} & set(study.records.where)
        pool = study.records.load(study.path, self.period if spectral else None)
        if study.p695 and study.records.components > 1:
            pool = both_ways(pool)
        self._check_size([motion.name for motion in pool])
        self.inspection = self._inspection
        for warning in self.inspection.warnings:
            _warn(warning)
        self._check_components()
        self.hazard = self._hazard_at(self.period)
        self.matches = self._select(pool)
        chosen = {name for match in self.matches for name in match.scales}
        self.motions = {m.name: m for m in pool if m.name in chosen or not self.matches}
        models = self._models()
        try:
            self.engine, self.why_not_fast = choose_engine(
                study.solver.engine, (description for _, description in models)
            )
        except InputError as error:
            raise InputError(f"{study.path}, [solver]: {error}") from None
        self._checks = VariantChecks(inspector, models[0][1], self.inspection)
        self.nominal, *variants = (self._variant(n, *model) for n, model in enumerate(models))
        self.variants = variants or [self.nominal]
        self._checks.warn()
        self._check_rules()
        self.preflight = Preflight()
        self.failed_preflight: AuditSummary | None = None
        if self.engine.audited:
            self._check_engine()
        self.archetypes = archetypes(study, self.variants, inspector)
        self.bundle = inspector.descriptions.bundle

    @cached_property
    def _inspection(self) -> Inspection:
        return self._inspector.inspect(self._inspector.descriptions.nominal)

    @cached_property
    def period(self) -> float:
        """Of the intensity measure."""
        if self.study.p695:
            return self.study.p695.code_period(self._inspector.descriptions.nominal)
        return self.study.intensity.period or self._inspection.period

    @property
    def intensity_label(self) -> str:
        return self.study.intensity.label(self.period) + " of the set" * bool(self.study.p695)

    @cached_property
    def proxy(self) -> StudyProxy:
        return StudyProxy(self.study, self._inspector)

    @property
    def expected_runs(self) -> int:
        if self.nominal.listed:
            return sum(len(scales) for v in self.variants for scales in v.listed.values())
        names = list(self.matches[0].scales if self.matches else self.motions)
        return self.study.analysis.expected_runs(names) * len(self.variants)

    def run_seconds(self, engine: type[Engine]) -> list[float]:
        """A rough cost of each record's run."""
        settings, stages = self.nominal.setup.settings, self.study.analysis.stages
        return run_seconds(engine, self.inspection, settings, self.motions.values(), stages)

    @property
    def inputs(self) -> WorkerInputs:
        solver = self.study.solver
        return WorkerInputs(
            motions={motion.digest: motion for motion in self.motions.values()},
            time_limit=solver.time_limit or max(300.0, 100 * max(self.run_seconds(OpenSeesEngine))),
            memory_limit=solver.memory_limit and solver.memory_limit * 1e9,
        )

    def checked_variants(self) -> Iterator[Variant]:
        """Each is checked as its turn comes, so that the first run need not wait for a thousand."""
        for place, variant in enumerate(self.variants):
            setup = variant.setup
            if variant.number and (fault := self._checks.fault(variant.number, setup.description)):
                faulty = dataclasses.replace(setup.description, fault=fault)
                setup = dataclasses.replace(setup, description=faulty)
                self.variants[place] = dataclasses.replace(variant, setup=setup)
            yield self.variants[place]
        self._inspector.keep_faults()
        self._checks.warn()

    def plans(
        self, starts: Mapping[int, Mapping[str, float]] | None = None
    ) -> Iterator[tuple[Variant, Plan[Any]]]:
        """`starts` has, by variant and record, what `guide_plans` found to survive."""
        for variant in self.checked_variants():
            yield from self._plans(self.study.analysis, variant, (starts or {}).get(variant.number))

    def guide_plans(self) -> Iterator[tuple[Variant, Plan[Any]]]:
        """For an IDA in OpenSees, the same hunt in a faster engine. Its runs are no results."""
        guide, model = self.study.analysis.guide(), self.nominal.setup.description
        # An oscillator is its own proxy, and a study that sets [proxy] means to be guided by that.
        plain = self.study.solver.engine != AUTO and not self.study.proxy.model_fields_set
        if not (guide and plain and self.engine.is_reference) or model.oscillator:
            return
        engine, _ = fast_engine(variant.setup.description for variant in self.variants)
        if engine and not self._inspector.preflight(engine, model).fault:
            for variant in self.variants:
                yield from self._plans(guide, variant.on(engine, histories=()), None)

    def _plans(
        self, analysis: Analysis, variant: Variant, starts: Mapping[str, float] | None
    ) -> list[tuple[Variant, Plan[Any]]]:
        study = self.study
        context = PlanContext(
            recorded=variant.recorded,
            max_scale=study.intensity.max_scale or math.inf,
            hazard=variant.hazard,
            proxy=lambda: self.proxy_capacities(variant),
            slope=study.collapse.slope if study.collapse.rule == "slope" else None,
            seed=study.risk.seed,
            selected={match.im: list(match.scales) for match in self.matches},
            listed=variant.listed,
            starts=starts or {},
        )
        try:
            return [(variant, plan) for plan in analysis.plans(context)]
        except InputError as error:
            raise InputError(f"{study.path}: {error}") from None

    def proxy_capacities(self, variant: Variant) -> dict[str, float]:
        limit = self.nominal.setup.settings.drift_limit
        return self.proxy.capacities(list(self.motions.values()), variant.recorded, limit)

    def _check_size(self, records: list[str]) -> None:
        study = self.study
        runs = study.analysis.expected_runs(records) * (study.vary.count if study.vary else 1)
        if runs > MAX_RUNS:
            raise InputError(
                f"{study.path} asks for about {runs:,} runs, and the limit is {MAX_RUNS:,}. "
                "Use fewer variants, levels or records, or split the study."
            )

    def _check_engine(self) -> None:
        engine = self.engine
        trials = [self._inspector.preflight(engine, each) for each in self._checks.kinds]
        self.preflight = next((each for each in trials if each.fault), trials[0])
        if not (fault := self.preflight.fault):
            self._inspector.fast_engine = engine
            return
        failure = f"The {engine.name} engine fails its audit before the runs: {fault}."
        if self.study.solver.engine != AUTO:
            raise SideswayError(f'{failure} Set [solver] engine = "auto" or "opensees".')
        _warn(f"{failure} OpenSees makes the study instead.")
        self.why_not_fast = fault
        self.failed_preflight = {
            "runs": 0,
            "passed": False,
            "reason": fault,
            "engine": engine.name,
            "before": self.preflight._asdict(),
            "handed_over": 0,
            "checks": [],
        }
        self.fall_back()

    def fall_back(self) -> None:
        """From now on OpenSees makes every run."""
        self.engine, self._inspector.fast_engine = OpenSeesEngine, None
        vars(self).pop("proxy", None)  # which was fitted to the other engine's pushover
        self.nominal = self.nominal.on(self.engine)
        self.variants = [variant.on(self.engine) for variant in self.variants]

    def _check_rules(self) -> None:
        """What can be told only once each variant has its rule."""
        collapse, traits = self.study.collapse, METHODS[self.study.analysis.method]
        compared = traits.fits_demand and collapse.rule == "energy"
        used = any(variant.setup.settings.drift_limit for variant in self.variants)
        if is_changed(collapse, "drift_limit") and not (used or compared):
            raise InputError(
                f"{self.study.path}: [collapse] drift_limit would do nothing, since the "
                f'{collapse.rule} rule decides. Set rule = "drift" or max_drift, or remove it.'
            )
        model = self.nominal.setup
        if model.settings.limits and probes(model.settings.limits):
            self._inspector.check_limits(model.description, model.settings.limits)

    def _check_components(self) -> None:
        components, where = self.study.records.components, f"{self.study.path}, [records]"
        if components > 1 and self.inspection.directions < 2:
            raise InputError(
                f"{where}: components = {components} needs a 3D model. Remove the key."
            )
        if components == 1 and self.inspection.directions > 1:
            _warn(
                "The model is 3D, and only one horizontal direction is shaken. If the other is "
                "weaker, the risk is understated. Set [records] components = 2."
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
        return set_intensities(self.motions.values(), period) if self.study.p695 else recorded

    def _listed(self, period: float) -> dict[float, dict[str, float]]:
        """The runs that a list of the records asks for. [selection] makes its own choice."""
        study, motions, listed = self.study, self.motions.values(), {}
        named = study.records.table is not None
        try:
            if not study.selection:
                listed = study.analysis.as_listed(motions, self._recorded_at(period), named)
        except InputError as error:
            raise InputError(f"{study.path}, [analysis]: {error}") from None
        if not listed and any(motion.horizontal[0].stripes for motion in motions):
            _warn(
                "The stripes and scale factors in the list of records are not used. To run the "
                'records as listed, set method = "stripes" with no levels, sets or [selection].'
            )
        return listed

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

    def _models(self) -> list[tuple[Mapping[str, Any], Description]]:
        """The model itself and then its variants, each with its parameters."""
        study, descriptions = self.study, self._inspector.descriptions
        try:
            variants = study.vary.variants(study.model) if study.vary else []
        except InputError as error:
            raise InputError(f"{study.path}, {error}") from None
        described = descriptions.variants([model for _, model in variants])
        descriptions.close()
        parameters = (values for values, _ in variants)
        return [({}, descriptions.nominal), *zip(parameters, described, strict=True)]

    def _variant(
        self, number: int, parameters: Mapping[str, Any], description: Description
    ) -> Variant:
        study, sdof = self.study, description.oscillator
        solver, rate, trial = study.solver, study.output.rate, self._checks.trial(description)
        rule = self._rule(number, description, trial)
        settings = Settings(
            engine=self.engine.name,
            recipe=trial.recipe if solver.recipe == "auto" else solver.recipe,
            time_step=solver.time_step or ("record" if sdof else "auto"),
            trim=not sdof if solver.trim is None else solver.trim,
            stop_early=not sdof if solver.stop_early is None else solver.stop_early,
            drift_limit=rule.drift_limit,
            pause=getattr(study.analysis, "pause", 0.0),
            histories=tuple(sorted(set(study.output.histories))),
            history_step=rate and 1 / rate,
            max_drift=rule.max_drift,
            limits=rule.limits,
        )
        setup = self.engine.setup(description, settings)
        period = study.intensity.period or (sdof.period if sdof else self.period)
        if study.p695 and not description.fault:
            period = study.p695.code_period(description)
        hazard, recorded = self._hazard_at(period), self._recorded_at(period)
        listed = self._listed_at(period)
        return Variant(number, parameters, setup, period, hazard, self.motions, recorded, listed)

    def _rule(self, number: int, description: Description, trial: Inspection) -> Rule:
        collapse = self.study.collapse
        if description.fault:
            return self._nominal_rule
        only_the_proxy = self.study.vary and not number
        if only_the_proxy and collapse.rule == "energy":
            collapse = Collapse.model_validate(
                collapse.model_dump(exclude_unset=True, exclude={"rule"})
            )
        try:
            rule = choose_rule(collapse, description, trial)
        except InputError as error:
            variant = f" of variant {number}" if number else ""
            raise InputError(f"{self.study.path}, [collapse]{variant}: {error}") from None
        if not number:
            self._nominal_rule = rule
        if rule.fallback and not only_the_proxy:
            warning = f"{rule.fallback} The drift rule is used instead, at {rule.drift_limit:.0%}."
            self._checks.note(number, warning) if number else _warn(warning)
        return rule
