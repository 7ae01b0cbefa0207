"""Annual rates of collapse and of demand, from a hazard curve and a fragility."""

from sidesway.risk.closed_forms import closed_form, error_deaggregation, error_sweep
from sidesway.risk.demand import demand_at_rate, demand_closed_form, demand_rate
from sidesway.risk.epistemic import epistemic_closed_form, epistemic_monte_carlo
from sidesway.risk.integral import (
    Deaggregation,
    annual_rate,
    beyond_table,
    deaggregation,
    intensity_at_share,
    probability,
    target_median,
)

__all__ = [
    "Deaggregation",
    "annual_rate",
    "beyond_table",
    "closed_form",
    "deaggregation",
    "demand_at_rate",
    "demand_closed_form",
    "demand_rate",
    "epistemic_closed_form",
    "epistemic_monte_carlo",
    "error_deaggregation",
    "error_sweep",
    "intensity_at_share",
    "probability",
    "target_median",
]
