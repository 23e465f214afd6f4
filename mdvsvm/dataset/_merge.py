"""Joining data sets that were sampled or labelled apart."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mdvsvm._base import StrPath, check_output_folder, locked_folder, refuse_overwriting, track
from mdvsvm.dataset._description import merged_description
from mdvsvm.dataset._entries import Entry
from mdvsvm.dataset._labels import Labels, oldest_first, read_entries
from mdvsvm.dataset._shipped import refuse_changing_shipped
from mdvsvm.dataset._store import MANIFEST, Dataset, add_patches, open_dataset
from mdvsvm.errors import MdvsvmError, warn


class Merged(NamedTuple):
    """What `merge_datasets` added.

    Attributes
    ----------
    new_blocks : int
        Blocks that were not in the output.
    new_entries : int
        Rows of label files that were not.
    """

    new_blocks: int
    new_entries: int


def merge_datasets(inputs: Sequence[StrPath], output: StrPath) -> Merged:
    """Add data sets' blocks, with their whole label histories, to another.

    Where one name labelled a block in two copies, the later label holds. A block that is unsure in
    any copy is unsure, and a picture that is set aside in any is set aside.

    Parameters
    ----------
    inputs : sequence of paths
        Data sets' folders, or "shipped".
    output : path
        The data set to add to, which may be new.

    Returns
    -------
    Merged
        How much was added.
    """
    refuse_overwriting(output, inputs)
    refuse_changing_shipped(output)
    check_output_folder(output, MANIFEST)
    datasets = [open_dataset(path) for path in track(inputs, "Opening", len(inputs))]
    with locked_folder(output):
        return _add(Path(output), datasets)


def _new_entries(datasets: list[Dataset], present: list[Entry]) -> list[Entry]:
    seen, so_far, new = set(present), Labels(present), []
    for dataset in track(datasets, "Reading labels", len(datasets)):
        for entry in read_entries(dataset.folder):
            if entry not in seen:
                try:
                    so_far.kinds[entry.labeller] = so_far.kind_of(entry.labeller, entry.kind)
                except MdvsvmError as error:
                    raise MdvsvmError(f"{dataset.folder}: {error}") from None
                seen.add(entry)
                new.append(entry)
    return oldest_first(new)


def _add(folder: Path, datasets: list[Dataset]) -> Merged:
    present = read_entries(folder)
    entries = _new_entries(datasets, present)
    parts = [open_dataset(folder), *datasets] if (folder / MANIFEST).exists() else datasets
    patches = (dataset.patch(block) for dataset in datasets for block in dataset.blocks.values())
    description = merged_description(
        (part.description for part in parts), Labels(present + entries)
    )
    unsure = (block for dataset in datasets for block in dataset.unsure)
    set_aside = (source for dataset in datasets for source in dataset.set_aside)
    new_blocks = add_patches(
        folder, patches, description, unsure=unsure, set_aside=set_aside, entries=entries
    )
    if any(dataset.set_aside for dataset in datasets):
        _warn_of_other_names(open_dataset(folder), datasets)
    return Merged(new_blocks, len(entries))


def _warn_of_other_names(merged: Dataset, datasets: list[Dataset]) -> None:
    """A block keeps its first source, which may be another name for a picture set aside."""
    for dataset in datasets:
        ids = (block.id for block in dataset.blocks.values() if block.source in dataset.set_aside)
        if names := {merged.blocks[block].source for block in ids} - merged.set_aside:
            warn(
                f"blocks that {dataset.folder} sets aside are also in {len(names)} other "
                f"picture(s), such as {min(names)!r}: if it is the same picture, set it aside too"
            )
