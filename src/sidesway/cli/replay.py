"""`sidesway replay`."""

from pathlib import Path
from typing import Annotated

import typer

import sidesway
from sidesway.cli.study import Folder, print_lines
from sidesway.errors import InputError, SideswayError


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
    gif: Annotated[
        Path | None, typer.Option(help="A GIF file for an animation of the run.")
    ] = None,
) -> None:
    """Make one stored run again, and show what OpenSees prints."""
    from sidesway.files import write_csv

    if gif and gif.suffix.lower() != ".gif":
        raise InputError(f"--gif {gif}: an animation is written as a GIF. End its name in .gif.")
    if gif:
        from sidesway.study.replaying import replay_animated

        again, animation = replay_animated(results := sidesway.Results(folder), run, im, variant)
    else:
        again, animation = sidesway.replay(folder, run, im, variant), None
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
    if gif and animation:
        from sidesway.report.gif import write_gif
        from sidesway.report.scene import scene_of
        from sidesway.report.view import View

        write_gif(scene_of(animation, View(results)), gif)
