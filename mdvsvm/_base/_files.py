"""The one way to write a file or a folder.

An output is locked from before it exists, is staged on the disk where it will lie, and appears
whole or not at all. What a killed run leaves is removed by the next, and errors name the output.
"""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from mdvsvm._base._blame import blaming
from mdvsvm._base._partial import (
    PREFIX,
    WHOLE_FOLDER,
    claim,
    key_of,
    new_name,
    remove,
    sweep,
    work_of,
)
from mdvsvm._base._swap import NEW, files_in, settle, swap, sync
from mdvsvm.errors import MdvsvmError

StrPath = str | os.PathLike[str]
_IN_EMPTY_FOLDERS = ("lost+found", ".DS_Store", "Thumbs.db", "desktop.ini")


def refuse_overwriting(output: StrPath | None, inputs: Iterable[object]) -> None:
    """Stop a command from replacing one of its own inputs, under whatever name.

    A model's folder stands for its files too. What is no path is passed over.
    """
    if output is None or not os.path.exists(output):
        return
    for given in inputs:
        source = getattr(given, "folder", given)  # a loaded model stands for its folder
        if not isinstance(source, str | os.PathLike) or not os.path.exists(source):
            continue
        is_model = os.path.exists(os.path.join(source, "model.json"))
        own = [*Path(source).glob("*.onnx"), Path(source, "model.json")] if is_model else []
        if any(os.path.samefile(each, output) for each in (source, *own)):
            raise MdvsvmError(f"{output} is also an input: write to another name")


def _is_pipe_or_device(path: StrPath) -> bool:
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextmanager
def _staged(folder: Path, key: str, output: StrPath, suffix: str = "") -> Iterator[Path]:
    """Yield an unused name in `folder`, which is removed afterwards."""
    staging = new_name(folder, key, suffix)
    with ExitStack() as stack:
        with blaming(output):
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(claim(folder, key, output))
        stack.callback(remove, staging)
        with blaming(output, staging):
            yield staging


@contextmanager
def atomic_file(path: StrPath) -> Iterator[Path]:
    """Yield a name to write to, which becomes `path` only if the block ends well."""
    if os.path.isdir(path):
        raise MdvsvmError(f"{path} is a folder: give a file name")
    if str(path) == "-":
        raise MdvsvmError("this output cannot go to standard output: give a file name")
    if _is_pipe_or_device(path):
        with blaming(path, Path(path)):
            yield Path(path)  # which must be written to, not replaced
        return
    target = Path(os.path.realpath(path))
    # The suffix stays, because Pillow and FFmpeg choose the format by it.
    with _staged(target.parent, key_of(target.name), path, target.suffix) as staging:
        yield staging
        sync([staging])
        with suppress(OSError):
            shutil.copymode(target, staging)
        with blaming(path, target):
            os.replace(staging, target)


def write_text(path: StrPath, text: str) -> None:
    with atomic_file(path) as staging:
        staging.write_text(text, encoding="utf-8", errors="replace", newline="")


@contextmanager
def scratch_folder(beside: StrPath | None = None) -> Iterator[Path]:
    """Yield an empty folder, which is removed afterwards, or after a kill by the next run.

    It lies beside the output `beside`, whose disk has room where the temporary folder may not. For
    None, "-", a pipe or a device, it lies in the temporary folder.
    """
    if beside is None or str(beside) == "-" or _is_pipe_or_device(beside):
        beside = tempfile.gettempdir()
        folder = Path(os.path.realpath(beside))
    else:
        folder = Path(os.path.realpath(beside)).parent
    with _staged(folder, secrets.token_hex(6), beside) as scratch:
        scratch.mkdir(0o700)
        yield scratch


@contextmanager
def locked_folder(path: StrPath) -> Iterator[None]:
    """Keep other writers out of a folder, which need not exist yet. A thread may nest this."""
    target = Path(os.path.realpath(path))
    with ExitStack() as stack:
        with blaming(path):
            if not target.is_dir():
                target.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(claim(target.parent, key_of(target.name), path))
            # Whoever was waited for may have made it.
            if target.is_dir() and stack.enter_context(claim(target, WHOLE_FOLDER, path)):
                sweep(target.parent)
                for work in work_of(target, WHOLE_FOLDER):
                    settle(work)
        yield


def is_marked(folder: StrPath, marker: str | None) -> bool:
    """Whether `folder` holds `marker`, once a change that may have withdrawn it has ended."""
    if marker and Path(folder, marker).is_file():
        return True
    if work_of(Path(folder), WHOLE_FOLDER):
        with suppress(OSError), locked_folder(folder):
            pass
    return bool(marker and Path(folder, marker).is_file())


def check_output_folder(path: StrPath, marker: str | None) -> None:
    """Allow a new or empty folder, or an earlier output, known by its file `marker`."""

    def is_allowed() -> bool:
        names = (name for name in os.listdir(path) if not name.startswith(PREFIX))
        return all(name in _IN_EMPTY_FOLDERS for name in names) or is_marked(path, marker)

    if not os.path.exists(path):
        return
    if not os.path.isdir(path):
        raise MdvsvmError(f"{path} is a file: give a folder name")
    # The first look takes back what a killed run has left, which may have been all.
    if not is_allowed() and not is_allowed():
        raise MdvsvmError(f"{path} already holds other files: give a new or empty folder")


@contextmanager
def atomic_folder(
    path: StrPath, marker: str | None = None, *, obsolete: Iterable[str] = ()
) -> Iterator[Path]:
    """Yield a folder to fill, whose files reach `path` all at once, if the block ends well.

    `path` is new, empty, or an earlier output that holds the file `marker`. Of that, the files
    named in `obsolete` go unless they are written again, and all others stay.
    """
    with locked_folder(path):
        check_output_folder(path, marker)
        target = Path(os.path.realpath(path))
        if target.exists():
            with changing_folder(path, marker, obsolete=obsolete) as staging:
                yield staging
            return
        with _staged(target.parent, key_of(target.name), path) as staging:
            staging.mkdir()
            yield staging
            sync([staging / name for name in files_in(staging)])
            with blaming(path, target):
                os.rename(staging, target)


@contextmanager
def changing_folder(
    path: StrPath, marker: str | None = None, *, obsolete: Iterable[str] = ()
) -> Iterator[Path]:
    """As `atomic_folder`, for a folder that exists, whatever it holds."""
    work = new_name(Path(os.path.realpath(path)), WHOLE_FOLDER)
    with locked_folder(path):
        try:
            with blaming(path, work):
                (work / NEW).mkdir(parents=True)
                yield work / NEW
                swap(work, marker, obsolete)
        finally:
            settle(work)
