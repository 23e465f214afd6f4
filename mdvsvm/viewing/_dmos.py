"""Difference mean opinion scores, and the screening of observers in ITU-R BT.500."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy import stats

from mdvsvm.viewing._columns import checked

_MOST_FAR_OUT_SHARE, _LEAST_ONE_SIDEDNESS = 0.05, 0.3
_MOST_SCATTER = 2.5  # as a multiple of the median observer's
_LEAST_CORRELATION = 0.5
_CHANCE = 0.001


def dmos(votes: pd.DataFrame, *, screen: bool = True) -> pd.DataFrame:
    """Compute differential mean opinion scores from the ratings of a DSCQS test.

    Parameters
    ----------
    votes : DataFrame
        A row for each trial, with `observer`, `clip`, `condition`, `reference_score` and
        `test_score`. An observer's ratings of the same clip and condition are averaged.
    screen : bool, default=True
        Leave out the observers whom BT.500 rejects, and those who rate as if by chance.

    Returns
    -------
    DataFrame
        A row for each `clip` and `condition`. `dmos` is the mean of reference minus test, in the
        ratings' own unit, so lower is better. `low` and `high` are its 95 % interval by Student's t
        (NaN for one observer), and `observers` is how many count.

    Examples
    --------
    >>> import pandas as pd
    >>> from mdvsvm.viewing import dmos
    >>> votes = pd.DataFrame({"observer": ["a", "b"], "test_score": [70, 60]})
    >>> votes = votes.assign(clip="park", condition="tuned", reference_score=80)
    >>> dmos(votes, screen=False)["dmos"].tolist()
    [15.0]
    """
    table = differences(votes)
    kept = table.drop(columns=careless(table)) if screen else table
    return mean_with_interval(kept).rename(columns={"mean": "dmos"}).reset_index()


def differences(votes: pd.DataFrame) -> pd.DataFrame:
    """Reference less test: a row for each clip and condition, and a column for each observer."""
    table = checked(votes, "dscqs")
    difference = table["reference_score"] - table["test_score"]
    keys = [table[name] for name in ("clip", "condition", "observer")]
    return difference.groupby(keys, sort=False).mean().unstack("observer")


def mean_with_interval(table: pd.DataFrame) -> pd.DataFrame:
    """Of each row, over the observers in its columns."""
    mean, count = table.mean(axis=1), table.count(axis=1)
    margin = stats.t.ppf(0.975, count - 1) * table.sem(axis=1)
    return pd.DataFrame(
        {"mean": mean, "low": mean - margin, "high": mean + margin, "observers": count}
    )


def careless(table: pd.DataFrame) -> list[Hashable]:
    """From `differences`. If that would be everybody, it is nobody."""
    is_out = _fails_bt500(table) | _marks_by_chance(table)
    return [] if is_out.all() else list(table.columns[is_out])


def _fails_bt500(table: pd.DataFrame) -> "pd.Series[bool]":
    spread = table.std(axis=1)
    offsets = table.sub(table.mean(axis=1), axis=0)
    kurtosis = (offsets**4).mean(axis=1) / (offsets**2).mean(axis=1) ** 2
    # Where all agree, nobody is far out.
    limit = spread.where(spread > 1e-9) * np.where(kurtosis.between(2, 4), 2, np.sqrt(20))
    above, below = offsets.ge(limit, axis=0).sum(), offsets.le(-limit, axis=0).sum()
    is_often = (above + below) / table.count() > _MOST_FAR_OUT_SHARE
    return is_often & ((above - below).abs() / (above + below) < _LEAST_ONE_SIDEDNESS)


def _marks_by_chance(table: pd.DataFrame) -> "pd.Series[bool]":
    """BT.500 often keeps these: one wild mark raises the kurtosis, and with it its own limit."""
    others = others_means(table)
    offsets, counts = table - others, table.count()
    scatter = offsets.std()
    # The quartiles ignore a few far marks, which are BT.500's to judge.
    middle_half = offsets.quantile(0.75) - offsets.quantile(0.25)
    chance = stats.f.sf((scatter / scatter.median()) ** 2, counts - 1, (counts - 1).sum())
    is_wide = (scatter > _MOST_SCATTER * scatter.median()) & (chance < _CHANCE)
    is_wide &= middle_half > 2 * middle_half.median()
    is_chance: pd.Series[bool] = is_wide & (correlations(table) < _LEAST_CORRELATION)
    return is_chance


def others_means(table: pd.DataFrame) -> pd.DataFrame:
    """In each observer's column, the mean of everybody else."""
    return table.rsub(table.sum(axis=1), axis=0).div(table.count(axis=1) - 1, axis=0)


def correlations(table: pd.DataFrame) -> "pd.Series[float]":
    """Pearson's, of each observer with the others. NaN where either never varies."""
    others = others_means(table)
    own, others = (part - part.mean() for part in (table.where(others.notna()), others))
    spreads = ((own**2).sum() * (others**2).sum()) ** 0.5
    return (own * others).sum() / spreads.where((spreads > 1e-9) & (own.count() > 2))
