"""Temporary folders that a later study removes if their owner was killed."""

import contextlib
import os
import platform
import shutil
import tempfile
import time
from pathlib import Path
from typing import Self

import filelock
import psutil

_PREFIX = "sidesway-engine-"
_LOCK, _OWNER = "owner.lock", "owner"
_DAY = 24 * 3600  # s


class ScratchFolder:
    """A new folder in `parent`, by default the system's temporary one.

    It is locked for as long as it is needed, and the system frees the lock however the process
    ends. A process number would not do: Windows soon gives it to another process.
    """

    def __init__(self, parent: str | None = None) -> None:
        self.path = Path(tempfile.mkdtemp(prefix=f"{_PREFIX}{os.getpid()}-", dir=parent)).resolve()
        self._lock = filelock.FileLock(self.path / _LOCK, thread_local=False)
        with contextlib.suppress(OSError, NotImplementedError):  # some file systems have no locks
            self._lock.acquire(timeout=0)
            (self.path / _OWNER).write_bytes(platform.node().encode())

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            self._lock.release()
        _remove(self.path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.remove()


def sweep() -> None:
    """Remove the scratch folders that killed studies left in the system's temporary folder."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError, NotImplementedError):  # in use, or another user's
            if not folder.is_symlink() and _is_abandoned(folder):
                _remove(folder)


def _is_abandoned(folder: Path) -> bool:
    owner = folder / _OWNER
    if owner.exists() and owner.read_bytes() == platform.node().encode():
        with filelock.FileLock(folder / _LOCK).acquire(timeout=0):
            return True
    # There is no lock, or it is that of another machine which shares the temporary folder.
    process = folder.name.removeprefix(_PREFIX).split("-")[0]
    old = time.time() - folder.stat().st_mtime > _DAY
    return old and process.isdigit() and not psutil.pid_exists(int(process))


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if folder.exists():  # Windows keeps what a process still has open: leave it to the next sweep
        with contextlib.suppress(OSError):
            (folder / _OWNER).write_bytes(platform.node().encode())
