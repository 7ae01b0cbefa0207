"""Running a Jupyter notebook's code cells in order, as one Python script."""

from pathlib import Path
from typing import Any

from sidesway.capture.cells import RUN, code_cells
from sidesway.capture.python import PythonScript


class _Shell:
    """Takes the calls that Jupyter makes of magics, and does nothing."""

    def __getattr__(self, _: str) -> Any:
        return lambda *_, **__: None


class Notebook(PythonScript):
    suffixes = (".py", ".ipynb")

    def _execute(self, names: dict[str, Any]) -> None:
        def run(name: str) -> None:
            file = Path(name if Path(name).suffix else f"{name}.py").resolve()
            if file.suffix == ".ipynb":
                self._run_cells(file, names)
            else:
                self._run_code(file.read_bytes(), str(file), names)

        names.update({RUN: run, "display": lambda *_, **__: None, "get_ipython": _Shell})
        self._run_cells(self.script, names)

    def _run_cells(self, file: Path, names: dict[str, Any]) -> None:
        for number, source in code_cells(file.read_bytes(), file.name).items():
            self._run_code(source, f"{file}, cell {number}", names)
