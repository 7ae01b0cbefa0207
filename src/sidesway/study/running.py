"""Running a study from its file to its folder of results."""

import contextlib
import json
import shutil
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sidesway.engines.opensees.process import NO_ROOM, sweep
from sidesway.errors import InputError, Notice, SideswayError, SideswayWarning
from sidesway.farm.cluster import Cluster
from sidesway.files import replacing, write_csv
from sidesway.results import Results
from sidesway.store.interrupts import as_interrupts
from sidesway.store.store import Store
from sidesway.study.execution import carry_out
from sidesway.study.file import load
from sidesway.study.inspector import ModelInspector

_RENAMED = (
    "The {} runs in {} are from an earlier sidesway, which named them differently. They stay in "
    "the file, but the study makes its runs again."
)


def run(
    study: str | Path,
    out: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_errors: bool = False,
    progress: bool = True,
) -> Results:
    """Run a study, or resume it. Results go to `out`, by default NAME-results beside the file."""
    with as_interrupts(), noting_warnings() as warned:
        loaded = load(study)
        given = {"workers": workers, "scheduler": scheduler}
        given = {key: value for key, value in given.items() if value is not None}
        cluster = Cluster.parse(given, "The options") if given else loaded.cluster
        folder = Path(out) if out else loaded.path.with_name(f"{loaded.path.stem}-results")
        sweep()
        with _opened(folder) as store, ModelInspector(loaded, store.facts) as inspector:
            if store.runs and not store.facts.has_descriptions:
                warnings.warn(_RENAMED.format(len(store.runs), folder), Notice, stacklevel=1)
            changed = carry_out(loaded, inspector, store, cluster, retry_errors, progress, warned)
            results = Results(folder)
            for message in results.summary["warnings"]:  # a finished study's, said again
                warnings.warn(message, SideswayWarning, stacklevel=1)
            _publish(results, changed)
    return results


@contextlib.contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Show each of our warnings once, as it comes, and keep a list of them."""
    noted: list[str] = []
    with warnings.catch_warnings():
        show = warnings.showwarning

        def note(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if issubclass(category, SideswayWarning) and category is not Notice:
                if str(message) in noted:
                    return
                noted.append(str(message))
            show(message, category, *place, **more)

        warnings.simplefilter("always", SideswayWarning)
        warnings.showwarning = note
        yield noted


@contextlib.contextmanager
def _opened(folder: Path) -> Iterator[Store]:
    new = not folder.exists()
    try:
        with (store := Store(folder)):
            try:
                yield store
            except InputError:
                if new and not store.runs:  # bad input leaves nothing behind
                    shutil.rmtree(folder, ignore_errors=True)
                raise
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        raise SideswayError(
            f"There is no room to write in {folder} or the temporary folder ({error.strerror}). "
            "Every run stored so far is intact. Free some space, and run the study again to resume."
        ) from None


def _publish(results: Results, changed: bool) -> None:
    """The files that are made from results.h5, where they are older than it."""
    folder, stored = results.folder, results.path.stat().st_mtime_ns

    def stale(name: str) -> bool:
        return (
            changed or not (folder / name).exists() or (folder / name).stat().st_mtime_ns < stored
        )

    if stale("runs.csv"):
        write_csv(results.runs, folder / "runs.csv")
    if stale("summary.json"):
        with replacing(folder / "summary.json") as file:
            file.write_text(json.dumps(results.summary, indent=2) + "\n", encoding="utf-8")
    if stale("report.html"):
        results.report()
