"""Which way a channel points, from its label, its file's name or a title."""

import re
from typing import Literal

Orientation = Literal["horizontal", "vertical", "unknown"]

_CHANNEL = r"[hbes][nlgh]"  # a SEED code without its direction, as in HNZ
_VERTICAL = (
    rf"up[12]?|dwn|down|dn|u[-_]?d[12]?|up-?down|[uvz]|ver|vrt|vert|vertical[ei]?|{_CHANNEL}z"
)
_HORIZONTAL = (
    r"[nsewxylth]|n-?s[12]?|e-?w[12]?|h[12]|fn|fp|ln|tr|long|tran|trans|north|south|east|west"
    rf"|hor|horizontal|longitudinal|transverse|{_CHANNEL}[en123]|[ns]\d\d?[ew]"
)
_ENDING = re.compile(rf"(.*?)(?:^|[-_. ]+|(?<=\d))({_VERTICAL}|{_HORIZONTAL})", re.IGNORECASE)
# PEER runs a three-letter direction into the station's code: H-E12140, H-E12DWN, NIS-UP.
_PEER_ENDING = re.compile(r"(.*[A-Za-z].*?)-*(DWN|VRT|000|090|180|270|360)")
_SEQUENCE_NUMBER = re.compile(r"(RSN\d+)_.*?(VER|UP|UD|[HBE][NLH]Z|(?<=\d)V|(?<=-)V\d)?")
_FILLER = re.compile(r"[(\[].*?[)\]]|\b(acc\w*|comp\w*|ground|dir\w*|deg\w*)\b", re.IGNORECASE)
# What processing adds to a name, after the direction.
_SUFFIX = re.compile(
    r"([-_. ]+(acc(el\w*)?|(un)?scaled|matched|corr(ected)?|filt(ered)?|processed|raw|comp\w*"
    r"|norm(ali[sz]ed)?|at2|g|gal|(sf|dt)[-_= ]?[\d.p]+)| ?\(\d\))+$",
    re.IGNORECASE,
)
_LOCATION = re.compile(rf"(?<![a-z])({_CHANNEL}[enz123])[._]?(\d\d|--)(?!\d)", re.IGNORECASE)
_LABELLED = re.compile(
    r"\b(?:comp(?:onente?)?|dir(?:ection)?|chan(?:nel)?|orientation|axis)\b[ \t.:=,;\"]*"
    r"(?:\d:\s*)?([\w-]+)",
    re.IGNORECASE,
)
_SAYS_VERTICAL = re.compile(
    r"(?i:\bvertical[ei]?\b(?! array)|\bup-down\b|\b[uvz][- ]comp)|\b(U-?D|UP|DWN|[HBE][NLH]Z)\b"
)
_SAYS_HORIZONTAL = re.compile(r"(?i:horizontal|north-south|east-west)|\b(N-?S|E-?W)\b")


def orientation(label: str) -> Orientation:
    """Of a label such as "090", "N28W", "HNZ", "U-D" or "acc_x (g)"."""
    text = _FILLER.sub(" ", _LOCATION.sub(r"\1", label).replace("_", " ")).strip().lower()
    words = [re.sub(r"^(?:acc(?:el)?|a)(?=[xyz]$)", "", word) for word in text.split()]
    if any(re.fullmatch(_VERTICAL, word) for word in words):
        return "vertical"
    if any(re.fullmatch(_HORIZONTAL, word) for word in words) or re.fullmatch(r"\d{2,3}|0", text):
        return "horizontal"
    return "unknown"


def from_name(name: str) -> tuple[str, str]:
    """A file's name as its recording and its direction, which is "" if it gives none."""
    bare = _SUFFIX.sub("", _LOCATION.sub(r"\1", name)) or name
    match = _ENDING.fullmatch(bare) or _PEER_ENDING.fullmatch(bare)
    recording, direction = (match[1].rstrip("-_. "), match[2]) if match else (name, "")
    if numbered := _SEQUENCE_NUMBER.fullmatch(bare):
        inner = re.search(r"(?:-|(?<=\d))(UP|DWN|UD|V)[-_]", bare.split("_", 2)[-1])
        direction = (numbered[2] or "").rstrip("0123456789") or direction
        return numbered[1], direction or (inner[1] if inner else "")
    if first := re.fullmatch(r"(V|(?i:vert|vertical))[-_. ]+(.+)", bare):
        return first[2], first[1]
    return (recording, direction) if direction else _within(bare, name)


def _within(bare: str, name: str) -> tuple[str, str]:
    """A direction that is one word of a name, but not its last: Z_kobe, kobe_UD_1995, kobeUP."""
    words = re.split(r"[-_. ]+|(?<=[a-z]{2})(?=[A-Z]+$)", bare)
    for pattern in (_VERTICAL, _HORIZONTAL):
        # A lone letter may be an initial, as the H of H-E12140 is; only a vertical is worth a
        # mistake, and a warning tells of one that is left without horizontals.
        places = [
            i
            for i, word in enumerate(words)
            if re.fullmatch(pattern, word, re.IGNORECASE)
            and (pattern is _VERTICAL or word.lower() not in "lth")
        ]
        if places and len(words) > 1:
            direction = words.pop(places[-1])
            return "_".join(words), direction
    return name, ""


def from_folder(name: str) -> str:
    """The direction that a folder's name gives to all its files, as V/ or H1/ do; or ""."""
    word = re.sub(r"(?i)[-_ ]?(comp(onent)?|dir(ection)?|record|motion|gm)s?[-_ ]?", "", name)
    word = re.sub(r"(?i)(?<=al)s$", "", word)
    return word if re.fullmatch(f"{_VERTICAL}|{_HORIZONTAL}", word, re.IGNORECASE) else ""


def from_title(text: str) -> str:
    """The direction that the lines above a single channel state, or ""."""
    for match in _LABELLED.finditer(text):
        if orientation(match[1]) != "unknown":
            return match[1]
    return "vertical" if _SAYS_VERTICAL.search(text) and not _SAYS_HORIZONTAL.search(text) else ""
