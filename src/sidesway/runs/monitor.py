"""Applying the rules of collapse, of rest and of stopping early as a response comes in.

An engine takes `stride` steps, shows the monitor its response so far, and goes on until it is given
a verdict. So every engine ends a run at the same step, for the same reason.
"""

from typing import NamedTuple, cast

import numpy as np

from sidesway.outcome import Outcome
from sidesway.runs.description import Description
from sidesway.runs.early_stop import EarlyStop
from sidesway.runs.gauges import gauges
from sidesway.runs.job import Settings
from sidesway.runs.result import Response, Verdict, storey_drifts
from sidesway.runs.rules import (
    GEOMETRY_DRIFT,
    GUARD_DRIFT,
    PATIENCE,
    audited,
    first_collapse,
    first_limit,
    has_settled,
    is_falling,
    lost_storey,
)
from sidesway.runs.shaking import Shaking
from sidesway.units import FloatArray

_FALL_DRIFT = 0.15  # beyond which strides are short, since steps may soon begin to fail


class Unwatched(NamedTuple):
    """Until one of these is reached, a look would find nothing that a later one would not."""

    rows: int
    drift: float  # of any storey
    guard: float  # the same, while the work of gravity exceeds the earthquake's


class Monitor:
    def __init__(
        self, description: Description, period: float, shaking: Shaking, settings: Settings
    ) -> None:
        self._shaking, self._settings, self._gauges = shaking, settings, gauges(description)
        self._window = max(round(2 * period / shaking.dt), 4)
        self._end = len(shaking.ground)
        self.most = self._end + PATIENCE // 2 * self._window  # rows that a run can need
        self.rows = 0  # judged so far; after a verdict, those that belong to the run
        # Column by column in memory, where numpy finds the peaks of a few columns far sooner.
        columns = shaking.horizontals * len(description.heights)
        self._drifts = np.empty((self.most, columns), order="F")
        self._peaks = np.empty(self.most)
        early = settings.stop_early and len(shaking.stages) == 1
        self._early_stop = EarlyStop(shaking, period) if early else None
        # An oscillator has no geometry to give out: its height only defines drift.
        bounded = not description.oscillator and not settings.drift_limit
        self._farthest = GEOMETRY_DRIFT if bounded else np.inf

    def stride(self, nodes: int) -> int:
        """How many steps to take before the next look: few in a fall, more for a small model."""
        now = max(self.rows, 1)
        stride = self._window // 2 * max(1, 20 // nodes)
        if self.rows and self._peaks[now - 1] > _FALL_DRIFT and np.isfinite(self._farthest):
            stride = self._window // 16
        stop = self._end + self._window
        return max(1, min(stride, stop - now if now < stop else self._window, self.most - now))

    @property
    def unwatched(self) -> Unwatched:
        """For an engine that can keep watch by itself, and so needs no look before then."""
        settings = self._settings
        rows = 0 if self._early_stop or settings.limits else self._end + self._window
        if settings.drift_limit:
            return Unwatched(rows, min(settings.drift_limit, _FALL_DRIFT), np.inf)
        return Unwatched(rows, _FALL_DRIFT, GUARD_DRIFT)

    def collapse(self, response: Response) -> Verdict | None:
        """Judge the rows that are new. Any verdict ends the run."""
        start, stop = self.rows, len(response.energy)
        if stop <= start:
            return None
        drifts = storey_drifts(*self._gauges.net(response, start))
        self._drifts[start:stop] = drifts.reshape(stop - start, -1)
        peaks = np.abs(self._drifts[start:stop]).max(axis=1)
        if self._settings.at_columns and self._gauges.columns:
            drifts = cast(FloatArray, self._gauges.column_drifts(response, start))
            peaks = drifts.max(axis=(1, 2))
        self._peaks[start:stop] = peaks
        beyond = np.flatnonzero(peaks >= self._farthest)
        valid = int(beyond[0]) + 1 if len(beyond) else len(peaks)
        self.rows = start + valid
        energy, settings = response.energy[start : self.rows], self._settings
        swayed, travel = peaks, self._gauges.travel(response, start)
        if travel is not None and not settings.drift_limit:  # a building can fall off its isolators
            swayed = np.maximum(peaks, travel / response.heights.max())
        endings = [first_collapse(swayed[:valid], energy, settings.drift_limit)]
        if settings.limits:
            parts = None if response.components is None else response.components[start : self.rows]
            endings.append(
                first_limit(drifts[:valid], parts, settings.limits, settings.demands or ())
            )
        if ending := min(filter(None, endings), key=lambda each: each[0], default=None):
            self.rows = start + ending[0] + 1
            return ending[1]
        if len(beyond):
            return self.give_out(response, "geometry", "the model's geometry no longer holds")
        return None

    def rest(self, response: Response) -> Verdict | None:
        """After a whole stride with no collapse: whether there is any need to go on."""
        drifts = self._drifts[: self.rows]
        if self.rows < self._end:
            done = self._early_stop is not None and self._early_stop.nothing_left(drifts)
        else:
            done = self.rows >= self._end + self._window and has_settled(drifts, self._window)
        if done:
            return Verdict(Outcome.SURVIVED)
        if self.rows >= self.most:
            cause = "still drifting long after the record ended"
            return self.give_out(response, "unsettled", cause)
        return None

    def give_out(self, response: Response, reason: str, cause: str) -> Verdict:
        """The analysis cannot go on. That is a collapse only if the structure was falling."""
        dt, peaks = self._shaking.dt, self._peaks[: self.rows]
        time = self._shaking.start + (self.rows - 1) * dt
        detail = f"at {time:.2f} s and {peaks[-1]:.1%} drift, {cause}"
        if is_falling(response.first(self.rows), peaks, dt):
            return Verdict(Outcome.COLLAPSED, "falling", detail)
        return Verdict(Outcome.UNRESOLVED, reason, detail)

    def final(self, verdict: Verdict, response: Response) -> tuple[Verdict, Response]:
        """The verdict that stands, and the response up to it.

        A lost storey and `max_drift` end no run, so that the energy rule can still decide it.
        """
        response = response.first(self.rows)
        verdict = self._audited(verdict, response, self.rows)
        if verdict.reason != "energy" and (earlier := self._unseen_collapse(response)):
            row, collapse = earlier
            verdict = self._audited(collapse, response, row + 1)
        return verdict, self._gauges.read(response)

    def _audited(self, verdict: Verdict, response: Response, rows: int) -> Verdict:
        if self._settings.drift_limit:  # it also serves models whose balance is known not to close
            return verdict
        return audited(verdict, response.energy[:rows])

    def _unseen_collapse(self, response: Response) -> tuple[int, Verdict] | None:
        """The first collapse of a kind that the energy rule cannot see, and its row."""
        collapses, limit = [], self._settings.max_drift
        if limit and (past := np.flatnonzero(self._peaks[: self.rows] >= limit)).size:
            collapses.append((int(past[0]), "max_drift", f"a storey passed {100 * limit:g}% drift"))
        if response.storey_shear is not None:
            drifts = self._drifts[: self.rows].reshape(response.storey_shear.shape)
            if lost := lost_storey(drifts, response.storey_shear, self._window):
                cause = f"storey {lost[1] + 1} lost its lateral strength"
                collapses.append((lost[0], "storey_lost", cause))
        if not collapses:
            return None
        row, reason, cause = min(collapses)
        time = self._shaking.start + row * self._shaking.dt
        return row, Verdict(Outcome.COLLAPSED, reason, f"at {time:.2f} s, {cause}")
