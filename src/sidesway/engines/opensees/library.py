"""OpenSeesPy, loaded on first use. Use `ops` only in a process that may be lost."""

import contextlib
import ctypes
import importlib
import importlib.util
import os
import sys
import tempfile
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

SCRATCH = "SIDESWAY_SCRATCH"  # the variable by which a child process is given its folder


@cache
def load() -> ModuleType:
    # The Linux wheels bundle BLAS, but some do not find their own copy.
    spec = importlib.util.find_spec("openseespylinux") if sys.platform == "linux" else None
    if spec and spec.origin:
        for name in ("libquadmath.so.0", "libgfortran.so.4", "libgfortran.so.5", "libblas.so.3"):
            with contextlib.suppress(OSError):
                ctypes.CDLL(str(Path(spec.origin).parent / "lib" / name))
    return importlib.import_module("openseespy.opensees")


class _Late:
    """So the driver can import, and name, the functions that a child process is to call."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # asked by tools that look through a module's names
            raise AttributeError(name)
        return getattr(load(), name)


ops = _Late()


@cache
def scratch() -> Path:
    """This process's folder for temporary files."""
    return Path(os.environ.get(SCRATCH) or tempfile.mkdtemp(prefix="sidesway-"))
