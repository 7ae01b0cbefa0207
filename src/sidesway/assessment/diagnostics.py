"""Whatever should lower trust in a result."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sidesway.assessment.evidence import Evidence
from sidesway.fragility.runs import is_decided
from sidesway.outcome import Outcome
from sidesway.runs.rules import MOSTLY
from sidesway.summary import Conclusions

_LARGE_SCALE = 10.0
_RESIDUAL = 0.01
_FEW_VARIANTS = 10


def undecided(runs: pd.DataFrame) -> Iterator[str]:
    for outcome, what in (("unresolved", "are unresolved"), ("error", "ended in error")):
        if len(own := np.flatnonzero(runs["outcome"].to_numpy() == outcome)):
            first = runs.iloc[own[0]]
            yield (
                f"{len(own)} of {len(runs)} runs {what}, and count neither as "
                f"collapses nor as survivals. The first is {first['record']} at {first['im']:.3g}: "
                f"{first['detail'] or first['reason']}."
            )
    rescued = runs["rescued_steps"].to_numpy() > MOSTLY * runs["steps"].to_numpy()
    if len(doubtful := np.flatnonzero(rescued & is_decided(runs).to_numpy())):
        first = runs.iloc[doubtful[0]]
        yield (
            f"{len(doubtful)} runs were mostly rescued steps, so their drifts may be wrong. The "
            f"first is {first['record']} at {first['im']:.3g}: {first['detail']}."
        )


def diagnostics(
    evidence: Evidence, summary: Conclusions, capacities: pd.DataFrame | None
) -> Iterator[str]:
    yield from undecided(runs := evidence.runs)
    survived = runs[runs["outcome"] == Outcome.SURVIVED]
    if open_balance := int((survived["energy_residual"] > _RESIDUAL).sum()):
        yield (
            f"The energy balance is off by more than {_RESIDUAL:.0%} in {open_balance} surviving "
            f"runs, and by {survived['energy_residual'].max():.1%} at most."
        )
    if large := int((runs["scale"] > _LARGE_SCALE).sum()):
        yield (
            f"{large} runs scale their record by more than {_LARGE_SCALE:g}, up to "
            f"{runs['scale'].max():.0f}. Scaling this far can overstate the response."
        )
    if summary.get("scaling_bias", {}).get("biased"):
        yield (
            "At one intensity, the response depends on how much a record was scaled. The records "
            'differ in a way that the measure misses: consider measure = "sa_avg" or [selection].'
        )
    count = len(evidence.variants)
    if evidence.samples_variants and summary["fragility"]["median"] and count < _FEW_VARIANTS:
        yield (
            f"{count} variants are few to stand for the modelling uncertainty, so the intervals "
            "are wide or missing. With [vary] records_each, more samples need cost no more runs."
        )
    if capacities is not None:
        if standing := int(np.isinf(capacities["upper"]).sum()):
            yield f"{standing} records never collapsed the model. They count as censored."
        if weak := int((capacities["lower"] == 0).sum()):
            yield f"{weak} records collapsed the model at every level. They count as censored."
    yield from getattr(evidence.conclusion, "notes", ())
    for check in getattr(evidence.conclusion, "checks", ()):
        yield from check.notes
