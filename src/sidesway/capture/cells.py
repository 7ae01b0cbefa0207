"""The Python code in a Jupyter notebook."""

import ast
import json
import re

from sidesway.errors import InputError

_WRAPPERS = ("time", "timeit", "capture", "prun")  # magics that run the code which follows them
_OPTIONS = r"(?:-[nr] ?\d+\s+|-\w+\s+)*"
RUN = "__sidesway_run__"  # the notebook's global that stands for %run


def code_cells(content: bytes, name: str) -> dict[int, str]:
    """Each code cell as plain Python, line for line, by its place among all cells from 1."""
    try:
        notebook = json.loads(content)
        cells = notebook["cells"] if "cells" in notebook else notebook["worksheets"][0]["cells"]
        language = notebook.get("metadata", {}).get("kernelspec", {}).get("language", "python")
        sources = {
            number: "".join(cell.get("source", cell.get("input", "")))
            for number, cell in enumerate(cells, 1)
            if cell["cell_type"] == "code"
        }
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            f"{name} is not a Jupyter notebook. Open it in Jupyter, and save it again."
        ) from None
    if not str(language).lower().startswith("python"):
        raise InputError(f"{name} is a notebook in {language}. Only Python ones can be run.")
    return {number: _plain(source) for number, source in sources.items()}


def _plain(source: str) -> str:
    lines = source.replace("\r\n", "\n").split("\n")
    first = next((n for n, line in enumerate(lines) if line.strip()), 0)
    if magic := re.match(r"\s*%%(\w+)", lines[first]):
        if magic[1] not in _WRAPPERS:
            return ""
        lines[first] = ""
    elif indent := re.match(r"[ \t]+(?=[^#\s])", lines[first]):  # which Jupyter forgives
        lines = [line.removeprefix(indent[0]) for line in lines]
    # Only a line at which Python stumbles is a magic: "% 2" may continue an expression.
    while True:
        try:
            ast.parse(text := "\n".join(lines))
        except (SyntaxError, ValueError) as error:
            at = min(getattr(error, "lineno", None) or 1, len(lines)) - 1
            if (line := _without_magic(lines[at])) == lines[at]:
                return text
            while lines[at].endswith("\\") and at + 1 < len(lines):
                lines[at], line, at = line, "", at + 1
            lines[at] = line
        else:
            return text


def _without_magic(line: str) -> str:
    code = line.lstrip()
    indent = line[: len(line) - len(code)]
    if timed := re.match(rf"%(?:{'|'.join(_WRAPPERS)})\s+{_OPTIONS}(.+)", code):
        return indent + timed[1]
    if run := re.match(rf"%run\s+{_OPTIONS}(\"[^\"]+\"|'[^']+'|\S+)", code):
        return f"{indent}{RUN}({run[1].strip(chr(34) + chr(39))!r})"
    if assigned := re.match(r"([\w, ]+=)\s*[%!]", code):
        return f"{indent}{assigned[1]} None"
    if re.match(r"[%!?]|[\w.]+\?\??\s*$|(pip|conda) install ", code):
        return f"{indent}pass"
    return line
