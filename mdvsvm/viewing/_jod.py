"""From choices between pairs to a scale, by maximum likelihood under Thurstone's case V."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special
from scipy.sparse.csgraph import connected_components

from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.viewing._columns import checked

Floats = NDArray[np.float64]
SPREAD_JOD = 1.4826  # so that 75 % choose what is one JOD better
_PRIOR_SPREAD_JOD = 5.0  # of the scores about their mean
_RESAMPLINGS = 2000
_LEAST_ODDS_OF_CHANCE = 100


class _Wins(NamedTuple):
    conditions: "pd.Index[str]"
    counts: Floats  # (observer, chosen, other)


def scale(
    votes: pd.DataFrame, anchor: Hashable, *, screen: bool = True, seed: int = 0
) -> pd.DataFrame:
    """Scale forced choices in just-objectionable differences: at 1 JOD, 75 % choose the better.

    Parameters
    ----------
    votes : DataFrame
        A row for each choice, with `observer`, `clip`, and the conditions `chosen` and `other`.
    anchor : hashable
        The condition that is 0.
    screen : bool, default=True
        Leave out the observers who choose as if by a coin.
    seed : int, default=0
        For resampling the observers.

    Returns
    -------
    DataFrame
        A row for each `clip` and `condition`. Higher `jod` is better, and `low` and `high` are its
        95 % interval. All three are NaN for a condition that no chain of pairs links to the anchor.

    Examples
    --------
    >>> import pandas as pd
    >>> from mdvsvm.viewing import scale
    >>> choices = [("tuned", "none")] * 30 + [("none", "tuned")] * 10
    >>> votes = pd.DataFrame(choices, columns=["chosen", "other"])
    >>> jods = scale(votes.assign(clip="park", observer=range(40)), "none", screen=False)
    >>> round(jods.set_index("condition")["jod"].to_dict()["tuned"], 1)
    1.0
    """
    table = checked(votes, "pairs")
    if anchor not in (conditions := list(_conditions(table))):
        names = ", ".join(map(str, conditions))
        raise MdvsvmError(f"the anchor {anchor!r} is in no vote: use one of {names}")
    if screen:
        table = table[~table["observer"].isin(careless(table))]
    parts = [
        _scale_clip(clip, wins, anchor, np.random.default_rng(seed))
        for clip, wins in _wins_by_clip(table)
    ]
    return pd.concat(parts, ignore_index=True)


def preference(jod: float) -> float:
    """The share of votes that go to what is this much better."""
    return float(special.ndtr(jod / SPREAD_JOD))


def standing(votes: pd.DataFrame) -> pd.DataFrame:
    """For each observer, against the scales of all the others.

    `agreement` is the share of their votes that went the others' way. `is_chance` says that a coin
    explains them far better than the others' taste, and better than its opposite.
    """
    table = checked(votes, "pairs")
    by_clip = [wins.counts for _, wins in _wins_by_clip(table)]
    counts = np.hstack([each.reshape(len(each), -1) for each in by_clip])
    gaps = np.hstack(
        [_gaps(_fit(each.sum(axis=0) - each)).reshape(len(each), -1) for each in by_clip]
    )

    def likelihood(factor: float) -> Floats:
        return np.asarray((counts * special.log_ndtr(factor * gaps)).sum(axis=1))

    # A scale is partly noise, so it is trusted only as far as it foretells votes left out of it.
    trust = max(np.linspace(0, 1, 11), key=lambda factor: likelihood(factor).sum())
    by_coin = likelihood(0)
    is_chance = by_coin - likelihood(trust) > np.log(_LEAST_ODDS_OF_CHANCE)
    is_chance &= by_coin > likelihood(-trust)
    agreement = np.average((np.sign(gaps.round(6)) + 1) / 2, axis=1, weights=counts)
    observers = pd.Index(table["observer"].unique())
    return pd.DataFrame({"agreement": agreement, "is_chance": is_chance}, observers)


def careless(votes: pd.DataFrame) -> list[Hashable]:
    """If that would be half of them or more, it is nobody."""
    is_out = standing(votes)["is_chance"]
    return [] if is_out.mean() >= 0.5 else list(is_out.index[is_out])


def _conditions(table: pd.DataFrame) -> "pd.Index[str]":
    names: list[str] = table[["chosen", "other"]].to_numpy().ravel().tolist()
    return pd.Index(names).unique()


def _wins_by_clip(table: pd.DataFrame) -> Iterator[tuple[Hashable, _Wins]]:
    observers, everywhere = pd.Index(table["observer"].unique()), _conditions(table)
    for clip, own in table.groupby("clip", sort=False):
        conditions = everywhere[everywhere.isin(_conditions(own))]
        counts = np.zeros((len(observers), len(conditions), len(conditions)))
        sides = (conditions.get_indexer(pd.Index(own[side])) for side in ("chosen", "other"))
        np.add.at(counts, (observers.get_indexer(pd.Index(own["observer"])), *sides), 1)
        yield clip, _Wins(conditions, counts)


def _scale_clip(
    clip: Hashable, wins: _Wins, anchor: Hashable, random: np.random.Generator
) -> pd.DataFrame:
    total, is_anchor = wins.counts.sum(axis=0), np.asarray(wins.conditions == anchor)
    groups = connected_components(total, directed=False)[1]
    is_linked = np.isin(groups, groups[is_anchor])
    if not is_linked.all():
        names = ", ".join(map(str, wins.conditions[~is_linked]))
        warn(f"{clip}: no votes link {names} to {anchor}, so there is no score")
    scores = _fit(np.concatenate([total[None], _resampled(wins.counts, random)]))
    scores -= scores[:, [is_anchor.argmax()]]
    low, high = np.quantile(scores[1:], [0.025, 0.975], axis=0)
    jod = np.where(is_linked, scores[0], np.nan)
    columns = {"jod": jod, "low": np.minimum(low, jod), "high": np.maximum(high, jod)}
    return pd.DataFrame({"clip": [clip] * len(jod), "condition": wins.conditions, **columns})


def _resampled(counts: Floats, random: np.random.Generator) -> Floats:
    """The Bayesian bootstrap: each observer gets a random weight.

    Each side of a pair also gets a part of a vote, or a unanimous pair would seem certain. With
    two conditions and one vote each, that gives Jeffreys's interval.
    """
    counts = counts[counts.any(axis=(1, 2))]
    total = counts.sum(axis=0)
    is_compared = total + total.T > 0
    spare = random.gamma(0.5 / (len(total) - 1), size=(_RESAMPLINGS, *total.shape)) * is_compared
    # A little wider than the usual weights, as Student's t is for a small panel.
    shape = max(len(counts) - 3, 1) / len(counts)
    weights = random.gamma(shape, 1 / shape, size=(_RESAMPLINGS, len(counts)))
    return np.asarray(np.tensordot(weights, counts, 1) + spare)


def _gaps(scores: Floats) -> Floats:
    return (scores[:, :, None] - scores[:, None, :]) / SPREAD_JOD


def _fit(wins: Floats) -> Floats:
    """(n, chosen, other) to (n, condition), by Newton's method. The prior makes the mean 0."""
    scores, identity = np.zeros(wins.shape[:2]), np.eye(wins.shape[1])
    for _ in range(100):
        gaps = _gaps(scores)
        slopes = np.exp(-(gaps**2) / 2 - special.log_ndtr(gaps)) / np.sqrt(2 * np.pi)
        pulls = wins * slopes / SPREAD_JOD
        stiffness = pulls * (gaps + slopes) / SPREAD_JOD
        stiffness = stiffness + stiffness.swapaxes(1, 2)
        gradient = pulls.sum(axis=2) - pulls.sum(axis=1) - scores / _PRIOR_SPREAD_JOD**2
        diagonal = stiffness.sum(axis=2, keepdims=True) + 1 / _PRIOR_SPREAD_JOD**2
        step = np.linalg.solve(identity * diagonal - stiffness, gradient[..., None])[..., 0]
        scores += step
        if np.abs(step).max() < 1e-7:
            break
    return scores
