"""Checking each variant of a model as the model itself is checked."""

import numpy as np

from sidesway.errors import InputError, warn
from sidesway.runs.description import Description, content_hash
from sidesway.runs.inspection import Inspection
from sidesway.study.inspector import ModelInspector

_SHOWN = 5  # distinct warnings


def _kind(description: Description) -> str:
    """What variants share that differ only in the sizes of their numbers."""
    if description.oscillator:
        return ""  # its rule follows from its own keys, and it has one recipe
    signs = [
        [float(np.sign(value)) if isinstance(value, float) else value for value in command]
        for command in description.commands
    ]
    damping = description.damping and description.damping.form
    return content_hash(signs, description.handler, damping, description.apply_loads)


class VariantChecks:
    """A trial run takes a second or more, so variants of one kind share it. Each gets the rest."""

    def __init__(self, inspector: ModelInspector, nominal: Description, own: Inspection) -> None:
        self._inspector, self._nominal = inspector, own
        self._trials = {_kind(nominal): own}
        self._firsts = {_kind(nominal): nominal}
        self._warnings: dict[str, list[int]] = {}

    def trial(self, description: Description) -> Inspection:
        """That of the first variant of its kind that stands."""
        if description.fault:
            return self._nominal
        if (kind := _kind(description)) not in self._trials:
            try:
                self._trials[kind] = self._inspector.inspect(description)
                self._firsts[kind] = description
            except InputError:  # which `fault` will tell
                return self._nominal
        return self._trials[kind]

    @property
    def kinds(self) -> list[Description]:
        """Those that have had a trial."""
        return list(self._firsts.values())

    def fault(self, number: int, description: Description) -> str | None:
        """What rules a variant out, if anything does. Lesser faults are kept for `warn`."""
        if description.fault:
            return None  # it is known
        try:
            notes = [] if description.oscillator else self._inspector.faults(description)
        except InputError as error:
            self.note(number, f"Its runs end in error: {error}")
            return str(error)
        for warning in (*description.origin.notes, *notes):
            if warning not in self._nominal.warnings:
                self.note(number, warning)
        return None

    def note(self, number: int, warning: str) -> None:
        self._warnings.setdefault(warning, []).append(number)

    def warn(self) -> None:
        """Say what has been noted since the last call."""
        noted, self._warnings = list(self._warnings.items()), {}
        messages = [f"{_named(numbers)}: {warning}" for warning, numbers in noted[:_SHOWN]]
        if rest := sorted({number for _, numbers in noted[_SHOWN:] for number in numbers}):
            messages.append(f"{_named(rest)}: there are {len(noted) - _SHOWN} more such warnings.")
        for message in messages:
            warn(message)


def _named(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    return f"Variant{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:8]))}{more}"
