"""Files that hazard programs write beside their curves, and that are easily taken for them."""

import re

from sidesway.errors import InputError

_CURVES = "Export the hazard curves as CSV, or give a table of intensity and annual rate."


def refuse_text(text: str, source: str) -> None:
    start = text.lstrip()[:4000]
    if start.startswith("<"):
        kind = "an OpenQuake NRML file" if "<nrml" in start.lower() else "XML or a web page"
        raise InputError(f"{source} is {kind}, which is not read. {_CURVES}")
    listed = re.search(r"(?i)_bin_edges|d(is|e)agg\w* (results|report)|\*\*\* d(is|e)agg", start)
    if listed or (start.startswith("{") and re.search(r'(?i)"[^"]*d(is|e)agg', start)):
        raise disaggregation(source)


def refuse_header(header: tuple[str, ...], source: str) -> None:
    names = {re.sub(r"[(\[].*|[\W_]", "", title.lower()) for title in header}
    magnitude = names & {"mag", "magnitude", "m", "mw"}
    if magnitude and names & {"dist", "distance", "r", "rrup", "rjb", "eps", "epsilon", "trt"}:
        raise disaggregation(source)
    if any(re.fullmatch(r"[\d.,]+~\w.*", title) for title in header):
        raise InputError(f"{source} holds uniform hazard spectra, not hazard curves. {_CURVES}")


def disaggregation(source: str) -> InputError:
    return InputError(
        f"{source} is a disaggregation, which shares one rate out by magnitude and distance, "
        f"not a hazard curve. {_CURVES}"
    )


def hazard_map(source: str) -> InputError:
    return InputError(
        f"{source} is a hazard map, with intensities at a few probabilities, not a hazard curve. "
        f"{_CURVES}"
    )
