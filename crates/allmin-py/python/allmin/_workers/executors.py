"""Workers from `concurrent.futures`."""

from concurrent.futures import Executor, ThreadPoolExecutor

from .._numbers import Array
from .._objective import Objective
from .guarded import guarded
from .pool import CORES, FuturePool, Pending


class Executors(FuturePool):
    def __init__(self, executor: Executor, objective: Objective) -> None:
        super().__init__(getattr(executor, "_max_workers", None) or CORES)
        self._executor, self._objective = executor, objective

    def submit(self, points: Array) -> Pending:
        return self._executor.submit(guarded, self._objective, points)


class Threads(Executors):
    """Threads of our own, which end with the run."""

    def __init__(self, size: int, objective: Objective) -> None:
        super().__init__(ThreadPoolExecutor(size, "allmin"), objective)

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
