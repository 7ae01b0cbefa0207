"""What decided each collapse, and how much of the annual rate rests on the energy rule."""

from collections import Counter

import numpy as np
import pandas as pd

from sidesway.assessment.evidence import Evidence
from sidesway.hazard import Hazard
from sidesway.outcome import Outcome
from sidesway.summary import CollapseReasons


def reasons_section(evidence: Evidence, rate: float | None) -> CollapseReasons:
    """The rate is shared out, and not fitted again: a wider fit to fewer collapses can raise it."""
    collapses = evidence.runs[evidence.runs["outcome"] == Outcome.COLLAPSED]
    alone = None
    if rate is not None and evidence.hazard and (whole := _weight(evidence.hazard, collapses)):
        alone = rate * _weight(evidence.hazard, collapses[collapses["reason"] == "energy"]) / whole
    return {
        "by_reason": dict(Counter(collapses["reason"]).most_common()),
        "annual_rate": rate,
        "annual_rate_energy_only": alone,
    }


def _weight(hazard: Hazard, collapses: pd.DataFrame) -> float:
    """The sum, over the records, of the rate at which each one's lowest collapse is exceeded."""
    lowest = collapses.groupby([name for name in ("variant", "record") if name in collapses])["im"]
    return float(np.sum(hazard.rate(lowest.min().to_numpy()))) if len(collapses) else 0.0
