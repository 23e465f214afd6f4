"""Scores on pictures that neither the search nor the fit saw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdvsvm.dataset import TIE, LabelledBlocks
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.features import CLASS_NAMES
from mdvsvm.training._search import grouped_folds
from mdvsvm.training._tally import tally

LEAST_PER_CLASS = 5
_SCORING_FOLDS = 4
_LEAST_GROUPS = 3
_REGION_PIXELS = 64
_BOOTSTRAP_DRAWS = 2000


@dataclass(frozen=True)
class Holdout:
    unit: str  # "pictures", or with too few of those, "regions" or "blocks"
    groups: NDArray[np.intp]  # for each block
    test_masks: list[NDArray[np.bool_]]  # ties are tested on, though never trained on


def check_enough_labels(labelled: LabelledBlocks, has_set_aside: bool) -> None:
    name = f"{labelled.size}x{labelled.size}"
    counts = np.bincount(labelled.classes[labelled.classes != TIE], minlength=len(CLASS_NAMES))
    if counts.min() >= LEAST_PER_CLASS:
        if labelled.is_random[labelled.classes != TIE].any():
            return
        raise MdvsvmError(
            f"every labelled {name} block was drawn with --unsure, so none can be scored: "
            "label some from a plain `mdvsvm sample` too"
        )
    held = ", ".join(f"{count} {label}" for count, label in zip(counts, CLASS_NAMES, strict=True))
    missing = [label for count, label in zip(counts, CLASS_NAMES, strict=True) if count == 0]
    cause = f"the class {missing[0]} is missing" if len(missing) == 1 else "too few labels"
    held += ", without the pictures set aside" * has_set_aside
    raise MdvsvmError(
        f"{cause} at {name} ({held}): training needs at least {LEAST_PER_CLASS} labelled blocks "
        "of each class at each size, and does well from about 100"
    )


def plan_holdout(labelled: LabelledBlocks, seed: int) -> Holdout:
    blocks, usable = labelled.blocks, labelled.classes != TIE
    units = {
        "pictures": [block.source for block in blocks],
        "regions": [f"{b.source},{b.x // _REGION_PIXELS},{b.y // _REGION_PIXELS}" for b in blocks],
        "blocks": [block.id for block in blocks],
    }
    for unit, names in units.items():
        groups = np.unique(names, return_inverse=True)[1]
        folds = grouped_folds(labelled.classes[usable], groups[usable], _SCORING_FOLDS, seed)
        if not folds or len(np.unique(groups[usable])) < _LEAST_GROUPS:
            continue
        if unit != "pictures":
            warn(
                f"at size {labelled.size} too few pictures hold every class, so the score is from "
                f"unseen {unit} of seen pictures, and will be optimistic"
            )
        masks = [np.isin(groups, groups[usable][test]) for _, test in folds]
        masks[0] |= ~np.any(masks, axis=0)  # groups that hold only ties
        return Holdout(unit, groups, masks)
    raise MdvsvmError(f"too few labels at size {labelled.size} to hold any out")


def summarise(
    labelled: LabelledBlocks, holdout: Holdout, predicted: NDArray[np.int64], seed: int
) -> dict[str, Any]:
    is_scored = labelled.is_random & (labelled.classes != TIE)
    is_correct = (predicted == labelled.classes)[is_scored]
    return {
        "held_out": holdout.unit,
        **tally(labelled, predicted, np.ones_like(is_scored)).figures(),
        "accuracy_interval_95": _interval(is_correct, holdout.groups[is_scored], seed),
    }


def _interval(correct: NDArray[np.bool_], groups: NDArray[np.intp], seed: int) -> list[float]:
    """Resamples whole pictures, since blocks of one picture are not independent."""
    members = np.unique(groups, return_inverse=True)[1]
    hits, counts = np.bincount(members, correct), np.bincount(members)
    random = np.random.default_rng(seed)
    draws = (random.integers(len(counts), size=len(counts)) for _ in range(_BOOTSTRAP_DRAWS))
    accuracies = [hits[draw].sum() / counts[draw].sum() for draw in draws]
    return [round(float(bound), 4) for bound in np.percentile(accuracies, [2.5, 97.5])]
