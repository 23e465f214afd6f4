"""Making a failed write name a path that the user knows."""

import errno
import io
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from mdvsvm._base._partial import PREFIX
from mdvsvm.errors import MdvsvmError

_FULL_BELOW_BYTES = 1 << 16


def is_full(path: str | os.PathLike[str]) -> bool:
    """Whether the disk on which `path` lies, or would lie, has no room."""
    place = Path(os.path.abspath(path))
    try:
        existing = next(each for each in (place, *place.parents) if each.exists())
        usage = shutil.disk_usage(existing)
    except (OSError, StopIteration):
        return False
    return usage.total > 0 and usage.free < _FULL_BELOW_BYTES


@contextmanager
def blaming(path: str | os.PathLike[str], staging: Path | None = None) -> Iterator[None]:
    """Make errors name `path`, if they name no file, or only work in progress such as `staging`.

    It must end before that work is removed, or the disk is no longer seen to be full.
    """
    try:
        yield
    except OSError as error:
        if error.errno is None and is_full(staging or path):  # NumPy and Pillow may give no cause
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path)) from None
        # A copy names its source first, even when it is the destination that is full.
        named = error.filename2 or error.filename
        is_ours = named is None or (str(staging) if staging else PREFIX) in str(named)
        if error.errno and is_ours:
            raise OSError(error.errno, os.strerror(error.errno), str(path)) from None
        raise
    except ValueError as error:  # as MdvsvmError is
        # An encoder's program or a library tells of a full disk in its own words, if at all.
        if os.strerror(errno.ENOSPC) in str(error) and str(path) in str(error):
            raise
        if is_full(staging or path):
            raise MdvsvmError(f"{path}: {os.strerror(errno.ENOSPC)} ({error})") from None
        raise


class _Spool(io.FileIO):
    def write(self, content: Any, /) -> int:
        with blaming(tempfile.gettempdir()):
            return super().write(content)


def spool_file() -> IO[bytes]:
    """A temporary file without a name, whose failed writes name the temporary folder."""
    with tempfile.TemporaryFile() as nameless:
        return io.BufferedRandom(_Spool(os.dup(nameless.fileno()), "r+"))
