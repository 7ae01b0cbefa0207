"""AFAD (Türkiye): `KEY : value` lines, then columns headed N-S, E-W and U-D, in gal."""

import re

from sidesway.errors import InputError
from sidesway.files.acceleration import stated_units
from sidesway.records.formats.channel import Channel
from sidesway.records.formats.fields import counted, free_values, number_after, required, text_after


def sniff(head: str) -> bool:
    return "STRONG GROUND MOTION RECORDS OF T" in head[:500].upper()


def read(text: str, source: str) -> list[Channel]:
    titles = re.search(r"(?im)^(?:[ \t]*\b(?:N-S|E-W|U-D))+[ \t]*$", text[:6000])
    if not titles:
        raise InputError(f"{source}: the AFAD header lacks its line N-S E-W U-D. Get a fresh copy.")
    header, components = text[: titles.end()], titles[0].split()
    count = int(required("NUMBER OF DATA", header, source, "number of data"))
    values = free_values(text.split("\n"), header.count("\n") + 1, source)
    columns = counted(values, count * len(components), source).reshape(-1, len(components)).T
    peaks = text_after(r"^(.*PGA VALUES.*?):", header)
    return [
        Channel(
            values=column,
            dt=required(r"SAMPLING INTERVAL *\(sec\)", header, source, "sampling interval"),
            units=next(iter(stated_units(peaks)), None),
            component=component,
            event=text_after(r"EARTHQUAKE DATE *:([^(\n]*)", header),
            properties={
                "station": text_after(r"STATION ID *:(.*)", header),
                "magnitude": number_after("EARTHQUAKE MAGNITUDE", header),
            },
            corrected="RAW" not in peaks.upper(),
        )
        for component, column in zip(components, columns, strict=True)
    ]
