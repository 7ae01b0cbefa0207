"""Find the titles, the header and the data in delimited text or a workbook."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from sidesway.errors import InputError
from sidesway.files import delimited
from sidesway.files.archive import is_archive
from sidesway.files.limits import MAX_CELLS
from sidesway.files.numbers import MISSING, is_number
from sidesway.files.sheet import Sheet
from sidesway.files.text import decode, read_bytes
from sidesway.files.workbook import worksheet

Row = list[str]

_UNIT = re.compile(r"[(\[].*[)\]]|-|%|g|gal|s|sec|yrs?|years?|\w*/[\w^²/]+|", re.IGNORECASE)

_SUMMARY = re.compile(
    r"(grand )?totals?:?|(sum|mean|average|median|st\.? ?dev|std):?", re.IGNORECASE
)
_SPOILT_NUMBER = re.compile(r"^#[A-Z]|^[-+]?\d*[.,]\d+\S*$| \d+\.\d+$")


def read_table(path: str | Path) -> Sheet:
    """The table in a text file or an xlsx workbook, whatever its extension."""
    data, source = read_bytes(path), str(path)
    return (
        workbook_table(data, source)
        if is_archive(data)
        else text_table(decode(data, source), source)
    )


def text_table(text: str, source: str) -> Sheet:
    lines = text.split("\n")
    delimiter, numbers, rows = delimited.split(lines, source)
    return _arrange(source, lines, delimiter, numbers, rows)


def continued_table(top: Sheet, sample: str, lines: list[str], first: int) -> Sheet | None:
    """More rows of a table, from line `first` on, without any closing notes.

    `sample` is the line of the table's first row, which shows any empty columns on its left.
    """
    _, numbers, rows = delimited.split(lines, top.source, top.delimiter, first)
    indents = [
        next(i for i, cell in enumerate(row) if cell)
        for row in (delimited.cells(sample, top.delimiter), top.rows[0])
    ]
    kept = [(n, row[indents[0] - indents[1] :]) for n, row in zip(numbers, rows, strict=True)]
    numbers = [number for number, row in kept if any(row)]
    rows = [_trimmed(row) for _, row in kept if any(row)]
    numeric = [i for i, cell in enumerate(top.rows[0]) if is_number(cell)] or [0]
    if not (body := rows[: _last_row([top.rows[0], *rows], numeric)]):
        return None
    for row, number in zip(body, numbers, strict=False):
        if len(row) > top.width:
            raise InputError(
                f"{top.source}, line {number}: {len(row)} cells, where the rows above have "
                f"{top.width}. Correct the line."
            )
        row.extend([""] * (top.width - len(row)))
    return replace(top, rows=body, lines=numbers[: len(body)])


def workbook_table(data: bytes, source: str) -> Sheet:
    rows = worksheet(data, source)
    lines = [" ".join(filter(None, row)) for row in rows]
    kept = [i for i, row in enumerate(rows) if not delimited.COMMENT.match(",".join(row))]
    return _arrange(source, lines, "", [i + 1 for i in kept], [rows[i] for i in kept])


def _arrange(
    source: str, lines: list[str], delimiter: str, numbers: list[int], rows: list[Row]
) -> Sheet:
    numbers = [number for number, row in zip(numbers, rows, strict=True) if any(row)]
    rows = [_trimmed(row) for row in rows if any(row)]
    if not rows:
        raise InputError(f"{source} is empty. Check that it is the right file.")
    width, numeric = _shape(rows, source)
    first, last = _first_row(rows, width, numeric, delimiter), _last_row(rows, numeric)
    body = rows[first : last + 1]
    if not body:
        raise InputError(f"{source} has no rows of numbers under its header. Add them.")
    header, top = _header(lines, delimiter, numbers[: first + 1], rows[:first], body, width)
    _check_widths(
        source, header, body, numbers[first:], rows[first - 1] if first else [], delimiter
    )
    full = max(len(header), max(map(len, body)))
    if full * len(body) > MAX_CELLS:
        raise InputError(f"{source} is over the limit of {MAX_CELLS:,} cells. Split it.")
    for row in [*body, header] if header else body:
        row.extend([""] * (full - len(row)))
    margin = next(i for i in range(full) if any(row[i] for row in body) or (header and header[i]))
    return Sheet(
        source=source,
        preamble=tuple(line.strip() for line in lines[: top - 1] if line.strip(' \t,;"')),
        header=tuple(header[margin:]),
        rows=[row[margin:] for row in body] if margin else body,
        lines=numbers[first : last + 1],
        delimiter=delimiter,
    )


def _trimmed(row: Row) -> Row:
    while not row[-1]:
        row.pop()
    return row


def _shape(rows: list[Row], source: str) -> tuple[int, list[int]]:
    """The usual width of a row of data, and the columns that usually hold numbers."""
    sample = [row for row in rows[:: len(rows) // 200 + 1] if any(map(is_number, row))]
    if not sample:
        raise InputError(f"{source} holds no table of numbers. Check that it is the right file.")
    widths = Counter(len(row) for row in reversed(sample))
    counts = Counter(i for row in sample for i, cell in enumerate(row) if is_number(cell))
    most = max(counts.values())
    usual = sorted(i for i, count in counts.items() if 2 * count >= most)
    return widths.most_common(1)[0][0], usual


def _first_row(rows: list[Row], width: int, numeric: list[int], delimiter: str) -> int:
    for index, row in enumerate(rows):
        cells = [row[i] for i in numeric if i < len(row)]
        numbers_in_row = sum(map(is_number, cells))
        clean = all(is_number(cell) or cell.lower() in MISSING for cell in cells)
        above = rows[index - 1] if index else []
        headed = len(above) >= max(width, 2) and delimiter != " " and not any(map(is_number, above))
        spoilt = all(is_number(cell) or _SPOILT_NUMBER.search(cell) for cell in row)
        # A faulty first row must be reported as data, not taken for a title or a header.
        if (
            (clean and numbers_in_row and (2 * numbers_in_row >= len(numeric) or headed))
            or (numbers_in_row and len(row) == width and (headed or is_number(row[0])))
            or (clean and headed and len(row) < width and not all(map(_UNIT.fullmatch, row)))
            or (spoilt and len(row) == width and (numbers_in_row or width == 1))
            or all(cell.lower() == "nan" for cell in row)
        ):
            return index
    return len(rows)


def _last_row(rows: list[Row], numeric: list[int]) -> int:
    """The last row above any totals and closing notes."""
    last = len(rows) - 1
    while last:
        row, text = rows[last], " ".join(rows[last]).strip()
        prose = re.match(r"[*=\s-]*(end\b|eof\b|[^\W\d]{2,}:? +[^\W\d]{2})", text, re.IGNORECASE)
        note = prose and (numeric[0] == 0 or (len(row) == 1 and len(text.split()) > 3))
        # Several rows labelled "mean" are data, such as a mean hazard curve.
        label, above = (next(filter(None, each)) for each in (row, rows[last - 1]))
        if not (note or (_SUMMARY.fullmatch(label) and label != above)):
            break
        last -= 1
    return last


def _header(
    lines: list[str],
    delimiter: str,
    numbers: list[int],
    above: list[Row],
    body: list[Row],
    width: int,
) -> tuple[Row, int]:
    """The names of the columns, if any, and the line on which the table starts."""
    start = numbers[-1]
    previous = numbers[-2] if above else 0
    units: Row = []
    if len(above) > 1 and all(map(_UNIT.fullmatch, above[-1])) and len(above[-2]) >= width:
        units, above, previous = above[-1], above[:-1], numbers[-3]
    options = [(above[-1], previous)] if above else []
    comments = [n for n in range(previous + 1, start) if delimited.COMMENT.match(lines[n - 1])]
    if comments and delimiter:  # numpy and MATLAB write the header as a comment
        line = lines[comments[-1] - 1].lstrip("#%/! \t")
        options.append((delimited.cells(line, delimiter), comments[-1]))
    for row, number in options:
        names = _spaced_names(lines[number - 1], row, width, body) if delimiter == " " else row
        names = _with_whole_brackets(names, delimiter) if len(names) > width else names
        if len(names) >= width and sum(map(bool, names)) >= min(sum(map(bool, body[0])), 2):
            units += [""] * (len(names) - len(units))
            pairs = zip(names, units, strict=False)
            return [f"{n} ({u.strip('()[]')})" if u else n for n, u in pairs], number
    return [], start


def _with_whole_brackets(names: Row, delimiter: str) -> Row:
    """People do not quote a name such as Sa(T1, 5%)."""
    whole: Row = []
    for name in names:
        if whole and re.search(r"[(\[][^)\]]*$", whole[-1]) and re.match(r"[^(\[]*[)\]]", name):
            whole[-1] += f"{delimiter} {name}"
        else:
            whole.append(name)
    return whole


def _spaced_names(line: str, words: Row, width: int, body: list[Row]) -> Row:
    """Names among white space, which may hold spaces themselves: "Time (s)  Ground motion (g)"."""
    line = line.lstrip("#%/! \t").rstrip()
    widths = (width, max(map(len, body)))
    with_units = re.findall(r"\S+(?: ?[(\[][^)\]]*[)\]])?", line)
    for names in (with_units, words, re.split(r"\s{2,}|\t", line), [line]):
        if len(names) in widths:
            return [name.strip('"') for name in names]
    return []


def _check_widths(
    source: str, header: Row, body: list[Row], numbers: list[int], above: Row, delimiter: str
) -> None:
    """Refuse rows with more numbers than names: their values would be in the wrong columns."""
    split_decimals = delimiter == "," and len(above) > 1 and "." not in "".join(body[0] + body[-1])
    names = header or (above if split_decimals else [])
    for row, number in zip(body if names else [], numbers, strict=False):
        if len(row) > len(names) and any(map(is_number, row[len(names) :])):
            raise InputError(
                f"{source}, line {number}: {len(row)} cells under {len(names)} column names. "
                "Name every column, write decimals with a point, and quote text that holds "
                f"{'spaces' if delimiter == ' ' else 'the delimiter'}."
            )
