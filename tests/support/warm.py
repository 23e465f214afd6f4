"""Running `python -m mdvsvm` without its second or two of importing libraries.

A parent process imports the libraries once, and forks for each command. It imports nothing of
mdvsvm, so each command is a process of its own that loads the package as a user's does.
"""

import atexit
import contextlib
import functools
import gc
import importlib
import json
import os
import runpy
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

_LIBRARIES = """
    av av.filter bjontegaard filelock matplotlib.backends.backend_agg matplotlib.figure msgspec
    numpy optuna pandas PIL.Image pydantic scipy.fft scipy.interpolate scipy.stats
    sklearn.model_selection sklearn.multiclass sklearn.pipeline sklearn.svm typer
""".split()  # noqa: SIM905
_MOST_REQUEST_BYTES = 1 << 20
_turn = threading.Lock()


def is_possible():
    """Python reads its own variables only as it starts."""
    return sys.platform == "linux" and _python_variables() == _PYTHON_VARIABLES


def _python_variables():
    return {name: value for name, value in os.environ.items() if name.startswith("PYTHON")}


_PYTHON_VARIABLES = _python_variables()


def run(arguments, cwd=None, text=True):
    """As `subprocess.run` with `capture_output`, and with nothing on standard input."""
    request = json.dumps([arguments, os.path.abspath(cwd or "."), dict(os.environ)]).encode()
    readers, writers = zip(os.pipe(), os.pipe(), strict=True)

    def read(descriptor):
        with open(descriptor, "r" if text else "rb") as stream:
            return stream.read()

    with _turn, ThreadPoolExecutor(2) as threads:
        socket.send_fds(_parent(), [request], writers)
        for descriptor in writers:
            os.close(descriptor)
        outputs = threads.map(read, readers)
        status = int(_parent().recv(16))
    return subprocess.CompletedProcess(arguments, status, *outputs)


@functools.cache
def _parent():
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        command = [sys.executable, "-P", __file__, str(theirs.fileno())]
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()])
    atexit.register(lambda: (ours.close(), process.wait()))
    return ours


def _forked_for_a_request(connection):
    """Returns only in a child."""
    while True:
        request, outputs, *_ = socket.recv_fds(connection, _MOST_REQUEST_BYTES, 2)
        if not request:
            os._exit(0)
        child = os.fork()
        for number, descriptor in enumerate(outputs, 1):
            if not child:
                os.dup2(descriptor, number)
            os.close(descriptor)
        if not child:
            return json.loads(request)
        connection.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


def _serve(descriptor):
    for name in _LIBRARIES:
        with contextlib.suppress(ImportError):
            importlib.import_module(name)
    gc.freeze()
    with socket.socket(fileno=descriptor) as connection:
        sys.argv[1:], folder, environment = _forked_for_a_request(connection)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path.insert(0, folder)
    # They remember where they pointed in the parent.
    options = {"closefd": False, "encoding": sys.stdout.encoding}
    sys.stdout = sys.__stdout__ = open(1, "w", errors=sys.stdout.errors, **options)  # noqa: SIM115
    sys.stderr = sys.__stderr__ = open(2, "w", 1, errors=sys.stderr.errors, **options)  # noqa: SIM115
    runpy.run_module("mdvsvm", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
