"""`sidesway records`: look at, plot and convert ground motions."""

import json
import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sidesway.errors import InputError

if TYPE_CHECKING:
    from sidesway.records import Record

_SOURCES = "Record files, folders, globs, zip archives or tables of files, or the name of a suite."
Sources = Annotated[list[str], typer.Argument(help=_SOURCES, metavar="FILE...", show_default=False)]
Step = Annotated[float | None, typer.Option("--dt", help="Time step in s, if a file has none.")]
Units = Annotated[str | None, typer.Option(help="g, m/s2, cm/s2, ..., if a file has none.")]
Only = Annotated[str, typer.Option(help="Names of records, such as 1a,7a.", show_default=False)]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]

_FACTS = ("name", "orientation", "dt", "points", "pga_g", "stripe", "scale")
_LISTED = ("name", "event", "magnitude", "distance", "vs30", "pga_g", "pgv_m_s", "pgd_m")
_LISTED_TOO = ("arias_m_s", "cav_m_s", "duration_s", "sa_g", "sa_avg_g", "sa_ratio", "fiv3_m_s")


class Form(StrEnum):
    at2 = "at2"
    csv = "csv"
    txt = "txt"


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="List, plot and convert ground motions.", no_args_is_help=True)
    for command in (info, list_, spectrum, plot, convert):
        group.command(command.__name__.rstrip("_"))(command)
    app.add_typer(group, name="records")


def info(sources: Sources, dt: Step = None, units: Units = None, as_json: Json = False) -> None:
    """Show how a file is read: each channel's time step, points and peak."""
    from sidesway.records.export import describe

    _show([describe(record) for record in _load(sources, dt, units)], _FACTS, as_json)


def list_(
    sources: Annotated[list[str] | None, typer.Argument(help=_SOURCES, metavar="[FILE...]")] = None,
    period: Annotated[float | None, typer.Option(help="Add Sa and Sa_avg at this period.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write a .csv or .xlsx file.")] = None,
    dt: Step = None,
    units: Units = None,
    only: Only = "",
    as_json: Json = False,
) -> None:
    """List records with their intensity measures, or with no argument the built-in suites."""
    from sidesway.records.export import describe
    from sidesway.records.suites import suites

    if sources:
        rows = [describe(record, period) for record in _load(sources, dt, units, only)]
    else:
        rows = [{"name": name, "description": s["description"]} for name, s in suites().items()]
    if out:
        _write_table(rows, out)
    if as_json or not out:
        _show(rows, (*_LISTED, *_LISTED_TOO, "description"), as_json)


def spectrum(
    sources: Sources,
    periods: Annotated[
        str, typer.Option(help="Such as 0.2,1,2. [default: 100 from 0.01 to 10 s]")
    ] = "",
    damping: Annotated[float, typer.Option(help="Ratio of critical damping.")] = 0.05,
    absolute: Annotated[bool, typer.Option("--absolute", help="Total, not pseudo.")] = False,
    out: Annotated[
        Path | None, typer.Option(help="Write a table (.csv, .xlsx) or figure (.png, .pdf, .svg).")
    ] = None,
    dt: Step = None,
    units: Units = None,
    only: Only = "",
    as_json: Json = False,
) -> None:
    """Acceleration response spectra in g, as a table or a figure."""
    from sidesway import records

    at = _periods(periods)
    values = {
        record.name: records.spectrum(record, at, damping, absolute=absolute)
        for record in _load(sources, dt, units, only)
    }
    key = "period (s)"
    rows = [{key: t} | {name: sa[i] for name, sa in values.items()} for i, t in enumerate(at)]
    if out and out.suffix.lower() in (".png", ".pdf", ".svg"):
        from sidesway.files.figures import save
        from sidesway.records import plots

        label = f"{'Total ' if absolute else 'Pseudo-'}acceleration (g), {100 * damping:g}% damping"
        save(plots.spectra(at, values, label), out)
    elif out:
        _write_table(rows, out)
    if as_json:
        each = [
            {"name": n, "periods": at.tolist(), "sa_g": sa.tolist()} for n, sa in values.items()
        ]
        print(json.dumps(each, indent=2))
    elif not out:
        _show(rows, (key, *values), as_json=False)


def plot(
    sources: Sources,
    out: Annotated[Path, typer.Option(help="A .png, .pdf or .svg file.")] = Path("records.png"),
    dt: Step = None,
    units: Units = None,
    only: Only = "",
) -> None:
    """Plot acceleration, velocity and displacement against time."""
    from sidesway.files.figures import save
    from sidesway.records import plots

    save(plots.histories(_load(sources, dt, units, only)), out, dpi=120)  # it can be very tall
    print(out)


def convert(
    sources: Sources,
    out: Annotated[Path, typer.Option(help="The folder to write to.")],
    to: Annotated[
        Form, typer.Option(help="PEER AT2, time and value, or bare values.", case_sensitive=False)
    ] = Form.at2,
    dt: Step = None,
    units: Units = None,
    only: Only = "",
) -> None:
    """Write each channel to a file of its own, in g."""
    from sidesway.records.export import write_records

    records = _load(sources, dt, units, only)
    for record, path in zip(records, write_records(records, out, to.value), strict=True):
        print(f"{path}  dt = {record.dt:g} s")


def _load(
    sources: list[str], dt: float | None, units: str | None, only: str = ""
) -> list["Record"]:
    from sidesway.records.motions import named
    from sidesway.records.reading import read_all
    from sidesway.records.suites import suite

    if len(sources) == 1 and sources[0].lower().startswith("p695") and _is_bare(sources[0]):
        records = suite(sources[0])
    else:
        records = read_all(sources, Path(), dt, units)
    return named(records, tuple(name.strip() for name in only.split(",") if name.strip()))


def _is_bare(word: str) -> bool:
    return word.replace("-", "").isalnum() and len(word) < 50 and not Path(word).exists()


def _periods(text: str) -> Any:
    import numpy as np

    try:
        given = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f'--periods "{text}" is not a list of numbers such as 0.2,1,2.') from None
    return np.array(given) if given else np.geomspace(0.01, 10, 100)


def _write_table(rows: list[dict[str, Any]], path: Path) -> None:
    import pandas as pd

    from sidesway.files import write_csv, write_xlsx

    writers = {".csv": write_csv, ".xlsx": write_xlsx}
    if path.suffix.lower() not in writers:
        raise InputError(f"{path}: a table is written as .csv or .xlsx. Change the ending.")
    writers[path.suffix.lower()](pd.DataFrame(rows), path)


def _show(rows: list[dict[str, Any]], columns: tuple[str, ...], as_json: bool) -> None:
    if as_json:
        print(json.dumps([{k: _finite(v) for k, v in row.items()} for row in rows], indent=2))
        return
    shown = [name for name in columns if any(row.get(name, "") != "" for row in rows)]
    table = [shown, *([_cell(row.get(name, "")) for name in shown] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for line in table:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _cell(value: Any) -> str:
    text = f"{value:.4g}" if isinstance(value, float) else str(value)
    return "".join(letter if letter.isprintable() else "?" for letter in text)
