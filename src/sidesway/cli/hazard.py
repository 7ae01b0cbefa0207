"""`sidesway hazard`, and the options that every command with a hazard curve shares."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from sidesway.cli.records import Json

Site = Annotated[str | None, typer.Option(help="The site: a name, a number from 1, or lon,lat.")]
Imt = Annotated[str | None, typer.Option(help='The intensity measure: PGA, "SA(1.0)" or AvgSA.')]
Values = Annotated[
    str | None, typer.Option(help="What a plain table holds: rate, probability or return-period.")
]
InvestigationTime = Annotated[
    float | None, typer.Option(help="The years that the table's probabilities refer to.")
]


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Fit hazard curves.", no_args_is_help=True)
    group.command()(fit)
    app.add_typer(group, name="hazard")


def fit(
    file: Annotated[Path, typer.Argument(help="From OpenQuake or the USGS, or a plain table.")],
    model: Annotated[str, typer.Option(help="hyperbolic, power-law or lognormal.")] = "hyperbolic",
    im_min: Annotated[float | None, typer.Option(help="The lowest intensity to fit.")] = None,
    im_max: Annotated[float | None, typer.Option(help="The highest intensity to fit.")] = None,
    site: Site = None,
    imt: Imt = None,
    values: Values = None,
    investigation_time: InvestigationTime = None,
    as_json: Json = False,
) -> None:
    """Fit a parametric curve to a hazard table; by default, to its rates from 1e-6 to 0.05."""
    from sidesway.hazard import fit_hazard, read_hazard

    meaning: dict[str, Any] = {"values": values, "investigation_time": investigation_time}
    table = read_hazard(file, site=site, imt=imt, **meaning)
    chosen = im_min is not None or im_max is not None
    im_range = (im_min or 0.0, math.inf if im_max is None else im_max) if chosen else None
    fitted = fit_hazard(table, model, im_range)
    about = ("beta_h", "imt", "label")
    parameters = {key: value for key, value in fitted.curve.describe().items() if key not in about}
    facts = parameters | {
        "beta_f": fitted.beta_f,
        "im_range": fitted.im_range,
        "points": fitted.points,
    }
    facts |= {"imt": table.imt or None, "hazard": table.label}
    show(facts, facts.items(), as_json)


def show(facts: dict[str, Any], lines: Iterable[tuple[str, Any]], as_json: bool) -> None:
    """Print the facts as JSON, or else the lines that have something to say."""
    if as_json:
        print(json.dumps(_finite(facts), indent=2))
        return
    said = [(label, text(value)) for label, value in lines if value is not None]
    width = max(len(label) for label, _ in said)
    for label, value in said:
        print(f"{label:{width}}  {value}")


def text(value: Any) -> str:
    if isinstance(value, tuple):
        return " to ".join(map(text, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
