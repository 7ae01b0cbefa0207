"""Taiwan's Central Weather Bureau: `#Key: value` lines, then columns of time, U, N and E in gal."""

import re

import numpy as np

from sidesway.errors import InputError
from sidesway.files.acceleration import stated_units
from sidesway.records.formats.channel import Channel, not_acceleration
from sidesway.records.formats.fields import (
    NUMBER,
    check_count,
    check_peak,
    free_values,
    number_after,
    required,
    text_after,
    to_float,
)


def sniff(head: str) -> bool:
    return bool(re.search(r"(?i)#\s*StationCode", head) and re.search(r"(?i)#\s*SampleRate", head))


def read(text: str, source: str) -> list[Channel]:
    lines = text.split("\n")
    start = max(
        (i for i, line in enumerate(lines[:200]) if line.lstrip().startswith("#")), default=0
    )
    header = "\n".join(lines[: start + 1])
    components = re.findall(r"\b(\w)\([-+]\)", text_after(r"DataSequence *:(.*)", header))
    if not components:
        raise InputError(f"{source}: the CWB header lacks its DataSequence line. Get a fresh copy.")
    unit = text_after(r"AmplitudeUnit *: *([^\s.]+)", header)
    if not (units := stated_units(f"({unit})")) and unit:
        raise not_acceleration(source, f"values in {unit}")
    dt = 1 / required(r"SampleRate *\(Hz\)", header, source, "sample rate")
    values, width = free_values(lines, start + 1, source), len(components) + 1
    # The length is rounded to whole seconds.
    length = required(r"RecordLength *\(sec\)", header, source, "record length")
    check_count(len(values), round((length - 1) / dt) * width, source)
    times = values[::width]
    if len(values) % width or np.abs(np.diff(times) - dt).max(initial=0) > dt / 2:
        raise InputError(
            f"{source}: the rows are not each a time, {dt:g} s after the last, and "
            f"{width - 1} values. Get a whole copy."
        )
    channels = []
    for component, column in zip(components, values.reshape(-1, width).T[1:], strict=True):
        if peaks := re.findall(NUMBER, text_after(rf"AmplitudeMAX\. *{component} *:(.*)", header)):
            check_peak(column, max(abs(to_float(peak)) for peak in peaks), source)
        channels.append(
            Channel(
                values=column,
                dt=dt,
                units=next(iter(units), None),
                component=component,
                event=text_after(r"Origin Time[^:]*:(.*)", header),
                properties={
                    "station": text_after(r"StationCode *:(.*)", header),
                    "magnitude": number_after(r"Magnitude *\(\w+\)", header),
                },
                corrected=False,  # only the offset has been removed
            )
        )
    return channels
