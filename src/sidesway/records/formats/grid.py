"""The numbers of a plain file as an array. Long text is read a block at a time, to save memory."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from sidesway.errors import InputError
from sidesway.files.limits import MAX_CELLS
from sidesway.files.numbers import is_number
from sidesway.files.sheet import Sheet
from sidesway.files.table import continued_table, text_table
from sidesway.units import FloatArray

_BLOCK = 400_000  # characters
# Fixed-width output lets a minus sign touch the number before it.
_TOUCHING = re.compile(r"(\.\d+(?:[eEdD][-+]?\d+)?)(?=-\d*\.)")


@dataclass(frozen=True)
class Grid:
    """A table's cells as numbers, with NaN for those that are empty or hold something else."""

    top: Sheet  # the titles, the header and the first rows, as text
    values: FloatArray  # (row, column)
    lines: np.ndarray  # the line of each row in the file
    faults: dict[int, InputError]  # the first cell of each column that is not a number

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    def place(self, row: int, column: int) -> str:
        return replace(self.top, lines=[int(self.lines[row])]).place(0, column)

    def upright(self) -> "Grid":
        """The grid with its times down a column, if they run along its first row."""
        steps = np.diff(self.values[0])
        if self.faults or len(self.values) > 4 or len(self.values) < 2 or len(steps) < 20:
            return self
        if not (steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.25)):
            return self
        lines = np.full(self.width, self.lines[0])
        return Grid(replace(self.top, header=()), self.values.T, lines, {})

    def column(self, index: int, ragged: bool = False) -> FloatArray:
        """A column's numbers. It may end before the others do, by a single row only if `ragged`."""
        if index in self.faults:
            raise self.faults[index]
        values = self.values[:, index]
        filled = ~np.isnan(values)
        end = len(values) - int(filled[::-1].argmax())
        # Beside a lone column of times, or one row short, it has been cut off instead.
        if not ragged and (self.width <= 2 or end == len(values) - 1):
            end = len(values)
        if not filled[:end].all():
            place = self.place(int(filled.argmin()), index)
            raise InputError(f"{place}: an empty cell where a number should be.")
        return values[:end]

    def along_rows(self, columns: list[int]) -> FloatArray:
        """These columns' numbers in reading order. The last row may be short."""
        for index in columns:
            self.column(index, ragged=True)
        values = self.values[:, columns].ravel()
        return values[: len(values) - int((~np.isnan(values[::-1])).argmax())]


def from_sheet(sheet: Sheet) -> Grid:
    faults: dict[int, InputError] = {}
    return Grid(sheet, _numbers(sheet, faults), np.array(sheet.lines), faults)


def from_text(text: str, source: str) -> Grid:
    blocks = _blocks(_one_value_a_line(text))
    start = next(blocks)
    first = from_sheet(text_table(_TOUCHING.sub(r"\1 ", start), source))
    if len(start) == len(text) and text.startswith(start):
        return first
    top, values, lines = first.top, [first.values], [first.lines.astype(np.int32)]
    # Words at the end of a block are a closing note only if no numbers follow them.
    line, cells = top.lines[-1] + 1, first.values.size
    pending = "".join(f"{row}\n" for row in start.split("\n")[line - 1 : -1])
    sample = _TOUCHING.sub(r"\1 ", start.split("\n")[top.lines[0] - 1])
    for block in blocks:
        rows, pending = (pending + block).split("\n")[:-1], ""
        if (part := _regular(rows, top)) is not None:
            numbers = np.arange(line, line + len(rows), dtype=np.int32)
        else:
            parted = [_TOUCHING.sub(r"\1 ", row) for row in rows]
            if not (sheet := continued_table(top, sample, parted, line)):
                pending = "".join(f"{row}\n" for row in rows)
                continue
            part, numbers = _numbers(sheet, first.faults), np.array(sheet.lines, dtype=np.int32)
            pending = "".join(f"{row}\n" for row in rows[sheet.lines[-1] + 1 - line :])
        line, cells = int(numbers[-1]) + 1, cells + part.size
        if cells > MAX_CELLS:
            raise InputError(f"{source} is over the limit of {MAX_CELLS:,} cells. Split it.")
        values.append(part)
        lines.append(numbers)
    return Grid(top, np.concatenate(values), np.concatenate(lines), first.faults)


def _one_value_a_line(text: str) -> str:
    """A long record may be written on a single line, the last of its file."""
    start = text.rfind("\n", 0, -1) + 1
    if len(text) - start < _BLOCK or start > _BLOCK / 10:
        return text
    delimiters = " \t;," if "." in text[start:] else " \t;"
    return text[:start] + text[start:].translate(dict.fromkeys(map(ord, delimiters), "\n"))


def _blocks(text: str) -> Iterator[str]:
    start, size = 0, max(_BLOCK, 4 * text.find("\n"))
    while start < len(text) or not start:
        end = text.find("\n", start + size) + 1 or len(text)
        yield text[start:end]
        start = end or 1


def _regular(rows: list[str], top: Sheet) -> FloatArray | None:
    """The usual block, full rows of plain numbers, at the speed of C."""
    if top.decimal_mark == ",":
        if any("." in row for row in rows):
            return None
        rows = [row.replace(",", ".") for row in rows] if top.delimiter != "," else rows
    with suppress(ValueError):
        if rows[0].strip():
            values = np.loadtxt(rows, delimiter=top.delimiter.strip() or None, ndmin=2)
            if values.shape == (len(rows), top.width) and np.isfinite(values).all():
                return values
    return None


def _numbers(sheet: Sheet, faults: dict[int, InputError]) -> FloatArray:
    values = np.full((len(sheet.rows), sheet.width), np.nan)
    for column in range(sheet.width):
        filled = [i for i, row in enumerate(sheet.rows) if row[column]]
        if not filled:
            continue
        try:
            values[filled, column] = sheet.numbers(column, rows=filled)
        except InputError as error:
            faults.setdefault(column, error)
            for i in filled[:200]:  # enough to tell a column of text from one with a fault
                with suppress(InputError):
                    if is_number(cell := sheet.rows[i][column]):
                        values[i, column] = 0.0  # a number, even if it proves ambiguous
                        values[i, column] = sheet.number(cell)
    return values
