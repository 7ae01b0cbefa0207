import numpy as np
import pytest
from pytest import approx

from sidesway.errors import InputError
from sidesway.fragility import DemandModel, Lognormal
from sidesway.hazard import Hyperbolic, LognormalHazard, PowerLaw, new_zealand
from sidesway.risk import (
    annual_rate,
    closed_form,
    demand_at_rate,
    demand_closed_form,
    demand_rate,
    epistemic_closed_form,
    epistemic_monte_carlo,
    error_deaggregation,
    error_sweep,
)

HAZARD, LINE = Hyperbolic(72.3, 1.0, 34.8, beta_h=0.3), PowerLaw(2e-4, 3.0, beta_h=0.3)
WELLINGTON = new_zealand("Wellington")
RATES = [2.1e-3, 3.5e-4, 1e-4]  # at the median, for the curvatures 2, 3 and 4


def ratios(method):
    return error_sweep(HAZARD, RATES, [0.3, 0.5], method).ravel()


@pytest.mark.parametrize(
    ("method", "published"),
    [
        ("tangent", (1.16, 1.78, 1.28, 2.72, 1.51, 5.49)),
        ("slope:0.85", (1.01, 1.20, 1.03, 1.47, 1.08, 2.14)),
        ("slope:0.75", (0.93, 0.96, 0.92, 1.03, 0.88, 1.24)),
        ("secant:10,1", (0.95, 1.03, 0.967, 1.25, 1.02, 1.86)),
        ("secant:5,0.2", (0.89, 1.31, 0.99, 2.02, 1.20, 4.09)),
    ],
)
def test_the_error_ratios_of_bradley_and_dhakal(method, published):
    assert ratios(method) == approx(published, rel=0.1)


def test_true_tangents_away_from_the_median():
    assert ratios("tangent:0.5") == approx([1.35, 2.44, 1.65, 5.25, 2.05, 12.09], abs=0.005)
    assert ratios("tangent:2") == approx([1.07, 1.27, 1.13, 1.83, 1.24, 2.95], abs=0.005)


@pytest.mark.parametrize(
    "method", ["tangent", "tangent:2", "slope:1", "secant:5,0.2", "design", "regression:2"]
)
def test_every_method_is_exact_on_a_power_law(method):
    assert closed_form(LINE, Lognormal(1.3, 0.5), method).error_ratio == approx(1)


def test_design_and_regression_lines_lie_where_they_should():
    curve = Lognormal(1.3, 0.4)
    design = closed_form(WELLINGTON, curve, "design").power_law
    assert design.rate([0.5116, 0.8470]) == approx([1 / 475, 1 / 2475], rel=1e-3)
    loose, tight = (closed_form(WELLINGTON, curve, f"regression:{g}").power_law for g in (1, 3.5))
    assert loose.rate(1.3) < tight.rate(1.3) < WELLINGTON.rate(1.3)


@pytest.mark.parametrize("method", ["chord", "secant:2,2", "slope", "slope:0", "tangent:1e9"])
def test_a_method_that_gives_no_line_is_refused(method):
    with pytest.raises(InputError):
        closed_form(WELLINGTON, Lognormal(1, 0.4), method)


def test_the_deaggregated_error_adds_up():
    curve = Lognormal(1.0, 0.4)
    form, parts = closed_form(WELLINGTON, curve), error_deaggregation(WELLINGTON, curve)
    assert parts.accumulated[-1] == approx(form.error_ratio - 1, abs=3e-3)
    excess = form.annual_rate - annual_rate(WELLINGTON, curve)
    assert np.trapezoid(parts.density, parts.im) == approx(excess, rel=0.01)


def test_the_published_monte_carlo_spread():
    curve = Lognormal(HAZARD.intensity(1e-4), 0.3)
    spread = epistemic_monte_carlo(HAZARD, curve, 0.4)
    assert spread.beta == approx(1.75, rel=0.03)
    assert spread.mean == approx(annual_rate(HAZARD, curve.widened(0.4)), rel=0.03)


def test_monte_carlo_meets_the_closed_form_on_a_power_law():
    rough, sampled = (
        way(LINE, Lognormal(1, 0.3), 0.25) for way in (epistemic_closed_form, epistemic_monte_carlo)
    )
    assert rough.beta == approx(np.hypot(0.3, 3 * 0.25))
    assert (*sampled[:3], *sampled.interval) == approx((*rough[:3], *rough.interval), rel=0.03)


def test_demand_hazard_on_a_power_law():
    model, drift = DemandModel(0.02, 1.2, 0.35), np.array([0.005, 0.02, 0.08])
    exact = 2e-4 * (drift / 0.02) ** (-3 / 1.2) * np.exp((3 * 0.35 / 1.2) ** 2 / 2)
    assert demand_rate(LINE, model, drift) == approx(exact, rel=1e-4)
    assert demand_closed_form(LINE, model, exact) == approx(drift)
    assert demand_at_rate(LINE, model, exact) == approx(drift, rel=1e-4)


def test_demand_hazard_on_the_hyperbola():
    model = DemandModel(0.02, 1.0, 0.3)
    assert demand_closed_form(WELLINGTON, model, 1e-3) == approx(0.01500, abs=5e-6)
    assert demand_at_rate(WELLINGTON, model, 1e-3) == approx(0.01475, abs=5e-6)
    v = np.log(1e-3 / 6617)
    printed = 0.02 * 81.7**1.2 * np.exp(75.9 * 1.2 / (v - v**4 * 0.09 / (2 * 1.2**2 * 75.9**2)))
    assert demand_closed_form(WELLINGTON, DemandModel(0.02, 1.2, 0.3), 1e-3) == approx(printed)


def test_demand_hazard_on_the_lognormal_form():
    hazard, model = LognormalHazard(-4, 1.1), DemandModel(0.02, 1.0, 0.3)
    exact = 0.02 * LognormalHazard(-4, np.hypot(1.1, 0.3)).intensity(1e-3)
    assert demand_at_rate(hazard, model, 1e-3) == approx(exact, rel=1e-4)
    assert demand_closed_form(hazard, model, 1e-3) == approx(exact, rel=0.02)


def test_demand_hazard_levels_off_at_the_rate_of_collapse():
    model = DemandModel(0.02, 1.0, 0.1, Lognormal(1.0, 0.4), beta_rise=0.3, im_rise=0.5)
    assert demand_rate(WELLINGTON, model, 5.0) == approx(5.216525e-4, rel=1e-4)
    assert demand_at_rate(WELLINGTON, model, 5e-4) == np.inf
