"""One data set, open for labelling: what each labeller sees next, and what they have done."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvsvm._base import command_line, locked_folder
from mdvsvm._web import Claim, Json, namesake, sift, with_plain_spaces
from mdvsvm.dataset import (
    LABELS,
    SKIP,
    WITHDRAWN,
    Change,
    Journal,
    Labels,
    check_labeller,
    open_dataset,
)
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES
from mdvsvm.labelling._cards import card, example_cards
from mdvsvm.labelling._opinions import least_sure_first, score_blocks
from mdvsvm.model import Model, load_model

_BLOCKS_PER_REPLY = 128
_UNDO_STEPS_AFTER_RELOAD = 50
_CODES = {label: code for code, label in enumerate(LABELS)}


@dataclass(frozen=True)
class DeskSettings:
    labeller: str | None = None
    kind: str | None = None  # of labellers who are new to the data set
    model: Model | Path | None = None
    unsure_first: bool = False
    seed: int = 0


class Sent(NamedTuple):
    change: Change
    previous: str | None = None  # what the page took it to replace
    was_sent: bool = False  # before, without a reply


class Desk:
    """Not safe for threads: the server lets in one request at a time."""

    def __init__(self, folder: Path, settings: DeskSettings) -> None:
        if settings.labeller is not None:
            name = with_plain_spaces(settings.labeller)
            check_labeller(name)
            settings = replace(settings, labeller=name)
        self.settings = settings
        self.dataset = open_dataset(folder)
        self._journal = Journal(folder)
        if not os.access(folder, os.W_OK):
            raise MdvsvmError(f"{folder} is read-only: label a copy of it")
        self.labels.kind_of(settings.labeller or "", settings.kind)
        # The shipped model is opened only when asked; a named one now, to tell of faults at once.
        self._model = None if settings.model is None else load_model(settings.model)
        # Tells the page when another data set has taken over its port.
        self.identity = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:16]

        # One order for everybody, so that the labellers' unfinished work overlaps.
        stored = list(self.dataset.blocks.values())
        order = np.random.default_rng(settings.seed).permutation(len(stored))
        self.blocks = [stored[row] for row in order.tolist()]
        if settings.unsure_first:
            order = least_sure_first(self.blocks, self.scores)
            self.blocks, self.scores = [self.blocks[row] for row in order], self.scores[order]
        self.rows = {block.id: row for row, block in enumerate(self.blocks)}
        self._sizes = np.array([block.size for block in self.blocks])
        self._answers: dict[str, NDArray[np.int8]] = {}

    @property
    def labels(self) -> Labels:
        return self._journal.labels

    @cached_property
    def scores(self) -> NDArray[np.float32]:
        """The model's, in the order of `blocks`."""
        return score_blocks(load_model(self._model), self.dataset, self.blocks)

    def refresh(self) -> None:
        """Catch up with the label files, which other processes may be writing too."""
        entries = self._journal.refresh()
        if entries is None:
            self._answers.clear()
        for entry in entries or ():
            answers = self._answers.get(entry.labeller)
            if answers is not None and entry.role == "label" and entry.block in self.rows:
                answers[self.rows[entry.block]] = _CODES[entry.label]

    def session(self) -> Json:
        folder = Path(os.fsencode(self.dataset.folder.resolve()).decode(errors="replace"))
        training = ["train", str(folder), "-o", f"{folder}-model", "--features", "structure"]
        return {
            "dataset": self.identity,
            "name": folder.name,
            "trainCommand": command_line("mdvsvm", *training),
            "labeller": self.settings.labeller,
            "labellers": [
                {"name": name, "kind": kind} for name, kind in sorted(self.labels.kinds.items())
            ],
            "examples": example_cards(),
        }

    def resume(self, labeller: str) -> Json:
        """`recent`, oldest first, lets undo reach back past a reload."""
        check_labeller(labeller)
        steps = self._journal.recent_steps(labeller)[-_UNDO_STEPS_AFTER_RELOAD:]
        recent = [
            card(self.dataset, self.dataset.blocks[block])
            | {"label": label, "previous": previous, "step": number}
            for number, step in enumerate(steps)
            for block, previous, label in step
            if block in self.rows
        ]
        kind = self._kind(labeller)
        alike = namesake(labeller, kind, self.labels.kinds)
        return {"kind": kind, "namesake": alike, "recent": recent}

    def queue(self, labeller: str, size: int, label: str, held: Sequence[str]) -> Json:
        """The next blocks that have this `label` from this labeller, less those the page holds.

        A `size` of 0 stands for all. `gone` names the held ones that now have another label.
        """
        if label not in (WITHDRAWN, SKIP):
            raise MdvsvmError(f"there is no queue of {label!r}")
        is_wanted = self._answers_of(labeller) == _CODES[label]
        held_rows = [self.rows[block] for block in held if block in self.rows]
        gone = [self.blocks[row].id for row in held_rows if not is_wanted[row]]
        if size:
            is_wanted &= self._sizes == size
        is_wanted[held_rows] = False
        rows = np.flatnonzero(is_wanted)
        return {
            "blocks": [
                card(self.dataset, self.blocks[row]) | {"label": label}
                for row in rows[:_BLOCKS_PER_REPLY]
            ],
            "gone": gone,
            "isLast": len(rows) <= _BLOCKS_PER_REPLY,
        }

    def save(self, sent: Sequence[Sent]) -> Json:
        """On disk when this returns, but for the `conflicts`: answers given elsewhere meanwhile."""
        for change, *_ in sent:
            if change.role == "decision" and change.label not in (*CLASS_NAMES, WITHDRAWN):
                raise MdvsvmError(f"{change.label!r} cannot be a decision")
        known = [each for each in sent if each.change.block in self.rows]
        conflicts = self._write(known) if known else []
        return {"unknownBlocks": len(sent) - len(known), "conflicts": conflicts}

    def progress(self, labeller: str) -> list[Json]:
        answers = self._answers_of(labeller)
        own_by_size = {size: answers[self._sizes == size] for size in BLOCK_SIZES}
        return [
            {
                "size": size,
                "blocks": len(own),
                "labelled": int(np.count_nonzero(own < len(CLASS_NAMES))),
                "skipped": int(np.count_nonzero(own == _CODES[SKIP])),
            }
            for size, own in own_by_size.items()
        ]

    def _write(self, sent: Sequence[Sent]) -> list[Json]:
        def author(block: str, role: str, labeller: str) -> str:
            return self.labels.deciders.get(block, labeller) if role == "decision" else labeller

        with locked_folder(self.dataset.folder):
            self.refresh()
            claims = []
            for (block, label, role, labeller, _), previous, was_sent in sent:
                may_be_saved = was_sent and author(block, role, labeller) == labeller
                claims.append(Claim((block, role, labeller), label, previous, may_be_saved))
            places, refused = sift(claims, lambda question: self.labels.current(*question))
            changes = [sent[place].change for place in places]
            self._journal.write(changes, {c.labeller: self._kind(c.labeller) for c in changes})
        self.refresh()
        return [
            {
                "question": {"block": block, "role": role, "labeller": labeller},
                "label": self.labels.current(block, role, labeller),
                "by": author(block, role, labeller),
            }
            for block, role, labeller in refused
        ]

    def _kind(self, labeller: str) -> str:
        return self.labels.kinds.get(labeller) or self.labels.kind_of(labeller, self.settings.kind)

    def _answers_of(self, labeller: str) -> NDArray[np.int8]:
        """This labeller's label for each block, as a code: a key must not cost a pass in Python."""
        if labeller not in self._answers:
            check_labeller(labeller)
            answers = np.full(len(self.blocks), _CODES[WITHDRAWN], np.int8)
            for block, given in self.labels.by_block.items():
                if labeller in given and block in self.rows:
                    answers[self.rows[block]] = _CODES[given[labeller]]
            self._answers[labeller] = answers
        return self._answers[labeller]
