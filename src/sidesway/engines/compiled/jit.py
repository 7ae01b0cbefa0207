"""How numba compiles the solver's scalar code: iterations, factorisation, and hinge rules."""

import pickle
import re
from collections.abc import Callable
from functools import cache as remembered
from pathlib import Path
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.ccallback import CFunc
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from sidesway.engines.compiled import cache

# Never "nnan" or "ninf": the compiler would then let NaN pass a test of convergence.
# Nothing is allocated in compiled code, so it needs no reference counts.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
_BARE: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_ENTRY: dict[str, Any] = _OPTIONS | {"nogil": True, "no_cfunc_wrapper": True}
_IMPORT = re.compile(r"^from sidesway\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_TOP = Path(__file__).parents[2]

machine_level: Any = intrinsic  # it writes LLVM's instructions itself
inner: Any = njit(**_BARE)  # called by compiled code alone
inlined: Any = njit(forceinline=True, **_BARE)


@remembered
def _imports(file: Path) -> frozenset[Path]:
    found: list[Path] = []
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        found += _files_of(module, names if _TOP.joinpath(*module.split(".")).is_dir() else "")
    return frozenset(found)


@remembered
def _files_of(module: str, names: str) -> list[Path]:
    path = _TOP.joinpath(*module.split("."))
    inside = (path / f"{name}.py" for name in ["__init__", *re.findall(r"\w+", names)])
    return [file for file in (path.with_suffix(".py"), *inside) if file.is_file()]


@remembered
def sources(*functions: Callable[..., Any]) -> frozenset[Path]:
    """Their files, and all of sidesway's that those import: numba looks at only the first."""
    files: set[Path] = set()
    new = {Path(function.__code__.co_filename) for function in functions}
    while new:
        files |= new
        new = set().union(*map(_imports, new)) - files
    return frozenset(files)


class _Kept(NullCache):
    """In place of numba's own cache, which stops at a damaged file."""

    def __init__(self, *functions: Callable[..., Any]) -> None:
        self._functions = functions
        self._name = ".".join(
            f"{each.__module__.rpartition('.')[2]}.{each.__name__}" for each in functions
        )

    def _source(self) -> str:
        return cache.source_digest(sources(*self._functions))

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # loaded code needs it, and not the rest of numba's compiler
        code = cache.load(self._name, str(signature), self._source())
        return code and CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            code = serialize.dumps(compiled._reduce())
            cache.save(self._name, str(signature), code, self._source())


def entry(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled: Any = njit(**_ENTRY)(function)
    compiled._cache = _Kept(function)
    return compiled


def c_function(function: Callable[..., None], *callees: Any) -> Any:
    """Compile a function of addresses that vector code calls at its `address`, and cache it.

    `callees` are the compiled functions that it has from its closure.
    """
    addresses = (types.voidptr,) * function.__code__.co_argcount
    function.__qualname__ += "_".join(each.py_func.__module__ for each in callees)
    compiled: Any = CFunc(function, (addresses, types.void), {}, {"error_model": "numpy"})
    compiled._cache = _Kept(function, *(each.py_func for each in callees))
    compiled.compile()
    return compiled


@machine_level
def call(_: Any, function: Any, first: Any, second: Any, third: Any) -> Any:
    """Call the C function at an address, with three integers."""

    def emit(_context: Any, builder: Any, _signature: Any, given: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * 3)
        builder.call(builder.inttoptr(given[0], kind.as_pointer()), given[1:])

    return types.void(*[types.int64] * 4), emit


@machine_level
def pointer(_: Any, address: Any) -> Any:
    """An integer as an address."""
    return types.voidptr(types.int64), lambda context, builder, signature, given: builder.inttoptr(
        given[0], context.get_value_type(types.voidptr)
    )
