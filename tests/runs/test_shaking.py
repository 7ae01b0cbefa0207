import numpy as np
import pytest

from sidesway.records import Motion, Record, spectrum
from sidesway.runs.job import Settings
from sidesway.runs.shaking import prepare

TIME = 0.005 * np.arange(4001)
ENVELOPE = np.sin(np.pi * TIME / 20) ** 2


def motion(values, dt=0.005):
    return Motion("m", (Record("m", dt, values),))


def test_a_longer_step_keeps_slow_waves_and_does_not_fold_fast_ones_back():
    slow, fast = (ENVELOPE * np.sin(2 * np.pi * hertz * TIME) for hertz in (2.0, 49.0))
    shaking = prepare([(motion(slow + fast), 2.0)], Settings(time_step=0.02, trim=False), 0.02)
    assert shaking.ground[:-1, 0] == pytest.approx(2 * slow[::4], abs=0.005)


def test_a_record_of_high_frequencies_keeps_a_short_step():
    steps = [
        prepare([(motion(ENVELOPE * np.sin(2 * np.pi * f * TIME)), 1.0)], Settings(), 0.02).dt
        for f in (2, 45)
    ]
    assert steps == [0.02, 0.01]


def test_a_coarse_record_is_subdivided_so_that_every_sample_is_met():
    values = np.random.default_rng(0).normal(size=50)
    shaking = prepare([(motion(values, 0.02), 1.0)], Settings(trim=False), 0.006)
    assert shaking.dt == 0.005
    assert shaking.ground[4:197:4, 0] == pytest.approx(values[1:])


@pytest.mark.parametrize("seed", range(5))
def test_skipping_the_lead_in_keeps_the_spectrum(seed):
    noise = np.random.default_rng(seed).normal(size=TIME.size)
    record = Record("r", 0.005, noise * np.where(TIME < 8, 1e-3, ENVELOPE))
    shaking = prepare([(Motion("m", (record,)), 1.0)], Settings(time_step="record"), 0.02)
    assert 7.9 < shaking.start < 8.1
    trimmed, periods = Record("t", 0.005, shaking.ground[:, 0]), [0.2, 1.0, 3.0]
    assert spectrum(trimmed, periods) == pytest.approx(spectrum(record, periods), rel=0.02)
