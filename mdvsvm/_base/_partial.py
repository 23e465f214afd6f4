"""Work in progress on disk. A writer holds `.partial-KEY.lock`, and works in `.partial-KEY-*`.

So whatever has no living holder was left by a run that was killed, and the next run removes it.
"""

import hashlib
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mdvsvm._base._locks import holding, holding_if_free, is_held_here

PREFIX = ".partial-"
WHOLE_FOLDER = "folder"  # the key of whoever changes the folder that it lies in
_WITH_KEY = re.compile(r"\.partial-([0-9a-f]{12})(?:\.lock|-[0-9a-f]{8}(?:\..*)?)")
# Earlier releases took no lock, so only age shows that their writer is gone.
_WITHOUT_KEY = re.compile(r"\.partial-[0-9a-f]{8}(\.\w+)?")
_ABANDONED_SECONDS = 24 * 3600


def key_of(name: str) -> str:
    return hashlib.sha256(os.fsencode(name.casefold())).hexdigest()[:12]


def new_name(folder: Path, key: str, suffix: str = "") -> Path:
    """Never the same twice, since a killed run's worker processes may still be writing."""
    return folder / f"{PREFIX}{key}-{secrets.token_hex(4)}{suffix}"


def work_of(folder: Path, key: str) -> list[Path]:
    return [folder / name for name in _names(folder) if name.startswith(f"{PREFIX}{key}-")]


def _lock_file(folder: Path, key: str) -> Path:
    return folder / f"{PREFIX}{key}.lock"


@contextmanager
def claim(folder: Path, key: str, output: object) -> Iterator[bool]:
    """Hold `key` in `folder`, and tidy up there. Yields False if this thread held it already."""
    if is_held_here(_lock_file(folder, key)):
        yield False
        return
    with holding(_lock_file(folder, key), output):
        if key != WHOLE_FOLDER:  # whose work is finished or taken back, not just removed
            remove(*work_of(folder, key))
        sweep(folder)
        yield True


def sweep(folder: Path) -> None:
    """Remove what killed runs have left."""
    names = _names(folder)
    for key in {found[1] for name in names if (found := _WITH_KEY.fullmatch(name))}:
        if not is_held_here(lock := _lock_file(folder, key)):
            with suppress(OSError), holding_if_free(lock) as is_abandoned:
                if is_abandoned:
                    remove(*work_of(folder, key))
    for name in filter(_WITHOUT_KEY.fullmatch, names):
        with suppress(OSError):
            if time.time() - (folder / name).lstat().st_mtime > _ABANDONED_SECONDS:
                remove(folder / name)


def remove(*paths: Path) -> None:
    for path in paths:
        shutil.rmtree(path, ignore_errors=True)
        with suppress(OSError):
            path.unlink()


def _names(folder: Path) -> list[str]:
    try:
        return [name for name in os.listdir(folder) if name.startswith(PREFIX)]
    except OSError:
        return []
