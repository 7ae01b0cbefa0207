"""Plain text, CSV or xlsx: one value a line, times and values, or a column a channel."""

import re
import warnings
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sidesway.errors import InputError, SideswayWarning
from sidesway.files.numbers import MISSING, is_number
from sidesway.files.sheet import Sheet
from sidesway.files.table import text_table
from sidesway.records.directions import orientation
from sidesway.records.formats.channel import Channel, NotARecordError, not_acceleration
from sidesway.records.formats.fields import NUMBER, check_last_number, text_after, to_float
from sidesway.records.formats.units import VELOCITY, stated_units
from sidesway.units import FloatArray

_TIME = re.compile(r"(time|t|secs?|seconds|zeit|tiempo|tempo|temps)(?![a-z\d])", re.IGNORECASE)
_OTHER = re.compile(r"(?<![a-z])(vel(?:oc\w*)?|disp(?:l\w*)?|dis|period|freq\w*)(?![a-z])", re.I)
_LENGTH = re.compile(r"[(\[](mm|cm|m|in|ft)[)\]]")
_STEP = (
    r"(?:\bdt|\bdelta[ _]?t|Δt|\btime[ _]?(?:step|interval|increment)"
    r"|\bsampling (?:interval|period)|\bspacing)"
)
_WORDS = {"vel": "velocity", "dis": "displacement", "per": "a spectrum", "fre": "a spectrum"}


def sniff(head: str) -> bool:
    """Whether a line starts with a number, and no binary data comes before it."""
    return bool(re.search(r'(?m)^[ \t",;]*[-+−]?[.,]?\d', head.partition("\0")[0]))


def read(text: str, source: str) -> list[Channel]:
    if text.strip() and not sniff(text[:100_000]):
        raise NotARecordError(f"{source} is in no known record format, and has no rows of numbers.")
    check_last_number(text, source)
    # Fixed-width output lets a minus sign touch the number before it.
    return from_sheet(
        text_table(re.sub(r"(\.\d+(?:[eEdD][-+]?\d+)?)(?=-\d*\.)", r"\1 ", text), source)
    )


def from_sheet(sheet: Sheet) -> list[Channel]:
    notes = "\n".join(sheet.preamble)
    names = list(sheet.header) or [""] * sheet.width
    if sheet.width == 1:  # whatever stands above a single column describes it
        notes += "\n" + names[0]
    _refuse_other_quantities(sheet, notes, names)
    columns = [i for i in range(sheet.width) if any(is_number(row[i]) for row in sheet.rows)]
    clocks = _clocks(sheet, columns, names)
    columns = [i for i in columns if i not in clocks]
    steps = [step for i in clocks if (step := _time_step(sheet, i, names[i]))]
    if steps and not np.allclose(steps, steps[0]):
        raise InputError(f"{sheet.source} has several time columns that differ. Give each a file.")
    shared = Channel(np.empty(0), steps[0] if steps else _stated_step(notes), _units(notes, sheet))
    if sheet.width == len(columns) > 1 and not clocks and (values := _wrapped(sheet)) is not None:
        units = shared.units or _units(" ".join(names), sheet)
        dt = shared.dt or _stated_step(" ".join(names))
        return [replace(shared, values=values, units=units, dt=dt)]
    columns = _accelerations(sheet, columns, names)
    return [
        replace(
            shared,
            values=_column(sheet, i),
            units=_units(names[i], sheet) or shared.units,
            component=_label(names[i], several=len(columns) > 1),
        )
        for i in columns
    ]


def _refuse_other_quantities(sheet: Sheet, notes: str, names: list[str]) -> None:
    if _quantity(names[0]) == "a spectrum" or re.match(r"(?i)p?sa\b", names[-1]):
        raise not_acceleration(sheet.source, "a spectrum")
    everything = f"{notes}\n{' '.join(names)}"
    if not re.search(r"(?i)acc", everything) and not stated_units(everything):
        title = text_after(r"(?<!wave )\b(velocity|displacement)\b", notes)
        ending = text_after(r"[-_.](vel|dis)(?:p|ocity|placement)?(?:\.\w+)?$", sheet.source)
        if title or ending:
            raise not_acceleration(sheet.source, title or _WORDS[ending.lower()])


def _quantity(name: str) -> str:
    """What a column holds, if its name says that it is not acceleration."""
    if stated_units(name):
        return ""
    if word := _OTHER.search(name):
        return _WORDS[word[1][:3].lower()]
    return "velocity" if VELOCITY.search(name) else "displacement" if _LENGTH.search(name) else ""


def _clocks(sheet: Sheet, columns: list[int], names: list[str]) -> list[int]:
    """The columns of times or row numbers: named so, or rising nearly throughout."""
    if len(columns) == 1:  # a ramp can only be the times of a record that lost its values
        steps = np.diff(_column(sheet, columns[0]))
        return columns if len(steps) > 20 and steps[0] > 0 and np.allclose(steps, steps[0]) else []
    clocks = []
    for i in columns:
        cells = [row[i] for row in sheet.rows[:200] if row[i].lower() not in MISSING]
        start = [sheet.number(cell) for cell in cells if is_number(cell)]
        steps = np.diff(start)
        rising = len(steps) > 0 and (steps > 0).mean() > 0.9
        # A quiet start can rise smoothly too, but not in equal steps.
        steady = rising and np.median(np.abs(steps / np.median(steps) - 1)) < 1e-3
        first = i == columns[0] and rising and _keeps_rising(sheet, i)
        named = _TIME.match(names[i]) and (rising or i == columns[0])
        if named or first or (steady and i != columns[-1] and _keeps_rising(sheet, i)):
            clocks.append(i)
    return clocks


def _keeps_rising(sheet: Sheet, column: int) -> bool:
    return bool((np.diff(_column(sheet, column)) > 0).mean() > 0.9)


def _time_step(sheet: Sheet, column: int, name: str) -> float | None:
    """The step of a column of times, or None if it only numbers the rows."""
    time = _column(sheet, column)
    if len(time) < 2:
        return None
    steps = np.diff(time)
    usual = np.median(steps)
    mean = (time[-1] - time[0]) / len(steps)
    # Times are often rounded when printed, as 1/128 s is to 0.008; they still keep to a grid.
    off_grid = np.abs(time - time[0] - mean * np.arange(len(time))).max()
    if mean <= 0 or off_grid > 0.25 * mean or steps.min() <= 0:
        row = int(np.abs(steps - usual).argmax()) + 1
        raise InputError(
            f"{sheet.place(row, column)}: uneven time steps, {steps[row - 1]:g} here and "
            f"{usual:g} elsewhere. Resample the record to one time step."
        )
    if re.search(r"(?i)\b(ms|msec|millisec\w*)\b", name.replace("_", " ")):
        return float(f"{mean / 1000:.9g}")
    return None if mean == 1 else float(f"{mean:.9g}")


def _stated_step(notes: str) -> float | None:
    pattern = rf"{_STEP}\s*([(\[]\w+[)\]])?\s*(?:[:=,;]|of|is)?\s*({NUMBER})[ \t]*(ms\b|msec)?"
    if step := re.search(pattern, notes, re.IGNORECASE):
        return to_float(step[2]) / (1000 if step[3] or "ms" in (step[1] or "") else 1)
    rate = text_after(rf"sampl\w+[ _](?:rate|freq\w*)\s*(?:[(\[]Hz[)\]])?[\s:=]*({NUMBER})", notes)
    return 1 / to_float(rate) if rate and to_float(rate) else None


def _units(text: str, sheet: Sheet) -> str | None:
    # A peak may be quoted in other units than those of the data.
    named = stated_units(re.sub(r"(?i)\b(pga|peak|max)\b[^,;\n]*", "", text))
    return named[0] if len(named) == 1 else None


def _column(sheet: Sheet, column: int) -> FloatArray:
    """A column's numbers; it may end before the others do."""
    last = max(i for i, row in enumerate(sheet.rows) if row[column])
    # Beside a lone column of times, or one row short, it has been cut off instead.
    if sheet.width <= 2 or last >= len(sheet.rows) - 2:
        return sheet.numbers(column)
    return replace(sheet, rows=sheet.rows[: last + 1]).numbers(column)


def _wrapped(sheet: Sheet) -> FloatArray | None:
    """The values in reading order if one record runs along the rows, or None for channels."""
    if any(orientation(name) != "unknown" for name in sheet.header):
        return None
    short = not sheet.rows[-1][-1]
    if len(sheet.rows) > 1 and not all(sheet.rows[-2]):
        return None  # columns of unequal length
    last = [sheet.number(cell, sheet.place(-1, i)) for i, cell in enumerate(sheet.rows[-1]) if cell]
    if len(sheet.rows) == 1:
        return np.array(last)
    full = replace(sheet, rows=sheet.rows[:-1])
    grid = np.column_stack([full.numbers(i) for i in range(sheet.width)])
    values = np.concatenate([grid.ravel(), last])
    if short or _follows(grid[:-1, -1], grid[1:, 0]) > max(
        0.5, _follows(grid[:-1], grid[1:]) + 0.01
    ):
        return values
    along = max(_follows(grid[:, i], grid[:, i + 1]) for i in range(sheet.width - 1))
    if sheet.header or (_follows(grid[:-1], grid[1:]) > 0.5 and along < 0.9):
        return None
    raise InputError(
        f"{sheet.source} has {sheet.width} columns and no times: it may be one record written "
        "along the rows, or a record a column. Put one value on each line, or name the columns."
    )


def _follows(a: FloatArray, b: FloatArray) -> float:
    """Correlation. Neighbouring samples of ground motion have a high one."""
    with np.errstate(all="ignore"):
        return float(np.nan_to_num((a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum())))


def _accelerations(sheet: Sheet, columns: list[int], names: list[str]) -> list[int]:
    """Leave out columns named as something else, and unnamed integrals of the one before."""
    kept = [i for i in columns if not _quantity(names[i])]
    if not kept:
        raise not_acceleration(sheet.source, _quantity(names[columns[0]]) if columns else "times")
    integrals = []
    for before, i in pairwise(kept):
        rate, series = _column(sheet, before), _column(sheet, i)
        if len(rate) == len(series) > 20 and not stated_units(names[i]):
            integrals += [i] if _follows(rate[1:] + rate[:-1], np.diff(series)) > 0.95 else []
    if integrals:
        numbers = " and ".join(str(i + 1) for i in integrals)
        message = f"{sheet.source}: left out column {numbers} as velocity or displacement."
        warnings.warn(message, SideswayWarning, stacklevel=2)
    return [i for i in kept if i not in integrals]


def _label(name: str, several: bool) -> str:
    label = re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", name) or name
    return label if several or (orientation(label) != "unknown" and len(label) < 20) else ""
