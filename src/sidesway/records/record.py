"""A channel of ground acceleration, and the channels that shake a model together."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from sidesway.units import FloatArray


@dataclass(frozen=True, eq=False)
class Record:
    """One channel of ground acceleration. The first sample is at time zero."""

    name: str
    dt: float  # s
    acceleration: FloatArray  # g
    orientation: Literal["horizontal", "vertical", "unknown"] = "unknown"
    event: str = ""  # the earthquake, where known
    recording: str = ""  # shared by the channels of one instrument in one earthquake
    properties: Mapping[str, float | str | bool] = field(default_factory=dict)
    stripes: Mapping[float | str, float | None] = field(default_factory=dict)

    @property
    def points(self) -> int:
        return len(self.acceleration)

    @property
    def time(self) -> FloatArray:
        """The time of each sample in s."""
        return self.dt * np.arange(self.points, dtype=float)

    @property
    def pga(self) -> float:
        """Peak ground acceleration in g."""
        return float(np.abs(self.acceleration).max())

    @cached_property
    def digest(self) -> str:
        """A hash of the samples and time step, whatever the record is called."""
        samples = np.concatenate([[self.dt], self.acceleration]).astype("<f8")
        return hashlib.sha256(samples.tobytes()).hexdigest()


@dataclass(frozen=True, eq=False)
class Motion:
    """What one run applies: one or two horizontal records, and perhaps the vertical."""

    name: str
    horizontal: tuple[Record, ...]
    vertical: Record | None = None

    @property
    def records(self) -> tuple[Record, ...]:
        return self.horizontal + ((self.vertical,) if self.vertical else ())

    @cached_property
    def digest(self) -> str:
        parts = [record.digest for record in self.horizontal]
        parts.append(self.vertical.digest if self.vertical else "")
        return hashlib.sha256("|".join(parts).encode()).hexdigest()
