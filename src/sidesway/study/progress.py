"""How far a study is, for the terminal and for `sidesway status`."""

import contextlib
import json
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sidesway.errors import InputError
from sidesway.files import replacing
from sidesway.outcome import Outcome
from sidesway.store.store import contents, files, is_in_use

if TYPE_CHECKING:
    from sidesway.study.loop import Tally

_FILE = "progress.json"


class Progress:
    def __init__(self, folder: Path, expected: int) -> None:
        self._folder, self._expected = folder, expected
        self._began = self._written = 0.0
        self._bar: Any = None

    @contextlib.contextmanager
    def shown(self, visible: bool) -> Iterator[None]:
        """A bar on a terminal or in a notebook, and a line now and then in a log."""
        from rich.console import Console
        from rich.progress import BarColumn, TextColumn
        from rich.progress import Progress as Bar

        console = Console(stderr=True, quiet=not visible)
        columns = (BarColumn(), TextColumn("{task.description}", markup=False))
        live = console.is_terminal or console.is_jupyter
        self._bar = Bar(
            *columns, console=console, transient=True, refresh_per_second=2, disable=not live
        )
        self._task, self._logged = self._bar.add_task(""), time.monotonic()
        with self._bar if live else contextlib.nullcontext():
            yield
        (self._folder / _FILE).unlink(missing_ok=True)

    def tell(self, tally: "Tally") -> None:
        now, done = time.monotonic(), tally.outcomes.total()
        self._began = self._began or now
        if now - self._written < 0.5:
            return
        self._written = now
        expected = max(self._expected, done + tally.pending)
        left = (now - self._began) / tally.fresh * (expected - done) if tally.fresh else None
        state = {"expected": expected, "seconds_left": left, "slots": tally.slots}
        state["runs"] = _counts(tally.outcomes)  # type: ignore[assignment]
        if tally.queue_reason:
            state["queue"] = tally.queue_reason  # type: ignore[assignment]
        self._bar.update(self._task, completed=done, total=expected, description=describe(state))
        if self._bar.disable and now - self._logged > 15:
            self._logged = now
            self._bar.console.print(describe(state), highlight=False, markup=False, soft_wrap=True)
        with contextlib.suppress(OSError), replacing(self._folder / _FILE) as file:
            file.write_text(json.dumps(state), encoding="utf-8")


def _counts(outcomes: Counter[str]) -> dict[str, int]:
    return {"total": outcomes.total()} | {end.value: outcomes[end] for end in Outcome}


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def describe(state: Mapping[str, Any]) -> str:
    runs = state["runs"]
    of = f" of about {state['expected']}" if state.get("expected") else ""
    ends = [f"{runs[end]} {end}" for end in ("collapsed", "unresolved", "error") if runs[end]]
    if state.get("slots") == 0:
        ends.append("waiting for workers" + (f" ({state['queue']})" if "queue" in state else ""))
    elif state.get("seconds_left") is not None:
        ends.append(f"about {duration(state['seconds_left'])} left")
    return ", ".join([f"{runs['total']}{of} runs", *ends])


def status(folder: str | Path) -> dict[str, Any]:
    """How far a study is. Safe to call while it runs.

    Args:
        folder: The folder that `run` writes.

    Returns:
        `state`, which is "running", "stopped" or "finished", and `runs`, the count of stored runs
        in all and by outcome. An unfinished study also gives the `expected` number of runs, and
        as `queue` the reason why its jobs wait, if they do.
    """
    folder = Path(folder)
    if not files(folder) and not (folder / ".lock").exists():
        raise InputError(f"{folder} holds no study. Name the folder that `sidesway run` writes.")
    running, noted = is_in_use(folder), {}
    with contextlib.suppress(OSError, ValueError):
        noted = json.loads((folder / _FILE).read_text(encoding="utf-8"))
    if running and noted:
        return {"state": "running", **noted}
    if not running and not noted and files(folder) == [folder / "results.h5"]:
        from sidesway.store.results import StoredResults

        return {"state": "finished", "runs": StoredResults(folder).summary["runs"]}
    stored = _counts(Counter(run.outcome for run in contents(folder)[0].values()))
    return {
        "state": "running" if running else "stopped",
        "runs": stored,
        "expected": noted.get("expected"),
    }
