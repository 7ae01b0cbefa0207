"""Running a script's parallel tasks one by one in its own process, where its commands are seen."""

import concurrent.futures
import contextlib
import multiprocessing.pool
import multiprocessing.process
import sys
from collections.abc import Callable, Iterable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

_Task = Callable[..., Any]


class _Done:
    """Stands for a pool's AsyncResult."""

    def __init__(self, value: Any, callback: _Task | None) -> None:
        self._value = value
        if callback:
            callback(value)

    def get(self, timeout: float | None = None) -> Any:
        return self._value

    def ready(self, timeout: float | None = None) -> bool:
        return True

    wait = successful = ready


class _Pool(contextlib.AbstractContextManager["_Pool"]):
    def __init__(
        self,
        processes: int | None = None,
        initializer: _Task | None = None,
        initargs: Iterable[Any] = (),
        *_: Any,
        **__: Any,
    ) -> None:
        if initializer:
            initializer(*initargs)

    def apply(self, func: _Task, args: Iterable[Any] = (), kwds: Any = None) -> Any:
        return func(*args, **(kwds or {}))

    def map(self, func: _Task, iterable: Iterable[Any], chunksize: int | None = None) -> list[Any]:
        return [func(each) for each in iterable]

    def imap(self, func: _Task, iterable: Iterable[Any], chunksize: int = 1) -> Iterator[Any]:
        return (func(each) for each in iterable)

    def starmap(self, func: _Task, iterable: Iterable[Any], chunksize: int | None = None) -> Any:
        return [func(*each) for each in iterable]

    def apply_async(
        self, func: _Task, args: Any = (), kwds: Any = None, callback: Any = None, **_: Any
    ) -> _Done:
        return _Done(self.apply(func, args, kwds), callback)

    def map_async(self, func: _Task, iterable: Any, *_: Any, **options: Any) -> _Done:
        return _Done(self.map(func, iterable), options.get("callback"))

    def starmap_async(self, func: _Task, iterable: Any, *_: Any, **options: Any) -> _Done:
        return _Done(self.starmap(func, iterable), options.get("callback"))

    def __exit__(self, *_: object) -> None:
        """There are no workers to end."""

    imap_unordered = imap
    close = join = terminate = __exit__


def _submit(executor: Any, task: _Task, /, *arguments: Any, **keywords: Any) -> Any:
    if initializer := getattr(executor, "_initializer", None):
        executor._initializer = None
        initializer(*executor._initargs)
    future: concurrent.futures.Future[Any] = concurrent.futures.Future()
    future.set_result(task(*arguments, **keywords))
    return future


def _in_turn(_: Any, tasks: Iterable[tuple[_Task, Any, Any]]) -> list[Any]:
    return [task(*arguments, **keywords) for task, arguments, keywords in tasks]


class _OnImport:
    """Gives a package to `then` once it is imported, which few scripts ask for and takes long."""

    def __init__(self, package: str, then: Callable[[ModuleType], None]) -> None:
        self._package, self._then = package, then

    def find_spec(self, name: str, path: Any, *_: object) -> ModuleSpec | None:
        if name != self._package or not (spec := PathFinder.find_spec(name, path)):
            return None
        if loader := spec.loader:
            execute = loader.exec_module
            vars(loader)["exec_module"] = lambda module: (execute(module), self._then(module))
        return spec


@contextlib.contextmanager
def in_one_process() -> Iterator[None]:
    """For `multiprocessing`, `concurrent.futures` and joblib."""
    with contextlib.ExitStack() as undo:

        def change(owner: Any, name: str, value: Any) -> None:
            undo.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, value)

        def change_joblib(joblib: ModuleType) -> None:
            if hasattr(joblib, "Parallel"):
                change(joblib.Parallel, "__call__", _in_turn)

        process = multiprocessing.process.BaseProcess
        change(multiprocessing.pool, "Pool", _Pool)
        change(process, "start", lambda self: self.run())
        change(process, "join", lambda *_, **__: None)
        change(concurrent.futures.ProcessPoolExecutor, "submit", _submit)
        if joblib := sys.modules.get("joblib"):
            change_joblib(joblib)
        else:
            sys.meta_path.insert(0, finder := _OnImport("joblib", change_joblib))
            undo.callback(sys.meta_path.remove, finder)
        yield
