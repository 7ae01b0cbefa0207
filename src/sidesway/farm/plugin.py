"""What runs inside a Dask worker, and inside the scheduler."""

import pickle

from distributed import Scheduler, SchedulerPlugin, Worker, WorkerPlugin, get_worker
from distributed.system import MEMORY_LIMIT

from sidesway.errors import SideswayError
from sidesway.farm.worker import StudyWorker, WorkerInputs
from sidesway.versions import engine_versions


class StudyPlugin(WorkerPlugin):
    """The scheduler hands this to every worker, whenever it joins."""

    def __init__(self, name: str, inputs: WorkerInputs) -> None:
        # Packed, since another version of sidesway must be refused before it tries to read it.
        self.name, self._inputs, self._versions = name, pickle.dumps(inputs), engine_versions()

    def setup(self, worker: Worker) -> None:
        own = engine_versions()
        self.differences = [
            f"{package} {own.get(package)} where the driver has {version}"
            for package, version in self._versions.items()
            if own.get(package) != version
        ]
        if not self.differences:
            memory = worker.memory_manager.memory_limit or MEMORY_LIMIT
            self.runner = StudyWorker(pickle.loads(self._inputs), worker.local_directory, memory)
        del self._inputs

    def teardown(self, worker: Worker) -> None:
        if not self.differences:
            self.runner.dismiss()


class CleanupPlugin(SchedulerPlugin):
    """Clears a study off the cluster when its driver goes, even if that was killed."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self.name)


def verify(name: str, dask_worker: Worker) -> None:
    if differences := getattr(dask_worker.plugins.get(name), "differences", None):
        raise SideswayError(
            f"The worker at {dask_worker.address} has {', and '.join(differences)}. "
            "Results would depend on where a run lands. Install the same versions everywhere."
        )


def run_batch(name: str, jobs: bytes) -> bytes:
    """Both ways as one pickle, which spares Dask from looking into every job and array."""
    worker = get_worker()
    verify(name, worker)
    plugin = worker.plugins.get(name)  # gone if the worker is closing
    results = plugin.runner.run(pickle.loads(jobs)) if isinstance(plugin, StudyPlugin) else []
    return pickle.dumps(results, pickle.HIGHEST_PROTOCOL)
