"""Labels: one append-only CSV for each labeller, and what they come to together."""

import csv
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
from typing import NamedTuple

from mdvsvm._base import blaming, locked_folder
from mdvsvm._text import csv_text, from_safe_cell
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.features import CLASS_NAMES

SKIP, WITHDRAWN = "skip", "none"
LABELS = (*CLASS_NAMES, SKIP, WITHDRAWN)
KINDS = ("person", "model")
ROLES = ("label", "decision")  # a decision is a reviewer's last word, and outranks the labels
MAX_NAME_LENGTH = 80
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z")
_BARE_CELL = r"(?!')[^,\"\n]*"
_UNQUOTED_LINE = re.compile(
    f"^({_BARE_CELL}),({'|'.join(LABELS)}),({'|'.join(ROLES)}),({_BARE_CELL}),"
    f"({'|'.join(KINDS)}),({_TIME.pattern})$",
    re.MULTILINE,
)


class Entry(NamedTuple):
    block: str
    label: str
    role: str
    labeller: str
    kind: str
    time: str  # UTC, in a form that sorts as text; it comes last, so a torn line never parses


def with_plain_spaces(name: str) -> str:
    """A no-break space, which some keyboards type unasked, and its kin count as a space."""
    return "".join(" " if unicodedata.category(each) == "Zs" else each for each in name)


def check_labeller(name: str) -> None:
    if not name or name != name.strip() or not name.isprintable() or len(name) > MAX_NAME_LENGTH:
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
        if not _is_whole(entry):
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


def _is_whole(entry: Entry) -> bool:
    return (
        entry.label in LABELS
        and entry.role in ROLES
        and entry.kind in KINDS
        and _TIME.fullmatch(entry.time) is not None
    )


def label_files(folder: Path) -> list[Path]:
    return sorted(filter(Path.is_file, (folder / "labels").glob("[!.]*.csv")))


def read_entries(folder: Path) -> list[Entry]:
    """Everybody's entries, oldest first."""
    return oldest_first(
        entry for path in label_files(folder) for entry in parse_file(path.read_bytes(), path)
    )


def oldest_first(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=attrgetter("time"))


def parse_file(content: bytes, path: Path) -> list[Entry]:
    """A torn line is left out, with a warning."""
    entries, unread = parse_lines(content)
    if unread:
        warn(f"{path}: left out {len(unread)} torn or damaged line(s), from line {unread[0]}")
    return entries


def parse_lines(content: bytes) -> tuple[list[Entry], list[int]]:
    """The whole entries, and the numbers of the lines that hold something else."""
    text = content.decode("utf-8-sig", errors="replace").replace("\r\n", "\n").replace("\r", "\n")
    header = ",".join(Entry._fields)
    # One pass reads the usual file, in which no line is torn or quoted.
    usual = _UNQUOTED_LINE.findall(text)
    if text.endswith("\n") and len(usual) + text.startswith(f"{header}\n") == text.count("\n"):
        return list(map(Entry._make, usual)), []
    entries, unread = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if entry := _parse(line):
            entries.append(entry)
        elif line.strip() and line.replace('"', "") != header:
            unread.append(number)
    return entries, unread


def _parse(line: str) -> Entry | None:
    # Line by line, so that a quote left open by a crash cannot swallow what follows.
    try:
        cells = next(csv.reader([line])) if '"' in line else line.split(",")
    except csv.Error:
        return None
    if len(cells) != len(Entry._fields):
        return None
    cells[3] = from_safe_cell(cells[3])
    entry = Entry(*cells)
    return entry if _is_whole(entry) else None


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


def read_labels(folder: Path) -> Labels:
    return Labels(read_entries(folder))
