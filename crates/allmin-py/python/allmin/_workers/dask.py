"""A Dask cluster as workers. Dask itself is imported only once the user has passed its client."""

import asyncio
import time
import warnings
from collections import Counter, deque
from typing import Any, Protocol

from .._evaluation import Failure
from .._native import Task
from .._numbers import Array
from .._objective import Objective
from .guarded import Guarded, Raised, guarded
from .pool import FuturePool, Pending, Tell

# Workers come and go, so the scheduler is asked for them again after this many seconds.
_CENSUS_SECONDS = 0.25


class DaskClient(Protocol):
    """Such as `dask.distributed.Client`."""

    def get_executor(self, **kwargs: Any) -> Any: ...
    def nthreads(self) -> Any: ...


class Dask(FuturePool):
    def __init__(self, client: Any, objective: Objective, **options: Any) -> None:
        super().__init__(1)
        if getattr(client, "asynchronous", False):
            raise ValueError("workers must be a Dask client that isn't asynchronous")
        self._client, self._objective = client, objective
        self._options = options | {"pure": False}
        self._may_place = not options.keys() & {"workers", "resources"}
        self._places: dict[Pending, list[str]] = {}
        self._accused: deque[Task] = deque()
        self._remote: Any = None
        self._next_census = 0.0
        self._count_workers()
        if not self._threads:
            self.notices = ["the Dask cluster has no workers yet, so the search waits for them"]

    @property
    def is_deserted(self) -> bool:
        return not self._threads

    def start(self, tasks: list[Task]) -> None:
        self._count_workers()
        self._places = {future: at for future, at in self._places.items() if not future.done()}
        self._free = Counter(self._threads)
        self._free.subtract(place for places in self._places.values() for place in places)
        super().start(tasks)

    def submit(self, points: Array) -> Pending:
        if self._remote is None:
            self._remote = self._send_objective()
        # Left alone, the scheduler would crowd the calls onto workers that hold the objective.
        places = [place for place, _ in self._free.most_common(1) if self._may_place]
        wish = {"workers": places, "allow_other_workers": True} if places else {}
        # Dask passes on any other exception itself, and may try the call again.
        arguments = (self._remote, points, (StopIteration,))
        remote = self._client.submit(guarded, *arguments, **self._options | wish)
        future = asyncio.run_coroutine_threadsafe(
            self._fetch(remote), self._client.loop.asyncio_loop
        )
        self._free.subtract(places)
        self._places[future] = places
        return future

    def collect(self, tell: Tell) -> None:
        super().collect(tell)
        try:
            self._count_workers()
        except Exception:
            self.cancel(everything=True)
            raise

    def settle(self, task: Task, future: Pending, tell: Tell) -> None:
        """Dask blames the death of a worker on every call that it had. So each call that Dask gives
        up on is tried again, with none of the others, before it counts as a failure."""
        from distributed import KilledWorker

        error = future.exception()
        # If it is the objective that kills workers, as by its size, the point isn't to blame.
        is_accused = isinstance(error, KilledWorker) and error.task != self._remote.key
        was_on_trial = task in self._accused
        if was_on_trial:
            self._accused.popleft()
            self.start(list(self._accused)[:1])
        if not (error and is_accused and self._objective.forgives):
            super().settle(task, future, tell)
        elif was_on_trial:
            tell(task, [Failure.of(error)] * len(task))
        else:
            self._accused.append(task)
            self.out.add(task)
            if len(self._accused) == 1:
                self.start([task])

    def cancel(self, everything: bool) -> None:
        # Dask's futures never say that they are running, and cancelling one loses its result.
        if everything:
            self.out.difference_update(self._accused)
            self._accused.clear()
            super().cancel(everything)

    def close(self) -> None:
        super().close()
        if self._remote is not None:
            self._remote.release()

    async def _fetch(self, remote: Any) -> Guarded:
        """The futures of `get_executor` would never finish if this raised."""
        try:
            answers: Guarded = await remote
        except (
            SystemExit,
            KeyboardInterrupt,
        ) as error:  # These would stop the client's event loop.
            return Raised(error)
        finally:
            remote.release()
        return answers

    def _count_workers(self) -> None:
        if time.monotonic() < self._next_census:
            return
        if self._client.status in ("closing", "closed"):
            raise RuntimeError("the Dask client was closed, or lost its scheduler")
        self._threads: dict[str, int] = self._client.nthreads()
        self._next_census = time.monotonic() + _CENSUS_SECONDS
        self.size = max(1, sum(self._threads.values()))

    def _send_objective(self) -> Any:
        """As a task, it is sent once, has the futures among its `args` resolved, and is made again
        if its workers die, which scattered data isn't."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(Objective, **vars(self._objective), pure=False)
