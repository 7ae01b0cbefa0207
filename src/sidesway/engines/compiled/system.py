"""A model's equations and their state, as the arrays that compiled code works on.

A vector has an entry for each equation, and a spare last one that all fixed DOFs share, so that the
loops over elements need not ask which are fixed. Its displacement and velocity stay zero.
"""

from typing import NamedTuple

import numpy as np

from sidesway.engines.compiled import materials
from sidesway.engines.compiled.ordering import Sparsity
from sidesway.units import FloatArray

# The rows of `System.vectors`.
(
    MASS,
    DASHPOT,  # Rayleigh's factor times the mass
    WEIGHT,  # the static loads, with half of each member's own at each of its ends
    FIXED_END,  # the rest of the members' loads, which is in equilibrium by itself
    LOAD,  # the static loads and the earthquake's
    DISPLACEMENT,  # trial
    VELOCITY,
    STATIC,  # the elements' forces
    DAMPING,  # the damping forces
    UNBALANCE,
    CORRECTION,
    LAST_DISPLACEMENT,  # committed
    LAST_VELOCITY,
    LAST_ACCELERATION,
    LAST_LOAD,
    LAST_STATIC,
    LAST_DAMPING,
    SLOPE,  # the mean velocity in the last step
    EARLIER_SLOPE,  # and in the one before
) = range(VECTORS := 19)

# The rows of `System.matrices`.
OF_MEMBERS, TANGENT, FACTORS = range(3)

STATUS = np.dtype(
    [
        ("rate", "f8"),  # 2/Δt of the factorised matrix, or NaN if there is none
        ("rescued", "i8"),  # steps that needed sub-steps
    ]
)


class System(NamedTuple):
    members: np.ndarray
    springs: np.ndarray
    rules: materials.Springs
    vectors: FloatArray
    modal: FloatArray  # rows B such that modal damping is BᵀB
    sparsity: Sparsity
    matrices: FloatArray
    status: np.ndarray  # one record

    def fresh(self) -> "System":
        """A copy in the same state, for a run to change."""
        return self._replace(
            members=_copy(self.members),
            springs=_copy(self.springs),
            rules=materials.fresh(self.rules),
            vectors=self.vectors.copy(),
            matrices=self.matrices.copy(),
            status=new_status(),
        )


def new_status() -> np.ndarray:
    status = np.zeros(1, STATUS)
    status["rate"] = np.nan
    return status


def _copy(records: np.ndarray) -> np.ndarray:
    """As bytes, since numpy copies records field by field."""
    return records.view(np.uint8).copy().view(records.dtype)
