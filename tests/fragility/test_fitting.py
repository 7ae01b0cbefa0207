import re

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from sidesway.errors import InputError
from sidesway.fragility import (
    Empirical,
    Lognormal,
    collapse_margin,
    fit_capacities,
    fit_stripes,
    fit_stripes_batch,
    goodness_of_fit,
)

INF = np.inf


def peak(log_likelihood):
    """The median and beta at the peak, by a search that uses no derivatives."""
    options = {"xatol": 1e-8, "fatol": 1e-12, "maxiter": 2000}
    found = optimize.minimize(
        lambda p: -log_likelihood(*np.exp(p)), [0.2, -1], method="Nelder-Mead", options=options
    )
    return np.exp(found.x)


@pytest.mark.parametrize("prior", [None, (0.4, 0.25)])
def test_stripes_maximise_the_binomial_likelihood(prior):
    im, runs, fallen = np.array([0.4, 0.8, 1.2, 2.0]), [30, 30, 20, 10], [0, 9, 11, 9]

    def log_likelihood(median, beta):
        data = stats.binom.logpmf(fallen, runs, stats.norm.cdf(np.log(im / median) / beta)).sum()
        return data + (stats.norm.logpdf(np.log(beta / prior[0]) / prior[1]) if prior else 0)

    curve = fit_stripes(im, runs, fallen, prior).curve
    assert (curve.median, curve.beta) == approx(peak(log_likelihood), rel=1e-6)


def test_exact_capacities_give_the_moments_of_their_logarithms():
    capacity = np.random.default_rng(0).lognormal(0.3, 0.5, 30)
    curve = fit_capacities(capacity, capacity).curve
    assert (np.log(curve.median), curve.beta) == approx(stats.norm.fit(np.log(capacity)), 1e-9)


def test_mixed_bounds_agree_with_scipys_censored_fit():
    lower = np.array([0, 0.7, 0.9, 1.1, 1.3, 1.5, 2.0, 2.0])
    upper = np.array([0.6, 0.7, 1.0, 1.4, 1.3, 1.9, INF, INF])
    with np.errstate(divide="ignore"):
        mu, sigma = stats.norm.fit(stats.CensoredData.interval_censored(*np.log([lower, upper])))
    curve = fit_capacities(lower, upper).curve
    assert (np.log(curve.median), curve.beta) == approx((mu, sigma), abs=2e-4)


@pytest.mark.parametrize("prior", [None, (0.4, 0.25)])
def test_a_batch_reaches_the_peak_of_every_row_that_has_one(prior):
    random = np.random.default_rng(1)
    im = np.sort(random.lognormal(0, 1, (2000, 3))) * 10.0 ** random.integers(-2, 3, (2000, 1))
    runs = random.integers(1, 60, im.shape)
    fallen = random.binomial(runs, np.sort(random.beta(0.4, 0.4, im.shape)))
    curves = fit_stripes_batch(im, runs, fallen, prior)

    def height(shift, stretch):
        beta = curves.beta * stretch
        z = np.log(im / curves.median[:, None]) / beta[:, None] + shift
        data = fallen * stats.norm.logcdf(z) + (runs - fallen) * stats.norm.logsf(z)
        return data.sum(1) - (np.log(beta / 0.4) ** 2 / (2 * 0.25**2) if prior else 0)

    fitted = curves.beta < 50  # a nearly level curve has its median beyond floating point
    assert fitted.mean() > 0.6
    for move in [(1e-3, 1), (-1e-3, 1), (0, 1.001), (0, 0.999)]:
        assert (height(*move) <= height(0, 1) + 1e-9)[fitted].all()
    for row in range(40):
        single = fit_stripes(im[row], runs[row], fallen[row], prior).curve
        assert curves.beta[row] == approx(single.beta if single else np.nan, 1e-6, nan_ok=True)


@pytest.mark.parametrize(
    ("fit", "advice", "bounds"),
    [
        (fit_stripes([0.5, 1], 20, [0, 0]), "No run collapsed.*Add runs at 1.5", (1, INF)),
        (fit_stripes([0.5, 1], 20, [0, 0], (0.4, 0.25)), "No run collapsed", (1, INF)),
        (fit_stripes([0.6, 1], 20, [20, 20]), "Every record collapsed.*at 0.4 ", (0, 0.6)),
        (fit_stripes([1, 8], 20, [0, 20]), "beta open.*at 2 and 4", (1, 8)),
        (fit_stripes([0.5, 1, 2], 20, [0, 7, 20]), "beta open", (1, 2)),
        (fit_stripes([0.5, 1], 20, [12, 3]), "no more frequent", (0, INF)),
        (fit_stripes([0.5, 1], 100, [12, 13]), "or hardly", (1, INF)),  # beta would be 14
        (fit_capacities([2, 2], [INF, INF]), "No run collapsed", (2, INF)),
        (fit_capacities([1], [1]), "beta open", (1, 1)),
        (fit_capacities([], []), "nothing to fit", (0, INF)),
    ],
)
def test_data_that_fix_no_curve_give_a_bound_and_advice(fit, advice, bounds):
    assert fit.curve is None
    assert re.search(advice, fit.reason)
    assert fit.median_bounds == bounds


def test_a_prior_fixes_a_curve_through_one_stripe():
    curve = fit_stripes([1.0], [20], [5], (0.4, 0.25)).curve
    assert (curve.probability(1.0), curve.beta) == approx((0.25, 0.4))


@pytest.mark.parametrize(
    "call",
    [
        lambda: fit_stripes([1, 2], [5, 5], [6, 1]),
        lambda: fit_stripes([1, 2], [5, 5, 5], [1, 1]),
        lambda: fit_stripes([1, 2], 5, [1, 3], (0.4, 0)),
        lambda: fit_capacities([2], [1]),
        lambda: fit_capacities([np.nan], [1]),
        lambda: Lognormal(0, 0.4),
        lambda: Lognormal(1, np.nan),
    ],
)
def test_impossible_input_is_refused(call):
    with pytest.raises(InputError):
        call()


def test_the_empirical_curve_is_kaplan_meier():
    value, stood = np.array([0.5, 0.8, 0.8, 1.1, 1.5, 2.0]), np.array([0, 1, 0, 0, 0, 1], bool)
    theirs = stats.ecdf(stats.CensoredData.right_censored(value, stood)).cdf
    im = np.linspace(0, 3, 31)
    assert Empirical(value, np.where(stood, INF, value)).probability(im) == approx(
        theirs.evaluate(im)
    )
    assert Empirical([1, 0], [4, 1]).im.tolist() == [1, 2]


def test_the_test_of_fit_is_that_of_lilliefors():
    random = np.random.default_rng(3)
    x = random.normal(0, 0.4, 40)
    ours = goodness_of_fit(np.exp(x), np.exp(x))
    assert ours.distance == approx(stats.kstest(x, stats.norm(x.mean(), x.std()).cdf).statistic)
    theirs = stats.goodness_of_fit(stats.norm, x, statistic="ks", n_mc_samples=1000, rng=random)
    assert ours.p_value == approx(theirs.pvalue, abs=0.06)
    two_peaks = np.exp(x / 4 + np.sign(x))
    assert goodness_of_fit(two_peaks, two_peaks).p_value < 0.01


@pytest.mark.parametrize(
    ("period", "ductility", "category", "tabulated"),
    [
        (0.3, 1, "Dmax", 1.0),
        (0.5, 8, "Dmax", 1.33),
        (1.0, 4, "Dmax", 1.31),
        (2.0, 11, "Dmax", 1.61),
        (0.5, 8, "Dmin", 1.14),
        (1.5, 3, "C", 1.21),
    ],
)
def test_spectral_shape_factors_match_table_7_1_of_p695(period, ductility, category, tabulated):
    assert collapse_margin(2, 1, period, ductility, category).ssf == approx(tabulated, abs=0.0051)


def test_a_margin_at_its_limit_has_that_probability_of_collapse():
    margin = collapse_margin(2.0, 0.9, 1.0, 4)
    assert margin.beta_total == approx(np.sqrt(0.4**2 + 3 * 0.2**2))
    at_limit = collapse_margin(0.9 * margin.acmr_20 / margin.ssf, 0.9, 1.0, 4)
    assert (at_limit.acmr, at_limit.probability_at_mce) == approx((margin.acmr_20, 0.2))
