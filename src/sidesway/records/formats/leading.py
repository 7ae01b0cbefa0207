"""Bare numbers above the samples of a plain file: a count, a time step, a flag."""

import re
from typing import NamedTuple

import numpy as np

from sidesway.files.numbers import is_number
from sidesway.units import FloatArray

_MOST = 6  # numbers in such a header
_FEWEST_POINTS = 10
_LABELLED = re.compile(r"\s*(\d+(?:[.,]\d+)?)[\s,;]+[^\d\s,;.+-]")

Row = tuple[int, list[float]]  # a line's index and its numbers


class Leading(NamedTuple):
    numbers: tuple[float, ...] = ()

    def has_count(self, points: int) -> bool:
        """Whether one number is the count of these points, give or take one."""
        counts = [n for n in self.numbers if n % 1 == 0 and abs(n - points) <= 1]
        return bool(counts) and points >= _FEWEST_POINTS

    @property
    def step(self) -> float | None:
        steps = {number for number in self.numbers if is_time_step(number)}
        return steps.pop() if len(steps) == 1 else None

    def __str__(self) -> str:
        return ", ".join(f"{number:g}" for number in self.numbers)


def is_time_step(value: float) -> bool:
    """Whether an accelerogram might have this step: a round one, or that of a whole rate."""
    if not 0.0005 <= value <= 0.05:
        return False
    return abs(value * 1e4 - round(value * 1e4)) < 1e-6 or abs(1 / value - round(1 / value)) < 1e-3


def without_header_lines(text: str) -> tuple[str, Leading]:
    """Blank the first lines of numbers if they are not shaped like the rows below them."""
    lines = text[:20_000].split("\n")[:-1]
    parsed = ((i, _numbers(line)) for i, line in enumerate(lines[:200]))
    rows = [(i, numbers) for i, numbers in parsed if numbers][: _MOST + 6]
    if len(rows) < _MOST + 6 or len(widths := {len(row) for _, row in rows[_MOST:]}) > 1:
        return text, Leading()
    width = widths.pop()
    size = max((k + 1 for k in range(_MOST) if len(rows[k][1]) != width), default=0)
    if not size and width > 1 and _is_count_and_step(rows[0][1], [row for _, row in rows[1:]]):
        size = 1
    if width == 1:
        rows, size = _with_labelled(lines, rows, size)
    numbers = [number for _, row in rows[:size] for number in row]
    header_like = any(is_time_step(n) or (n >= 1 and n % 1 == 0) for n in numbers)
    if not header_like or len(numbers) > 2 * _MOST or min(numbers) < 0:
        return text, Leading()
    if width > 1 and _is_timed([row[0] for _, row in rows[size - 1 :]]):
        return text, Leading()  # a row of the table that has lost a cell
    blanked = {i for i, _ in rows[:size]}
    above = lines[: max(blanked) + 1]
    kept = "\n".join("" if i in blanked else line for i, line in enumerate(above))
    return kept + text[len("\n".join(above)) :], Leading(tuple(numbers))


def _with_labelled(lines: list[str], rows: list[Row], size: int) -> tuple[list[Row], int]:
    """Above one column, a header's numbers may have words after them or on lines between."""
    worded = [i for i in range(rows[_MOST][0]) if re.search(r"[^\W\deEdD]", lines[i])]
    matches = ((i, _LABELLED.match(lines[i])) for i in worded)
    labelled = [(i, [float(match[1].replace(",", "."))]) for i, match in matches if match]
    end = max(worded, default=-1)
    among = [row for row in rows if row[0] < end] + labelled
    if not among or not all(is_time_step(n) or (n > 0 and n % 1 == 0) for _, r in among for n in r):
        return rows, size
    merged = sorted([*rows, *labelled])
    return merged, max(size + len(labelled), len(among))


def above_samples(values: FloatArray) -> Leading:
    """The first values of a single column, if they are not ground motion.

    A count is known by the length of the record. Other numbers are much rounder than the samples,
    and either stand far above those that follow or end in a time step.
    """
    if len(values) < 2 * _FEWEST_POINTS:
        return Leading()
    spread = values[_MOST :: max(len(values) // 200, 1)]
    usual = np.median([_decimals(value) for value in spread if value] or [0])
    for size in range(1, _MOST + 1):
        header = Leading(tuple(values[:size].tolist()))
        whole = len(values) - size in header.numbers and min(header.numbers) >= -1
        if whole and (usual > 0 or size == 1 or header.step):
            return header
    for size in range(_MOST, 0, -1):
        numbers, following = values[:size].tolist(), np.abs(values[size:][:10]).max()
        last, rounder = numbers[-1], usual - max(map(_decimals, numbers))
        large = max(numbers) >= 1 and max(numbers) > 2 * np.abs(spread).max()
        flags = size > 1 and all(number % 1 == 0 for number in numbers[:-1])
        if flags and is_time_step(last) and usual > 0:
            ramp = abs(values[size] - 2 * last) < last / 2
            if all(numbers[:-1]) or (rounder >= 2 and size == 2 and not ramp):
                return Leading(tuple(numbers))
        if last <= 0 or min(numbers) < 0 or rounder < (0 if large and usual else 2):
            continue
        stepped = is_time_step(last) and (numbers[0] >= 1 or (size == 1 and rounder >= 3))
        if stepped or (last > 5 * following and (rounder >= 2 or last % 1 == 0)):
            return Leading(tuple(numbers))
    return Leading()


def _numbers(line: str) -> list[float]:
    """The numbers of a line that has nothing else."""
    commas = "." not in line and re.search(r"\d[ \t;]+[-\d]|^\s*-?0,\d+\s*$", line)
    line = line.replace(",", ".") if commas else line
    words = re.split(r'[\s,;"]+|(?<=\d)(?=-\d*\.)', line)
    words = [word.lower().replace("d", "e") for word in words if word]
    try:
        return [float(word) for word in words] if all(map(is_number, words)) else []
    except ValueError:
        return []


def _is_count_and_step(row: list[float], below: list[list[float]]) -> bool:
    counts = [i for i, number in enumerate(row) if number >= _FEWEST_POINTS and number % 1 == 0]
    apart = any(row[i] > 5 * max(abs(other[i]) for other in below) for i in counts)
    times = [other[0] for other in below]
    steps = np.diff(times)
    untimely = row[0] > times[0] and steps[0] > 0 and np.allclose(steps, steps[0])
    return bool(apart or untimely) and any(map(is_time_step, row))


def _is_timed(first: list[float]) -> bool:
    steps = np.diff(first)
    return bool(steps[0] > 0 and np.allclose(steps, steps[0]) and first[0] == 0)


def _decimals(value: float) -> int:
    return len(np.format_float_positional(value, 10, trim="-").partition(".")[2])
