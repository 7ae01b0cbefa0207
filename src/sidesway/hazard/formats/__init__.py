"""The layouts in which hazard curves are saved. Each reader lists the curves that a file holds."""

from pathlib import Path

from sidesway.files import read_table, read_text
from sidesway.files.archive import is_archive
from sidesway.files.text import read_bytes
from sidesway.hazard.formats import by_site, others, plain, usgs
from sidesway.hazard.formats.entry import Entry, Ordinate


def entries(path: Path, given: Ordinate) -> list[Entry]:
    """The curves of a file, whose layout is recognised by its content."""
    if not is_archive(read_bytes(path)):
        others.refuse_text(text := read_text(path), str(path))
        if text.lstrip().startswith("{"):
            return usgs.read(text, str(path))
    sheet = read_table(path)
    others.refuse_header(sheet.header, sheet.source)
    return (by_site if by_site.recognises(sheet) else plain).read(sheet, given)
