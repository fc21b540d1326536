"""Runs tasks on the current client or on Dask's local scheduler, and tells of their progress."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from dask.array.core import Array
from dask.callbacks import Callback
from dask.core import flatten
from dask.system import CPU_COUNT
from distributed.client import Client, as_completed, default_client, futures_of
from distributed.system import MEMORY_LIMIT

Progress: TypeAlias = Callable[[str, int, int], object]

_WORKER_BASE_BYTES = 150 << 20
# Dask pauses a worker at eight tenths of its memory.
_USABLE_SHARE = 0.6


def _client() -> Client | None:
    try:
        client: Client = default_client()
    except ValueError:
        return None
    return client


def capacity() -> tuple[int, int]:
    """The bytes that one task may use, and how many tasks run at once."""
    workers = [{"memory_limit": MEMORY_LIMIT, "nthreads": CPU_COUNT}]
    threads = CPU_COUNT
    if client := _client():
        client.wait_for_workers(1)
        # This lists only some of a large cluster's workers.
        workers = list(client.scheduler_info()["workers"].values())
        threads = sum(client.nthreads().values())
    shares = (
        (_USABLE_SHARE * (worker["memory_limit"] or MEMORY_LIMIT) - _WORKER_BASE_BYTES)
        / worker["nthreads"]
        for worker in workers
    )
    return max(int(min(shares, default=0)), 0), threads


@dataclass
class Runner:
    progress: Progress | None
    seconds: list[tuple[str, float]] = field(default_factory=list)

    def run(self, stage: str, tasks: Array) -> None:
        start, done = time.perf_counter(), 0

        def count(more: int) -> None:
            nonlocal done
            done += more
            if self.progress:
                self.progress(stage, done, tasks.npartitions)

        count(0)
        if client := _client():
            _run_on(client, tasks, count)
        else:
            _run_locally(tasks, count)
        self.seconds.append((stage, time.perf_counter() - start))


def _run_on(client: Client, tasks: Array, count: Callable[[int], None]) -> None:
    futures = futures_of(client.persist(tasks))
    try:
        for future in as_completed(futures):
            # A result that went with its worker is not needed: the task has left its files.
            if future.status in ("error", "cancelled"):
                future.result()
            count(1)
    finally:
        client.cancel(futures)


def _run_locally(tasks: Array, count: Callable[[int], None]) -> None:
    keys = set(flatten(tasks.__dask_keys__()))

    def note(key: Any, *_: object) -> None:
        if key in keys:
            count(1)

    with Callback(posttask=note):
        tasks.compute()
