"""How the solver's functions are compiled, and where their machine code is kept."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit

# Never "nnan" or "ninf": the compiler would then let NaN pass a test of convergence.
# Nothing is allocated in compiled code, so it needs no reference counts.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
_BARE: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_REORDERING: dict[str, Any] = _BARE | {"fastmath": {"contract", "reassoc"}}

inner: Any = njit(**_BARE)  # called by compiled code alone
inlined: Any = njit(forceinline=True, **_BARE)
# Each level of calls links and optimises all the materials' rules again. This one saves a level.
merged: Any = njit(inline="always", **_BARE)
summing: Any = njit(**_REORDERING)  # its sums may use vector lanes


@cache
def _source_digest() -> str:
    files = sorted(Path(__file__).parent.rglob("*.py"))
    return f"{zlib.crc32(b''.join(file.read_bytes() for file in files)):08x}"


def entry(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk.

    numba does not notice an edit in the file of a function that this one calls, so the cache is
    named after all of this package's source. It lies beside the source, or else in the user's cache
    folder. Where neither can be written, each process compiles for itself.
    """
    function.__qualname__ += f"_{_source_digest()}"
    options: dict[str, Any] = _OPTIONS | {"nogil": True, "no_cfunc_wrapper": True}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:
        return njit(**options)(function)
