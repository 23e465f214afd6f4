"""Labels: one append-only CSV for each labeller, and what they come to together."""

import hashlib
import os
import re
import shutil
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path

from mdvsvm._base import StrPath, blaming, locked_folder
from mdvsvm._text import csv_text
from mdvsvm.dataset._entries import KINDS, SKIP, WITHDRAWN, Entry, is_whole, parse_file
from mdvsvm.dataset._shipped import folder_to_read
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import CLASS_NAMES

MAX_NAME_LENGTH = 80


def with_plain_spaces(name: str) -> str:
    """A no-break space, which some keyboards type unasked, and its kin count as a space."""
    return "".join(" " if unicodedata.category(each) == "Zs" else each for each in name)


def check_labeller(name: str) -> None:
    shown = name.replace("\u200c", "").replace("\u200d", "")  # joiners are part of some scripts
    if not shown or name != name.strip() or not shown.isprintable() or len(name) > MAX_NAME_LENGTH:
        raise MdvsvmError(
            f"{name!r} cannot be a labeller's name: use 1 to {MAX_NAME_LENGTH} printable "
            "characters, without a space at either end"
        )


def label_file(folder: Path, labeller: str) -> Path:
    """The name stands inside the file; the hash keeps apart names that look alike as files."""
    readable = re.sub(r"[^a-z0-9]+", "-", labeller.lower()).strip("-")[:32] or "labeller"
    return folder / "labels" / f"{readable}-{hashlib.sha256(labeller.encode()).hexdigest()[:8]}.csv"


def append_entries(folder: Path, entries: Iterable[Entry]) -> None:
    """Add entries to their labellers' files. They are on disk when this returns."""
    by_labeller = _by_labeller(entries)
    with locked_folder(folder):
        for labeller, own in by_labeller.items():
            with blaming(path := label_file(folder, labeller)):
                _append(path, csv_text(own))


def stage_entries(folder: Path, staging: Path, entries: Iterable[Entry]) -> None:
    """Write to `staging` the label files of `folder` that gain entries, as they then are."""
    for labeller, own in _by_labeller(entries).items():
        present, staged = label_file(folder, labeller), label_file(staging, labeller)
        if present.exists():
            staged.parent.mkdir(exist_ok=True)
            shutil.copyfile(present, staged)
        _append(staged, csv_text(own))


def _by_labeller(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    by_labeller: dict[str, list[Entry]] = {}
    for entry in entries:
        check_labeller(entry.labeller)
        if not is_whole(entry):
            raise MdvsvmError(f"not a valid label: {tuple(entry)}")
        by_labeller.setdefault(entry.labeller, []).append(entry)
    return by_labeller


def _append(path: Path, text: str) -> None:
    path.parent.mkdir(exist_ok=True)
    with path.open("ab+") as stream:
        is_new = stream.tell() == 0
        if is_new:
            text = csv_text([Entry._fields]) + text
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


def label_files(folder: Path) -> list[Path]:
    return sorted(filter(Path.is_file, (folder / "labels").glob("[!.]*.csv")))


def read_entries(folder: Path) -> list[Entry]:
    """Everybody's entries, oldest first."""
    return oldest_first(
        entry for path in label_files(folder) for entry in parse_file(path.read_bytes(), path)
    )


def oldest_first(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=attrgetter("time"))


@dataclass(frozen=True)
class Verdict:
    class_index: int
    is_agreed: bool  # two or more labellers, and all for this class


class Labels:
    """The present state: each labeller's latest label, and the latest decision, for each block."""

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.by_block: dict[str, dict[str, str]] = {}  # block, then labeller: a class or SKIP
        self.decisions: dict[str, str] = {}
        self.kinds: dict[str, str] = {}
        for entry in entries:
            self.apply(entry)

    def apply(self, entry: Entry) -> None:
        self.kinds[entry.labeller] = entry.kind
        if entry.role == "decision":
            table, key = self.decisions, entry.block
        else:
            table, key = self.by_block.setdefault(entry.block, {}), entry.labeller
        if entry.label == WITHDRAWN:
            table.pop(key, None)
        else:
            table[key] = entry.label

    def current(self, block: str, role: str, labeller: str) -> str:
        """What a new entry of this role and labeller would replace."""
        if role == "decision":
            return self.decisions.get(block, WITHDRAWN)
        return self.by_block.get(block, {}).get(labeller, WITHDRAWN)

    def kind_of(self, labeller: str, stated: str | None) -> str:
        """A name keeps its kind, so that a model's labels never pass for a person's."""
        if stated is not None and stated not in KINDS:
            raise MdvsvmError(f"{stated!r} is not a kind of labeller: use person or model")
        recorded = self.kinds.get(labeller)
        if recorded and stated and recorded != stated:
            raise MdvsvmError(
                f"{labeller!r} is recorded as a {recorded}, not a {stated}: use another name"
            )
        return recorded or stated or "person"

    def votes(self, block: str) -> Counter[str]:
        return Counter(label for label in self.by_block.get(block, {}).values() if label != SKIP)

    def verdict(self, block: str) -> Verdict | None:
        """The decision, else the class with most votes. None for a tie or no label."""
        ranked = self.votes(block).most_common(2)
        name = self.decisions.get(block)
        if name not in CLASS_NAMES:
            if not ranked or (len(ranked) == 2 and ranked[0][1] == ranked[1][1]):
                return None
            name = ranked[0][0]
        is_agreed = len(ranked) == 1 and ranked[0][0] == name and ranked[0][1] >= 2
        return Verdict(CLASS_NAMES.index(name), is_agreed)

    def is_disputed(self, block: str) -> bool:
        """Its labellers differ, and no decision has settled it."""
        return block not in self.decisions and len(self.votes(block)) > 1

    def is_tie(self, block: str) -> bool:
        return bool(self.votes(block)) and self.verdict(block) is None


def read_labels(folder: StrPath) -> Labels:
    """All labels and decisions in a data set's folder, or in "shipped"."""
    return Labels(read_entries(folder_to_read(folder)))
