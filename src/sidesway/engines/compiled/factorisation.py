"""Sparse LDLᵀ without pivoting, as flat lists of operations that `ordering` has prepared."""

import numpy as np

from sidesway.engines.compiled.jit import inner, summing
from sidesway.engines.compiled.ordering import Sparsity
from sidesway.units import FloatArray


@inner
def factorise(sparsity: Sparsity, values: FloatArray, factors: FloatArray) -> bool:
    """Fill `factors` with 1/D and then L, using up `values`. True if it is positive definite."""
    stages, products, columns = sparsity.stages, sparsity.products, sparsity.columns
    size, positive = np.uintp(stages[-1, 0]), True
    for stage in range(len(stages) - 1):
        for j in range(stages[stage, 0], stages[stage + 1, 0]):
            positive &= values[j] > 0
            factors[j] = 1 / values[j]
        for k in range(stages[stage, 1], stages[stage + 1, 1]):
            factors[size + k] = values[size + k] * factors[columns[k]]
        for k in range(stages[stage, 2], stages[stage + 1, 2]):
            values[products[k, 0]] -= values[products[k, 1]] * factors[products[k, 2]]
    return positive


@inner
def add_spring(
    sparsity: Sparsity, factors: FloatArray, first: int, second: int, k: float, w: FloatArray
) -> bool:
    """Update the factors for a stiffness `k` between two equations, using up the vector `w`.

    This is the rank-one method C1 of Gill, Golub, Murray and Saunders (1974). It touches only the
    columns on one path of the elimination tree. False if a pivot is not positive.
    """
    rows, starts, size = sparsity.rows, sparsity.starts, np.uintp(len(w) - 1)
    for n in range(len(w)):
        w[n] = 0.0
    w[first] -= 1.0
    w[second] += 1.0
    w[size] = 0.0
    j = np.uintp(min(first, second))
    while j < size:
        p = w[j]
        growth = 1 + k * p * p * factors[j]  # of the pivot
        if not (growth > 0 and factors[j] > 0):
            return False
        shrinking = 1 / growth
        factors[j] *= shrinking
        beta, k = k * p * factors[j], k * shrinking
        begin, end = starts[j], starts[j + np.uintp(1)]
        for entry in range(begin, end):
            w[rows[entry]] -= p * factors[size + entry]
            factors[size + entry] += beta * w[rows[entry]]
        j = np.uintp(rows[begin]) if end > begin else size
    return True


@inner
def forward(sparsity: Sparsity, factors: FloatArray, load: FloatArray, x: FloatArray) -> float:
    """Set x = D⁻¹·L⁻¹·load. Returns loadᵀ·K⁻¹·load, as if every pivot were positive."""
    rows, columns, size = sparsity.rows, sparsity.columns, len(x) - 1
    lower = factors[size:]
    for j in range(size):
        x[j] = load[j]
    for k in range(len(rows)):
        x[rows[k]] -= lower[k] * x[columns[k]]
    return _divide(factors, x)


@summing
def _divide(factors: FloatArray, x: FloatArray) -> float:
    work = 0.0
    for j in range(len(x) - 1):
        work += x[j] * x[j] * abs(factors[j])
        x[j] *= factors[j]
    return work


@inner
def backward(sparsity: Sparsity, factors: FloatArray, x: FloatArray) -> None:
    """Finish the solution that `forward` began."""
    entries = sparsity.backwards
    for k in range(len(entries)):
        x[entries[k, 0]] -= factors[entries[k, 2]] * x[entries[k, 1]]


@summing
def dot(first: FloatArray, second: FloatArray) -> float:
    total = 0.0
    for j in range(len(first)):
        total += first[j] * second[j]
    return total
