"""Which statistic of a logic tree a curve is. Risk wants the mean."""

import re

MEAN, SPREAD = "mean", "standard deviation"

_QUANTILE = re.compile(
    r"(?:quantile|fractile|percentile|(?<![a-z])(?:q|pctl?))(?:[ _]?curves?)?[-_ =:]*(\d*\.?\d+)"
    r"|(\d*\.?\d+) ?(?:th|st|nd|rd|%? ?(?:percentile|fractile|quantile|ile))(?![a-z])"
)


def statistic_in(text: str) -> str:
    """The statistic that a name or title gives, such as "0.16 quantile"; "" if none."""
    text = text.lower()
    if re.search(r"(?<![a-z])(std(ev|dev)?|stdev|standard[ _]dev\w*|sigma|cov)(?![a-z])", text):
        return "mean with a spread added" if re.search(r"mean ?[-+±]", text) else SPREAD
    if match := _QUANTILE.search(text):
        level = float(match[1] or match[2])
        return f"{level / 100 if level >= 1 else level:g} quantile"
    if match := re.search(r"(?<![a-z])(?:rlz|reali[sz]ation)[-_ ]?(\d+)", text):
        return f"realisation {int(match[1])}"
    if match := re.search(r"(?<![a-z])(median|quantile|fractile|percentile)(?![a-z])", text):
        return match[1]
    return MEAN if re.search(r"(?<![a-z])mean(?![a-z])", text) else ""


def listed_statistic(cell: str) -> str:
    """Of a cell in a column of statistics, where a bare number is a quantile."""
    bare = re.fullmatch(r"\d*[.,]?\d+", cell)
    return statistic_in(f"quantile {cell.replace(',', '.')}" if bare else cell) or cell.lower()
