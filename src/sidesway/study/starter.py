"""A first study file, and the examples that come with sidesway."""

import json
import os
import re
from pathlib import Path

from sidesway.errors import InputError, suggest
from sidesway.shipped import shipped

_FRAME = """\
# The example frame. `sidesway init --script FILE` starts from a model of your own.
file = "steel-frame-4.toml"
"""

_STUDY = """\
# `sidesway check {name}` looks for faults, and `sidesway run {name}` runs it.
# Paths are relative to this file.

[model]
{model}
[records]
suite = "p695-far-field"  # or: files = ["motions/*.AT2"]
only = ["1a", "4a", "7a", "10a", "13a", "16a", "19a", "22a"]  # a first look; remove for all 44

[intensity]
measure = "sa"  # or "sa_avg", "pga", "scale"
period = 1.0    # s; without it, the model's first period

[analysis]
method = "ida"  # or "stripes", "cloud", "adaptive", "e2sa", "3r", "sequence"

[collapse]
# rule = "drift"  # without it, collapse is decided by the energy balance

[hazard]
# Replace this with your site's curve, for the measure above: file = "site.csv"
label = "Los Angeles (an example, not a design value)"
imt = "SA(1.0)"
model = "hyperbolic"
rate_asy = 216.7
im_asy = 72.74
alpha = 61.84
"""


def example(name: str) -> Path:
    studies = {file.stem: file for file in sorted(shipped("studies").glob("*.toml"))}
    if (stem := name.removesuffix(".toml")) not in studies:
        raise InputError(f'There is no example "{name}". {suggest(stem, studies)}')
    return studies[stem]


def write_starter(
    path: Path,
    script: Path | None = None,
    function: str | None = None,
    floors: str | None = None,
    length_unit: str | None = None,
) -> list[Path]:
    """Write a study that runs as it stands, and give the files written. Nothing is overwritten."""
    path = path if path.suffix == ".toml" else path / "study.toml"
    if path.exists():
        raise InputError(f"{path} exists already. Name another file: sidesway init other.toml")
    if script is None and (function or floors or length_unit):
        raise InputError("--function, --floors and --length-unit describe a script. Add --script.")
    model = _script_table(path, script, function, floors, length_unit) if script else _FRAME
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(_STUDY.format(name=" ".join(path.name.split()), model=model), encoding="utf-8")
    frame = path.with_name("steel-frame-4.toml")
    if script or frame.exists():
        return [path]
    frame.write_bytes((shipped("models") / frame.name).read_bytes())
    return [path, frame]


def _script_table(
    path: Path, script: Path, function: str | None, floors: str | None, length_unit: str | None
) -> str:
    from sidesway.models import Script
    from sidesway.study.infer_model import infer_model

    if floors and not re.fullmatch(r"[\d,\s\[\]]+", floors):
        raise InputError(f'--floors takes node tags, the base first, as 1,11,21; found "{floors}".')
    given = {
        "floors": floors and list(map(int, re.findall(r"\d+", floors))),
        "length_unit": length_unit,
    }
    keys = infer_model(script, function) | {key: value for key, value in given.items() if value}
    if "heights" in keys and len(keys["heights"]) != len(keys["floors"]) - 1:
        keys["heights"] = keys["heights"][:1] * (len(keys["floors"]) - 1)
    try:
        relative = Path(os.path.relpath(script.resolve(), path.parent.resolve())).as_posix()
    except ValueError:  # on another drive
        relative = script.resolve().as_posix()
    Script.parse({"script": relative, **keys}, "The options")
    remarks = {
        "function": "builds the model, with its gravity loads and damping",
        "length_unit": '"m", "cm", "mm", "in" or "ft"',
        "floors": "one node a level, the base first",
        "heights": "of the storeys, which the nodes do not tell",
    }
    lines = [f"script = {json.dumps(relative, ensure_ascii=False)}"]
    for key, value in keys.items():
        guessed = "" if given.get(key) or key == "function" else "; guessed, so check it"
        lines.append(f"{key} = {json.dumps(value, ensure_ascii=False)}  # {remarks[key]}{guessed}")
    lines.append("# damping = 0.02  # in place of the script's")
    lines.append('# gravity = "mass"  # if the script applies no gravity loads')
    return "\n".join(lines) + "\n"
