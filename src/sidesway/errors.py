"""The errors and warnings that users are meant to read."""

import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class SideswayError(Exception):
    """A failure whose message says it all. The command prints it and exits with status 1."""


class InputError(SideswayError, ValueError):
    """Bad input: the message gives the file, place, cause and remedy. Exit status 2."""


class SideswayWarning(UserWarning):
    """Something that should lower trust in a result."""


class Notice(SideswayWarning):
    """Something to know about this call. It has no bearing on the result, and is not stored."""


def warn(message: str) -> None:
    warnings.warn(message, SideswayWarning, stacklevel=2)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    words = {name.lower(): name for name in known}
    if nearest := get_close_matches(word.lower(), words, n=1, cutoff=0.6):
        return f'Did you mean "{words[nearest[0]]}"?'
    listed = list(words.values())
    return f"Choose from: {', '.join(listed[:25])}{', ...' if len(listed) > 25 else '.'}"
