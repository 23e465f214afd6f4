"""The record of a search's trials: an Optuna study, and trials.csv."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import TrialState

from mdvsvm._base import StrPath
from mdvsvm._reporting import new_study, open_study, save_studies
from mdvsvm._text import write_csv
from mdvsvm.experiments._tune._dimensions import OPTION, Choice, Dimension, Space
from mdvsvm.experiments._tune._objective import UNSCORED_COST
from mdvsvm.experiments._tune._search import Search, Tried

_STUDY_NAME = "tune"


def load_study(folder: StrPath) -> optuna.Study:
    """Open the trials of the last `tune` in a folder, as far as it has come.

    `tune` has an example.

    Parameters
    ----------
    folder : path
        The output of `tune`.

    Returns
    -------
    optuna.Study
        A copy in memory. A trial's value is its cost, in points of BD-rate against the baseline,
        and its `params` are in the units of `--space`. Its `user_attrs` are its `generation`; its
        `inputs`, which are "all" for a centre and "a share" for a trial whose cost is estimated;
        its BD-rates in %, under keys like "ra/ssim"; and its `encodes`, the values of `key` in
        `load_results`. `study.user_attrs["best_centre"]` is the number of the trial that gives the
        profile.
    """
    return open_study(folder, _STUDY_NAME, "run `mdvsvm tune` on it, which reuses its encodes")


def save_trials(search: Search, folder: Path) -> None:
    """Both files are written anew, so the steps that a resumed run retraces stand once."""
    history, space = search.history, search.space
    values = [space.values(one.point) for one in history]
    distributions = {
        each.name: _distribution(each, [own[each.name] for own in values])
        for each in space.dimensions
    }
    trials = [
        optuna.create_trial(
            state=TrialState.FAIL if one.cost == UNSCORED_COST else TrialState.COMPLETE,
            value=None if one.cost == UNSCORED_COST else one.cost,
            params=own,
            distributions=distributions,
            user_attrs={**_origin(one), **one.figures, "encodes": list(one.encodes)},
        )
        for one, own in zip(history, values, strict=True)
    ]
    study = new_study(_STUDY_NAME, "minimize", trials)
    centres = (number for number, one in enumerate(history) if one.is_centre)
    study.set_user_attr("best_centre", min(centres, key=lambda number: history[number].cost))
    study.set_user_attr("metric", search.objective.goal.text)
    save_studies(folder, [study])
    write_csv(folder / "trials.csv", [_record(*pair, space) for pair in enumerate(history)])


def _distribution(dimension: Dimension, tried: Sequence[Any]) -> BaseDistribution:
    """A dimension without a range has that of the values tried."""
    if isinstance(dimension, Choice):
        return CategoricalDistribution(dimension.choices)
    if dimension.is_whole:
        return IntDistribution(int(dimension.low), int(dimension.high))
    ends = (dimension.low, dimension.high) if math.isfinite(dimension.low) else tried
    return FloatDistribution(min(ends), max(ends), log=dimension.is_factor)


def _origin(one: Tried) -> dict[str, object]:
    return {"generation": one.generation, "inputs": "all" if one.is_centre else "a share"}


def _record(number: int, one: Tried, space: Space) -> dict[str, object]:
    """The profile's own dimensions in steps, and the encoder's options by their values."""
    pairs = zip(space.values(one.point).items(), one.point.round(3).tolist(), strict=True)
    places = {name: value if name.startswith(OPTION) else steps for (name, value), steps in pairs}
    return {"trial": number, "cost": one.cost, **one.figures, **places, **_origin(one)}
