"""Delimited text to rows of cells."""

import csv
import re
from collections.abc import Iterator

from sidesway.errors import InputError
from sidesway.files.numbers import is_number

COMMENT = re.compile(r'\s*"?(#(?![A-Z/]+[!?0]|N/A|\s*[,;\t]\s*[^\s,;"])|%|//|!|```)')

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_TWO_INTEGERS = re.compile(r"[-+]?\d+,\d+([eEdD][-+]?\d+)?")
_ONLY_A_DECIMAL = re.compile(r"-0,|,0\d|^[-+]?\d,\d\d+[eEdD]")


def split(
    lines: list[str], source: str, delimiter: str = "", first: int = 1
) -> tuple[str, list[int], list[list[str]]]:
    """The delimiter, and the line number and cells of each row that is not a comment.

    `delimiter` is found from the lines unless given. `first` is the number of the first line.
    """
    stated = re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)  # Excel's hint
    kept = [
        (number, line)
        for number, line in enumerate(lines, first)
        if line.strip() and not COMMENT.match(line) and not (stated and number == 1)
    ]
    texts = [line for _, line in kept]
    delimiter = stated[1] if stated else delimiter or _sniff(texts, source)
    if delimiter == " ":
        return delimiter, [number for number, _ in kept], [words(line) for line in texts]
    numbers, rows = [], []
    for index, cells in _rows(kept, delimiter, source):
        numbers.append(kept[index][0])
        rows.append(cells)
    return delimiter, numbers, rows


def words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def cells(line: str, delimiter: str) -> list[str]:
    """The cells of one line."""
    if delimiter == " ":
        return words(line)
    try:
        return [c.strip() for c in next(csv.reader([line], "excel", **_dialect(delimiter)), [])]
    except csv.Error:
        return [line]


def _dialect(delimiter: str) -> dict:
    return {"delimiter": delimiter, "skipinitialspace": True}


def _rows(kept: list[tuple[int, str]], delimiter: str, source: str) -> Iterator[tuple[int, list]]:
    """Each row with the index of its first line; a quoted cell may span lines."""
    reader = csv.reader((line + "\n" for _, line in kept), **_dialect(delimiter))
    start = 0
    try:
        for row in reader:
            if row[-1].endswith("\n") and reader.line_num == len(kept):
                raise csv.Error
            yield start, [cell.strip() for cell in row]
            start = reader.line_num
    except csv.Error:
        raise InputError(
            f"{source}, line {kept[start][0]}: a quote is never closed, or a cell is far too long. "
            "Correct the line."
        ) from None


def _sniff(lines: list[str], source: str) -> str:
    """The delimiter that splits most lines and leaves the most whole numbers."""
    spread = lines[:: len(lines) // 200 + 1]
    sample = [line[:5000] for line in spread if re.search(r"\d", line)] or spread
    scores = {}
    for delimiter in "\t;|,":
        rows = [cells(line, delimiter) for line in sample]
        if 2 * sum(len(row) > 1 and not any(map(_several_numbers, row)) for row in rows) >= len(
            rows
        ):
            scores[delimiter] = sum(len(cell) for row in rows for cell in row if is_number(cell))
    best = max(scores, key=scores.__getitem__, default=" ")
    return " " if best == "," and _one_column_of_decimal_commas(lines, source) else best


def _several_numbers(cell: str) -> bool:
    parts = cell.split()
    return len(parts) > 1 and all(map(is_number, parts)) and not is_number(cell)


def _one_column_of_decimal_commas(lines: list[str], source: str) -> bool:
    """Whether lines such as "0,25" hold one number or two."""
    numeric = [line.strip() for line in lines if re.match(r"\s*[-+]?\d[-+\d.,eEdD\s]*$", line)]
    pairs = [line for line in numeric if "," in line]
    if 2 * len(pairs) < len(lines) - 1 or not pairs or not all(map(_TWO_INTEGERS.fullmatch, pairs)):
        return False
    if any(map(_ONLY_A_DECIMAL.search, pairs)):
        return True
    first = next(i for i, line in enumerate(lines) if line.strip() == numeric[0])
    if first:
        return "," not in lines[first - 1]
    raise InputError(
        f'{source}: "{pairs[0]}" may be one number with a decimal comma, or two numbers. '
        "Add a header line that names the columns."
    )
