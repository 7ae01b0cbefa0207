"""The cells of a table, and its columns as text or numbers."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from sidesway.errors import InputError, suggest
from sidesway.files.numbers import MISSING, decimal_marks, parse_number
from sidesway.units import FloatArray


@dataclass(frozen=True)
class Sheet:
    """A table as text. A column is given by its name in the header, or its index from 0."""

    source: str  # the file, for messages
    preamble: tuple[str, ...]  # the titles and comments above the header
    header: tuple[str, ...]  # empty when the file has none
    rows: list[list[str]]  # at least one; stripped, and padded to one width with ""
    lines: list[int]  # the line of each row in the file, from 1
    delimiter: str  # " " for any white space; "" in a workbook

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def decimal_mark(self) -> str:
        return "," if self._marks == "," else "."

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that is there, or None.

        Letter case, spaces, underscores, hyphens and a unit in brackets do not matter.
        """
        for name in names:
            for key in (str, _key, _key_without_unit):
                wanted = name if key is str else _key(name)
                matches = [i for i, title in enumerate(self.header) if key(title) == wanted]
                if len(matches) > 1:
                    numbers = " and ".join(str(i + 1) for i in matches[:2])
                    raise InputError(
                        f'{self.source}: columns {numbers} are both called "{name}". Rename one.'
                    )
                if matches:
                    return matches[0]
        return None

    def index(self, column: str | int) -> int:
        """The index of a column that must be there."""
        if isinstance(column, int):
            if column >= self.width:
                raise InputError(f"{self.source} has no column {column + 1}, only {self.width}.")
            return column
        if (position := self.find(column)) is not None:
            return position
        remedy = suggest(column, self.header) if self.header else "Add a header above the numbers."
        raise InputError(f'{self.source} has no column "{column}". {remedy}')

    def place(self, row: int, column: str | int) -> str:
        """Where a cell is, to start a message."""
        index = self.index(column)
        name = f'"{self.header[index]}"' if self.header and self.header[index] else index + 1
        return f"{self.source}, line {self.lines[row]}, column {name}"

    def texts(self, column: str | int) -> list[str]:
        index = self.index(column)
        return [row[index] for row in self.rows]

    def numbers(
        self, column: str | int, missing: bool = False, rows: Sequence[int] | None = None
    ) -> FloatArray:
        """A column of finite numbers, or these `rows` of it.

        With `missing`, gaps are NaN and "inf" is allowed too.
        """
        index, rows = self.index(column), range(len(self.rows)) if rows is None else rows
        cells = [self.rows[row][index] for row in rows]
        joined = "".join(cells)
        if "_" not in joined and not ("." in joined and self._marks == ","):
            with suppress(ValueError):  # the usual case, at the speed of C
                values = np.array(cells, dtype=float)
                if missing or np.isfinite(values).all():
                    return values
        return np.array([self._cell(row, index, missing) for row in rows])

    def number(self, text: str, place: str = "") -> float:
        """Any text of this file, such as a header cell, read as its other numbers are."""
        try:
            return parse_number(text, self._marks, grouping=self.delimiter == ",")
        except ValueError as error:
            raise InputError(f"{place or self.source}: {error}") from None

    def _cell(self, row: int, column: int, missing: bool) -> float:
        text = self.rows[row][column]
        try:
            gap = text.lower() in MISSING
            value = np.nan if gap else parse_number(text, self._marks, self.delimiter == ",")
        except ValueError as error:
            raise InputError(f"{self.place(row, column)}: {error}") from None
        if not (missing or np.isfinite(value)):
            content = f'"{text[:40]}"' if text else "an empty cell"
            raise InputError(f"{self.place(row, column)}: {content} where a number should be.")
        return value

    @cached_property
    def _marks(self) -> str:
        cells = [*self.header, *chain.from_iterable(self.rows)]
        if "," not in "".join(cells):
            return "."
        return decimal_marks(cells)


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name).casefold()


def _key_without_unit(name: str) -> str:
    return _key(re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", name))
