"""`sidesway init`."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    path: Annotated[Path, typer.Argument(help="The file to write, or its folder.")] = Path(
        "study.toml"
    ),
    script: Annotated[
        Path | None,
        typer.Option(help="Your own model: a .py, .tcl or .ipynb file. It will be run."),
    ] = None,
    function: Annotated[
        str | None, typer.Option(help="The function in it that builds the model.")
    ] = None,
    floors: Annotated[
        str | None, typer.Option(help="One node a level, the base first: 1,11,21.")
    ] = None,
    length_unit: Annotated[str | None, typer.Option(help="m, cm, mm, in or ft.")] = None,
    argument: Annotated[
        list[str] | None,
        typer.Option(help="NAME=VALUE, for the function or a variable. May be repeated."),
    ] = None,
    heights: Annotated[
        str | None, typer.Option(help="Of the storeys, if the nodes do not tell: 4.0,3.2.")
    ] = None,
    include: Annotated[
        list[Path] | None,
        typer.Option(
            help="A file or folder that the script needs from elsewhere. May be repeated."
        ),
    ] = None,
) -> None:
    """Write a starter study."""
    from sidesway.study.starter import write_starter

    written = write_starter(
        path, script, function, floors, length_unit, argument or (), heights, include or ()
    )
    print(f"Wrote {' and '.join(map(str, written))}. Next: sidesway run {written[0]}")
