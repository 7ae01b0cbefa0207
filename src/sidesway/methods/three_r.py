"""The 3R design check (Brozovič and Dolšek): is the annual rate of collapse below a target?"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from sidesway.errors import InputError
from sidesway.hazard import Hazard
from sidesway.methods.estimates import USUAL_BETA, Stripe, ceilings, log_capacities, tidy
from sidesway.methods.plan import Observation, Plan, Request
from sidesway.risk import target_median

Verdict = Literal["safe", "not safe", "undecided"]

_SUBSET, _LEAST = 7, 19  # among fewer than 19 records, no 7 are centred on the 16th percentile
_SUBSET_THRESHOLD, _WHOLE_THRESHOLD = 0.5, 0.16
_CLOSE = 0.05  # in ln(im): how near the subset's median should be to the 16th percentile


@dataclass(frozen=True)
class Check:
    """The verdict on one target rate. It is safe if less than `threshold` of the runs collapse."""

    verdict: Verdict
    target_rate: float
    target_median: float
    stripe: Stripe  # at the characteristic intensity
    threshold: float
    proxy_percentile: float | None  # the 16th, of the proxy's capacities; None on the whole set
    subset_median: float | None  # of the chosen records' proxy capacities
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Sweep:
    """Checks at rising target rates. The structure's own rate is where the verdict turns."""

    checks: tuple[Check, ...]
    not_safe_up_to: float | None  # every target up to this one is not met
    safe_from: float | None  # and every target from this one on is met
    notes: tuple[str, ...]


class _Choice(NamedTuple):
    """The records to run for one target."""

    records: list[str]
    threshold: float
    percentile: float | None
    median: float | None
    notes: list[str]


def characteristic_intensity(hazard: Hazard, target_rate: float, beta: float = USUAL_BETA) -> float:
    """Sa_ct, the 16th percentile of the fragility that just meets the target.

    Args:
        hazard: The site's hazard curve.
        target_rate: The largest acceptable rate of collapse, per year.
        beta: The fragility's assumed logarithmic standard deviation.

    Returns:
        An intensity in the hazard curve's unit.
    """
    if not 0 < beta < np.inf:
        raise InputError(f"The assumed beta must be above 0, such as 0.4; found {beta}.")
    return tidy(target_median(hazard, target_rate, beta) * np.exp(-beta))


def three_r(
    records: Iterable[str],
    hazard: Hazard,
    target_rate: float,
    *,
    proxy: Mapping[str, float] | None = None,
    ceiling: Mapping[str, float] | None = None,
    beta: float = USUAL_BETA,
    whole_set: bool = False,
) -> Plan[Check]:
    """Run the 7 records that the proxy picks, or the whole set, at the characteristic intensity.

    Args:
        records: The names of the records that may be run.
        hazard: The site's hazard curve.
        target_rate: The largest acceptable rate of collapse, per year.
        proxy: Each record's collapse intensity on a simpler model, by name, in the hazard curve's
            unit.
        ceiling: The highest intensity to which each record may be scaled, by name. By default there
            is no limit.
        beta: The fragility's assumed logarithmic standard deviation.
        whole_set: Whether to run every record. Otherwise `proxy` is needed, to pick 7.

    Returns:
        A plan, for `drive`. Its conclusion holds the verdict: "safe", "not safe" or "undecided".
    """
    swept = yield from sweep(
        records, hazard, [target_rate], proxy=proxy, ceiling=ceiling, beta=beta, whole_set=whole_set
    )
    return swept.checks[0]


def sweep(
    records: Iterable[str],
    hazard: Hazard,
    target_rates: Iterable[float],
    *,
    proxy: Mapping[str, float] | None = None,
    ceiling: Mapping[str, float] | None = None,
    beta: float = USUAL_BETA,
    whole_set: bool = False,
) -> Plan[Sweep]:
    """The check at each of several target rates, all in one batch.

    Args:
        records: The names of the records that may be run.
        hazard: The site's hazard curve.
        target_rates: Acceptable rates of collapse, per year.
        proxy: Each record's collapse intensity on a simpler model, by name, in the hazard curve's
            unit.
        ceiling: The highest intensity to which each record may be scaled, by name. By default there
            is no limit.
        beta: The fragility's assumed logarithmic standard deviation.
        whole_set: Whether to run every record. Otherwise `proxy` is needed, to pick 7.

    Returns:
        A plan, for `drive`. Its conclusion holds each check, and the rates between which the
        verdict turns.
    """
    names, rates = sorted(set(records)), sorted(set(map(float, target_rates)))
    if not rates:
        raise InputError("There is no target rate. Give one, such as 2e-4.")
    levels = [characteristic_intensity(hazard, rate, beta) for rate in rates]
    tops = ceilings(names, ceiling)
    able = [[name for name, top in zip(names, tops, strict=True) if top >= im] for im in levels]
    choices = [_whole(names, some) if whole_set else _subset(names, some, proxy) for some in able]
    wanted = [
        [Request(name, im) for name in choice.records]
        for im, choice in zip(levels, choices, strict=True)
    ]
    batch = list(dict.fromkeys(request for requests in wanted for request in requests))
    seen = dict(zip(batch, (yield batch) if batch else [], strict=True))
    checks = [
        _check(rate, im, beta, choice, [seen[request] for request in requests])
        for rate, im, choice, requests in zip(rates, levels, choices, wanted, strict=True)
    ]
    return _turn(checks)


def _left_out(names: Sequence[str], able: Sequence[str]) -> list[str]:
    if len(able) == len(names):
        return []
    return [
        f"{len(names) - len(able)} of the {len(names)} records cannot reach the characteristic "
        "intensity within the scale limit."
    ]


def _whole(names: list[str], able: list[str]) -> _Choice:
    notes = _left_out(names, able)
    if len(able) < _LEAST:
        notes.append(f"The check rests on {len(able)} records; the method asks for {_LEAST}.")
    return _Choice(able if len(able) >= _SUBSET else [], _WHOLE_THRESHOLD, None, None, notes)


def _subset(names: list[str], able: list[str], proxy: Mapping[str, float] | None) -> _Choice:
    """Seven neighbours in proxy capacity, the middle one nearest to the 16th percentile."""
    if len(names) < _LEAST:
        raise InputError(
            f"3R picks its {_SUBSET} records from at least {_LEAST}; found {len(names)}. "
            "Add records, or check the whole set."
        )
    proxy = proxy or {}
    solved = [name for name in names if not np.isnan(proxy.get(name, np.nan))]
    logs = log_capacities(proxy[name] for name in solved)
    if logs is None:
        raise InputError(
            "3R picks its records by the proxy's capacities, and the proxy never collapsed. "
            "Check the whole set instead."
        )
    percentile, notes = logs.mean() - logs.std(), _left_out(names, able)
    ranked = sorted((log, name) for log, name in zip(logs, solved, strict=True) if name in able)
    if len(ranked) < _SUBSET:
        return _Choice([], _SUBSET_THRESHOLD, float(np.exp(percentile)), None, notes)
    middles = np.array([log for log, _ in ranked])[_SUBSET // 2 : -(_SUBSET // 2)]
    first = int(np.abs(middles - percentile).argmin())
    if abs(off := middles[first] - percentile) > _CLOSE:
        notes.append(
            f"The chosen records' median capacity is {abs(np.expm1(off)):.0%} "
            f"{'above' if off > 0 else 'below'} the 16th percentile, so the check leans towards "
            f"{'safe' if off > 0 else 'not safe'}. More records would close the gap."
        )
    chosen = [name for _, name in ranked[first : first + _SUBSET]]
    values = np.exp([percentile, middles[first]]).tolist()
    return _Choice(chosen, _SUBSET_THRESHOLD, values[0], values[1], notes)


def _check(
    rate: float, im: float, beta: float, choice: _Choice, seen: Sequence[Observation]
) -> Check:
    stripe, notes = Stripe.of(im, seen), list(choice.notes)
    limit, collapses = choice.threshold * len(seen), len(stripe.collapsed)
    verdict: Verdict = "undecided"
    if not seen:
        notes.append(
            f"Fewer than {_SUBSET} records can be run. Add some, or raise the scale limit."
        )
    elif collapses >= limit:
        verdict = "not safe"
    elif collapses + len(stripe.undecided) < limit:
        verdict = "safe"
    else:
        notes.append(f"The verdict turns on the undecided runs of {', '.join(stripe.undecided)}.")
    return Check(
        verdict=verdict,
        target_rate=rate,
        target_median=float(im * np.exp(beta)),
        stripe=stripe,
        threshold=choice.threshold,
        proxy_percentile=choice.percentile,
        subset_median=choice.median,
        notes=tuple(notes),
    )


def _turn(checks: Sequence[Check]) -> Sweep:
    def last_of(run: Iterable[Check], verdict: Verdict) -> float | None:
        rate = None
        for check in run:
            if check.verdict != verdict:
                break
            rate = check.target_rate
        return rate

    verdicts = [check.verdict for check in checks if check.verdict != "undecided"]
    notes = []
    if verdicts != sorted(verdicts, key="safe".__eq__):
        notes.append("The verdict turns more than once as the target rises.")
    below, above = last_of(checks, "not safe"), last_of(reversed(checks), "safe")
    return Sweep(tuple(checks), below, above, tuple(notes))
