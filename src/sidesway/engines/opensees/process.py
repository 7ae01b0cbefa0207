"""A child process that holds OpenSees, which can hang, exit or crash at any call."""

import contextlib
import errno
import functools
import os
import pickle
import platform
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any, ParamSpec, Self, TypeVar

import psutil

from sidesway.engines.interface import EngineFailure, FailureReason
from sidesway.engines.opensees import host
from sidesway.engines.opensees.library import PROGRESS, SCRATCH, LoadError, load_error, unsupported
from sidesway.errors import SideswayError
from sidesway.files.scratch import ScratchFolder

P = ParamSpec("P")
T = TypeVar("T")

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

_TEMPORARY = "TEMP" if sys.platform == "win32" else "TMPDIR"
_IDLE = 20.0  # s after which an unused process ends, so that none outlives a killed driver
_START_UP = 300.0  # s; imports are slow when a thousand jobs start on one shared file system
_LOG_TAIL = 20_000  # bytes
_LOG_MOST = 50_000_000  # bytes, so that a run which prints for ever cannot fill the disk
_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "MPLBACKEND": "Agg",  # a script's plt.show() must not wait
    "PYTHONIOENCODING": "utf-8:replace",
    "PYTHONHASHSEED": "0",  # a script that loops over a set must build the same model each time
}


class EngineProcess:
    """Starts on first use, and again after every failure."""

    def __init__(self, memory: float | None = None, scratch: str | None = None) -> None:
        self._memory = memory or 0.8 * psutil.virtual_memory().total  # bytes
        self._parent_folder = scratch
        self._child: subprocess.Popen[bytes] | None = None
        self._pid = 0  # of the process that holds OpenSees: on Windows, the child's child
        self._lock = threading.RLock()
        self._busy = self._closed = False
        self._deadline = 0.0
        self._stopped_for: FailureReason | None = None
        self._last_words = ""
        self.idle = _IDLE

    @property
    def log(self) -> str:
        """The end of what the last call printed."""
        with self._lock, contextlib.suppress(OSError):
            if self._child:
                self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LOG_TAIL))
                return self._log.read().decode("utf-8", "replace").replace("\0", "")
        return self._last_words

    def call(
        self, seconds: float, task: Callable[P, T], *arguments: P.args, **keywords: P.kwargs
    ) -> T:
        """Call a module's function in the child process."""
        with self._lock:
            if self._closed:
                raise EngineFailure("crash", "the study has stopped")
            if self._child and self._child.poll() is not None:
                self._discard()
            fresh = self._child is None
            if fresh:
                self._start()
            self._busy, self._deadline = True, time.monotonic() + _START_UP
        try:
            if fresh:  # so that starting up does not count against the time limit
                self._load()
            return self._exchange(task, arguments, keywords, seconds)
        finally:
            with self._lock:
                self._busy, self._deadline = False, time.monotonic() + self.idle

    def _load(self) -> None:
        try:
            self._pid = self._exchange(host.greet, (), {}, _START_UP)
        except LoadError:
            self._discard()
            raise
        except EngineFailure as failure:  # a library built for another Python may crash this one
            if unsupported(sys.platform, platform.machine(), sys.version_info[:2]):
                raise load_error(str(failure)) from None
            raise

    def _start(self) -> None:
        self._folder = ScratchFolder(self._parent_folder)
        self._scratch, self._stopped_for = self._folder.path, None
        self._log = (self._scratch / "log").open("a+b", buffering=0)
        # The same sidesway as ours, even where it was found through the working folder.
        home = str(Path(__file__).resolve().parents[3])
        start = f"import gc, sys; gc.set_threshold(50_000); sys.path.append({home!r}); "
        start += f"from {host.__name__} import main; main()"
        begin = functools.partial(
            subprocess.Popen,
            [sys.executable, "-P", "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            # A launcher's PMI variables would make OpenSees' MPI join a job that is not its own.
            env={k: v for k, v in os.environ.items() if not k.startswith("PMI_")}
            | _ENVIRONMENT
            | {SCRATCH: str(self._scratch)},
            # Ctrl-C is the driver's to handle.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        started: Future[subprocess.Popen[bytes]] = Future()
        threading.Thread(target=self._keep, args=(begin, started), daemon=True).start()
        self._child = started.result()
        self._pid = self._child.pid

    def _keep(self, begin: Callable[[], Any], started: "Future[Any]") -> None:
        """Linux ends the child with the thread that started it, so that is the one that watches."""
        try:
            started.set_result(begin())
        except Exception as error:
            started.set_exception(error)
        else:
            self._watch(started.result())

    def _exchange(
        self,
        task: Callable[..., Any],
        arguments: tuple[Any, ...],
        keywords: dict[str, Any],
        seconds: float,
    ) -> Any:
        child = self._child
        if child is None:
            raise EngineFailure("crash", "the study has stopped")
        assert child.stdin and child.stdout
        self._deadline = time.monotonic() + seconds
        try:
            pickle.dump((task, arguments, keywords, seconds), child.stdin, pickle.HIGHEST_PROTOCOL)
            child.stdin.flush()
            status, answer = pickle.load(child.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise self._failure(child, seconds) from None
        if status == "done":
            return answer
        self._check_room()
        if status == "input":
            raise answer
        self._discard()  # who knows what state it is in
        raise EngineFailure("exception", answer)

    def _failure(self, child: "subprocess.Popen[bytes]", seconds: float) -> EngineFailure:
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(2)
        self._check_room()
        line, code = "", child.returncode
        with contextlib.suppress(OSError):
            line = (self._scratch / "trail").read_text(encoding="utf-8").strip()
        self._discard()
        if self._stopped_for == "timeout":
            message = f"no answer in {seconds:g} s. Raise [solver] time_limit if it needs longer"
        elif self._stopped_for == "memory":
            message = (
                f"over the memory limit of {self._memory / 1e9:.2g} GB ([solver] memory_limit)"
            )
        elif code is not None and code < 0:
            message = f"the OpenSees process was ended by {_signal_name(-code)}"
        elif code is not None and code >= 0xC0000000:
            message = f"the OpenSees process crashed with the Windows status 0x{code:X}"
        else:
            message = f"the OpenSees process exited with status {code}"
        return EngineFailure(self._stopped_for or "crash", message, line)

    def _check_room(self) -> None:
        """A full disk shows as almost any failure, and must not be charged to the run."""
        try:
            largest = max(filter(Path.is_file, self._scratch.iterdir()), key=os.path.getsize)
            with largest.open("ab") as file:
                size = file.tell()
                file.write(bytes(1 << 16))
                file.truncate(size)
        except OSError as error:
            if error.errno in NO_ROOM:
                self._discard()
                raise SideswayError(
                    f"There is no room to write in {self._scratch.parent} on {platform.node()} "
                    f"({error.strerror}). Every run stored so far is intact. Free some space or "
                    f"set {_TEMPORARY} to another folder, and run the study again to resume."
                ) from None
        except ValueError:  # another thread has closed this process and emptied its folder
            pass

    def _watch(self, child: "subprocess.Popen[bytes]") -> None:
        while True:
            with self._lock:
                if self._child is not child:
                    return
                late = time.monotonic() > self._deadline
                if not self._busy:
                    if late or child.poll() is not None:
                        self._discard()
                elif child.poll() is not None:
                    _kill(child)  # what it forked may hold its pipe open
                elif late or self.size() > self._memory:
                    self._stopped_for = "timeout" if late else "memory"
                    _kill(child)
                elif os.fstat(self._log.fileno()).st_size > _LOG_MOST:
                    self._log.truncate(0)
            time.sleep(0.2)

    def size(self) -> int:
        """Bytes of memory in use."""
        try:
            return psutil.Process(self._pid).memory_info().rss if self._child else 0
        except psutil.Error:
            return 0

    def _discard(self) -> None:
        with self._lock:
            self._last_words = self.log
            child, self._child = self._child, None
            if child is None:
                return
            _kill(child)
            child.wait()
            for stream in (child.stdin, child.stdout, self._log):
                with contextlib.suppress(OSError):
                    stream.close()  # type: ignore[union-attr]
            self._folder.remove()

    def restart(self) -> None:
        self._discard()

    def close(self) -> None:
        """End the process for good, from any thread."""
        with self._lock:
            self._closed = True
            self._discard()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _kill(child: "subprocess.Popen[bytes]") -> None:
    """End a child and whatever a script started from it."""
    descendants: list[psutil.Process] = []
    with contextlib.suppress(psutil.Error):
        descendants = psutil.Process(child.pid).children(True) if child.poll() is None else []
    for descendant in descendants:
        with contextlib.suppress(psutil.Error):
            descendant.kill()
            if sys.platform == "win32":  # its files cannot be removed until it has gone
                descendant.wait(5)
    if sys.platform != "win32":  # its group still holds those that a crash has orphaned
        with contextlib.suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()


def _signal_name(number: int) -> str:
    return next((known.name for known in signal.Signals if known == number), f"signal {number}")


def last_words(log: str) -> str:
    """The end of a log, as lines to add to a message."""
    lines = [line.strip()[:200] for line in log.splitlines() if line.strip()]
    said = [line for line in lines if not re.match(rf"Process \d+ Terminating|{PROGRESS}", line)][
        -4:
    ]
    return "".join(f"\n  OpenSees: {line}" for line in said)
