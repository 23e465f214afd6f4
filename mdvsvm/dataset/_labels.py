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
    """A block's consensus label.

    Attributes
    ----------
    class_index : int
        0 for plain, 1 for edge and 2 for texture.
    is_agreed : bool
        Whether it has two or more labellers, who all gave this class.
    """

    class_index: int
    is_agreed: bool


class Labels:
    """Each labeller's latest label, and the latest decision, for each block.

    Get them from `read_labels`. A decision is a reviewer's last word, and outranks the labels.

    Parameters
    ----------
    entries : iterable of named tuples, optional
        Rows of the label files, oldest first, as `apply` takes them.

    Attributes
    ----------
    by_block : dict of str to dict
        By block id and then by labeller: a class's name, or "skip".
    decisions : dict of str to str
        By block id: the class decided on.
    deciders : dict of str to str
        By block id: who last made or cleared its decision.
    kinds : dict of str to str
        By labeller: "person" or "model".
    """

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.by_block: dict[str, dict[str, str]] = {}
        self.decisions: dict[str, str] = {}
        self.deciders: dict[str, str] = {}
        self.kinds: dict[str, str] = {}
        for entry in entries:
            self.apply(entry)

    def apply(self, entry: Entry) -> str:
        """Take one more row of a label file into account. No file changes.

        Parameters
        ----------
        entry : named tuple
            With the file's columns: block, label, role, labeller, kind and time.

        Returns
        -------
        str
            The label that it replaces, or "none".
        """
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
        """Look up one labeller's label, or the decision.

        Parameters
        ----------
        block : str
            A block's id.
        role : {"label", "decision"}
            Which of the two.
        labeller : str
            Whose label. It is ignored for a decision.

        Returns
        -------
        str
            A class's name, "skip", or "none".
        """
        if role == "decision":
            return self.decisions.get(block, WITHDRAWN)
        return self.by_block.get(block, {}).get(labeller, WITHDRAWN)

    def kind_of(self, labeller: str, stated: str | None) -> str:
        """Say whether a labeller is a person or a model. A name never changes its kind.

        Parameters
        ----------
        labeller : str
            The name, which may be new.
        stated : {"person", "model"} or None
            What the labeller claims. A claim against the record is an error.

        Returns
        -------
        str
            The recorded kind, else the stated one, else "person".
        """
        return kind_of(labeller, stated, self.kinds)

    def votes(self, block: str) -> Counter[str]:
        """Count a block's labels.

        Parameters
        ----------
        block : str
            A block's id.

        Returns
        -------
        Counter
            The number of labellers, by class name.
        """
        return Counter(label for label in self.by_block.get(block, {}).values() if label != SKIP)

    def verdict(self, block: str) -> Verdict | None:
        """Find a block's consensus label: the decision, or else the class with most labels.

        Parameters
        ----------
        block : str
            A block's id.

        Returns
        -------
        Verdict or None
            None for a tie, or for no label.
        """
        ranked = self.votes(block).most_common(2)
        name = self.decisions.get(block)
        if name not in CLASS_NAMES:
            if not ranked or (len(ranked) == 2 and ranked[0][1] == ranked[1][1]):
                return None
            name = ranked[0][0]
        is_agreed = len(ranked) == 1 and ranked[0][0] == name and ranked[0][1] >= 2
        return Verdict(CLASS_NAMES.index(name), is_agreed)

    def is_disputed(self, block: str) -> bool:
        """Say whether a block awaits review.

        Parameters
        ----------
        block : str
            A block's id.

        Returns
        -------
        bool
            Whether its labellers differ, and no decision has settled it.
        """
        return block not in self.decisions and len(self.votes(block)) > 1

    def is_tie(self, block: str) -> bool:
        """Say whether training must leave a labelled block out.

        Parameters
        ----------
        block : str
            A block's id.

        Returns
        -------
        bool
            Whether it has labels, but no consensus label.
        """
        return bool(self.votes(block)) and self.verdict(block) is None


def read_labels(folder: StrPath) -> Labels:
    """Read all labels and decisions of a data set.

    Parameters
    ----------
    folder : path
        The data set's folder, or "shipped".

    Returns
    -------
    Labels
        Their present state.

    Examples
    --------
    >>> from mdvsvm.dataset import read_labels
    >>> set(read_labels("shipped").kinds.values())
    {'model'}
    """
    return Labels(read_entries(folder_to_read(folder)))
