"""What a language must provide for its scripts to be captured."""

import re
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, ClassVar

from sidesway.capture.supervisor import Supervisor
from sidesway.errors import InputError
from sidesway.models import Script


class FrontEnd(ABC):
    """Runs one script once, in the child process. It gives its commands through `ops`."""

    suffixes: ClassVar[tuple[str, ...]]  # of the files that a script may load code from

    def __init__(self, model: Script, root: Path, script: Path) -> None:
        """`root` is the copy of the user's folder, which holds `script`."""
        self.model, self.root, self.script = model, root, script
        self.supervisor = Supervisor(self.place, model, self._mentions)
        self.read: set[Path] = set()  # files that were read other than through Python
        self.calls: dict[str, dict[str, Any]] | None = None  # if wanted: see `note_calls`
        self.takes: list[str] | None = list(model.arguments)  # the arguments; None if any will do

    @abstractmethod
    def line(self) -> str:
        """Such as "frame.py, line 12": where the user's code now is. Empty if none is running."""

    @abstractmethod
    def execute(self) -> None:
        """Run the script to its end or to a `Stop`. Its faults become InputErrors."""

    def place(self) -> str:
        return self.line() or self.script.name

    def run(self) -> None:
        """Leave the script's model standing in OpenSees."""
        with self.supervisor.watching():
            self.execute()
        self.supervisor.settle(self.script.name)

    def note_calls(self) -> None:
        """Have `run` fill `calls` with the arguments that the script passes to its functions."""
        self.calls = {}

    def needs(self, function: str, names: list[str]) -> InputError:
        listed = ", ".join(map(repr, names))
        count = "a required argument" if len(names) == 1 else "required arguments"
        return InputError(
            f"{self.script.name}, {function}: missing {count}: {listed}. Give each under [model], "
            f"as arguments = {{ {names[0]} = ... }}, or to init as --argument {names[0]}=VALUE."
        )

    def exits_early(self, where: str, status: object) -> InputError:
        return InputError(
            f"{where}: the script exits{f' ({status})' if status else ''} before it has "
            "finished. Let it build the model and return."
        )

    def _mentions(self, pattern: bytes) -> bool:
        files = (file for suffix in self.suffixes for file in self.root.rglob(f"*{suffix}"))
        return any(re.search(pattern, f.read_bytes()) for f in (self.script, *files) if f.is_file())
