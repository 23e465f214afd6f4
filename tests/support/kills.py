"""Killing a process just before the nth of its changes to the disk."""

import hashlib
import itertools
import multiprocessing
import os
import re
import signal
import sys
import warnings

from mdvsvm._base import atomic_folder
from mdvsvm.cli import main

_CHANGES = {"os.rename", "os.symlink", "os.link", "os.remove", "os.mkdir", "os.rmdir", "os.chmod"}
# Forked from a process that has imported all this, a run starts in milliseconds.
PROCESSES = multiprocessing.get_context("forkserver")
_PRELOADED = ["cli._main", "dataset._import", "encoding._encode", "training._train"]
_PRELOADED += ["training._training_report", "training._onnx"]
PROCESSES.set_forkserver_preload(["pytest", *(f"mdvsvm.{name}" for name in _PRELOADED)])


def changes_made(function, *arguments, kill_before=None):
    """Run `function`, and return how many changes it began."""
    count = PROCESSES.RawValue("i")
    process = PROCESSES.Process(target=_watched, args=(function, arguments, count, kill_before))
    process.start()
    process.join()
    assert process.exitcode == (0 if kill_before is None else -signal.SIGKILL)
    return count.value


def _watched(function, arguments, count, kill_before):
    def watch(event, details):
        is_write = event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)
        # Libraries write caches on a first run, which would shift the count.
        if (is_write or event in _CHANGES) and ".partial-" in str(details):
            if count.value == kill_before:
                os.kill(os.getpid(), signal.SIGKILL)
            count.value += 1

    os.fsync = lambda _: None  # slow, and only a power cut could tell
    sys.addaudithook(watch)
    function(*arguments)


def command(folder, *arguments):
    os.chdir(folder)
    warnings.simplefilter("ignore")
    sys.argv = ["mdvsvm", *map(str, arguments)]
    main()


def write_folder(folder, files, has_links=True):
    if not has_links:
        os.symlink = _refuse
    with atomic_folder(folder, "marker", obsolete=["gone"]) as staging:
        for name, text in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_text(text)


def _refuse(*_):
    raise PermissionError(1, "this file system has no links")


def as_read(folder):
    """A hash of each file that a reader finds, without the times of labels."""
    paths = (path for path in folder.rglob("*") if path.is_file() and ".partial-" not in str(path))
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(
            re.sub(rb"[-\d]{10}T[:.\d]{15}Z", b"", path.read_bytes())
        ).hexdigest()
        for path in paths
    }


def leftovers(folder):
    links = filter(os.path.islink, folder.rglob("*"))
    return list(itertools.chain(folder.rglob(".partial-*"), links))
