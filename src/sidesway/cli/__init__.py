"""The `sidesway` command. Commands import what they need when they run, so it starts fast."""

import atexit
import gc
import os
import sys
import warnings
from importlib import import_module
from typing import Annotated, Any

import typer

from sidesway import __version__
from sidesway.errors import InputError, SideswayError, SideswayWarning

# Each of these modules has `register(app)`.
_COMMANDS = (
    "init",
    "study",
    "size",
    "replay",
    "report",
    "export",
    "p695",
    "records",
    "hazard",
    "fragility",
    "risk",
)


def _version(asked: bool) -> None:
    if asked:
        print(f"sidesway {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How likely is this building to collapse in an earthquake?"""


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    if issubclass(category, SideswayWarning):
        print(f"warning: {message}", file=sys.stderr)


def _tune_process() -> None:
    """For a process that is the command's alone. Together these save a second of a study."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin beside the runs
    gc.set_threshold(50_000)  # the libraries make objects by the million as they load
    atexit.register(gc.freeze)  # the system frees them sooner than a last collection


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Exit status: 0 done, 2 bad input, 1 anything else."""
    if arguments is None:
        _tune_process()
    app = typer.Typer(
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for name in _COMMANDS:
        import_module(f"sidesway.cli.{name}").register(app)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot encode β
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        warnings.simplefilter("default", SideswayWarning)
        try:
            app(arguments, prog_name="sidesway")
        except (SideswayError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)
