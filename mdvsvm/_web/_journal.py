"""Answers on disk: one CSV for each name, only appended to.

A line ends with its time, so one that a crash has torn never passes for a whole one.
"""

import hashlib
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from mdvsvm._text import csv_text

TIME_FORMAT = "%Y-%m-%dT%H:%M:%S.%fZ"  # UTC; it sorts as text
TIME: re.Pattern[str] = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z")


def journal_file(folder: Path, name: str) -> Path:
    """The name stands inside the file; the hash keeps apart names that look alike as files."""
    readable = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:32] or "labeller"
    return folder / f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:8]}.csv"


def journal_files(folder: Path) -> list[Path]:
    return sorted(filter(Path.is_file, folder.glob("[!.]*.csv")))


def append_rows(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """They are on disk when this returns. The caller holds the folder's lock."""
    text = csv_text(rows)
    path.parent.mkdir(exist_ok=True)
    with path.open("ab+") as stream:
        is_new = stream.tell() == 0
        if is_new:
            text = csv_text([header]) + text
        else:
            stream.seek(-1, os.SEEK_END)
            if stream.read(1) != b"\n":
                text = "\n" + text  # leave a torn line to itself
        stream.write(text.encode())
        stream.flush()
        os.fsync(stream.fileno())
    if is_new and os.name == "posix":
        for parent in path.parents[:2]:
            descriptor = os.open(parent, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
