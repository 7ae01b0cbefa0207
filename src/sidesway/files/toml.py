"""TOML files, with a remedy for each of the slips that people make in them."""

import re
import tomllib
from pathlib import Path
from typing import Any

from sidesway.errors import InputError
from sidesway.files.text import read_text

_BACKSLASH = (
    'In "double quotes" a backslash starts an escape. '
    "Write a path with forward slashes, or in 'single quotes'."
)
_REMEDIES = (
    (r"[“”„‘’«»]", 'Replace the curly quotes with straight ones: ".'),
    (r'"[^"]*\\', _BACKSLASH),
    (r"=\s*[-+]?\d+,\d", "Write decimals with a point (0.5), and lists in [brackets]."),
    (r"[=\[,]\s*[-+]?(\.\d|\d+\.(?!\d))", "Put a digit on both sides of the point: 0.5, 2.0."),
    (r"=.*\d[dD][-+]?\d", "Write exponents with e: 1.0e-3."),
    (r"=.*[−–]\d", "Write the minus sign as a plain hyphen: -."),
    (r"=\s*(?!true|false)(?i:true|false|yes|no)\s*(#|$)", "Write true or false, in lower case."),
    (r"=\s*\[[^\]]*;", "Separate the items of a list with commas."),
    (r"=\s*[-+]?[\d.]+\s*[A-Za-z%]+\s*(#|$)", "Write the number alone, without its unit."),
    (r"=\s*(?!true\b|false\b|inf\b)[^\W\d]", 'Put text in quotes: key = "text".'),
    (r"^\s*[\w-]+\s*:", "Write key = value, with an equals sign."),
    (r"^\s*(;|//|%)", "Start a comment with #."),
)
_STRING_OR_COMMENT = re.compile(
    r"""(?s:\"\"\".*?\"\"\"|'''.*?''')|"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?|#.*|([\xa0\u202f\u200b]+)"""
)


def read_toml(path: str | Path) -> dict[str, Any]:
    """The tables of a TOML file."""
    return parse_toml(read_text(path), path)


def parse_toml(text: str, path: str | Path) -> dict[str, Any]:
    """The tables of a file's text."""
    # Text pasted from a web page is often spaced with no-break spaces.
    text = _STRING_OR_COMMENT.sub(lambda m: " " if m[1] else m[0], text)
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text, path)) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} holds a value too long or too deeply nested to read.") from None
    for string in _STRING_OR_COMMENT.finditer(text):
        if _is_spoilt_path(string[0][:1000], text[max(string.start() - 20, 0) : string.start()]):
            line = text.count("\n", 0, string.start()) + 1
            raise InputError(f"{path}, line {line}: {string[0]} is not a path. {_BACKSLASH}")
    return tables


def _is_spoilt_path(string: str, before: str) -> bool:
    r"""It is valid TOML, but "motions\new.at2" was never meant to hold a line break."""
    if not re.match(r'"(?:[^"\\]|\\\\)*\\[btnfr]', string):
        return False
    return bool(re.search(r'\.\w+"$|\*', string) or re.search(r"(files?|script)[ =\[]+$", before))


def _explain(message: str, text: str, path: str | Path) -> str:
    cause, _, place = message.rpartition(" (at ")
    match = re.match(r"line (\d+)", place)
    if not match:
        last = text.count("\n")
        return f"{path}, line {last}, the end of the file: {cause}. Close every quote and bracket."
    line = text.split("\n")[int(match[1]) - 1].strip()[:200]
    remedies = (remedy for pattern, remedy in _REMEDIES if re.search(pattern, line))
    remedy = next(remedies, "Check the quotes, commas and brackets here and on the line above.")
    if "overwrite" in cause or "twice" in cause:
        cause, remedy = "This is given twice", "Remove one."
    return f"{path}, line {match[1]}: {cause}. {remedy}\n    {line}"
