"""What a page is made of, besides figures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from sidesway.report.figure import Figure
from sidesway.report.scene import Scene
from sidesway.report.wording import Form, known, text


class Column(NamedTuple):
    key: str
    head: str
    form: Form = text


@dataclass(frozen=True)
class DataTable:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[Any, Any]]
    caption: str = ""

    @property
    def filled(self) -> list[Column]:
        """The columns that have something in them."""
        return [column for column in self.columns if any(map(_said, self._values(column)))]

    @property
    def long(self) -> bool:
        """Whether it scrolls, and can be filtered."""
        return len(self.rows) > 20

    def numeric(self, column: Column) -> bool:
        return column.form is not text or all(
            isinstance(value, int | float) and not isinstance(value, bool)
            for value in filter(_said, self._values(column))
        )

    def _values(self, column: Column) -> list[Any]:
        return [row.get(column.key) for row in self.rows]


@dataclass(frozen=True)
class Facts:
    """Names and their values. A value of None is left out."""

    title: str
    values: Mapping[str, str | None]
    caption: str = ""


class Listing(NamedTuple):
    title: str
    text: str


class Player(NamedTuple):
    """An animation, with a slider and a play button."""

    title: str
    caption: str
    scene: Scene


Block = Figure | DataTable | Facts | Listing | Player


class Chapter(NamedTuple):
    title: str
    blocks: Sequence[Block]


class KeyFigure(NamedTuple):
    """One of the large numbers at the top."""

    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Opening:
    """The answer, and what should lower trust in it."""

    title: str
    subtitle: str
    results: Sequence[KeyFigure] = ()
    verdict: str = ""
    tone: str = ""  # of the verdict: good, bad or unsure
    remarks: Sequence[str] = ()
    cautions: Sequence[str] = ()
    blocks: Sequence[DataTable | Facts] = ()


def in_rows(blocks: Sequence[Block]) -> Iterator[Sequence[Block]]:
    """Two abreast where both fit. Of an odd number, a figure that can stretch has its own row."""
    for wide, together in groupby(blocks, _is_wide):
        left = list(together)
        while left:
            stretches = isinstance(left[0], Figure) and not left[0].to_scale
            size = 1 if wide or (stretches and len(left) % 2) else 2
            yield left[:size]
            left = left[size:]


def _is_wide(block: Block) -> bool:
    if isinstance(block, DataTable):
        return block.long or len(block.filled) > 5
    return isinstance(block, Listing | Player)


def _said(value: Any) -> bool:
    return known(value) and value != ""
