"""From a study to its variants and their engine. Whatever is wrong with it is found here."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from sidesway.assessment.p695 import Archetype
from sidesway.engines import Engine, OpenSeesEngine
from sidesway.errors import InputError, warn
from sidesway.farm.worker import WorkerInputs
from sidesway.files.limits import MAX_RUNS
from sidesway.fragility.states import State
from sidesway.hazard import Hazard
from sidesway.records import Motion
from sidesway.runs.inspection import Inspection
from sidesway.study.audit.preflight import trial_run
from sidesway.study.prepare.archetypes import archetypes
from sidesway.study.prepare.demands import states_of
from sidesway.study.prepare.engine import Choice, able_engine, tried_engine
from sidesway.study.prepare.inspector import Inspector
from sidesway.study.prepare.proxy import StudyProxy
from sidesway.study.prepare.records import (
    GroundMotions,
    check_components,
    first_period,
    period_of_measure,
    pool_of,
)
from sidesway.study.prepare.variant import Variant
from sidesway.study.prepare.variant_checks import VariantChecks
from sidesway.study.prepare.variants import built_models, variants_of
from sidesway.study.spec.definition import Study

_LONGEST_STEP = 0.02  # s


@dataclass(frozen=True)
class Prepared:
    study: Study
    inspector: Inspector
    inspection: Inspection  # of the model itself
    ground: GroundMotions
    choice: Choice
    checks: VariantChecks
    nominal: Variant
    variants: Sequence[Variant]  # without [vary], the model itself
    archetypes: Sequence[Archetype] = ()

    @property
    def engine(self) -> type[Engine]:
        return self.choice.engine

    @property
    def period(self) -> float:
        """Of the intensity measure."""
        return self.ground.period

    @property
    def first_periods(self) -> list[float]:
        """Of the directions that are shaken."""
        return self.inspection.first_periods[: self.study.records.components]

    @property
    def first_period(self) -> float:
        return first_period(self.study, self.inspection)

    @property
    def motions(self) -> Mapping[str, Motion]:
        return self.ground.motions

    @property
    def hazard(self) -> Hazard | None:
        return self.ground.at(self.period).hazard

    @property
    def intensity_label(self) -> str:
        return self.study.intensity.label(self.period) + " of the set" * bool(self.study.p695)

    @cached_property
    def states(self) -> list[State]:
        return states_of(self.study, self.nominal, self.variants)

    @cached_property
    def proxy(self) -> StudyProxy:
        return StudyProxy(self.study, self.inspector, self.engine)

    @property
    def expected_runs(self) -> int:
        if self.nominal.listed:
            each = self.study.vary and self.study.vary.records_each
            sizes = (len(scales) for v in self.variants for scales in v.listed.values())
            return sum(min(size, each or size) for size in sizes)
        matches = self.ground.matches
        names = list(matches[0].scales if matches else self.motions)
        return _expected_runs(self.study, names)

    def run_seconds(self, engine: type[Engine]) -> list[float]:
        """A rough cost of each record's run, from the model's trial."""
        settings, stages = self.nominal.setup.settings, self.study.analysis.stages
        step, costs = min(self.inspection.step_limit, _LONGEST_STEP), []
        step_seconds = engine.step_cost * self.inspection.step_seconds
        if engine.audited:  # its lead grows with the model, and a small one's trial is all start-up
            with engine(self.inspector.limits) as fast:
                trial = trial_run(fast, self.nominal.setup.description, self.inspection)
            step_seconds = min(step_seconds, trial.seconds / max(trial.steps, 1))
        for record in (motion.horizontal[0] for motion in self.motions.values()):
            steps, asked = {"auto": step, "record": min(record.dt, step)}, settings.time_step
            dt = steps[asked] if isinstance(asked, str) else asked
            duration = stages * record.points * record.dt + (stages - 1) * settings.pause
            costs.append(step_seconds * duration / dt)
        return costs

    @cached_property
    def inputs(self) -> WorkerInputs:
        solver = self.study.solver
        return WorkerInputs(
            motions={motion.digest: motion for motion in self.motions.values()},
            time_limit=solver.time_limit or max(300.0, 100 * max(self.run_seconds(OpenSeesEngine))),
            memory_limit=solver.memory_limit and solver.memory_limit * 1e9,
        )

    def checked_variants(self) -> Iterator[Variant]:
        """Each is checked as its turn comes, so that the first run need not wait for a thousand."""
        yield from map(self.checks.checked, self.variants)
        self.inspector.keep_faults()
        self.checks.warn()

    def proxy_capacities(self, variant: Variant) -> dict[str, float]:
        limit = self.nominal.setup.settings.drift_limit
        return self.proxy.capacities(list(self.motions.values()), variant.recorded, limit)

    def on(self, choice: Choice) -> "Prepared":
        """The same study for another engine, with that engine's pushovers."""
        variants = [variant.on(choice.engine) for variant in self.variants]
        return dataclasses.replace(
            self,
            choice=choice,
            nominal=self.nominal.on(choice.engine),
            variants=variants,
            archetypes=archetypes(self.study, variants, self.inspector, choice.engine),
        )


def prepare(study: Study, inspector: Inspector) -> Prepared:
    with inspector.commentary.during("Preparing the study"):
        return _prepared(study, inspector)


def _prepared(study: Study, inspector: Inspector) -> Prepared:
    # Records first, unless choosing them takes T1: their faults are the quickest to find.
    with inspector.commentary.during("Reading the records"):
        pool = pool_of(study, lambda: _period(study, inspector))
    _check_size(study, [motion.name for motion in pool])
    with inspector.commentary.during("Building the model"):
        nominal_model = inspector.descriptions.nominal
    inspection = inspector.inspect(nominal_model)
    for warning in inspection.warnings:
        warn(warning)
    check_components(study, inspection)
    ground = GroundMotions(study, pool, _period(study, inspector))
    study = ground.study
    with inspector.commentary.during("Building the variants"):
        models = built_models(study, inspector)
    able = able_engine(study, (model.description for model in models))
    checks = VariantChecks(inspector, models[0].description, inspection)
    nominal, *variants = variants_of(study, inspector, models, checks, able.engine, ground)
    untried = Prepared(
        study, inspector, inspection, ground, able, checks, nominal, variants or [nominal]
    )
    _ = untried.states  # whose faults are to come before any run
    return untried.on(tried_engine(study, inspector, able, checks.families))


def _period(study: Study, inspector: Inspector) -> float:
    """Of the intensity measure."""
    if study.p695:
        return study.p695.code_period(inspector.descriptions.nominal)
    if study.intensity.period:
        return study.intensity.period
    return period_of_measure(study, inspector.inspect(inspector.descriptions.nominal))


def _expected_runs(study: Study, records: list[str]) -> int:
    runs, vary = study.analysis.expected_runs(records), study.vary
    if vary and vary.records_each:  # patterns of names may match none of a variant's few records
        few = study.analysis.expected_runs(records[: vary.records_each])
        sets = getattr(study.analysis, "sets", None)
        runs = min(runs, vary.records_each * len(sets)) if sets else few
    return runs * (vary.count if vary else 1)


def _check_size(study: Study, records: list[str]) -> None:
    each = study.vary and study.vary.records_each
    if each and each > len(records):
        warn(f"[vary] records_each does nothing, since there are only {len(records)} records.")
    if (runs := _expected_runs(study, records)) > MAX_RUNS:
        raise InputError(
            f"{study.path} asks for about {runs:,} runs, and the limit is {MAX_RUNS:,}. "
            "Use fewer variants, levels or records, or split the study."
        )
