"""Changing many files of a folder at one instant, in place.

The folder itself cannot be swapped: it may be a mount point or a shell's working folder, and may
hold the user's own files. So each file that changes first becomes a symbolic link to `current/NAME`
in the work folder, where `current` is a link to `old`. One rename turns `current` to `new`, and
then the links become files again. Wherever a kill falls, every reader finds one side, whole.

Where there are no symbolic links, the marker goes first and comes back last, so that readers refuse
the folder until `settle` has put the old side back.
"""

import errno
import filecmp
import json
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from mdvsvm._base._partial import PREFIX, remove
from mdvsvm.errors import MdvsvmError

NEW, _OLD, _CURRENT, _PLAN = "new", "old", "current", "plan.json"
_MOST_FILES_SYNCED = 256  # syncing takes milliseconds a file, and an export may have a million


def files_in(folder: Path) -> list[str]:
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
    )


def sync(files: list[Path]) -> None:
    for path in files if len(files) <= _MOST_FILES_SYNCED else ():
        with path.open("rb+") as file:
            os.fsync(file.fileno())


def swap(work: Path, marker: str | None, obsolete: Iterable[str]) -> None:
    """Bring the files of `work/NEW` into the folder that holds `work`. `settle` must follow.

    Those that have not changed keep their times, so that a build compiles nothing again.
    """
    folder, staged = work.parent, files_in(work / NEW)
    removed = [name for name in set(obsolete) - set(staged) if (folder / name).is_file()]
    names = [name for name in staged if not _is_same(work / NEW / name, folder / name)]
    if not names and not removed:
        return
    has_links = _can_link(work / _CURRENT, _OLD)
    if marker and not has_links and marker not in names and (folder / marker).is_file():
        shutil.copy2(folder / marker, work / NEW / marker)
        names.append(marker)
    sync([work / NEW / name for name in names])
    added = [name for name in names if not (folder / name).exists()]
    names = sorted(names + removed, key=lambda name: (name == marker, name))
    for name in set(names) - set(added):
        _keep_old(work, name)
    parents = {parent for name in added for parent in Path(name).parents}
    made = sorted(parent.as_posix() for parent in parents if not (folder / parent).is_dir())
    plan = {"names": names, "absent": {_OLD: added, NEW: removed}, "made": made}
    (work / "plan").write_text(json.dumps(plan))
    sync([work / "plan"])
    os.replace(work / "plan", work / _PLAN)

    for name in made:
        (folder / name).mkdir()
    if has_links:
        for name in names:
            start = os.path.realpath((folder / name).parent)
            os.symlink(os.path.relpath(work / _CURRENT / name, start), work / "link")
            _move(work / "link", folder / name)
        os.symlink(NEW, work / "link")
        os.replace(work / "link", work / _CURRENT)
    else:
        for name in filter(None, (marker, *removed)):
            (folder / name).unlink(missing_ok=True)
        for name in names:
            if name not in removed:
                _move(work / NEW / name, folder / name)
        (work / _PLAN).unlink()


def settle(work: Path) -> None:
    """Finish a swap that has turned, take back one that has not, and remove the work folder."""
    if (work / _PLAN).is_file():
        plan, folder = json.loads((work / _PLAN).read_text()), work.parent
        has_links = os.path.lexists(work / _CURRENT)
        side = NEW if os.path.realpath(work / _CURRENT) == str(work / NEW) else _OLD
        absent = set(plan["absent"][side])
        for name in plan["names"]:
            if has_links and not _leads_into(folder / name, work):
                continue
            if name in absent:
                (folder / name).unlink(missing_ok=True)
            elif (work / side / name).exists():
                _move(work / side / name, folder / name)
        for name in reversed(plan["made"]) if side == _OLD else ():
            with suppress(OSError):
                (folder / name).rmdir()
        (work / _PLAN).unlink()
    remove(work)


def _is_same(new: Path, old: Path) -> bool:
    if old.is_dir():
        raise MdvsvmError(f"{old} is a folder, where a file must go: move it")
    return old.is_file() and filecmp.cmp(new, old, shallow=False)


def _can_link(link: Path, target: str) -> bool:
    if os.name != "posix":  # Windows cannot rename one link to a folder over another
        return False
    try:
        os.symlink(target, link)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        return False
    return True


def _leads_into(path: Path, work: Path) -> bool:
    return path.is_symlink() and work.name in Path(os.readlink(path)).parts


def _keep_old(work: Path, name: str) -> None:
    present, kept = (work.parent / name).resolve(), work / _OLD / name
    kept.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(present, kept)
    except OSError:
        shutil.copy2(present, kept)
    with suppress(OSError):
        shutil.copymode(present, work / NEW / name)


def _move(source: Path, destination: Path) -> None:
    try:
        os.replace(source, destination)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        nearby = destination.with_name(f"{PREFIX}moving")  # a subfolder lies on another disk
        remove(nearby)
        shutil.copy2(source, nearby, follow_symlinks=False)
        os.replace(nearby, destination)
        source.unlink()
