"""Where jobs run: in local processes, or on Dask's workers."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

from mdvsvm._base import processor_count, say
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine._isolation import WorkerPool, run_on_cluster_worker
from mdvsvm.experiments._engine._job import Job, Result
from mdvsvm.experiments._engine._setup import Setup

_CONNECT_SECONDS = 15
# A minute, and 100 s for each 1080p frame: slower than HM at its slowest.
_TIMEOUT_SECONDS, _TIMEOUT_SECONDS_PER_PIXEL = 60, 5e-5
# Dask's adaptive scaling grows a cluster to the work that it can see.
_LEAST_QUEUED_ON_A_CLUSTER = 256


@dataclass(frozen=True)
class Runner:
    submit: Callable[[Job], Future[Result | str]]
    queue_length: Callable[[], int]  # how many jobs to have out at once


def open_runner(setup: Setup, jobs: int | None, scratch: Path) -> AbstractContextManager[Runner]:
    def timeout_seconds(job: Job) -> float:
        pixels = job.format.width * job.format.height * job.frames
        return setup.timeout_seconds or _TIMEOUT_SECONDS + pixels * _TIMEOUT_SECONDS_PER_PIXEL

    if setup.scheduler:
        return _dask_runner(setup.scheduler, timeout_seconds)
    return _local_runner(jobs or processor_count(), scratch, timeout_seconds)


@contextmanager
def _local_runner(jobs: int, scratch: Path, timeout: Callable[[Job], float]) -> Iterator[Runner]:
    pool, threads = WorkerPool(scratch), ThreadPoolExecutor(jobs)
    try:
        yield Runner(lambda job: threads.submit(pool.run, job, timeout(job)), lambda: 2 * jobs)
    finally:
        pool.close()
        threads.shutdown(cancel_futures=True)


@contextmanager
def _dask_runner(address: str, timeout: Callable[[Job], float]) -> Iterator[Runner]:
    try:
        from distributed import Client
    except ImportError:
        raise MdvsvmError(
            "--scheduler needs Dask: install mdvsvm with the extra [cluster]"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MdvsvmError(f"no Dask scheduler answers at {address}: {error}") from None

    def queue_length() -> int:
        try:
            threads = sum(client.nthreads().values())
        except (OSError, RuntimeError) as error:
            raise MdvsvmError(f"the Dask scheduler at {address} has gone: {error}") from None
        return max(_LEAST_QUEUED_ON_A_CLUSTER, 2 * int(threads))

    with client:
        if not client.nthreads():
            say(f"The scheduler at {address} has no workers yet: waiting for them")
        executor = client.get_executor(pure=False)
        yield Runner(
            lambda job: executor.submit(run_on_cluster_worker, job, timeout(job)), queue_length
        )
