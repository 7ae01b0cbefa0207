"""OpenSees repeats whole runs of a fast engine, where they matter to the answer."""

import dataclasses
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from sidesway.engines import OpenSeesEngine
from sidesway.methods.plan import Request
from sidesway.outcome import Outcome
from sidesway.runs.job import REVISION, Recipe
from sidesway.runs.result import Summary
from sidesway.study.audit.preflight import now
from sidesway.study.memory import CHECKS
from sidesway.study.prepare.family import family_of
from sidesway.study.prepare.prepared import Prepared
from sidesway.study.prepare.variant import StudyRun, Variant
from sidesway.summary import AuditCheck

# Nearer to collapse, round-off alone moves a peak drift by several percent.
_COMPARED_DRIFT = 0.04
_DRIFT_TOLERANCE = 0.05
_TOLERANCE = 0.05  # on intensity, unless the method's own is wider
_ATTEMPTS = 3  # the most that one check takes, nudges aside
_FEWEST, _USUAL = 2, 8
_ONE_IN = 20  # checks may disagree, since a run near collapse is chaotic
# Round-off can switch Pinching4's damage on or off. OpenSees then has several answers to one run,
# and these factors on the intensity, too near 1 to matter otherwise, bring out the others.
_NUDGES = tuple(1 + 1e-8 * each for each in range(1, 9))
_SCATTER = 1e-3  # among those answers, beyond which round-off has decided them

Repeat = Callable[[list[tuple[Variant, Request]]], list[Summary]]


class Repeats(NamedTuple):
    checks: list[AuditCheck]
    made: int  # runs in OpenSees
    fault: str


@dataclasses.dataclass
class _Check:
    run: StudyRun
    own: Summary
    tolerance: float
    answers: list[tuple[float, Summary]] = dataclasses.field(default_factory=list)  # by factor

    def next_attempt(self) -> tuple[Recipe, float] | None:
        """A recipe and a factor on the intensity, for as long as OpenSees has only disagreed."""
        recipe = self.run.variant.setup.settings.recipe
        if not self.answers:
            return recipe, 1.0
        if self.agrees is not False:
            return None
        commands = self.run.variant.setup.description.commands
        in_drift = self.drift_error(*self.answers[0]) is not None
        touchy = in_drift and any("Pinching4" in c[:2] for c in commands)
        later: list[tuple[Recipe, float]] = [(recipe, nudge) for nudge in _NUDGES if touchy]
        further = _reach(self.own) > _reach(self.answers[0][1])  # towards the fast engine's result
        later.append(("careful", (1 + self.tolerance) ** (1 if further else -1)))
        if recipe != "careful":  # the quicker recipes are themselves a percent or two off
            later.append(("careful", 1.0))
        return next(iter(later[len(self.answers) - 1 :]), None)

    @property
    def scatter(self) -> float:
        """Among OpenSees' own peak drifts, where round-off has decided them."""
        nudged = [self.answers[0], *(each for each in self.answers if each[0] in _NUDGES)]
        drifts = [run.peak_drift for _, run in nudged if run.outcome == Outcome.SURVIVED]
        spread = max(drifts) / min(drifts) - 1 if drifts and min(drifts) > 0 else 0.0
        return spread if spread > _SCATTER else 0.0

    def drift_error(self, factor: float, reference: Summary) -> float | None:
        if (
            _is_same(factor)
            and reference.outcome == Outcome.SURVIVED
            and _kind(self.own) == "moderate"
        ):
            return self.own.peak_drift / reference.peak_drift - 1
        return None

    def _confirms(self, factor: float, reference: Summary) -> bool:
        if _is_same(factor) or _kind(self.own) != "moderate":
            close = abs(self.drift_error(factor, reference) or 0.0) <= _DRIFT_TOLERANCE
            return reference.outcome == self.own.outcome and close
        # OpenSees passes through this drift within one tolerance, as it may next to a collapse.
        low, high = sorted((_reach(self.answers[0][1]), _reach(reference)))
        return low <= self.own.peak_drift <= high

    @property
    def answer(self) -> tuple[float, Summary]:
        """The one that is shown: the last that decided anything."""
        decided = [each for each in self.answers if Outcome(each[1].outcome).decided]
        return (decided or self.answers)[-1]

    @property
    def agrees(self) -> bool | None:
        """None where OpenSees itself decided nothing, or has no one drift."""
        if not Outcome(self.answer[1].outcome).decided:
            return None
        factor, last = self.answers[-1]
        # A quick recipe's answer is no evidence against, where the careful one finds none.
        in_doubt = self.scatter or (factor == 1 and not Outcome(last.outcome).decided)
        return self._confirms(*self.answer) or (None if in_doubt else False)


def _is_same(factor: float) -> bool:
    return factor == 1 or factor in _NUDGES


def _reach(run: Summary) -> float:
    return math.inf if run.outcome == Outcome.COLLAPSED else run.peak_drift


def _kind(run: Summary) -> str:
    if run.outcome == Outcome.COLLAPSED:
        return "collapse"
    return "moderate" if run.peak_drift <= _COMPARED_DRIFT else "severe"


def repeats(
    setup: Prepared,
    runs: Sequence[StudyRun],
    stored: Mapping[str, Summary],
    repeat: Repeat,
) -> Repeats:
    """`runs` are the engine's own decided ones. `repeat` makes runs, and gives them in order."""
    tolerance = max(getattr(setup.study.analysis, "tolerance", 0.0), _TOLERANCE)
    ranked, asked = _ranked(runs, stored, setup.study.risk.seed), setup.study.solver.audit_runs
    size = max(asked or 0, _affordable(len(runs), setup.engine.step_cost))

    def memory_key(run: StudyRun) -> Hashable:
        family = family_of(run.variant.setup.description)
        versions = REVISION, setup.engine.version(), OpenSeesEngine.version()
        return "repeats", setup.engine, versions, family, _kind(stored[run.key])

    carried: list[AuditCheck] = []
    checks, used = list[_Check](), Counter[Hashable]()
    for run in ranked[:size]:
        earlier = [] if asked else CHECKS.recall(key := memory_key(run)) or []
        if earlier and used[key] < len(earlier):
            carried.append(earlier[used[key]] | {"carried_over": True, "variant": None})
            used[key] += 1
        else:
            checks.append(_Check(run, stored[run.key], tolerance))
    # A run that OpenSees cannot decide is not tried again. Another takes its place.
    spare = [_Check(run, stored[run.key], tolerance) for run in ranked[size : 2 * size]]
    while attempts := [(c, attempt) for c in checks if (attempt := c.next_attempt())]:
        summaries = repeat([_twin(check, *attempt) for check, attempt in attempts])
        for (check, (_, factor)), summary in zip(attempts, summaries, strict=True):
            check.answers.append((factor, summary))
            if check.agrees is None and spare:
                checks.append(spare.pop(0))

    described = list(map(_described, checks))
    fault = _fault([*carried, *described], min(size, len(ranked)))
    for check, said in zip(checks, described, strict=True):
        earlier = CHECKS.recall(key := memory_key(check.run)) or []
        CHECKS.remember(key, [] if fault else [*earlier, said] if said["agrees"] else earlier)
    return Repeats([*carried, *described], sum(len(check.answers) for check in checks), fault)


def _affordable(runs: int, step_cost: float) -> int:
    """So many that, if each took every attempt, they would cost what the study's own runs did."""
    most = max(_USUAL, math.isqrt(runs) // 2)
    return max(_FEWEST, min(int(runs * step_cost / _ATTEMPTS), most))


def _ranked(runs: Sequence[StudyRun], stored: Mapping[str, Summary], seed: int) -> list[StudyRun]:
    """In turn: the highest survival, the lowest collapse, and a survival whose drift can be
    compared. Each record offers one of each kind, before the rest have their turn."""
    series = defaultdict(list)
    for run in sorted(runs, key=lambda run: run.request.im):
        series[run.variant.number, run.request.record].append(run)
    highest, lowest, moderate = list[StudyRun](), list[StudyRun](), list[StudyRun]()
    for own in (series[name] for name in sorted(series)):
        kinds = [_kind(stored[run.key]) for run in own]
        highest += [run for run, kind in zip(own, kinds, strict=True) if kind != "collapse"][-1:]
        lowest += [run for run, kind in zip(own, kinds, strict=True) if kind == "collapse"][:1]
        moderate += [run for run, kind in zip(own, kinds, strict=True) if kind == "moderate"][-1:]
    highest.sort(key=lambda run: -stored[run.key].peak_drift)
    lowest.sort(key=lambda run: run.request.im)
    moderate = [moderate[at] for at in np.random.default_rng(seed).permutation(len(moderate))]
    turns = zip_longest(*map(_spread, (highest, lowest, moderate)))
    in_turn = (run for turn in turns for run in turn if run)
    rest = sorted(runs, key=lambda run: (-run.request.im, run.key))
    return list({run.key: run for run in [*in_turn, *rest]}.values())


def _spread(runs: list[StudyRun]) -> list[StudyRun]:
    """In the same order, but with every variant's first before any one's second."""
    turns, seen = [], Counter[int]()
    for run in runs:
        turns.append(seen[run.variant.number])
        seen[run.variant.number] += 1
    return [runs[at] for at in np.argsort(turns, kind="stable")]


def _twin(check: _Check, recipe: Recipe, factor: float) -> tuple[Variant, Request]:
    """The same run in OpenSees, at the same time step."""
    variant, request, _ = check.run
    twin = variant.on(
        OpenSeesEngine, recipe=recipe, time_step=check.own.time_step, histories=(), elements=None
    )
    later = tuple((name, im * factor) for name, im in request.then)
    return twin, Request(request.record, request.im * factor, later)


def _fault(checks: Sequence[AuditCheck], wanted: int) -> str:
    failed = [check for check in checks if check["agrees"] is False]
    if len(failed) > len(checks) // _ONE_IN:
        first = failed[0]
        return (
            f"{len(failed)} of {len(checks)} runs disagree. The first is {first['record']} at "
            f"{first['im']:.3g}, which {first['outcome']} at {first['peak_drift']:.2%} drift; in "
            f"OpenSees, at {first['opensees_im']:.3g}, it {first['opensees_outcome']} at "
            f"{first['opensees_peak_drift']:.2%}"
        )
    if (
        2 * (decided := sum(bool(c["agrees"] is not None or c["opensees_scatter"]) for c in checks))
        < wanted
    ):
        return f"OpenSees decided only {decided} of the {len(checks)} runs that it was given"
    return ""


def _described(check: _Check) -> AuditCheck:
    factor, reference = check.answer
    return {
        "record": check.run.request.record,
        "variant": check.run.variant.number or None,
        "im": check.run.request.im,
        "outcome": check.own.outcome,
        "peak_drift": check.own.peak_drift,
        "opensees_im": check.run.request.im * factor,
        "opensees_outcome": reference.outcome,
        "opensees_peak_drift": reference.peak_drift,
        "drift_error": check.drift_error(factor, reference),
        "agrees": check.agrees,
        "opensees_scatter": check.scatter,
        "checked_at": now(),
        "carried_over": False,
    }
