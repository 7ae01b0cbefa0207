"""Iran's Building and Housing Research Center, volume 1: for each of the components L, V and T,
13 text lines, 7 of integers, 7 of reals, then acceleration in g/10 up to a line "/&".
"""

import re

from sidesway.errors import InputError
from sidesway.files.acceleration import stated_units
from sidesway.records.formats.channel import Channel
from sidesway.records.formats.fields import counted, free_values, number_after, required, text_after

_TITLE = re.compile(r"(?im)^\W*VOL1DS +FILE")
_NUMERIC_LINES = 14


def sniff(head: str) -> bool:
    return bool(_TITLE.search(head[:500]))


def read(text: str, source: str) -> list[Channel]:
    lines = text.split("\n")
    starts = [i for i, line in enumerate(lines) if _TITLE.match(line)]
    if not starts:
        raise InputError(f"{source}: the BHRC header's first line is damaged. Get a fresh copy.")
    ends = [*starts[1:], len(lines)]
    return [_channel(lines, start, end, source) for start, end in zip(starts, ends, strict=True)]


def _channel(lines: list[str], start: int, end: int, source: str) -> Channel:
    filled = [i for i in range(start, end) if lines[i].strip()]
    last = next((k for k, i in enumerate(filled) if "UNITS ARE" in lines[i].upper()), len(filled))
    closing = next((i for i in filled if lines[i].lstrip().startswith("/&")), None)
    if closing is None or last + _NUMERIC_LINES + 1 >= len(filled):
        raise InputError(f'{source} is cut off before a closing line, "/&". Get a whole copy.')
    header = "\n".join(lines[start : filled[last] + 1])
    count = int(required(r"NO\. OF POINTS", header, source, "number of points"))
    values = free_values(lines[:closing], filled[last + _NUMERIC_LINES + 1], source)
    # The duration has three decimals, which is coarse; the instruments have whole rates.
    rate = count / required("DURATION", header, source, "duration")
    rate = round(rate) if abs(rate - round(rate)) < 1e-3 * rate else rate
    return Channel(
        values=counted(values, count, source),
        dt=1 / rate,
        units=next(iter(stated_units(lines[filled[last]])), None),
        component=text_after(r"^ *COMP +([A-Z]+)", header),
        event=text_after(r"Origin Time *:(.*)", header),
        properties={
            "station": text_after(r"^(.*?) +Station\b", header),
            "magnitude": number_after(r"\bMw", header),
        },
        corrected=False,
    )
