"""Keeping pictures out of training, for a final score."""

from collections.abc import Sequence

import numpy as np

from mdvsvm._base import StrPath, locked_folder
from mdvsvm.dataset._draws import write_set_aside
from mdvsvm.dataset._shipped import refuse_changing_shipped
from mdvsvm.dataset._store import Dataset, open_dataset
from mdvsvm.errors import MdvsvmError, warn


def set_pictures_aside(
    folder: StrPath,
    pictures: Sequence[str] = (),
    *,
    share: float | None = None,
    seed: int = 0,
    undo: bool = False,
) -> Dataset:
    """Set `pictures` aside, and then others by lot until `share` of all are. `undo` puts back."""
    if undo and (share is not None or not pictures):
        raise MdvsvmError("--undo takes the names of the pictures to put back, and no --share")
    if share is not None and not 0 < share < 1:
        raise MdvsvmError(f"--share must lie between 0 and 1, like 0.2, not {share:g}")
    dataset = open_dataset(folder)
    if not pictures and share is None:
        return dataset
    refuse_changing_shipped(folder)
    with locked_folder(folder):
        dataset = open_dataset(folder)
        sources = dataset.sources
        if unknown := set(pictures) - sources:
            raise MdvsvmError(
                f"{folder} has no picture {min(unknown)!r}: use a name from the column source "
                "of its blocks.csv"
            )
        chosen = dataset.set_aside - set(pictures) if undo else dataset.set_aside | set(pictures)
        searched = {dataset.blocks[block].source for block in dataset.unsure}
        if share is not None:
            wanted = max(1, round(share * len(sources))) - len(chosen)
            chosen |= _by_lot(sources - chosen, searched, wanted, seed)
        if chosen == sources:
            raise MdvsvmError(f"that would set every picture of {folder} aside, and train on none")
        if seen := (chosen - dataset.set_aside) & searched:
            warn(f"a model has drawn blocks from {len(seen)} of these, such as {min(seen)!r}")
        write_set_aside(dataset.folder, chosen)
    return open_dataset(folder)


def _by_lot(sources: frozenset[str], last: set[str], count: int, seed: int) -> set[str]:
    names = sorted(sources)
    shuffled = [names[index] for index in np.random.default_rng(seed).permutation(len(names))]
    return set(sorted(shuffled, key=last.__contains__)[: max(count, 0)])
