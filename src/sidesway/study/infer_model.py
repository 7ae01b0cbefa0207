"""Inferring the [model] table of a script that has no study yet."""

import ast
import re
from pathlib import Path
from typing import Any

from sidesway.capture.script_files import ScriptFiles
from sidesway.capture.script_runner import ScriptRunner
from sidesway.capture.supervisor import NoModel
from sidesway.errors import InputError
from sidesway.models import Script

_MOST_FUNCTIONS = 6


def infer_model(script: Path, function: str | None) -> dict[str, Any]:
    """`function` if one is needed, `length_unit`, `floors`, and `heights` if nodes do not tell.

    The script is run as a program first. If that will not do, its functions are tried in turn.
    """
    bundle = ScriptFiles(str(script), (), Path.cwd()).everything()
    candidates: list[dict[str, Any]] = []
    errors: list[InputError] = []
    with ScriptRunner(bundle) as runner:
        for name in [function] if function else [None, *_builders(script)]:
            model = Script(script=bundle.script, function=name, floors=(0, 1))
            try:
                keys = runner.infer_keys(model)
            except InputError as error:
                errors.append(error)
                continue
            loaded = keys.pop("loaded")
            candidates.append(({"function": name} if name else {}) | keys)
            if loaded or not name:
                return candidates[-1]
    if candidates:
        return candidates[0]
    raise next((error for error in errors if not isinstance(error, NoModel)), errors[0])


def _builders(script: Path) -> list[str]:
    """The script's functions that could build a model, the likeliest first."""
    try:
        body = ast.parse(script.read_bytes()).body
    except (SyntaxError, ValueError):
        return []

    def oddness(function: ast.FunctionDef) -> tuple[bool, bool]:
        needs_arguments = len(function.args.args) > len(function.args.defaults)
        return needs_arguments, not re.search("build|model|create|make", function.name, re.I)

    functions = sorted((node for node in body if isinstance(node, ast.FunctionDef)), key=oddness)
    return [each.name for each in functions if not all(oddness(each))][:_MOST_FUNCTIONS]
