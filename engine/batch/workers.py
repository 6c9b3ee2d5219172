"""Computing many stations: in this process, on the local cores, or on a Dask cluster.

Linear algebra runs on one thread everywhere. Its sums then come out alike, whatever a machine's count of cores.
"""

import multiprocessing
import os
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from engine.batch.station import StationFiles, compute_station
from engine.batch.version import code_version
from engine.core.errors import InputError
from engine.study.cache.stage import Study
from engine.study.storage.saved import SavedStudy, open_study, study_bytes

_STATIONS_IN_HAND_PER_WORKER = 2
"""One under way and one waiting. So no worker is idle, and memory stays flat however many stations there are."""

_CONNECT_TIMEOUT_S = 10
_FIRST_WORKER_TIMEOUT_S = 60

_this_worker = threading.local()
"""In a worker: `study_file`, which a local one was started with; `study`; and `opened_file`, which that came from."""


class _Pool(NamedTuple):
    """Workers that are ready. `submit` hands them a station."""

    submit: Callable[[str], "Future[StationFiles]"]
    size: int


def usable_cores() -> int:
    """The cores that this process may run on, which in a container can be fewer than the machine's."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def compute_stations(
    saved: SavedStudy, stations: Sequence[str], *, with_ensembles: bool, workers: int, scheduler: str | None
) -> Iterator[tuple[str, StationFiles]]:
    """Each station with its files, in the order in which they finish. The files do not depend on where that is.

    Parameters
    ----------
    saved
        The study. Workers receive it as the bytes of a saved study.
    stations
        Those to compute.
    with_ensembles
        Whether to give the ensembles' files too.
    workers
        The most local processes to use. With one, the work is done in this process.
    scheduler
        The address of a Dask scheduler, to be used instead of local processes.
    """
    processes = min(workers, len(stations))
    if scheduler and stations:
        return _in_pool(_dask_pool(study_bytes(saved), scheduler, with_ensembles), stations)
    if processes > 1:
        return _in_pool(_local_pool(study_bytes(saved), processes, with_ensembles), stations)
    return _in_this_process(Study(saved.inputs, saved.choices.settings), stations, with_ensembles)


def _in_this_process(study: Study, stations: Sequence[str], with_ensembles: bool) -> Iterator[tuple[str, StationFiles]]:
    for station in stations:
        with threadpool_limits(1):  # only for now, since the process may be a user's Python session
            files = compute_station(study, station, with_ensembles=with_ensembles)
        yield station, files


def _in_pool(opening: AbstractContextManager[_Pool], stations: Sequence[str]) -> Iterator[tuple[str, StationFiles]]:
    waiting = deque(stations)
    in_hand: dict[Future[StationFiles], str] = {}
    with opening as pool:
        try:
            while waiting or in_hand:
                while waiting and len(in_hand) < _STATIONS_IN_HAND_PER_WORKER * max(pool.size, 1):
                    station = waiting.popleft()
                    in_hand[pool.submit(station)] = station
                for future in wait(in_hand, return_when=FIRST_COMPLETED).done:
                    yield in_hand.pop(future), _files_of(future)
        except BrokenExecutor:
            raise InputError(
                "A worker was killed, perhaps for lack of memory. Run again with fewer --workers."
            ) from None
        finally:
            for future in in_hand:
                future.cancel()


def _files_of(future: "Future[StationFiles]") -> StationFiles:
    """An error on the way to or from a worker fails that station alone, unless it has broken the whole pool."""
    error = future.exception()
    if isinstance(error, BrokenExecutor):
        raise error
    if error:
        return StationFiles(failure=repr(error))
    return future.result()


@contextmanager
def _local_pool(study_file: bytes, processes: int, with_ensembles: bool) -> Iterator[_Pool]:
    spawning = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(processes, spawning, initializer=_start_local_worker, initargs=(study_file,)) as executor:

        def submit(station: str) -> "Future[StationFiles]":
            return executor.submit(_compute_on_worker, None, station, with_ensembles, code_version())

        yield _Pool(submit, processes)


@contextmanager
def _dask_pool(study_file: bytes, address: str, with_ensembles: bool) -> Iterator[_Pool]:
    client = _dask_client(address)
    with client, warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_TIMEOUT_S)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start one with: dask worker {address}"
            ) from None
        # A task rather than scattered data, so that the scheduler can make it again when a worker is lost.
        shared_file = client.submit(bytes, study_file)
        executor = client.get_executor(pure=False)

        def submit(station: str) -> Any:
            return executor.submit(_compute_on_worker, shared_file, station, with_ensembles, code_version())

        yield _Pool(submit, sum(client.nthreads().values()))


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install ".[dask]"') from None
    try:
        return Client(address, timeout=_CONNECT_TIMEOUT_S)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}.") from None


def _start_local_worker(study_file: bytes) -> None:
    _this_worker.study_file = study_file
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """A run that is killed must leave no workers behind."""
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)


def _compute_on_worker(study_file: bytes | None, station: str, with_ensembles: bool, version: str) -> StationFiles:
    """A worker opens the study once. With no `study_file`, it is the one that the worker was started with."""
    if version != code_version():
        return StationFiles(failure=f"a worker has Rainscale {code_version()}, not {version}")
    if study_file is None:
        study_file = _this_worker.study_file
    if getattr(_this_worker, "opened_file", None) != study_file:
        saved = open_study(study_file, "The study")
        saved = replace(saved, has_library=saved.choices.use_library)  # as the run found it
        _this_worker.study = Study(saved.inputs, saved.choices.settings)
        _this_worker.opened_file = study_file
    threadpool_limits(1)  # for good: lifting the limit would lift it for the worker's other threads too
    return compute_station(_this_worker.study, station, with_ensembles=with_ensembles)
