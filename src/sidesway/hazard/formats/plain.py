"""Plain tables of intensities against rates, probabilities or return periods."""

import re
import warnings
from collections import defaultdict
from functools import partial

import numpy as np

from sidesway.errors import InputError, SideswayWarning
from sidesway.files import Sheet
from sidesway.files.numbers import is_number
from sidesway.hazard.formats.entry import Entry, Ordinate, Site, Values
from sidesway.hazard.measure import Measure, find_measure, in_g, parse_measure
from sidesway.units import FloatArray

# In order of preference, for a table that gives the same curve in several ways.
_VALUES: dict[Values, str] = {
    "rate": r"\brates?\b|freq|lambda|λ|\b(ma[fr]e?|a[fr]o?e)\b",
    "return-period": r"return|recurrence|\b(m?rp|tr|t r|ari|mri)\b",
    "probability": r"prob|\b(a?poes?|pe|aep|ape|p)\b",
}
_INTENSITY = r"\b(im|imls?|intensity|levels?|accel\w*|ground motion|g)\b"
_ASIDE = r"(|#|no|n|id|index|row|unnamed 0|lon|lat|longitude|latitude|vs 30|notes?|comments?)$"
_YEARS = r"(\d+(?:\.\d+)?) (?:years?|yrs?|y)\b|(?:investigation time|\bpoe|\bpe|\bp) (\d+)\b"
_HOW = (
    'Name the columns, such as "sa" and "annual rate", "probability in 50 years" or '
    '"return period".'
)


def read(sheet: Sheet, given: Ordinate) -> list[Entry]:
    site, measure = sheet.find("site", "name"), sheet.find("imt", "period", "t")
    columns = [
        i
        for i in range(sheet.width)
        if i not in (site, measure)
        and any(is_number(row[i]) for row in sheet.rows)
        and not (sheet.header and re.match(_ASIDE, _words(sheet.header[i])))
    ]
    groups = defaultdict(list)
    for index, row in enumerate(sheet.rows):
        groups[tuple("" if i is None else row[i] for i in (site, measure))].append(index)
    pairs = _pairs(sheet, columns, given)
    entries = []
    for x, y in pairs:
        ordinate = given.filled_from(_stated(sheet, y), sheet.source)
        for (name, imt), rows in groups.items():
            title, named = _identity(sheet, x, y, pairs)
            named = _listed_measure(imt, sheet.source) if imt else named
            points = partial(_points, sheet, rows, x, y, ordinate)
            entries.append(Entry(sheet.source, Site(f"{name} {title}".strip()), named, points))
    return entries


def _words(title: str) -> str:
    """A title in lower case, with its words and numbers apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})", " ", title).lower()
    return " ".join(re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+", spaced))


def _title(sheet: Sheet, column: int) -> str:
    return sheet.header[column] if sheet.header else ""


def _kind(title: str) -> Values | None:
    words = _words(re.sub(r"(?i)sa\d+p\d+", "", title))
    return next((kind for kind, pattern in _VALUES.items() if re.search(pattern, words)), None)


def _pairs(sheet: Sheet, columns: list[int], given: Ordinate) -> list[tuple[int, int]]:
    """The columns of intensities and of values, for each curve."""
    titles = {i: _title(sheet, i) for i in columns}
    by_kind = ([i for i in columns if _kind(titles[i]) == kind] for kind in _VALUES)
    options = list(filter(None, by_kind))
    ys = next((ys for ys in options if _kind(titles[ys[0]]) == given.values), (*options, [])[0])
    rest = [i for i in columns if not _kind(titles[i])]
    xs = [i for i in rest if re.search(_INTENSITY, _words(titles[i])) or find_measure(titles[i])]
    if ys:
        xs = xs or rest
    elif xs:  # the levels come first, and then a column for each site or measure
        xs, ys = xs[:1], [i for i in rest if i != xs[0]]
    elif len(columns) == 2:
        return [_unnamed_pair(sheet, *columns)]
    if len(xs) == len(ys) > 0:
        return list(zip(xs, ys, strict=True))
    if min(len(xs), len(ys)) == 1:
        return [(x, y) for x in xs for y in ys]
    raise InputError(f"{sheet.source}: its columns do not make a hazard curve. {_HOW}")


def _unnamed_pair(sheet: Sheet, first: int, second: int) -> tuple[int, int]:
    """Tell two columns apart by size: rates are smaller than intensities, and range further."""
    table = np.array([sheet.numbers(i, missing=True) for i in (first, second)])
    logs = np.log(table[:, (np.isfinite(table) & (table > 0)).all(0)])
    if logs.shape[1] < 2:
        return first, second
    larger, wider = logs[0].mean() > logs[1].mean(), np.ptp(logs[0]) > np.ptp(logs[1])
    if _rise_together(*table):  # return periods, which are the larger
        return (second, first) if larger else (first, second)
    if wider and not larger:
        if logs[0].mean() < np.log(0.02):
            return second, first
    elif larger or logs[0].mean() > np.log(0.02):
        return first, second
    raise InputError(f"{sheet.source}: either column could be the intensity. {_HOW}")


def _rise_together(x: FloatArray, y: FloatArray) -> bool:
    known = np.isfinite(x) & np.isfinite(y)
    return bool(np.sign(np.diff(x[known])) @ np.sign(np.diff(y[known])) > 0)


def _stated(sheet: Sheet, y: int) -> Ordinate:
    """What the column's name says of its values, or else the title above the table."""
    title, above = _title(sheet, y), " ".join(sheet.preamble)
    kind = _kind(title)
    if kind is None and len(kinds := set(map(_kind, above.split())) - {None}) == 1:
        kind = kinds.pop()
    if kind != "probability":
        return Ordinate(kind)
    for words in (_words(title), _words(above)):
        if match := re.search(_YEARS, words):
            return Ordinate(kind, float(match[1] or match[2]))
        if re.search(r"annual|yearly|per y(ea)?r|\ba(poe|ep|pe)\b", words):
            return Ordinate(kind, 1.0)
    return Ordinate(kind)


def _identity(
    sheet: Sheet, x: int, y: int, pairs: list[tuple[int, int]]
) -> tuple[str, Measure | None]:
    """The name and the measure of one curve."""
    own, shared = (x, y) if len({x for x, _ in pairs}) > 1 else (y, x)
    titles = [_title(sheet, own), _title(sheet, shared), *sheet.preamble]
    named = [measure for title in titles if (measure := find_measure(title))]
    agreeing = [measure for measure in named if measure.kind == named[0].kind and measure.period]
    name = titles[0] if len(pairs) > 1 and not find_measure(titles[0]) else ""
    return name, (*agreeing, *named, None)[0]


def _listed_measure(cell: str, source: str) -> Measure:
    try:
        return parse_measure(cell)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _points(
    sheet: Sheet, rows: list[int], x: int, y: int, ordinate: Ordinate
) -> tuple[FloatArray, FloatArray]:
    im, values = (sheet.numbers(i, missing=True)[rows] for i in (x, y))
    if (gaps := np.isnan(im) != np.isnan(values)).any():
        line = sheet.lines[rows[gaps.argmax()]]
        message = f"{sheet.source}, line {line}: a value is missing, so the row is left out."
        warnings.warn(message, SideswayWarning, stacklevel=2)
    if re.search("%|percent", _title(sheet, y).lower()) and "%" not in "".join(sheet.texts(y)):
        values = values / 100 if ordinate.values == "probability" else values
    if ordinate.values is None:
        ordinate = Ordinate(_unstated(im, values, sheet.source))
    return ordinate.points(im * in_g(_title(sheet, x)), values, sheet.source)


def _unstated(im: FloatArray, values: FloatArray, source: str) -> Values:
    top = np.sort(values[~np.isnan(values)])[-2:]
    if _rise_together(im, values):
        if top[-1] < 10:
            raise InputError(f"{source}: the values rise with intensity, so are not rates. {_HOW}")
        return "return-period"
    if top.size and top[-1] <= 1:
        remedy = "--values or --investigation-time (values or investigation_time under [hazard])"
        if top[0] > 0.95:
            raise InputError(
                f"{source}: the values level off at 1, like probabilities. Say what they are "
                f"with {remedy}."
            )
        message = f"{source} does not say what its values are. They are taken as annual rates; "
        warnings.warn(f"{message}say otherwise with {remedy}.", SideswayWarning, stacklevel=2)
    return "rate"
