"""Labels: one append-only CSV for each labeller, and what they come to together."""

import shutil
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path

from mdvsvm._base import StrPath, blaming, locked_folder
from mdvsvm._web import append_rows, check_name, journal_file, journal_files, kind_of
from mdvsvm.dataset._entries import SKIP, WITHDRAWN, Entry, is_whole, parse_file
from mdvsvm.dataset._shipped import folder_to_read
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import CLASS_NAMES


def check_labeller(name: str) -> None:
    check_name(name, "a labeller's")


def label_file(folder: Path, labeller: str) -> Path:
    return journal_file(folder / "labels", labeller)


def append_entries(folder: Path, entries: Iterable[Entry]) -> None:
    """Add entries to their labellers' files. They are on disk when this returns."""
    by_labeller = _by_labeller(entries)
    with locked_folder(folder):
        for labeller, own in by_labeller.items():
            with blaming(path := label_file(folder, labeller)):
                append_rows(path, Entry._fields, own)


def stage_entries(folder: Path, staging: Path, entries: Iterable[Entry]) -> None:
    """Write to `staging` the label files of `folder` that gain entries, as they then are."""
    for labeller, own in _by_labeller(entries).items():
        present, staged = label_file(folder, labeller), label_file(staging, labeller)
        if present.exists():
            staged.parent.mkdir(exist_ok=True)
            shutil.copyfile(present, staged)
        append_rows(staged, Entry._fields, own)


def _by_labeller(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    by_labeller: dict[str, list[Entry]] = {}
    for entry in entries:
        check_labeller(entry.labeller)
        if not is_whole(entry):
            raise MdvsvmError(f"not a valid label: {tuple(entry)}")
        by_labeller.setdefault(entry.labeller, []).append(entry)
    return by_labeller


def label_files(folder: Path) -> list[Path]:
    return journal_files(folder / "labels")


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
        self.deciders: dict[str, str] = {}  # by block: who last made or cleared its decision
        self.kinds: dict[str, str] = {}
        for entry in entries:
            self.apply(entry)

    def apply(self, entry: Entry) -> str:
        """Returns the label that it replaces."""
        self.kinds[entry.labeller] = entry.kind
        if entry.role == "decision":
            table, key = self.decisions, entry.block
            self.deciders[key] = entry.labeller
        else:
            table, key = self.by_block.setdefault(entry.block, {}), entry.labeller
        previous = table.get(key, WITHDRAWN)
        if entry.label == WITHDRAWN:
            table.pop(key, None)
        else:
            table[key] = entry.label
        return previous

    def current(self, block: str, role: str, labeller: str) -> str:
        """What a new entry of this role and labeller would replace."""
        if role == "decision":
            return self.decisions.get(block, WITHDRAWN)
        return self.by_block.get(block, {}).get(labeller, WITHDRAWN)

    def kind_of(self, labeller: str, stated: str | None) -> str:
        """A name keeps its kind, so that a model's labels never pass for a person's."""
        return kind_of(labeller, stated, self.kinds)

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
