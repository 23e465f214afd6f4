"""A worker process: jobs come on standard input, and outcomes go back on standard output."""

import os
import pickle
import queue
import shutil
import signal
import sys
import tempfile
import threading
import warnings
from typing import BinaryIO

from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine._family import found_family
from mdvsvm.experiments._engine._job import Job, Result
from mdvsvm.experiments._engine._run_job import run_job


def _listen(orders: BinaryIO, jobs: queue.SimpleQueue[Job]) -> None:
    """When the parent goes, however it goes, this process and any encoder under it go too."""
    try:
        while True:
            jobs.put(pickle.load(orders))
    finally:
        shutil.rmtree(tempfile.tempdir or "", ignore_errors=True)
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(0)


def _serve(scratch: str) -> None:
    tempfile.tempdir = scratch
    warnings.simplefilter("ignore")  # the coordinator has read the same inputs, and has warned
    outcomes = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing an encoder prints can get among the outcomes
    # On Windows, loading a library hangs while another thread waits on standard input.
    orders = os.fdopen(os.dup(0), "rb")
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    listener = threading.Thread(target=_listen, args=(orders, jobs), daemon=True)
    listener.start()
    while True:
        outcome: Result | str
        try:
            outcome = run_job(jobs.get())
        except (MdvsvmError, OSError) as error:
            outcome = str(error)
        except Exception as error:
            outcome = repr(error)
        try:
            outcomes.write(pickle.dumps(outcome))
            outcomes.flush()
        except OSError:  # a broken pipe, which Windows calls an invalid argument
            listener.join()  # the parent has gone, so the listener is about to end the process


if __name__ == "__main__":
    found_family()
    _serve(sys.argv[1])
