"""The ground acceleration as a run applies it: its time step, its start, and its stages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sidesway.records.record import Motion, Record
from sidesway.runs.job import Settings
from sidesway.units import FloatArray, G

STEPS_A_PERIOD = 60  # at least, in the first mode; Newmark's method then lengthens it by 0.1%
_DETUNING = 0.1  # set so that the example frames' peak drifts hold to about 2%
_CORNER = 0.5  # s, at which a usual spectrum turns from constant acceleration to velocity
_LONGEST_STEP = 0.02  # s
_LEAD_IN = 1e-4  # the share of Arias intensity that may be skipped
_CONTENT = 0.9  # the share of a record's power that must lie below the Nyquist frequency


@dataclass(frozen=True, eq=False)
class Shaking:
    dt: float
    ground: FloatArray  # g; a row a step, a column a component, the vertical last
    start: float  # s of the first record that are skipped
    stages: tuple[int, ...]  # the step at which each begins
    horizontals: int

    def input_energy(self, period: float) -> float:
        """About what it feeds a structure, in J/kg: half the squared Fourier amplitude."""
        size = 1 << max(len(self.ground), round(20 * period / self.dt)).bit_length()
        amplitude = np.abs(np.fft.rfft(self.ground[:, 0], size)) * G * self.dt
        near = np.abs(np.fft.rfftfreq(size, self.dt) * period - 1) < 0.35
        return 0.5 * float(np.mean(amplitude[near] ** 2)) if near.any() else 0.0


def step_limit(periods: FloatArray, damping: FloatArray, drifts: FloatArray) -> float:
    """The longest time step for these modes. `drifts` is what a unit of Sd gives in each.

    Newmark's method lengthens a period by (ω·dt)²/12, which changes a mode's response in so far as
    it is not small beside the damping ratio. Modes count by their drift under a usual spectrum.
    """
    weights = drifts * periods * np.minimum(periods, _CORNER)
    longest = float(periods[weights.argmax()]) / STEPS_A_PERIOD
    steps = longest * np.linspace(1, 0.1, 91)[:, None]
    detuning = (2 * np.pi * steps / periods) ** 2 / 12 / np.maximum(damping, 0.01)
    error = np.minimum(detuning, 1.0) @ weights / weights.max()
    return float(steps[min(int((error > _DETUNING).sum()), len(steps) - 1), 0])


def prepare(stages: Sequence[tuple[Motion, float]], settings: Settings, limit: float) -> Shaking:
    """Join scaled motions at one time step. `limit` is the longest that the model allows."""
    dt = min(_time_step(motion, settings.time_step, limit) for motion, _ in stages)
    pieces: list[FloatArray] = []
    skipped = []
    for motion, scale in stages:
        ground, start = _sampled(motion, dt, settings.trim)
        pause = round(settings.pause / dt) if len(pieces) < len(stages) - 1 else 0
        pieces.append(np.vstack([ground * scale, np.zeros((pause, ground.shape[1]))]))
        skipped.append(start)
    begins = np.cumsum([0] + [len(piece) for piece in pieces[:-1]])
    horizontals = len(stages[0][0].horizontal)
    return Shaking(dt, np.vstack(pieces), skipped[0], tuple(begins.tolist()), horizontals)


def _time_step(motion: Motion, wanted: float | str, limit: float) -> float:
    own = min(record.dt for record in motion.records)
    if not isinstance(wanted, str):
        return wanted
    if limit < own:
        return own / math.ceil(own / limit - 1e-9)  # so that every sample is met
    if wanted == "record":
        return own
    content = min(_content_step(record) for record in motion.records)
    return max(own, 0.0025 * math.floor(min(limit, content, _LONGEST_STEP) / 0.0025 + 1e-9))


def _content_step(record: Record) -> float:
    power = np.cumsum(np.abs(np.fft.rfft(record.acceleration)) ** 2)
    frequencies = np.fft.rfftfreq(record.points, record.dt)
    return 0.5 / max(float(frequencies[np.searchsorted(power, _CONTENT * power[-1])]), 1.0)


def _sampled(motion: Motion, dt: float, trim: bool) -> tuple[FloatArray, float]:
    duration = max((record.points - 1) * record.dt for record in motion.records)
    count = math.ceil(duration / dt - 1e-9) + 2  # the last sample is at rest
    times = np.arange(count, dtype=np.float64) * dt
    ground = np.column_stack([_resample(record, times, dt) for record in motion.records])
    first = 0
    if trim:
        arias = np.cumsum((ground**2).sum(axis=1))
        first = max(int(np.searchsorted(arias, _LEAD_IN * arias[-1])) - 1, 0)
    # The structure starts at rest, with no acceleration, so the ground must too.
    ground = ground[first:]
    ground[0] = 0.0
    return ground, first * dt


def _resample(record: Record, times: FloatArray, dt: float) -> FloatArray:
    values, ratio = record.acceleration, record.dt / dt
    if ratio < 1 - 1e-9:  # filter first, or high frequencies come back as low ones
        half = math.ceil(12 / ratio)
        taps = np.sinc(ratio * np.arange(-half, half + 1)) * np.kaiser(2 * half + 1, 6.0)
        values = np.convolve(values, taps / taps.sum())[half:-half]
    return np.interp(times / record.dt, np.arange(record.points + 1), np.append(values, 0.0))
