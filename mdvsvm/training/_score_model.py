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
    """Measure a model's accuracy against a data set's consensus labels.

    Only blocks that were drawn at random count. A warning says if the model was trained on any.

    Parameters
    ----------
    dataset : path or None
        A data set's folder. None and "shipped" mean the shipped one.
    model : Model, path or str, optional
        A loaded model, a model folder, or a shipped model's name. Default: the shipped model.
    only : callable, optional
        Takes a `Block`, and says whether it is scored. Default: all are.
    set_aside : bool, default=False
        Score the pictures that are set aside, and not the others.

    Returns
    -------
    dict
        The number of `blocks`; the `accuracy` and each class's recall (`found`), from 0 to 1;
        `confusion`, with a row for each label and a column for each prediction; and more. These are
        over all block sizes, and stand again for each under `sizes`.

    Examples
    --------
    >>> from mdvsvm.training import score_model
    >>> score_model("shipped", set_aside=True)["accuracy"] > 0.8
    True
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
