"""Static steps, for the gravity analysis, the modes and the pushover. Python drives them."""

import numpy as np

from sidesway.engines.compiled import members, springs
from sidesway.engines.compiled.equilibrium import equilibrate, refactorise, unbalance
from sidesway.engines.compiled.factorisation import backward, forward
from sidesway.engines.compiled.jit import entry
from sidesway.engines.compiled.system import (
    DISPLACEMENT,
    FACTORS,
    LAST_DISPLACEMENT,
    LAST_LOAD,
    LAST_STATIC,
    LOAD,
    STATIC,
    System,
)
from sidesway.units import FloatArray


def settle(system: System, tolerance: float) -> bool:
    """Find equilibrium under the loads, from the trial displacement."""
    return equilibrate(system, 0.0, tolerance, 1e6 * tolerance)


def evaluate(system: System) -> None:
    """Set the forces at the trial displacement."""
    unbalance(system, 0.0, springs.ITERATING)


@entry
def _solve(system: System, positive: bool, loads: FloatArray, solutions: FloatArray) -> bool:
    definite = refactorise(system, 0.0, np.True_, positive)
    for row in range(len(loads)):
        forward(system.sparsity, system.matrices[FACTORS], loads[row], solutions[row])
        backward(system.sparsity, system.matrices[FACTORS], solutions[row])
    return definite


def solve(system: System, loads: FloatArray, positive: bool = False) -> tuple[FloatArray, bool]:
    """The tangent's displacements under each row of loads, and whether it is positive definite."""
    solutions = np.zeros(loads.shape)
    return solutions, _solve(system, positive, np.ascontiguousarray(loads), solutions)


@entry
def _commit_elements(system: System) -> float:
    return members.commit(system.members) - springs.commit(system.springs, system.rules)[1]


def commit(system: System) -> float:
    """Accept a static step. Returns gravity's work in it, besides that of the weights."""
    vectors = system.vectors
    vectors[[LAST_DISPLACEMENT, LAST_STATIC, LAST_LOAD]] = vectors[[DISPLACEMENT, STATIC, LOAD]]
    return _commit_elements(system)
