"""The process in which OpenSees lives: it takes pickled calls on stdin and answers on stdout."""

import contextlib
import ctypes
import faulthandler
import os
import pickle
import shutil
import signal
import socket
import sys
import traceback
from pathlib import Path
from typing import BinaryIO

from sidesway.engines.opensees.library import LoadError, load, scratch
from sidesway.errors import InputError

_LONGEST = 4e6  # s: the most that every system's timer takes


def _die_with_parent() -> None:
    """Elsewhere than on Linux, the end of stdin and the time limit see to it."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG


def _die_first() -> None:
    """When memory runs out, Linux is to end a run and not the driver or the worker."""
    with contextlib.suppress(OSError), Path("/proc/self/oom_score_adj").open("r+b", 0) as score:
        score.write(b"1000")


def _stop_listening() -> None:
    """The MPI inside OpenSeesPy's Linux wheels opens a port on every network, and never uses it.

    No setting turns that off, so each such socket is swapped for a pipe that stays silent.
    """
    for handle in (int(entry.name) for entry in list(Path("/proc/self/fd").glob("*"))):
        with contextlib.suppress(OSError), socket.fromfd(handle, socket.AF_INET, 0) as candidate:
            if candidate.getsockopt(socket.SOL_SOCKET, socket.SO_ACCEPTCONN):
                os.dup2(os.pipe()[0], handle, inheritable=False)


def greet() -> int:
    """Load OpenSees. Gives this process's number, which a launcher's hides from the parent."""
    load()
    _stop_listening()
    sys.dont_write_bytecode = True  # a script's helper modules are to be read as source
    return os.getpid()


def main() -> None:
    _die_with_parent()
    _die_first()
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a script prints joins OpenSees' own chatter in the log
    os.chdir(scratch())  # see `for_opensees`
    with contextlib.suppress(OSError):  # the parent has gone
        _serve(calls, answers)
    if sys.platform != "win32":  # there the open log would stay, and the next sweep does it all
        shutil.rmtree(scratch(), ignore_errors=True)
    os._exit(0)


def _serve(calls: BinaryIO, answers: BinaryIO) -> None:
    while True:
        try:
            task, arguments, keywords, seconds = pickle.load(calls)
        except EOFError:
            break
        with contextlib.suppress(OSError):
            os.ftruncate(2, 0)  # the log is of one call
        # This watchdog needs no GIL, so it ends a hung solver even if the parent is gone.
        faulthandler.dump_traceback_later(min(seconds + 10, _LONGEST), exit=True)
        try:
            answer = ("done", task(*arguments, **keywords))
        except (InputError, LoadError) as error:
            answer = ("input", error)
        except Exception as error:  # as text: an OpenSeesError cannot be pickled
            with contextlib.suppress(OSError, ValueError):
                traceback.print_exc()
            answer = ("exception", f"{type(error).__name__}: {error}")
        faulthandler.cancel_dump_traceback_later()
        with contextlib.suppress(OSError, ValueError):
            sys.stdout.flush()
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
