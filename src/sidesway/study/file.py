"""Reading a study file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sidesway.errors import InputError, suggest
from sidesway.farm.cluster import Cluster
from sidesway.files import read_text, read_toml
from sidesway.hazard.source import HazardSource
from sidesway.methods.catalogue import METHODS, Analysis, ThreeR
from sidesway.models import KINDS, Model, Script
from sidesway.records.selection import Selection
from sidesway.records.source import RecordSource
from sidesway.schema import Table
from sidesway.shipped import shipped
from sidesway.study.conflicts import conflict
from sidesway.study.definition import Study
from sidesway.study.p695 import P695
from sidesway.study.tables import Collapse, Intensity, Output, ProxyTable, Risk, SolverTable
from sidesway.study.variation import Vary


class _Tables(Table):
    title: str = ""
    model: dict[str, Any]
    records: RecordSource
    intensity: Intensity = Intensity()
    analysis: dict[str, Any] = {}  # noqa: RUF012
    collapse: Collapse = Collapse()
    hazard: HazardSource | None = None
    risk: Risk = Risk()
    selection: Selection | None = None
    proxy: ProxyTable = ProxyTable()
    p695: P695 | None = None
    vary: Vary | None = None
    solver: SolverTable = SolverTable()
    output: Output = Output()
    cluster: Cluster = Cluster()


def load(path: str | Path) -> Study:
    path = Path(path)
    tables = _Tables.parse(read_toml(path), path)
    model, folder = _model(tables.model, path)
    analysis, risk = _analysis(tables.analysis, path), tables.risk
    if isinstance(analysis, ThreeR):
        target = analysis.target_rate or risk.target_rate
        if not target or risk.target_rate not in (None, target):
            raise InputError(f'{path}, [analysis]: method = "3r" needs one target_rate, as 2e-4.')
        analysis = analysis.model_copy(update={"target_rate": target})
        risk = risk.model_copy(update={"target_rate": target})
    parsed: dict[str, Any] = {
        "model": model,
        "analysis": analysis,
        "risk": risk,
        "title": tables.title or path.stem,
    }
    study = Study(path, read_text(path), model_folder=folder, **(dict(tables) | parsed))
    if fault := conflict(study):
        raise InputError(f"{path}: {fault}")
    return study


def _lowered(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in table.items()}


def _model(table: Mapping[str, Any], path: Path) -> tuple[Model, Path]:
    keys, name = _lowered(table), "model"
    if "file" in keys:  # keys beside it override the file's
        file = _model_file(keys.pop("file"), path)
        described = _lowered(read_toml(file))
        described = _lowered(described["model"]) if set(described) == {"model"} else described
        where = f"{file} with [model] of {path}" if keys else str(file)
        keys, path, name = described | keys, file, ""
    else:
        where = str(path)
    if "script" in keys:
        return Script.parse(keys, where, name), path.parent
    kind = str(keys.get("kind", "frame" if "storeys" in keys else "")).lower()
    if kind in KINDS:
        return KINDS[kind].parse(keys | {"kind": kind}, where, name), path.parent
    if kind:
        raise InputError(f'{where}, [model]: unknown kind "{kind}". {suggest(kind, KINDS)}')
    known = {"file", *(key for model in (Script, *KINDS.values()) for key in model.model_fields)}
    if unknown := [key for key in keys if key not in known]:
        raise InputError(
            f'{where}, [model]: unknown key "{unknown[0]}". {suggest(unknown[0], known)}'
        )
    raise InputError(
        f'{where}, [model]: give file = "frame.toml", or kind = "sdof", or script = "frame.py".'
    )


def _model_file(name: object, study: Path) -> Path:
    """A model beside the study, or else one that comes with sidesway."""
    if not isinstance(name, str):
        raise InputError(f"{study}, [model] file: should be a path in quotes; found {name!r}.")
    own, examples = study.parent / Path(name.replace("\\", "/")).expanduser(), shipped("models")
    for file in (own, examples / name):
        if file.is_file():
            return file
    names = [file.name for folder in (own.parent, examples) for file in folder.glob("*.toml")]
    raise InputError(f"{study}, [model] file: {own} does not exist. {suggest(own.name, names)}")


def _analysis(table: Mapping[str, Any], path: Path) -> Analysis:
    keys = _lowered(table)
    method = str(keys.get("method", "stripes" if "levels" in keys else "ida")).lower()
    if method not in METHODS:
        raise InputError(
            f'{path}, [analysis]: unknown method "{method}". {suggest(method, METHODS)}'
        )
    for key in keys.keys() - METHODS[method].table.model_fields.keys():
        if owners := [name for name, other in METHODS.items() if key in other.table.model_fields]:
            raise InputError(
                f'{path}, [analysis]: {key} is a key of method = "{owners[0]}", not of "{method}". '
                f"Remove it. {suggest('', sorted(METHODS[method].table.model_fields))}"
            )
    return METHODS[method].table.parse(keys | {"method": method}, path, "analysis")
