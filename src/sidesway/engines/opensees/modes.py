"""Natural modes, and the damping that is built on them."""

from dataclasses import dataclass

import numpy as np

from sidesway.engines.opensees.layout import Layout
from sidesway.engines.opensees.library import ops
from sidesway.engines.opensees.solver import handler
from sidesway.errors import InputError
from sidesway.runs.commands import ModelCommands
from sidesway.runs.description import Arguments
from sidesway.units import FloatArray

_SMALL = 450  # DOFs, up to which the dense solver is quick


@dataclass(frozen=True)
class Modes:
    omega: FloatArray  # rad/s
    shapes: FloatArray  # a row a mode, laid out by `Layout`
    held: FloatArray  # all the eigenvalues that OpenSees holds, with 0 for the spurious

    def rayleigh(self, ratio: float, anchors: tuple[int, int]) -> tuple[float, float]:
        """The factors on mass and on stiffness that give `ratio` in two modes."""
        low, high = (float(self.omega[min(mode, len(self.omega)) - 1]) for mode in anchors)
        return 2 * ratio * low * high / (low + high), 2 * ratio / (low + high)


def repeatable(eigenvalues: list[float]) -> list[float]:
    """ARPACK's last digits differ from call to call, and a run must be repeatable."""
    return [float(f"{value:.7e}") for value in eigenvalues]


def shapes(layout: Layout, count: int) -> FloatArray:
    """The eigenvectors that OpenSees now holds."""
    modes = range(1, count + 1)
    return np.array([layout.read(lambda node, m=m: ops.nodeEigenvector(node, m)) for m in modes])  # type: ignore[misc]


def solve(commands: ModelCommands, layout: Layout, masses: FloatArray, wanted: int) -> Modes:
    """Up to `wanted` modes of the structure as it stands."""
    moving, chained = int(np.count_nonzero(masses)), commands.chained()
    count = min(wanted, moving)
    sparse = (chained or layout.size > _SMALL) and moving > 3 * count  # ARPACK needs many masses
    constraints = handler(commands) if chained else ("Transformation",)
    for method in ["-genBandArpack"] * sparse + ["-fullGenLapack"]:
        try:
            values = _eigenvalues(method, count, constraints)
        except ops.OpenSeesError:
            continue
        real = values != 0
        if real.any() and values[real].min() > 1e-6:
            return Modes(np.sqrt(values[real]), shapes(layout, len(values))[real], values)
    raise InputError(
        "the model has no stable first mode: it is a mechanism, or buckles under its own weight. "
        "Check its supports, ties and gravity loads."
    )


def _eigenvalues(method: str, count: int, constraints: Arguments) -> FloatArray:
    """Enough of the lowest eigenvalues to hold `count` real ones, with 0 for the others."""
    asked, penalty = count, constraints[0] != "Transformation"
    while True:
        ops.wipeAnalysis()
        ops.constraints(*constraints)
        ops.numberer("RCM")
        ops.system("BandGeneral")
        ops.test("NormDispIncr", 1e-8, 10)
        ops.algorithm("Newton")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        rounded = np.array(repeatable(ops.eigen(method, asked)))
        values = np.where(rounded == 0, -1.0, rounded)  # a mechanism
        # The dense solver counts a penalty as mass too: each constraint gives an eigenvalue of 1.
        false = penalty & (np.abs(values - 1) < 0.02)
        if (~false).sum() >= count or asked >= ops.systemSize():
            break
        asked = min(4 * asked, ops.systemSize())
    real = ~false & (np.abs(values) < 1e14)  # tied masses leave infinite ones
    return np.where(real & (real.cumsum() <= count), values, 0.0)
