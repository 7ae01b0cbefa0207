"""`sidesway p695`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from sidesway.cli.records import Json
from sidesway.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(p695)


def p695(
    folders: Annotated[
        list[Path], typer.Argument(help="The results of studies with [p695].", show_default=False)
    ],
    as_json: Json = False,
) -> None:
    """Judge several studies as one performance group of FEMA P695."""
    from sidesway.assessment.p695 import UNDECIDED, judge_group
    from sidesway.cli.p695_lines import archetype_line, group_lines
    from sidesway.cli.study import print_lines

    archetypes, cautions = _read(folders)
    group = judge_group(archetypes)
    cautions += group["notes"] + [UNDECIDED] * (group["verdict"] == "undecided")
    if as_json:
        judged = {"verdict": group["verdict"], "archetypes": archetypes, "group": group}
        print(json.dumps(judged | {"warnings": cautions}, indent=2))
        return
    rows = [("", f"{_name(each)}: {archetype_line(each)}; {each['engine']}") for each in archetypes]
    rows[0] = "archetypes", rows[0][1]
    notes = (("caution", caution) for caution in cautions)
    print_lines("FEMA P695 performance group", [*rows, *group_lines(group, len(rows)), *notes])


def _read(folders: Sequence[Path]) -> tuple[list[Any], list[str]]:
    """Every archetype of these studies, and the studies' warnings."""
    from sidesway.store.results import StoredResults

    archetypes, cautions, seen = [], [], set()
    for folder in folders:
        results = StoredResults(folder)
        summary = results.summary
        if "p695" not in summary:
            raise InputError(f"{folder} is of a study with no [p695] table. Add one, and run it.")
        if (path := results.path.resolve()) in seen:
            raise InputError(f"{folder} is named twice, and would count twice. Remove one.")
        seen.add(path)
        about = {"study": summary["title"], "folder": str(folder), "engine": summary["engine"]}
        archetypes += [about | dict(each) for each in summary["p695"]["archetypes"]]
        cautions += [f"{folder}: {warning}" for warning in summary["warnings"]]
    return archetypes, cautions


def _name(archetype: dict[str, Any]) -> str:
    return archetype["folder"] + (f", variant {n}" if (n := archetype["variant"]) else "")
