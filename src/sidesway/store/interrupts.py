"""Ctrl-C and its kin, taken at a moment when no finished work is lost."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any


@contextlib.contextmanager
def _handling(number: int, handler: Callable[..., None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # signals never come here
        yield
        return
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)


_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # the last is Windows' Ctrl-Break
_STOPS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]


@contextlib.contextmanager
def as_interrupts() -> Iterator[None]:
    """Treat `kill` and a closed terminal as Ctrl-C, so that jobs in a queue are cancelled."""
    with contextlib.ExitStack() as stack:
        for number in _STOPS:
            if signal.getsignal(number) == signal.SIG_DFL:  # not under nohup
                stack.enter_context(_handling(number, signal.default_int_handler))
        yield


@contextlib.contextmanager
def held_back() -> Iterator[None]:
    """Let the block finish before an interrupt counts, unless a second one comes."""
    came: list[int] = []

    def note(number: int, _: Any) -> None:
        if came:
            raise KeyboardInterrupt
        came.append(number)

    try:
        with contextlib.ExitStack() as stack:
            for number in _STOPS:
                if signal.getsignal(number) is signal.default_int_handler:
                    stack.enter_context(_handling(number, note))
            yield
    finally:
        if came:
            raise KeyboardInterrupt
