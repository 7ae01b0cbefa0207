"""Running a script's parallel tasks one by one in its own process, where its commands are seen."""

import concurrent.futures
import contextlib
import importlib
import multiprocessing.pool
import multiprocessing.process
from collections.abc import Callable, Iterable, Iterator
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


@contextlib.contextmanager
def in_one_process() -> Iterator[None]:
    """For `multiprocessing`, `concurrent.futures` and joblib."""
    process = multiprocessing.process.BaseProcess
    changes: list[tuple[Any, str, Any]] = [
        (multiprocessing.pool, "Pool", _Pool),
        (process, "start", lambda self: self.run()),
        (process, "join", lambda *_, **__: None),
        (concurrent.futures.ProcessPoolExecutor, "submit", _submit),
    ]
    with contextlib.suppress(ImportError):
        changes.append((importlib.import_module("joblib").Parallel, "__call__", _in_turn))
    kept = [(owner, name, getattr(owner, name)) for owner, name, _ in changes]
    try:
        for owner, name, value in changes:
            setattr(owner, name, value)
        yield
    finally:
        for owner, name, value in kept:
            setattr(owner, name, value)
