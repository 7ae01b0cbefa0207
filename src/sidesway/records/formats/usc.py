"""Volume I of the University of Southern California: film, digitised at uneven times."""

import re

from sidesway.records.formats.channel import Channel, NotARecordError


def sniff(head: str) -> bool:
    return bool(re.search(r"(?i)UNCORRECTED ACCELEROGRAM DATA OF VOLUME I\b", head[:500]))


def read(text: str, source: str) -> list[Channel]:
    raise NotARecordError(
        f"{source} is an uncorrected USC volume I file, whose points are at uneven time steps. "
        "Use its volume II file or PEER's, or resample it to one time step."
    )
