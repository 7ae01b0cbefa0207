"""CSMIP volume 2 (California Geological Survey): for each channel a header, then acceleration,
velocity and displacement, each under a line that gives its count, time step and units.
"""

import re

from sidesway.errors import InputError
from sidesway.files.acceleration import stated_units
from sidesway.records.formats.channel import Channel, NotARecordError, not_acceleration
from sidesway.records.formats.fields import NUMBER, field_width, fixed_values, text_after, to_float

_TITLE = re.compile(r"(?im)^[ \t]*((?:un)?corrected accelerogram|response and fourier)")
_ACCELERATION = re.compile(
    rf"\s*(\d{{1,12}}) +points of accel data equally spaced at *({NUMBER}) *sec(.*)", re.IGNORECASE
)


def sniff(head: str) -> bool:
    return bool(_TITLE.search(head) and re.search(r"(?i)\bchan +\d+:", head))


def read(text: str, source: str) -> list[Channel]:
    title = text_after(_TITLE.pattern, text[:6000]).lower()
    if title.startswith("response"):
        raise not_acceleration(source, "response spectra")
    if title.startswith("un"):
        raise NotARecordError(f"{source} is an uncorrected CSMIP volume 1 file. Use its V2 file.")
    lines = text.split("\n")
    channels, top = [], 0
    for index, line in enumerate(lines):
        if heading := _ACCELERATION.match(line):
            channels.append(_channel(lines, top, index, heading, source))
        elif line.lstrip().startswith("/&"):
            top = index + 1
    if not channels or any(map(_TITLE.match, lines[top:])):
        raise InputError(f'{source} is cut off before a closing line, "/&". Get a whole copy.')
    return channels


def _channel(lines: list[str], top: int, index: int, heading: re.Match, source: str) -> Channel:
    header = "\n".join(line for line in lines[top:index] if line.strip())
    width = field_width(heading[3]) or 10
    station = text_after(r"station no\.? *(\w+)", header)
    return Channel(
        values=fixed_values(lines, index + 1, int(heading[1]), width, source)[0],
        dt=to_float(heading[2]),
        units=next(iter(stated_units(heading[3])), None),
        component=text_after(r"\bchan +\d+: *(\w+)", header),
        event=text_after(r"uncorrected.*\n(.{0,50})", header),
        recording=text_after(r"corrected accelerogram +(\d[\w.-]+)", header),
        properties={"station": station},
    )
