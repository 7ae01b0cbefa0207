"""`sidesway replay`."""

from pathlib import Path
from typing import Annotated

import typer

import sidesway
from sidesway.cli.study import Folder, print_lines
from sidesway.errors import SideswayError


def register(app: typer.Typer) -> None:
    app.command()(replay)


def replay(
    folder: Folder,
    run: Annotated[str, typer.Argument(help="A record's name, or the start of a run's key.")],
    im: Annotated[
        float | None, typer.Option(help="Of the record's runs, the one nearest this.")
    ] = None,
    variant: Annotated[int | None, typer.Option(help="Under [vary], which variant.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="A CSV file for its histories and hinges.")
    ] = None,
) -> None:
    """Make one stored run again, and show what OpenSees prints."""
    from sidesway.files import write_csv

    again = sidesway.replay(folder, run, im, variant)
    print(again.log.strip())
    ends = (("stored", again.stored), ("replayed", again.summary))
    lines = [
        (name, f"{end.outcome} {end.reason}".strip() + f", peak drift {end.peak_drift:.3%}")
        for name, end in ends
    ]
    print_lines(run, [*lines, ("detail", again.summary.detail)])
    if again.history is None:
        raise SideswayError("The run ended in error.")
    if out:
        write_csv(again.history, out)
