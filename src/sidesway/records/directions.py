"""Which way a channel points, from its label or the end of its file's name."""

import re
from typing import Literal

_VERTICAL = r"up|dwn|down|dn|u-?d[12]?|v|z|ver|vrt|vert|vertical|[hbes][nlgh]z"
_HORIZONTAL = (
    r"[nsewxylth]|n-?s[12]?|e-?w[12]?|h[12]|fn|fp|ln|tr|long|tran|trans|north|south|east|west"
    r"|horizontal|longitudinal|transverse|[hbes][nlgh][en123]|[ns]\d\d?[ew]"
)
_ENDING = re.compile(rf"(.*?)(?:^|[-_. ]+|(?<=\d))({_VERTICAL}|{_HORIZONTAL})", re.IGNORECASE)
# PEER runs a three-letter direction into the station's code: H-E12140, H-E12DWN, NIS-UP.
_PEER_ENDING = re.compile(r"(.*[A-Za-z].*?)-*(DWN|VRT|000|090|180|270|360)")
_SEQUENCE_NUMBER = re.compile(r"(RSN\d+)_.*?(VER|UP)?")
_FILLER = re.compile(r"[(\[].*?[)\]]|\b(acc\w*|comp\w*|ground|dir\w*|deg\w*)\b", re.IGNORECASE)


def orientation(label: str) -> Literal["horizontal", "vertical", "unknown"]:
    """Of a label such as "090", "N28W", "HNZ", "U-D" or "acc_x (g)"."""
    text = _FILLER.sub(" ", label.replace("_", " ")).strip().lower()
    words = [re.sub(r"^(?:acc(?:el)?|a)(?=[xyz]$)", "", word) for word in text.split()]
    if any(re.fullmatch(_VERTICAL, word) for word in words):
        return "vertical"
    if any(re.fullmatch(_HORIZONTAL, word) for word in words) or re.fullmatch(r"\d{2,3}|0", text):
        return "horizontal"
    return "unknown"


def from_name(name: str) -> tuple[str, str]:
    """A file's name as its recording and its direction, which is "" if it gives none."""
    bare = re.sub(r"[-_. ]acc(el\w*)?$", "", name, flags=re.IGNORECASE)
    match = _ENDING.fullmatch(bare) or _PEER_ENDING.fullmatch(bare)
    recording, direction = (match[1].rstrip("-_. "), match[2]) if match else (name, "")
    if numbered := _SEQUENCE_NUMBER.fullmatch(bare):
        return numbered[1], numbered[2] or direction
    return recording, direction
