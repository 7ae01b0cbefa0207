"""What a language must provide for its scripts to be captured."""

from abc import ABC, abstractmethod
from pathlib import Path

from sidesway.capture.supervisor import Supervisor
from sidesway.models import Script


class FrontEnd(ABC):
    """Runs one script once, in the child process. It gives its commands through `ops`."""

    def __init__(self, model: Script, root: Path, script: Path) -> None:
        """`root` is the copy of the user's folder, which holds `script`."""
        self.model, self.root, self.script = model, root, script
        self.supervisor = Supervisor(self.place, own_damping=model.damping is not None)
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
        self.supervisor.refuse_faults()
        self.supervisor.refuse_empty(self.script.name)
