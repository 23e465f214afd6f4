"""Any model's accuracy and confusion on a labelled data set."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from mdvsvm._base import StrPath
from mdvsvm.dataset import (
    TIE,
    Block,
    LabelledBlocks,
    labelled_blocks,
    open_dataset,
    read_labels,
)
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES
from mdvsvm.model import Model, load_model
from mdvsvm.training._seen_blocks import doubt_of_score
from mdvsvm.training._tally import Tally, tally


def score_model(
    dataset: StrPath | None,
    model: Model | StrPath | None = None,
    *,
    only: Callable[[Block], bool] | None = None,
    set_aside: bool = False,
) -> dict[str, Any]:
    """Hold `model` against the verdicts of `dataset` (None: the shipped one).

    Gives `blocks`, `accuracy`, the share `found` of each class, `confusion` (a row for each label,
    a column for each prediction) and more, over all sizes and again for each under `sizes`.
    Only blocks drawn at random count: those of the pictures that are set aside if `set_aside`, and
    otherwise those of the others. `only` picks among them.
    """
    return scores_and_answers(dataset, load_model(model), only, set_aside)[0]


def scores_and_answers(
    dataset: StrPath | None, loaded: Model, only: Callable[[Block], bool] | None, set_aside: bool
) -> tuple[dict[str, Any], pd.DataFrame]:
    """What `score_model` gives, and for each block that counts its source, label and prediction."""
    opened = open_dataset(dataset)
    if set_aside and not opened.set_aside:
        raise MdvsvmError(f"{opened.folder} sets no picture aside: see `mdvsvm dataset set-aside`")
    labels = read_labels(opened.folder)
    sets = [labelled_blocks(opened, labels, size, set_aside=set_aside) for size in BLOCK_SIZES]
    counted = {str(labelled.size): _count(loaded, labelled, only) for labelled in sets}
    tallies = {size: each for size, (each, _) in counted.items()}
    total = Tally._make(map(sum, zip(*tallies.values(), strict=True))).figures()
    if total["blocks"] == 0:
        where = " among those that are random and set aside" if set_aside else ""
        if not set_aside and (opened.unsure or opened.set_aside):
            where = " among those that are random and not set aside"
        raise MdvsvmError(
            f"{opened.folder} has no block with a consensus label{where}: label it first"
        )
    answers = pd.concat(each for _, each in counted.values())
    scored = set(answers.index)
    if doubt := doubt_of_score(loaded, sets, scored, labels, set_aside or only is not None):
        warn(doubt)
    scores = {
        "model": str(loaded.folder),
        "model_sha256": loaded.sha256,
        "labellers": dict(sorted(labels.kinds.items())),
        "classes": list(CLASS_NAMES),
        "sources_set_aside": len(opened.set_aside),
        "scored_set_aside": set_aside,
        **total,
        "sizes": {size: each.figures() for size, each in tallies.items()},
    }
    return scores, answers


def _count(
    model: Model, labelled: LabelledBlocks, only: Callable[[Block], bool] | None
) -> tuple[Tally, pd.DataFrame]:
    is_chosen = np.array([only is None or only(block) for block in labelled.blocks], bool)
    predicted = np.zeros_like(labelled.classes)
    if is_chosen.any():
        predicted[is_chosen] = model.predict(labelled.pixels_16_bit[is_chosen], 16)
    sources = [block.source for block in labelled.blocks]
    columns = {"source": sources, "label": labelled.classes, "predicted": predicted}
    answers = pd.DataFrame(columns, [block.id for block in labelled.blocks])
    counts = is_chosen & labelled.is_random & (labelled.classes != TIE)
    return tally(labelled, predicted, is_chosen), answers[counts]
