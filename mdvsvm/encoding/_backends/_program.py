"""Running an encoder that is a program of its own."""

import hashlib
import itertools
import os
import re
import shutil
import subprocess
from collections.abc import Iterable, Mapping
from pathlib import Path

from mdvsvm._base import StrPath
from mdvsvm.encoding._backends._messages import pass_on, warnings_in
from mdvsvm.errors import MdvsvmError
from mdvsvm.media import Frame, VideoFormat, write_y4m

_LINES_SHOWN = 5
_COMPLAINT = re.compile(r"^\W*error\b|\[error\]|: (unrecognized )?option ", re.IGNORECASE)


def write_input(path: Path, video: VideoFormat, frames: Iterable[Frame]) -> int:
    """As Y4M or raw YUV, by the suffix. Returns the number of frames."""
    counter = itertools.count()
    counted = (frame for frame, _ in zip(frames, counter, strict=False))
    if path.suffix == ".y4m":
        write_y4m(path, video, counted)
    else:
        with path.open("wb") as stream:
            stream.writelines(plane.tobytes() for frame in counted for plane in frame.planes)
    return next(counter)


def file_digest(path: StrPath) -> bytes:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").digest()


def find_program(name: str, folder: StrPath) -> str | None:
    """A bare name is looked up in PATH, and a relative path starts from `folder`."""
    return shutil.which(Path(folder, name).absolute() if os.path.dirname(name) else name)


def run_program(
    arguments: list[str],
    output: Path | None,
    folder: StrPath,
    environment: Mapping[str, str] | None = None,
) -> str:
    """Returns all that it printed, and passes its warnings on. It must write any `output`."""
    done = subprocess.run(
        arguments,
        # Windows would look for it from this process's folder.
        executable=find_program(arguments[0], folder),
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    log = done.stdout.decode(errors="replace")
    if done.returncode or (output and not output.is_file()):
        how = f"ended with status {done.returncode}" if done.returncode else "wrote no stream"
        lines = [line.strip() for line in log.splitlines() if line.strip()]
        # A program that is given a wrong option may follow its complaint with pages of help.
        complaints = [line for line in lines if _COMPLAINT.search(line)][:_LINES_SHOWN]
        raise MdvsvmError(
            f"{arguments[0]} {how}: {' / '.join(complaints or lines[-_LINES_SHOWN:])}"
        )
    pass_on(Path(arguments[0]).name, warnings_in(log.splitlines()))
    return log
