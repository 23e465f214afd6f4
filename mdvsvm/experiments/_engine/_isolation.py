"""Each job runs in a process of its own pool, so that a crash or a hang costs that job alone."""

import contextlib
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from mdvsvm.experiments._engine._job import Job, Result


def _import_path() -> str:
    return os.pathsep.join(map(os.path.abspath, sys.path))


class _Worker:
    def __init__(self, scratch: Path | None) -> None:
        self._scratch = tempfile.mkdtemp(prefix="mdvsvm-", dir=scratch)
        # Its own session: Ctrl-C is for the coordinator, and one signal ends any encoder too.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "mdvsvm.experiments._engine._worker", self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            # This process's path, on which a user's own encoder or metric may lie.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": _import_path()},
        )
        self.is_alive = True
        self._is_late = False

    def run(self, job: Job, timeout_seconds: float) -> Result | str:
        assert self._process.stdin and self._process.stdout
        timer = threading.Timer(timeout_seconds, self._time_out)
        timer.daemon = True
        timer.start()
        try:
            self._process.stdin.write(pickle.dumps(job))
            self._process.stdin.flush()
            outcome: Result | str = pickle.load(self._process.stdout)
            return outcome
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.kill()
            if self._is_late:
                return f"the encode did not end within {timeout_seconds:g} s (see --timeout)"
            return f"the encoder's process died with status {self._process.wait()}"
        finally:
            timer.cancel()

    def has_died(self) -> bool:
        return self._process.poll() is not None

    def _time_out(self) -> None:
        self._is_late = True
        self.kill()

    def kill(self) -> None:
        was_alive, self.is_alive = self.is_alive, False
        if sys.platform != "win32" and was_alive:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()
        shutil.rmtree(self._scratch, ignore_errors=True)


class WorkerPool:
    """As many processes as there are threads calling `run`; each is reused until it fails."""

    def __init__(self, scratch: Path | None = None) -> None:
        self._scratch, self._lock = scratch, threading.Lock()
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._is_closed = False

    def run(self, job: Job, timeout_seconds: float) -> Result | str:
        """The result, or why there is none."""
        with self._lock:
            if self._is_closed:
                return "the run was stopped"
            while self._idle and self._idle[-1].has_died():  # which must not cost a job an attempt
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else _Worker(self._scratch)
            self._busy.add(worker)
        try:
            return worker.run(job, timeout_seconds)
        finally:
            with self._lock:
                self._busy.remove(worker)
                if worker.is_alive:
                    self._idle.append(worker)
                else:
                    worker.close()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in self._busy:
                worker.kill()
            while self._idle:
                self._idle.pop().close()


# A Dask worker keeps its processes between tasks; they end when it does.
_CLUSTER_POOL = WorkerPool()


def run_on_cluster_worker(job: Job, timeout_seconds: float) -> Result | str:
    return _CLUSTER_POOL.run(job, timeout_seconds)
