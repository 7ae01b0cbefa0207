"""Write files whole or not at all, and tables in which text stays text."""

import math
import re
import time
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sidesway.errors import InputError, SideswayError

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]|[\t\r]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XLSX_ROWS, _XLSX_COLUMNS, _XLSX_TEXT = 1_048_576, 16_384, 32_767

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"
_LINK = (
    f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    f'<Relationship Id="rId1" Type="{_LINKS}/{{}}" Target="{{}}"/></Relationships>'
)
_PARTS = {
    "[Content_Types].xml": (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        '<Override PartName="/xl/workbook.xml" '
        f'ContentType="{_TYPE}officedocument.spreadsheetml.sheet.main+xml"/>'
        '<Override PartName="/xl/worksheets/sheet1.xml" '
        f'ContentType="{_TYPE}officedocument.spreadsheetml.worksheet+xml"/></Types>'
    ),
    "_rels/.rels": _LINK.format("officeDocument", "xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": _LINK.format("worksheet", "worksheets/sheet1.xml"),
    "xl/workbook.xml": (
        f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}">'
        '<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>'
    ),
}


class FileInUse(SideswayError, PermissionError):
    """A file cannot be replaced. On Windows that is so while any program has it open."""


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A temporary path to write to, which replaces `path` if the block ends without an error."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file to write.")
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}.tmp{path.suffix}")
    try:
        yield temporary
        _replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def _replace(source: Path, target: Path) -> None:
    # A virus scanner, or a folder that is synchronised, holds a new file for a moment.
    for pause in (0.0, 0.02, 0.1, 0.3, 0.6):
        time.sleep(pause)
        with suppress(PermissionError):
            source.replace(target)
            return
    raise FileInUse(
        f"{target} cannot be replaced: it is open in another program, or is read-only. "
        "Close it, and run the same command again."
    )


def write_csv(frame: "pd.DataFrame", path: str | Path) -> None:
    """Write UTF-8 CSV without the index. Text that looks like a formula gets a leading '."""
    safe = frame.copy(deep=False)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind in "OSU":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_inert).to_numpy())
    safe.columns = [_inert(name) for name in frame.columns]
    with replacing(path) as temporary:
        safe.to_csv(temporary, index=False, encoding="utf-8", errors="replace", lineterminator="\n")


def _inert(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    # Python before 3.13 leaves a lone CR unquoted, and a spreadsheet would start a row there.
    text = value.replace("\r", "\n")
    return "'" + text if _FORMULA.match(value) else text


def write_xlsx(frame: "pd.DataFrame", path: str | Path) -> None:
    """Write a workbook of one sheet without the index.

    The XML is written directly: that is several times faster than openpyxl, and an inline
    string can never be a formula.
    """
    if len(frame) >= _XLSX_ROWS or len(frame.columns) > _XLSX_COLUMNS:
        raise InputError(
            f"{path}: a worksheet holds {_XLSX_ROWS - 1:,} rows of {_XLSX_COLUMNS:,} columns, and "
            f"this table has {len(frame):,} of {len(frame.columns):,}. Write CSV instead."
        )
    with (
        replacing(path) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name, content in _PARTS.items():
            book.writestr(name, _XML + content)
        with book.open("xl/worksheets/sheet1.xml", "w") as sheet:
            for piece in _worksheet(frame):
                sheet.write(piece.encode("utf-8"))


def _worksheet(frame: "pd.DataFrame", batch: int = 10_000) -> Iterator[str]:
    yield f'{_XML}<worksheet xmlns="{_MAIN}"><sheetData>'
    yield f"<row>{''.join(_cell(str(name)) for name in frame.columns)}</row>"
    for start in range(0, len(frame), batch):
        part = frame.iloc[start : start + batch]
        rows = part.astype(object).where(part.notna(), None).to_numpy().tolist()
        yield "".join(f"<row>{''.join(map(_cell, row))}</row>" for row in rows)
    yield "</sheetData></worksheet>"


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return f'<c t="b"><v>{value:d}</v></c>'
    if isinstance(value, float | int) and math.isfinite(value):
        return f"<c><v>{value}</v></c>"
    if value is None:
        return "<c/>"
    text = escape(_NOT_XML.sub("\ufffd", str(value)[:_XLSX_TEXT]), quote=False)
    return f'<c t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
