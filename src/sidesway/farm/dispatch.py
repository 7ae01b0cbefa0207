"""The driver's side: jobs go in, results come out, in whatever order they finish."""

import contextlib
import heapq
import itertools
import pickle
import queue
import time
import uuid
from concurrent.futures import Future
from typing import Any, Self

from sidesway.errors import SideswayError
from sidesway.farm.cluster import Cluster
from sidesway.farm.worker import WorkerInputs, failed
from sidesway.outcome import Outcome
from sidesway.runs.job import Job
from sidesway.runs.result import Result

_BATCH_SECONDS = 0.5  # short runs travel together, so that Dask's cost for a task is shared
_BATCH_MOST = 500
_AHEAD = 2  # batches a slot that the scheduler holds, so that no worker waits for the driver
_LOST = (
    "The Dask scheduler has gone, or has cancelled the study's runs. "
    "Every run stored so far is intact: run the study again to resume."
)


class Farm:
    """Connects only when the first job has to run."""

    def __init__(self, cluster: Cluster, inputs: WorkerInputs, retries: int) -> None:
        self._cluster, self._inputs, self._retries = cluster, inputs, retries
        self._name = f"sidesway-{uuid.uuid4().hex}"
        self._stack = contextlib.ExitStack()
        self._client: Any = None
        self._waiting: list[tuple[float, int, Job]] = []
        self._order = itertools.count()
        self._sent: dict[Future[bytes], list[Job]] = {}
        self._finished: queue.SimpleQueue[Future[bytes]] = queue.SimpleQueue()
        self._failures: dict[str, int] = {}
        self._run_seconds = _BATCH_SECONDS
        self._counted = 0.0
        self._fault: Exception | None = None
        self.slots = cluster.slots
        self.queue_reason = ""  # why no job has a worker yet

    def add(self, job: Job) -> None:
        """Long runs go first, so that none is left to finish alone."""
        motions = (self._inputs.motions[digest].horizontal[0] for digest, _ in job.stages)
        duration = sum(record.points * record.dt for record in motions)
        # A short run costs less than meeting a new model does, so those keep their order.
        priority = -duration if self._run_seconds >= 0.1 else 0.0
        heapq.heappush(self._waiting, (priority, next(self._order), job))

    def send(self) -> None:
        """Keep every worker supplied."""
        from sidesway.farm.plugin import run_batch

        if self._fault:
            raise self._fault
        if self._client is None:
            self._connect()
        if time.monotonic() - self._counted > 2:
            self._count_workers()
        slots = max(self.slots, 1)
        while self._waiting and len(self._sent) < _AHEAD * slots:
            size = min(_BATCH_SECONDS / self._run_seconds, len(self._waiting) / slots, _BATCH_MOST)
            jobs = [heapq.heappop(self._waiting)[2] for _ in range(max(int(size), 1))]
            self._check_connection()
            future = self._executor.submit(run_batch, self._name, pickle.dumps(jobs))
            self._sent[future] = jobs
            future.add_done_callback(self._finished.put)

    def collect(self, wait: float) -> list[Result]:
        """The results that are in, waiting up to `wait` seconds for the first.

        A fault is kept for the next `send`, so that the results beside it can be stored.
        """
        done, results = [], []
        with contextlib.suppress(queue.Empty):
            done.append(self._finished.get(timeout=wait))
            while True:
                done.append(self._finished.get_nowait())
        for future in done:
            try:
                results += self._unpack(future)
            except Exception as fault:
                self._fault = self._fault or fault
        return results

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise SideswayError(_LOST)

    def _count_workers(self) -> None:
        self._check_connection()
        self.queue_reason = self._tend()
        # Asked without waiting, since a scheduler that has gone would keep us for a long time.
        self._client.loop.add_callback(self._ask_for_slots)
        self._counted = time.monotonic()

    async def _ask_for_slots(self) -> None:
        with contextlib.suppress(Exception):
            self.slots = sum((await self._client.nthreads(asynchronous=True)).values())

    def _connect(self) -> None:
        from sidesway.farm.plugin import CleanupPlugin, StudyPlugin, verify

        client, self._tend = self._stack.enter_context(self._cluster.connect())
        self._client, self._executor = client, client.get_executor(pure=False)
        self._stack.callback(self._dismiss)
        try:
            client.register_plugin(CleanupPlugin(self._name, client.id))
            # A worker may leave as it is spoken to. The others have heard, and `run_batch` checks.
            with contextlib.suppress(OSError):
                client.register_plugin(StudyPlugin(self._name, self._inputs))
                client.run(verify, self._name)
        except ImportError as error:
            raise SideswayError(
                f"The scheduler or a worker cannot load sidesway ({error}). Install it there."
            ) from None
        self.slots = sum(client.nthreads().values())

    def _dismiss(self) -> None:
        """Stop the runs in hand now, so that nothing waits for them."""
        if self._client.status == "running":
            with contextlib.suppress(Exception):  # the scheduler may be going
                self._executor.shutdown(wait=False)
                self._client.sync(
                    self._client.unregister_worker_plugin, self._name, callback_timeout=10
                )

    def _unpack(self, future: "Future[bytes]") -> list[Result]:
        from distributed import KilledWorker

        jobs = self._sent.pop(future)
        if future.cancelled():
            raise SideswayError(_LOST)
        try:
            results: list[Result] = pickle.loads(future.result())
        except KilledWorker:
            results = [failed(job, "worker", "each worker that took it died") for job in jobs]
        for job in jobs[len(results) :]:  # the batch was cut short
            self.add(job)
        if seconds := [r.summary.seconds for r in results if r.summary.seconds > 0]:
            self._run_seconds += 0.5 * (sum(seconds) / len(seconds) - self._run_seconds)
        return [
            result for job, result in zip(jobs, results, strict=False) if self._final(job, result)
        ]

    def _final(self, job: Job, result: Result) -> bool:
        failures = self._failures.pop(job.key, 0)
        if result.summary.outcome != Outcome.ERROR or failures >= self._retries:
            return True
        self._failures[job.key] = failures + 1
        self.add(job)
        return False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()
