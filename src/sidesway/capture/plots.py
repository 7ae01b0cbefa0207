"""A script's plots, which nobody sees and which must not keep its model from being built."""

import contextlib
import importlib.machinery
import re
import sys
from collections.abc import Iterator
from types import ModuleType
from typing import Any

# Viewers of OpenSees models. The last was once a part of OpenSeesPy, and cannot be installed.
_VIEWERS = ("opsvis", "vfo", "eSEESminiPy", "openseespy.postprocessing")
_PLOTTERS = (*_VIEWERS, "matplotlib", "mpl_toolkits", "seaborn", "plotly", "pyvista", "IPython")
_DRAWS = re.compile(r"plot|draw|anim|createODB|saveFiberData|section_force_diagram")


def _is_part_of(module: str, packages: tuple[str, ...]) -> bool:
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def is_plotter(value: object) -> bool:
    """Whether this is a plotting package, or a function or an object of one."""
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return _is_part_of(str(home), _PLOTTERS)


class _AbsentViewer(ModuleType):
    """Draws nothing. Its other functions may build a part of the model, so they stay missing."""

    def __getattr__(self, name: str) -> Any:
        if _DRAWS.match(name):
            return lambda *_, **__: None
        if name.startswith("__") or name in ("vfo", "ops_vis", "Get_Rendering"):  # or a submodule
            raise AttributeError(name)
        package = "opsvis" if "." in self.__name__ else self.__name__
        raise ModuleNotFoundError(f"No module named '{package}'", name=package)


class _Finder:
    def find_spec(self, name: str, *_: object) -> importlib.machinery.ModuleSpec | None:
        parent = sys.modules.get(name.rpartition(".")[0])
        gone = _is_part_of(name, _VIEWERS[-1:])
        if name in _VIEWERS or gone or isinstance(parent, _AbsentViewer):
            return importlib.machinery.ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> ModuleType:
        return _AbsentViewer(spec.name)

    def exec_module(self, _: ModuleType) -> None:
        """It has no code."""


@contextlib.contextmanager
def viewers_optional() -> Iterator[None]:
    """Let a script import a viewer that is not installed."""
    sys.meta_path.append(finder := _Finder())
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        for name, module in list(sys.modules.items()):
            if isinstance(module, _AbsentViewer):
                del sys.modules[name]
