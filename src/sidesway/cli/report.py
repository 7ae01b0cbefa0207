"""`sidesway report` and `sidesway compare`."""

import json
import sys
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import sidesway
from sidesway.cli.records import Json
from sidesway.cli.study import Folder
from sidesway.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from sidesway.report.page import Page


class _Format(StrEnum):
    SVG = "svg"
    PNG = "png"
    PDF = "pdf"


Figures = Annotated[Path | None, typer.Option(help="Also write each figure into this folder.")]
Format = Annotated[_Format, typer.Option("--format", help="Of the figures.")]

_SHOWN = {
    "study": ("study", ""),
    "method": ("method", ""),
    "engine": ("engine", ""),
    "runs": ("runs", ","),
    "undecided": ("undecided", ","),
    "measure": ("measure", ""),
    "median": ("median", ".3g"),
    "beta": ("beta", ".3f"),
    "annual_rate": ("annual rate", ".2e"),
    "probability_50yr": ("in 50 years", ".3%"),
    "rate_ratio": ("ratio", ".2f"),
    "verdict": ("verdict", ""),
}


def register(app: typer.Typer) -> None:
    app.command()(report)
    app.command()(compare)


def report(
    folder: Folder,
    out: Annotated[
        Path | None, typer.Option(help="The page to write; by default FOLDER/report.html.")
    ] = None,
    figures: Figures = None,
    form: Format = _Format.SVG,
) -> None:
    """Write a finished study's report again, and its figures as files."""
    results = sidesway.Results(folder)
    print(results.report(out))
    for path in _saved(results, figures, form):
        print(path)


def compare(
    folders: Annotated[list[Path], typer.Argument(help="The folders of two studies or more.")],
    out: Annotated[
        Path | None, typer.Option(help="Also write a page with figures (.html).")
    ] = None,
    figures: Figures = None,
    form: Format = _Format.SVG,
    as_json: Json = False,
) -> None:
    """Set finished studies side by side. Ratios are to the first."""
    from sidesway.report import compare

    comparison = compare(folders)
    written = [*([comparison.report(out)] if out else []), *_saved(comparison, figures, form)]
    for difference in comparison.differences:
        print(f"warning: {difference}", file=sys.stderr)
    rows = comparison.table.astype(object).where(comparison.table.notna(), None)
    if as_json:
        print(json.dumps(rows.to_dict("records"), indent=2))
    else:
        print(*_lines(rows), *written, sep="\n")


def _saved(page: "Page", folder: Path | None, form: _Format) -> list[Path]:
    if folder is None:
        return []
    if folder.is_file():
        raise InputError(f"{folder} is a file. Give --figures a folder.")
    return [page.figure(name).save(folder / f"{name}.{form}") for name in page.figures]


def _lines(rows: "pd.DataFrame") -> Iterator[str]:
    columns: list[Any] = [
        [head, *("-" if value is None else format(value, form) for value in rows[key])]
        for key, (head, form) in _SHOWN.items()
        if any(rows[key])
    ]
    widths = [max(map(len, column)) for column in columns]
    for cells in zip(*columns, strict=True):
        yield "  ".join(map(str.ljust, cells, widths)).rstrip()
