"""Lock files that the system frees when their holder dies, and that go when they are let go.

filelock leaves its files behind, which would put one beside every output.
"""

import errno
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mdvsvm._base._progress import say

_RETRY_SECONDS = 0.02
_SILENT_RETRIES = 50
# Windows denies access to a file while its last holder is removing it.
_RETRIES_OF_OPENING = 100 if sys.platform == "win32" else 0
_BUSY = (errno.EACCES, errno.EAGAIN)
_NO_LINKS = getattr(os, "O_NOFOLLOW", 0)
_holders: dict[Path, tuple[int, int]] = {}  # process and thread


def is_held_here(path: Path) -> bool:
    return _holders.get(path) == (os.getpid(), threading.get_ident())


@contextmanager
def holding(path: Path, output: object) -> Iterator[None]:
    """Wait for the lock, which this thread does not hold. `output` is named in a long wait."""
    retries = 0
    while True:
        with holding_if_free(path, without_locks=True) as is_held:
            if is_held:
                yield
                return
        if (retries := retries + 1) == _SILENT_RETRIES:
            say(f"Waiting for another run that is writing {output}")
        time.sleep(_RETRY_SECONDS)


@contextmanager
def holding_if_free(path: Path, *, without_locks: bool = False) -> Iterator[bool]:
    """Yield whether the lock was taken, or `without_locks` on a file system that has none."""
    descriptor, is_held = _open(path), False
    try:
        try:
            _lock(descriptor)
            # The last holder may have removed the file since it was opened.
            is_held = os.path.samestat(os.fstat(descriptor), os.stat(path))
        except OSError as error:
            is_held = without_locks and error.errno not in (*_BUSY, errno.ENOENT)
        if is_held:
            _holders[path] = (os.getpid(), threading.get_ident())
        yield is_held
    finally:
        if is_held:
            _holders.pop(path, None)
            _release(descriptor, path)
        else:
            os.close(descriptor)


def _open(path: Path) -> int:
    for _ in range(_RETRIES_OF_OPENING):
        with suppress(PermissionError):
            return _open_once(path)
        time.sleep(_RETRY_SECONDS)
    return _open_once(path)


def _open_once(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT | _NO_LINKS, 0o666)
    except PermissionError:  # another user's, in a folder that a team shares
        return os.open(path, os.O_RDONLY | os.O_CREAT | _NO_LINKS, 0o666)


if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _release(descriptor: int, path: Path) -> None:
        os.close(descriptor)
        with suppress(OSError):  # refused while another has it open
            path.unlink()

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(descriptor: int, path: Path) -> None:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)
