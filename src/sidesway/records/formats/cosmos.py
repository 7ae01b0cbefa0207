"""COSMOS 1.20: for each channel, text, integer and real headers, comments and the data.

Each block of numbers comes under a line that gives its count and Fortran format.
"""

import re

from sidesway.errors import InputError
from sidesway.files.acceleration import stated_units
from sidesway.records.formats.channel import Channel, NotARecordError, not_acceleration
from sidesway.records.formats.fields import field_width, fixed_values, text_after
from sidesway.units import FloatArray

_TITLE = re.compile(r"(?i).{0,40}\(Format v\d+\.\d+ with +\d+ text lines\)")
_UNKNOWN = -999
# Places in the headers, counted from 1 as the format does.
_AZIMUTH, _MAGNITUDE, _DISTANCE, _STEP_MS = 54, 13, 17, 62
_DIRECTIONS = {400: "Up", 401: "Down", 402: "Vert", 500: "Radial", 501: "Tran"}
_DIRECTIONS |= {600: "Long", 601: "Tang", 700: "H1", 701: "H2"}


def sniff(head: str) -> bool:
    return any(map(_TITLE.match, head.split("\n")[:10]))


def read(text: str, source: str) -> list[Channel]:
    lines = text.split("\n")
    starts = [index for index, line in enumerate(lines) if "(" in line and _TITLE.match(line)]
    spans = zip(starts, [*starts[1:], len(lines)], strict=True)
    wanted = [range(*span) for span in spans if "acceleration" in lines[span[0]].lower()]
    if not wanted:
        raise not_acceleration(source, lines[starts[0]].partition("(")[0].strip())
    return [_channel(lines, span, source) for span in wanted]


def _channel(lines: list[str], span: range, source: str) -> Channel:
    integers, _ = _block(lines, span, "integer-header", source)
    reals, _ = _block(lines, span, "real-header", source)
    values, heading = _block(lines, span, r"(?:\w+ )?accel", source)
    if "count" in heading.lower():
        raise NotARecordError(f"{source} holds raw counts (volume 0). Use its V2 file.")
    if len(integers) < _AZIMUTH or len(reals) < _STEP_MS:
        raise InputError(f"{source}: the COSMOS header is too short. Get a fresh copy.")
    real = {i: float(value) for i, value in enumerate(reals, 1) if value != _UNKNOWN}
    header = "\n".join(lines[span.start : min(span.stop, span.start + 150)])
    station = text_after(r"Code: *(\S+)", header)
    component = _component(int(integers[_AZIMUTH - 1]), header)
    start = text_after(r"start time: *([\d/]+,? +\d+:\d+)", header)
    return Channel(
        values=values,
        dt=real[_STEP_MS] / 1000 if _STEP_MS in real else None,
        units=next(iter(stated_units(heading)), None),
        component=component,
        orientation="horizontal" if component in ("Radial", "Tang") else None,
        event=text_after(r"^Record of (.*)", header),
        recording=f"{station} {start}" if station and start else "",
        properties={
            "station": station,
            "magnitude": real.get(_MAGNITUDE),
            "distance_epicentral": real.get(_DISTANCE),
        },
        corrected=lines[span.start].lstrip().lower().startswith("corrected"),
    )


def _block(lines: list[str], span: range, name: str, source: str) -> tuple[FloatArray, str]:
    """The numbers under the heading with this name, and the heading."""
    pattern = re.compile(rf"\s*(\d{{1,12}}) +{name}.*format", re.IGNORECASE)
    for index in span:
        if (match := pattern.match(lines[index])) and (width := field_width(lines[index])):
            return fixed_values(lines, index + 1, int(match[1]), width, source)[0], lines[index]
    raise InputError(f"{source} is cut off, or its COSMOS header is damaged. Get a whole copy.")


def _component(azimuth: int, header: str) -> str:
    # Files converted from SEED may give a vertical the azimuth 0, so its channel code comes first.
    code = text_after(r"<SCNL> *\w+\.(\w{3})\.", header)
    if code.upper().endswith("Z"):
        return code
    stated = text_after(r"Sta Chan[^:\n]*: *(\w+)", header)
    if azimuth in _DIRECTIONS or stated.lower() in ("up", "down"):
        return _DIRECTIONS.get(azimuth, stated)
    return f"{azimuth:03d}" if 0 < azimuth <= 360 else code or stated
