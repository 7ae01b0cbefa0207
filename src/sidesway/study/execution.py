"""Making a study's runs, auditing them, and storing what follows."""

import dataclasses
import sys
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from sidesway.errors import SideswayError, warn
from sidesway.farm.cluster import Cluster
from sidesway.farm.dispatch import Farm
from sidesway.methods.ida import bracket
from sidesway.methods.plan import Observation, Plan, Request
from sidesway.methods.stripes import at_once
from sidesway.outcome import Outcome
from sidesway.runs.result import Summary
from sidesway.store.store import Store
from sidesway.study import planning
from sidesway.study.audit import audit
from sidesway.study.definition import Study
from sidesway.study.inspector import ModelInspector
from sidesway.study.loop import Loop, Run
from sidesway.study.progress import Progress
from sidesway.study.setup import StudySetup
from sidesway.study.tables import AUTO
from sidesway.study.variant import Variant
from sidesway.study.write_results import write_results
from sidesway.summary import AuditSummary


@dataclasses.dataclass
class _Runner:
    store: Store
    farm: Farm
    shown: Progress
    retry_errors: bool

    def plans(self, plans: Iterable[tuple[Variant, Plan[Any]]]) -> tuple[list[Run], list[Any]]:
        return Loop(self.store, self.farm, self.retry_errors).carry_out(plans, self.shown.tell)

    def repeat(self, wanted: list[tuple[Variant, Request]]) -> list[Summary]:
        loop = Loop(self.store, self.farm, self.retry_errors)
        plans = ((variant, at_once([request])) for variant, request in wanted)
        return [self.store.runs[run.key] for run in loop.carry_out(plans, lambda _: None)[0]]

    def highest_survivals(self, setup: StudySetup) -> dict[int, dict[str, float]]:
        """By variant and record, as a faster engine finds them: where each IDA is to start."""
        seen = defaultdict(list)
        for variant, request, key in self.plans(planning.guide_plans(setup))[0]:
            outcome = Outcome(self.store.runs[key].outcome)
            seen[variant.number, request.record].append(Observation(*request[:2], outcome))
        starts: dict[int, dict[str, float]] = defaultdict(dict)
        for (number, record), runs in seen.items():
            if survived := bracket(runs)[0]:
                starts[number][record] = survived
        return starts


def carry_out(
    study: Study,
    inspector: ModelInspector,
    store: Store,
    cluster: Cluster,
    retry_errors: bool,
    progress: bool,
    warned: list[str],
) -> bool:
    """Gives whether results.h5 has changed."""
    if progress:
        inspector.tell = lambda line: print(line, file=sys.stderr)
    setup = StudySetup(study, inspector)
    shown, audited = Progress(store.folder, setup.expected_runs), setup.failed_preflight
    with shown.shown(progress), Farm(cluster, setup.inputs, study.solver.retries) as farm:
        runner = _Runner(store, farm, shown, retry_errors)
        runs, conclusions = runner.plans(planning.plans(setup, runner.highest_survivals(setup)))
        if setup.engine.audited:
            audited = audit(setup, runs, store.runs, runner.repeat)
            if not audited["passed"]:
                _refuse_or_warn(setup, audited)
                setup.fall_back()
                runs, conclusions = runner.plans(planning.plans(setup))
    return write_results(setup, store, runs, conclusions, warned, audited)


def _refuse_or_warn(setup: StudySetup, failed: AuditSummary) -> None:
    fault = f"The {setup.engine.name} engine fails its audit: {failed['reason']}."
    if setup.study.solver.engine != AUTO:
        raise SideswayError(
            f'{fault} Its runs are kept, but give no result. Set [solver] engine = "auto" or '
            '"opensees".'
        )
    warn(f"{fault} OpenSees makes the study instead.")
