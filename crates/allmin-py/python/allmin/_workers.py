"""Hands the points of a batch to whatever the user gave as `workers`."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from typing import Any, Protocol

import numpy as np

from ._inputs import Array, count
from ._native import Engine
from ._objective import Objective

MAX_THREADS = 1024

# A wait on a lock can't be interrupted on Windows, so no wait is longer than this many seconds.
_POLL = 0.2

MapLike = Callable[[Callable[[Any], Any], Any], Iterable[Any]]


class DaskClient(Protocol):
    """Such as `dask.distributed.Client`."""

    def get_executor(self, **kwargs: Any) -> Any: ...
    def nthreads(self) -> Any: ...


Workers = int | Executor | DaskClient | MapLike


class Pool:
    """An executor or a map, and how many calls it can have under way."""

    def __init__(self, workers: Any) -> None:
        cores = os.cpu_count() or 1
        self.is_serial = False
        self._own: ThreadPoolExecutor | None = None
        self._runner: Executor | MapLike
        if isinstance(workers, Executor):
            self._runner, self.size = workers, getattr(workers, "_max_workers", cores)
        elif hasattr(workers, "get_executor"):
            self._runner = workers.get_executor(pure=False)
            self.size = max(1, sum(workers.nthreads().values()))
        elif callable(workers):
            self._runner, self.size = workers, cores
        else:
            self.size = cores if workers == -1 else count("workers", workers)
            if not 1 <= self.size <= MAX_THREADS:
                raise ValueError(f"workers must be -1 or from 1 to {MAX_THREADS}, not {workers}")
            self.is_serial = self.size == 1
            self._own = None if self.is_serial else ThreadPoolExecutor(self.size, "allmin")
            self._runner = self._own or map

    def close(self) -> None:
        if self._own:
            self._own.shutdown(wait=False, cancel_futures=True)

    def step(self, engine: Engine, objective: Objective) -> None:
        """Evaluate one batch. Each value goes to the checkpoint as soon as it is known."""
        points = engine.ask()
        values = {i: value for i in range(len(points)) if (value := engine.take(i)) is not None}
        missing = [i for i in range(len(points)) if i not in values]
        pieces = min(self.size, len(missing)) if objective.vectorized else len(missing)
        jobs = [job.tolist() for job in np.array_split(missing, pieces)] if missing else []

        def keep(job: list[int], results: list[float]) -> None:
            for index, value in zip(job, results, strict=True):
                engine.record(index, value)
                values[index] = value

        arguments: list[Array] = [points[job] for job in jobs]
        if isinstance(self._runner, Executor):
            futures = [self._runner.submit(objective, argument) for argument in arguments]
            _gather(dict(zip(futures, jobs, strict=True)), keep)
        else:
            for job, results in zip(jobs, self._runner(objective, arguments), strict=True):
                keep(job, results)
        engine.tell([values[i] for i in range(len(points))])


def _gather(
    pending: dict[Future[list[float]], list[int]], keep: Callable[[list[int], list[float]], None]
) -> None:
    """After an error, calls under way still finish and are kept. An interrupt can't wait."""
    error: BaseException | None = None
    try:
        while pending:
            for future in wait(pending, _POLL, FIRST_COMPLETED).done:
                job = pending.pop(future)
                if future.exception() is None:
                    keep(job, future.result())
                else:
                    error = error or future.exception()
            if error and not isinstance(error, Exception):
                break
            if error:
                pending = {future: job for future, job in pending.items() if not future.cancel()}
    finally:
        for future in pending:
            future.cancel()
    if error:
        raise error
