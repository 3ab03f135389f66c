"""Whatever the user gave as `workers`, as a `Pool`."""

import multiprocessing.pool
from concurrent.futures import Executor
from typing import Any

from .._numbers import count
from .._objective import Objective
from .dask import Dask, DaskClient
from .executors import Executors, Threads
from .maps import Map, MapLike, Serial
from .pool import CORES, Pool
from .processes import Processes, ThreadPools

__all__ = ["Pool", "Serial", "Workers", "pool_of"]

MAX_THREADS = 1024

Workers = int | Executor | multiprocessing.pool.Pool | DaskClient | MapLike

_MAPS = ("map", "imap", "imap_unordered")


def pool_of(workers: Any, objective: Objective, asynchronous: bool) -> Pool:
    if pool := _known_pool(workers, objective):
        return pool
    if callable(workers):
        # The pool behind a map knows its size, and gives each result as soon as it has it.
        owner = getattr(workers, "__self__", None)
        if getattr(workers, "__name__", "") in _MAPS and (pool := _known_pool(owner, objective)):
            return pool
        if asynchronous:
            raise ValueError("asynchronous needs threads or a pool as workers, and not a map")
        return Map(workers, objective)
    size = CORES if workers == -1 else count("workers", workers)
    if not 1 <= size <= MAX_THREADS:
        raise ValueError(f"workers must be -1 or from 1 to {MAX_THREADS}, not {workers}")
    return Serial(objective) if size == 1 else Threads(size, objective)


def _known_pool(workers: Any, objective: Objective) -> Pool | None:
    if hasattr(workers, "get_executor"):
        return Dask(workers, objective)
    if type(workers).__module__ == "distributed.cfexecutor":
        return Dask(workers._client, objective, **workers._kwargs)
    if isinstance(workers, Executor):
        return Executors(workers, objective)
    if isinstance(workers, multiprocessing.pool.ThreadPool):
        return ThreadPools(workers, objective)
    if isinstance(workers, multiprocessing.pool.Pool):
        return Processes(workers, objective)
    return None
