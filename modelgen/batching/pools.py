"""Where the work is done: here, in other processes, or on a Dask cluster."""

import logging
import os
import pickle
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from modelgen.errors import ModelgenError
from modelgen.version import __version__
from modelgen.worker import Worker, WorkerError

Task = TypeVar("Task")
Product = TypeVar("Product")

_ATTEMPTS = 3
_USUAL_MEMORY = 8_000_000_000
_SECONDS_TO_CONNECT, _SECONDS_WITHOUT_WORKERS = 10, 60
# When the scheduler dies these log tracebacks, where our one sentence says all that a user can act on.
_NOISY_LOGGERS = ("distributed.client", "distributed.batched", "distributed.core", "tornado.application", "asyncio")
# A Dask worker has threads, which would gain nothing here and would share our caches.
_ONE_AT_A_TIME = threading.Lock()


class Pool:
    """This process alone. `size` is about how many tasks it works on at once."""

    size = 1

    def map(
        self, work: Callable[[Task], Product], tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Product | WorkerError]]:
        """Each task with its product, in any order. The error stands for a task on which workers keep dying."""
        return ((task, work(task)) for task in tasks)

    def close(self) -> None:
        pass


class _Elsewhere(Pool, ABC):
    def __init__(self, own_class: type | None) -> None:
        self._own_class, self._finished = own_class, SimpleQueue[Any]()

    def map(
        self, work: Callable[[Task], Product], tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Product | WorkerError]]:
        waiting = iter(tasks)
        running: dict[Any, Task] = {}
        while True:
            # Only a few tasks are out at a time, so that memory doesn't grow with the batch.
            for task in islice(waiting, max(0, 2 * self._workers() + 1 - len(running))):
                running[future := self._submit(self._packed(work, task))] = task
                future.add_done_callback(self._finished.put)
            if not running:
                return
            future, product = self._next_product()
            yield running.pop(future), product

    def _packed(self, work: Callable[[Task], Product], task: Task) -> bytes:
        """A model class may exist only here, as in a notebook, so its code is sent along."""
        if (model := self._own_class) is None:
            return pickle.dumps((work, task))
        import cloudpickle

        homes = {sys.modules.get(base.__module__) for base in model.__mro__[:-1]}
        foreign = [home for home in homes if home and home.__name__.partition(".")[0] != "modelgen"]
        ours = [home for home in foreign if home.__name__ not in cloudpickle.list_registry_pickle_by_value()]
        try:
            for home in ours:
                cloudpickle.register_pickle_by_value(home)
            return bytes(cloudpickle.dumps((work, task)))
        except (TypeError, ValueError, pickle.PicklingError) as error:
            raise ModelgenError(
                f"{model.__name__} can't be sent to another process: {error}. Put it in a file, or use jobs=1."
            ) from None
        finally:
            for home in ours:
                with suppress(ValueError):
                    cloudpickle.unregister_pickle_by_value(home)

    @abstractmethod
    def _workers(self) -> int: ...

    @abstractmethod
    def _submit(self, packed: bytes) -> Any: ...

    @abstractmethod
    def _next_product(self) -> tuple[Any, Any]: ...


class Processes(_Elsewhere):
    """A thread waits on each process, and starts it again if it dies."""

    def __init__(self, own_class: type | None, jobs: int) -> None:
        super().__init__(own_class)
        self.size = jobs
        self._all, self._idle = [Worker() for _ in range(jobs)], SimpleQueue[Worker]()
        for worker in self._all:
            self._idle.put(worker)
        self._threads, self._is_closed = futures.ThreadPoolExecutor(jobs), False

    def close(self) -> None:
        self._is_closed = True
        for wait in (False, True):  # A thread may start its process again just as we end it.
            self._threads.shutdown(wait, cancel_futures=True)
            for worker in self._all:
                worker.close()

    def _workers(self) -> int:
        return len(self._all)

    def _submit(self, packed: bytes) -> Any:
        return self._threads.submit(self._attempt, packed)

    def _next_product(self) -> tuple[Any, Any]:
        while True:
            with suppress(Empty):  # Without a timeout, Windows would not let Ctrl-C through.
                future = self._finished.get(timeout=0.5)
                return future, future.result()

    def _attempt(self, packed: bytes) -> Any:
        worker, failure = self._idle.get(), WorkerError("was stopped")
        try:
            for _ in range(_ATTEMPTS):
                try:
                    return failure if self._is_closed else worker.call(_unpack_and_work, __version__, packed)
                except WorkerError as error:
                    failure = error
            return failure
        finally:
            self._idle.put(worker)


class Cluster(_Elsewhere):
    """Dask hands a dead worker's tasks to the others. Files come back as bytes, so no disk need be shared."""

    size = 8

    def __init__(self, own_class: type | None, address: str) -> None:
        super().__init__(own_class)
        try:
            import distributed
        except ImportError:
            raise ModelgenError('--scheduler needs Dask. In a clone of modelgen, run: pip install ".[dask]"') from None
        self._dask: Any = distributed
        self._address = address
        for name in _NOISY_LOGGERS:
            logging.getLogger(name).addFilter(_never)
        try:
            self._client = self._dask.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            _let_dask_log()
            cause = str(error).rstrip(".") or "nothing answers"
            raise ModelgenError(
                f"There is no Dask scheduler at {address}: {cause}. Give its address, as in tcp://host:8786."
            ) from None

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=_SECONDS_TO_CONNECT)
        _let_dask_log()

    def _workers(self) -> int:
        with self._scheduler_needed():
            return len(self._client.nthreads(callback_timeout=_SECONDS_WITHOUT_WORKERS))

    def _submit(self, packed: bytes) -> Any:
        with self._scheduler_needed():
            return self._client.submit(_unpack_and_work, __version__, packed, pure=False)

    @contextmanager
    def _scheduler_needed(self) -> Iterator[None]:
        """A client that has lost its scheduler raises errors of many kinds, by how far it has got in noticing."""
        try:
            yield
        except Exception:
            raise self._stranded("has gone") from None

    def _next_product(self) -> tuple[Any, Any]:
        while True:
            try:
                future = self._finished.get(timeout=_SECONDS_WITHOUT_WORKERS)
                if self._client.status != "running":
                    raise self._stranded("has gone")
                return future, future.result(_SECONDS_WITHOUT_WORKERS)
            except self._dask.KilledWorker:
                return future, WorkerError("kept dying")
            except TimeoutError:  # Its worker died between finishing it and handing it over.
                future.add_done_callback(self._finished.put)
            except Empty:
                if not self._workers():
                    raise self._stranded(f"has had no worker for {_SECONDS_WITHOUT_WORKERS} s") from None
            except (futures.CancelledError, OSError):
                raise self._stranded("has gone") from None
            except ImportError as error:
                raise self._stranded(f"has a worker on which modelgen is not installed ({error})") from None

    def _stranded(self, cause: str) -> ModelgenError:
        return ModelgenError(f"The Dask scheduler at {self._address} {cause}. The same command finishes what is left.")


def _never(record: logging.LogRecord) -> bool:
    return False


def _let_dask_log() -> None:
    for name in _NOISY_LOGGERS:
        logging.getLogger(name).removeFilter(_never)


def spare_memory() -> int:
    """Half of the machine's. Windows doesn't say in this way, so there it is half of a usual laptop's."""
    if sys.platform == "win32":
        return _USUAL_MEMORY // 2
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2


def lost(error: WorkerError) -> str:
    return f"the process that had this row {error}. Run the same command again, or with --jobs 1."


def _unpack_and_work(version: str, packed: bytes) -> Any:
    if version != __version__:
        raise ModelgenError(f"A worker has modelgen {__version__}, and this machine {version}. Install one on both.")
    with _ONE_AT_A_TIME:
        work, task = pickle.loads(packed)
        return work(task)
