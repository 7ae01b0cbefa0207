"""Splitting a command's arguments, so that none is passed over."""

from collections.abc import Container
from typing import Any

from sidesway.engines.compiled.materials import Unsupported
from sidesway.runs.description import Arguments


def split(given: Arguments, *known: str) -> tuple[list[Any], dict[str, list[Any]]]:
    """The numbers before the first flag, and those after each flag, which must be `known`."""
    leading: list[Any] = []
    flags: dict[str, list[Any]] = {}
    numbers = leading
    for value in given:
        if isinstance(value, int | float):
            numbers.append(value)
        elif value not in known:
            raise Unsupported(f"{value!r:.40} is not implemented")
        elif value in flags:
            raise Unsupported(f"{value} is given twice")
        else:
            numbers = flags[value] = []
    return leading, flags


def counted(numbers: list[Any], counts: Container[int], of: str = "it") -> list[Any]:
    if len(numbers) not in counts:
        raise Unsupported(f"{of} is not implemented with {len(numbers)} numbers")
    return numbers


def single(flags: dict[str, list[Any]], flag: str, default: float) -> Any:
    """The one number of an optional flag."""
    return counted(flags.get(flag, [default]), (1,), flag)[0]
