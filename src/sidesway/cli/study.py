"""`sidesway run`, `init`, `check`, `status` and `replay`."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

import sidesway
from sidesway.cli.records import Json
from sidesway.errors import InputError, SideswayError

Study = Annotated[Path | None, typer.Argument(help="The study, a TOML file.", show_default=False)]
Example = Annotated[str | None, typer.Option(help="One of the example studies, such as demo.")]
Folder = Annotated[Path, typer.Argument(help="The folder that `run` writes.")]


def register(app: typer.Typer) -> None:
    for command in (run, init, check, status, replay):
        app.command()(command)


def _print(title: str, lines: Iterable[tuple[str, Any]]) -> None:
    print(title)
    for name, value in lines:
        if value:
            print(f"  {name:<15}{value}")


def _file(study: Path | None, example: str | None) -> Path:
    from sidesway.study import starter

    if study and not example:
        return study
    if example and not study:
        return starter.example(example)
    raise InputError(
        "Name either a study file or --example demo. `sidesway init` writes a first one."
    )


def run(
    study: Study = None,
    out: Annotated[
        Path | None, typer.Option(help="The folder for results; by default NAME-results.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Runs at once; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="The address of a running Dask scheduler.")
    ] = None,
    example: Example = None,
    retry_errors: Annotated[
        bool, typer.Option("--retry-errors", help="Repeat the runs that ended in error.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Assess a structure. Run it again to resume."""
    file = _file(study, example)
    try:
        from sidesway.cli.answer import answer

        out = out or (Path(f"{file.stem}-results") if example else None)
        results = sidesway.run(
            file, out, workers=workers, scheduler=scheduler, retry_errors=retry_errors
        )
    except KeyboardInterrupt:
        raise SideswayError(
            "Interrupted. Finished runs are kept: run the same command to resume."
        ) from None
    summary = results.summary
    if as_json:
        print(json.dumps(summary, indent=2))
    else:
        _print(summary["title"], [*answer(summary), ("report", results.folder / "report.html")])
    if errors := summary["runs"]["error"]:
        raise SideswayError(
            f"{errors} runs ended in error. Their logs are in {results.folder / 'logs'}. "
            "Repeat them with --retry-errors."
        )


def init(
    path: Annotated[Path, typer.Argument(help="The file to write, or its folder.")] = Path(
        "study.toml"
    ),
    script: Annotated[
        Path | None, typer.Option(help="Your own OpenSeesPy script. It will be run.")
    ] = None,
    function: Annotated[
        str | None, typer.Option(help="The function in it that builds the model.")
    ] = None,
    floors: Annotated[
        str | None, typer.Option(help="One node a level, the base first: 1,11,21.")
    ] = None,
    length_unit: Annotated[str | None, typer.Option(help="m, cm, mm, in or ft.")] = None,
) -> None:
    """Write a starter study."""
    from sidesway.study.starter import write_starter

    written = write_starter(path, script, function, floors, length_unit)
    print(f"Wrote {' and '.join(map(str, written))}. Next: sidesway run {written[0]}")


def check(study: Study = None, example: Example = None, as_json: Json = False) -> None:
    """Find faults in a study and its model, and estimate its cost."""
    from sidesway.cli.answer import findings

    checked = sidesway.check(_file(study, example))
    if as_json:
        print(json.dumps(checked, indent=2))
        return
    _print(checked["title"], findings(checked))
    if checked["job_script"]:
        print(f"\n{checked['job_script']}")


def status(folder: Folder, as_json: Json = False) -> None:
    """Show how far a study is, also while it runs."""
    from sidesway.study.progress import describe

    progress = sidesway.status(folder)
    again = ". Run the study again to resume." if progress["state"] == "stopped" else ""
    print(
        json.dumps(progress, indent=2)
        if as_json
        else f"{progress['state']}: {describe(progress)}{again}"
    )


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
    _print(run, [*lines, ("detail", again.summary.detail)])
    if again.history is None:
        raise SideswayError("The run ended in error.")
    if out:
        write_csv(again.history, out)
