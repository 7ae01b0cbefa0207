"""The order of elimination, and the operations of LDLᵀ that follow from it, worked out once."""

import heapq
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np


class Sparsity(NamedTuple):
    """Of a symmetric matrix, whose values are its diagonal, the entries below it, and a spare.

    Columns are numbered by their height in the elimination tree. Those of one height do not depend
    on each other, so the loops over them are long and the processor can overlap their work.
    """

    rows: np.ndarray  # of each entry below the diagonal, column by column
    columns: np.ndarray
    starts: np.ndarray  # where each column's entries begin
    backwards: np.ndarray  # the entries row by row from the last: column, row, value
    products: np.ndarray  # for each multiplication: the value that it changes, and its two entries
    stages: np.ndarray  # where each height begins among the columns, entries and products


def minimum_degree(size: int, groups: Iterable[Sequence[int]]) -> list[tuple[int, set[int]]]:
    """The unknowns in order, each with its neighbours at its turn. Each group is coupled."""
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for group in groups:
        for unknown in group:
            neighbours[unknown].update(group)
    for unknown, around in enumerate(neighbours):
        around.discard(unknown)
    heap = sorted((len(around), unknown) for unknown, around in enumerate(neighbours))
    eliminated: dict[int, set[int]] = {}
    while heap:
        degree, unknown = heapq.heappop(heap)
        if unknown in eliminated or degree != len(neighbours[unknown]):
            continue
        eliminated[unknown] = around = neighbours[unknown]
        for other in around:
            neighbours[other] |= around
            neighbours[other] -= {other, unknown}
            heapq.heappush(heap, (len(neighbours[other]), other))
    return list(eliminated.items())


@lru_cache(maxsize=8)  # a model's variants share it
def analyse(size: int, groups: tuple[tuple[int, ...], ...]) -> tuple[list[int], Sparsity]:
    """The equation of each unknown, and the sparsity in that numbering."""
    order, height = minimum_degree(size, groups), [0] * size
    for unknown, around in order:
        for other in around:
            height[other] = max(height[other], height[unknown] + 1)
    order.sort(key=lambda each: height[each[0]])
    equations = np.argsort([unknown for unknown, _ in order]).tolist()
    below = [sorted(equations[other] for other in around) for _, around in order]
    counts = np.array([len(rows) for rows in below], int)
    rows = np.fromiter(chain.from_iterable(below), np.uint32)
    columns = np.repeat(np.arange(size, dtype=np.uint32), counts)

    firsts = np.append(0, np.cumsum(counts))
    triangles = {count: np.array(np.triu_indices(count)) for count in set(counts.tolist())}
    right, left = np.hstack([firsts[j] + triangles[count] for j, count in enumerate(counts)])
    changed = slots(size, rows, columns, rows[left], rows[right])
    products = np.column_stack([changed, size + left, size + right]).astype(np.uint32)
    begins = np.searchsorted(sorted(height), np.arange(max(height) + 2))
    done = np.append(0, np.cumsum(counts * (counts + 1) // 2))
    stages = np.column_stack([begins, firsts[begins], done[begins]]).astype(np.uint32)
    by_row = np.argsort(rows, kind="stable")[::-1]
    backwards = np.column_stack([columns[by_row], rows[by_row], size + by_row]).astype(np.uint32)
    return equations, Sparsity(rows, columns, firsts.astype(np.uint32), backwards, products, stages)


def slots(
    size: int, rows: np.ndarray, columns: np.ndarray, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """Where the matrix keeps each (first, second). An equation of `size` is a fixed DOF."""
    low, high = np.minimum(first, second).astype(int), np.maximum(first, second).astype(int)
    below = size + np.searchsorted(columns.astype(int) * size + rows, low * size + high)
    return np.where(high >= size, size + len(rows), np.where(low == high, low, below))
