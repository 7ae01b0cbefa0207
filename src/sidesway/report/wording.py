"""Numbers and names as a report writes them."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

NONE = "–"
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Form = Callable[[Any], str]


def known(value: Any) -> bool:
    return value is not None and not (isinstance(value, float) and math.isnan(value))


def text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(text, value)) or NONE
    if isinstance(value, dict):
        return "; ".join(f"{key} = {text(inner)}" for key, inner in value.items()) or NONE
    if not known(value):
        return NONE
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def number(value: Any) -> str:
    """To three figures."""
    if not known(value) or math.isinf(value):
        return NONE
    if value and not 1e-3 <= abs(value) < 1e7:
        return scientific(value)
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 or not value else f"{rounded:#.3g}"


def scientific(value: Any, decimals: int = 2) -> str:
    if not known(value) or math.isinf(value):
        return NONE
    digits, power = f"{value:.{decimals}e}".split("e")
    return f"{digits} × 10{str(int(power)).translate(SUPERSCRIPTS)}" if value else "0"


def power_of_ten(value: float) -> str:
    """As short as a tick's label can be."""
    for decimals in range(3):
        if math.isclose(float(f"{value:.{decimals}e}"), value):
            break
    return scientific(value, decimals).removeprefix("1 × ").replace(" ", "")


def percent(share: Any) -> str:
    return f"{number(100 * share)}%" if known(share) and math.isfinite(share) else NONE


def percent_to(decimals: int) -> Form:
    """For a column of shares, whose decimal points should line up."""
    return lambda share: f"{share:.{decimals}%}" if known(share) else NONE


def at_most(share: float) -> str:
    """Rounded up, so that what is left of round-off reads as a small number."""
    return f"at most {np.ceil(share * 1e5) / 1e5:.3%}" if known(share) else "an unknown share"


def count(value: Any) -> str:
    return f"{value:,.0f}" if known(value) else NONE


def counted(many: int, noun: str) -> str:
    return f"{many:,} {noun}{'' if many == 1 else 's'}"


def span(ends: Sequence[Any] | None, form: Form = number) -> str:
    return " to ".join(form(end) if known(end) else "open" for end in ends) if ends else NONE


def shortened(name: str, most: int = 48) -> str:
    """Without its middle, since names often differ only at one end."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
