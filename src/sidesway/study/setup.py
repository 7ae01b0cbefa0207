"""From a study file to its variants and their engine. Whatever is wrong with it is found here."""

import dataclasses
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from typing import Any

from sidesway.engines import Engine, OpenSeesEngine
from sidesway.errors import InputError, SideswayError, warn
from sidesway.farm.worker import WorkerInputs
from sidesway.files.limits import MAX_RUNS
from sidesway.hazard import Hazard
from sidesway.methods.catalogue import METHODS
from sidesway.records.set_scaling import both_ways
from sidesway.runs.description import Description
from sidesway.runs.inspection import Inspection
from sidesway.runs.job import Settings
from sidesway.runs.probes import probes
from sidesway.study.archetypes import archetypes
from sidesway.study.conflicts import is_changed
from sidesway.study.cost import run_seconds
from sidesway.study.engine_choice import choose_engine
from sidesway.study.file import Study
from sidesway.study.ground_motions import (
    check_components,
    listed_runs,
    recorded_intensities,
    selected,
)
from sidesway.study.inspector import ModelInspector
from sidesway.study.preflight import Preflight
from sidesway.study.proxy import StudyProxy
from sidesway.study.rule_choice import Rule, choose_rule
from sidesway.study.tables import AUTO, Collapse
from sidesway.study.variant import Variant
from sidesway.study.variant_checks import VariantChecks
from sidesway.summary import AuditSummary


class StudySetup:
    def __init__(self, study: Study, inspector: ModelInspector) -> None:
        self.study, self.inspector = study, inspector
        self._nominal_rule = Rule(None, None, None)
        # By the period of the measure, which variants may or may not share.
        self._hazard_at = cache(self._hazard)
        self._recorded_at = cache(lambda at: recorded_intensities(study, self.motions, at))
        self._listed_at = cache(lambda at: listed_runs(study, self.motions, self._recorded_at(at)))
        # Records first, unless choosing them takes T1: their faults are the quickest to find.
        spectral = {"sa", "sa_avg", "sa_ratio", "fiv3"} & set(study.records.where)
        pool = study.records.load(study.path, self.period if spectral else None)
        if study.p695 and study.records.components > 1:
            pool = both_ways(pool)
        self._check_size([motion.name for motion in pool])
        self.inspection = self._inspection
        for warning in self.inspection.warnings:
            warn(warning)
        check_components(study, self.inspection)
        self.hazard = self._hazard_at(self.period)
        self.matches = selected(study, pool, self.hazard, self.period)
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
        return self.inspector.inspect(self.inspector.descriptions.nominal)

    @cached_property
    def period(self) -> float:
        """Of the intensity measure."""
        if self.study.p695:
            return self.study.p695.code_period(self.inspector.descriptions.nominal)
        return self.study.intensity.period or self._inspection.period

    @property
    def intensity_label(self) -> str:
        return self.study.intensity.label(self.period) + " of the set" * bool(self.study.p695)

    @cached_property
    def proxy(self) -> StudyProxy:
        return StudyProxy(self.study, self.inspector)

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
        self.inspector.keep_faults()
        self._checks.warn()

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
        trials = [self.inspector.preflight(engine, each) for each in self._checks.kinds]
        self.preflight = next((each for each in trials if each.fault), trials[0])
        if not (fault := self.preflight.fault):
            self.inspector.fast_engine = engine
            return
        failure = f"The {engine.name} engine fails its audit before the runs: {fault}."
        if self.study.solver.engine != AUTO:
            raise SideswayError(f'{failure} Set [solver] engine = "auto" or "opensees".')
        warn(f"{failure} OpenSees makes the study instead.")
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
        self.engine, self.inspector.fast_engine = OpenSeesEngine, None
        vars(self).pop("proxy", None)  # which was fitted to the other engine's pushover
        self.nominal = self.nominal.on(self.engine)
        self.variants = [variant.on(self.engine) for variant in self.variants]
        self.archetypes = archetypes(self.study, self.variants, self.inspector)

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
            self.inspector.check_limits(model.description, model.settings.limits)

    def _hazard(self, period: float) -> Hazard | None:
        source, measure = self.study.hazard, self.study.intensity
        if source is None:
            return None
        return source.load(self.study.path, measure.measure, period, measure.averaged(period))

    def _models(self) -> list[tuple[Mapping[str, Any], Description]]:
        """The model itself and then its variants, each with its parameters."""
        study, descriptions = self.study, self.inspector.descriptions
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
            self._checks.note(number, warning) if number else warn(warning)
        return rule
