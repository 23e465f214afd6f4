"""Which blocks a model was trained on, so that a score on them is not taken for a fair one."""

from pathlib import Path

import numpy as np

from mdvsvm._base import write_text
from mdvsvm.dataset import (
    TIE,
    LabelledBlocks,
    Labels,
    content_hash,
    labelled_blocks,
    open_dataset,
    read_labels,
)
from mdvsvm.features import BLOCK_SIZES
from mdvsvm.model import Model

SEEN_BLOCKS_FILE = "training-blocks.txt"


def write_seen_blocks(folder: Path, sets: list[LabelledBlocks]) -> None:
    """The data set's hash comes first, and ties the file to its model.json."""
    write_text(folder / SEEN_BLOCKS_FILE, "\n".join([content_hash(sets), *_ids(sets), ""]))


def doubt_of_score(
    model: Model, sets: list[LabelledBlocks], scored: set[str], labels: Labels, is_held_out: bool
) -> str | None:
    """Why a score on the blocks `scored` of `sets` may be too good.

    With `is_held_out` the user has picked blocks, and is not doubted without proof.
    """
    record = model.info.get("dataset")
    record = record if isinstance(record, dict) else {}
    if (seen := _seen_blocks(model, record.get("sha256"), sets)) is not None:
        # Unrelated pictures have flat blocks in common.
        shared = scored & seen if scored <= seen else (scored & seen) - _flat_ids(sets)
        if not shared:
            return None
        return (
            f"the model was trained on this data set's blocks ({len(shared)} of the "
            f"{len(scored)} scored), so the scores are optimistic"
        )
    labellers = record.get("labellers")
    is_by_others = isinstance(labellers, dict) and not labellers.keys() & labels.kinds.keys()
    if is_held_out or is_by_others:
        return None
    return (
        "the model does not record which blocks it was trained on: if it has seen these, "
        "the scores are optimistic"
    )


def _seen_blocks(model: Model, digest: object, sets: list[LabelledBlocks]) -> set[str] | None:
    if digest is None:
        return None
    path = model.folder / SEEN_BLOCKS_FILE
    words = path.read_text("utf-8-sig", "replace").split() if path.is_file() else []
    if words[:1] == [digest]:
        return set(words[1:])
    if digest == content_hash(sets):
        return set(_ids(sets))
    shipped = open_dataset(None)
    labels = read_labels(shipped.folder)
    sets = [labelled_blocks(shipped, labels, size) for size in BLOCK_SIZES]
    return set(_ids(sets)) if digest == content_hash(sets) else None


def _ids(sets: list[LabelledBlocks]) -> list[str]:
    return [each.blocks[row].id for each in sets for row in np.flatnonzero(each.classes != TIE)]


def _flat_ids(sets: list[LabelledBlocks]) -> set[str]:
    return {
        block.id
        for each in sets
        for block, pixels in zip(each.blocks, each.pixels_16_bit, strict=True)
        if pixels.min() == pixels.max()
    }
