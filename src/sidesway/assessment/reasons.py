"""What decided each collapse, and how much of the annual rate rests on the energy rule."""

from collections import Counter

import pandas as pd

from sidesway.assessment.evidence import Evidence
from sidesway.assessment.headline import rate_of
from sidesway.fragility import Fit, Lognormal, fit_runs
from sidesway.outcome import Outcome
from sidesway.summary import CollapseReasons

_BETA_SPREAD = 0.25  # of the prior on ln β, where the runs are few


def reasons_section(
    evidence: Evidence, curve: Lognormal | None, rate: float | None
) -> CollapseReasons:
    runs = evidence.runs
    collapsed = runs["outcome"] == Outcome.COLLAPSED
    section: CollapseReasons = {
        "by_reason": dict(Counter(runs["reason"][collapsed]).most_common()),
        "annual_rate": rate,
        "annual_rate_energy_only": None,
        "reason": None,
    }
    others = collapsed & (runs["reason"] != "energy")
    if rate is None or curve is None:
        section["reason"] = "There is no annual rate."
    elif not others.any():
        section["annual_rate_energy_only"] = rate
    elif not (collapsed & ~others).any():
        section["reason"] = "The energy rule decided no collapse."
    else:
        # As a ratio, since a method that places its own runs has its own estimator too.
        fits = [_fit(evidence, own, curve) for own in (runs, runs[~others])]
        whole, part = (rate_of(evidence.hazard, fit.curve) for fit in fits)
        if whole and part is not None:
            section["annual_rate_energy_only"] = rate * part / whole
        else:
            section["reason"] = fits[1].reason or fits[0].reason
    return section


def _fit(evidence: Evidence, runs: pd.DataFrame, curve: Lognormal) -> Fit:
    method = evidence.method
    if evidence.conclusion is None:
        return fit_runs(runs, method.runs_are, draws=0).fit
    prior = curve.beta, _BETA_SPREAD
    return fit_runs(runs, "stripes" if method.shares_levels else "ida", prior, draws=0).fit
