"""Several models on the same labelled blocks, with paired differences."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from mdvsvm._base import StrPath
from mdvsvm.bdrate import mean_interval, verdict_text
from mdvsvm.dataset import Block
from mdvsvm.model import Model, load_models
from mdvsvm.training._score_model import scores_and_answers


def compare_models(
    dataset: StrPath | None,
    models: Iterable[Model | StrPath],
    *,
    only: Callable[[Block], bool] | None = None,
    set_aside: bool = False,
) -> dict[str, Any]:
    """Score several models on the same blocks, and compare each later one with the first.

    Parameters
    ----------
    dataset : path or None
        A data set's folder. None and "shipped" mean the shipped one.
    models : iterable of Model, path or str
        Loaded models, their folders, or shipped models' names.
    only : callable, optional
        Takes a `Block`, and says whether it is scored. Default: all are.
    set_aside : bool, default=False
        Score the pictures that are set aside, and not the others.

    Returns
    -------
    dict
        `models` has what `score_model` gives, by each model's name. `differences` has one entry for
        each later model: its lead in `accuracy_points` (the `mean` in percentage points, with `low`
        and `high` of a 95 % interval over the pictures), the `differing_blocks` of all `blocks`,
        and a `verdict` in words.
    """
    scores, answers = {}, {}
    for name, model in load_models(models).items():
        scores[name], answers[name] = scores_and_answers(dataset, model, only, set_aside)
    first, *others = answers
    return {
        "models": scores,
        "differences": [_difference(first, name, answers[first], answers[name]) for name in others],
    }


def _difference(first: str, second: str, one: pd.DataFrame, other: pd.DataFrame) -> dict[str, Any]:
    gains = 100 * ((other["predicted"] == one["label"]) * 1.0 - (one["predicted"] == one["label"]))
    by_picture = gains.groupby(one["source"])
    lead = mean_interval(by_picture.mean(), by_picture.size())
    differing = int(np.sum(one["predicted"] != other["predicted"]))
    verdict = (
        f"{verdict_text(first, second, lead, 'accuracy', 'pictures')} They differ on "
        f"{differing:,} of {len(one):,} blocks."
    )
    return {
        "model": second,
        "against": first,
        "accuracy_points": lead._asdict(),
        "blocks": len(one),
        "differing_blocks": differing,
        "verdict": verdict if differing else f"{first} and {second} agree on every block.",
    }
