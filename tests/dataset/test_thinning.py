import numpy as np
import pytest

from sidesway.runs.thinning import resampled


@pytest.mark.parametrize(
    ("dt", "first"), [(0.005, 0.0), (0.005, -0.013), (0.0039, 0.0), (0.01, 0.01)]
)
def test_what_the_new_rate_can_hold_is_kept_and_the_rest_does_not_come_back(dt, first):
    time, clock = np.arange(0, 12, dt), first + 0.02 * np.arange(550)
    slow, fast = (np.sin(2 * np.pi * hertz * time) for hertz in (2.0, 43.0))
    thin = resampled(np.column_stack([slow, fast, time]), dt, first, 0.02, len(clock))
    assert thin[15:, 0] == pytest.approx(np.sin(4 * np.pi * clock[15:]), abs=3e-3)
    assert np.abs(thin[15:, 1]).max() < 3e-3  # unfiltered, it would be 7 Hz at full size
    assert thin[:, 2] == pytest.approx(clock.clip(0), abs=1e-9)


@pytest.mark.parametrize("rows", [1, 2, 9, 400])
def test_a_fall_keeps_its_ends_and_a_finer_rate_is_interpolated(rows):
    fall = np.linspace(0.0, 1.0, rows)[:, None] ** 2
    thin = resampled(fall, 0.005, 0.0, 0.02, (rows - 1) // 4 + 1)
    assert thin[0] == pytest.approx(0, abs=1e-9)
    assert rows % 4 != 1 or thin[-1] == pytest.approx(fall[-1])
    fine = resampled(fall, 0.02, 0.0, 0.01, 2 * rows - 1)
    assert fine[:, 0] == pytest.approx(
        np.interp(np.arange(2 * rows - 1) / 2, range(rows), fall[:, 0])
    )


@pytest.mark.parametrize("seed", range(12))
def test_columns_of_any_length_are_each_a_plain_convolution(seed):
    random = np.random.default_rng(seed)
    stride, rows, columns = random.integers([2, 2, 1], [9, 40 if seed % 3 else 3000, 6])
    history, half = random.normal(size=(rows, columns)), 12 * stride
    taps = np.sinc(0.8 / stride * np.arange(-half, half + 1)) * np.kaiser(2 * half + 1, 6.0)
    padded = np.pad(history, ((half, half), (0, 0)), "reflect", reflect_type="odd")
    plain = np.array([np.convolve(each, taps / taps.sum(), "valid") for each in padded.T]).T
    thin = resampled(history, 0.01, 0.0, 0.01 * stride, (rows - 1) // stride + 1)
    assert thin == pytest.approx(plain[::stride], abs=1e-10)
