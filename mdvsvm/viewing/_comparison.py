"""Either method's votes in one form: scores, gains over the anchor, and how observers did."""

from collections.abc import Hashable
from typing import NamedTuple

import pandas as pd

from mdvsvm.viewing import _dmos, _jod


class Comparison(NamedTuple):
    scores: pd.DataFrame  # as `dmos` or `scale` gives them
    overall: pd.DataFrame  # the same over all clips, by condition
    gains: pd.DataFrame  # by clip and condition: gain, low, high; above 0 is better than the anchor
    overall_gains: pd.DataFrame  # by condition
    agreement: "pd.Series[float]"  # each observer's with the others
    left_out: list[Hashable]


def compare_marks(votes: pd.DataFrame, anchor: str, screen: bool) -> Comparison:
    everybody = _dmos.differences(votes)
    left_out = _dmos.careless(everybody) if screen else []
    table = everybody.drop(columns=left_out)
    anchors = table.xs(anchor, level="condition").reindex(table.index.get_level_values("clip"))
    gains = table.rsub(anchors.to_numpy()).drop(index=anchor, level="condition")

    def summary(values: pd.DataFrame, name: str, *, by_clip: bool) -> pd.DataFrame:
        values = values if by_clip else values.groupby("condition", sort=False).mean()
        return _dmos.mean_with_interval(values).rename(columns={"mean": name})

    return Comparison(
        summary(table, "dmos", by_clip=True).reset_index(),
        summary(table, "dmos", by_clip=False),
        summary(gains, "gain", by_clip=True),
        summary(gains, "gain", by_clip=False),
        _dmos.correlations(everybody),
        left_out,
    )


def compare_choices(votes: pd.DataFrame, anchor: str, screen: bool) -> Comparison:
    left_out = _jod.careless(votes) if screen else []
    kept = votes[~votes["observer"].isin(left_out)]
    scores = _jod.scale(kept, anchor, screen=False)
    pooled = _jod.scale(kept.assign(clip="all inputs"), anchor, screen=False)
    overall = pooled.drop(columns="clip").set_index("condition")
    gains = scores[scores["condition"] != anchor].set_index(["clip", "condition"])
    return Comparison(
        scores,
        overall,
        gains.rename(columns={"jod": "gain"}),
        overall.drop(index=anchor).rename(columns={"jod": "gain"}),
        _jod.standing(votes)["agreement"],
        left_out,
    )


def repeatability(votes: pd.DataFrame, method: str) -> "pd.Series[float]":
    """Of each observer, over what they judged twice or more.

    For pairs, the share with the same choice each time. For marks, the mean range in points.
    """
    if method == "pairs":
        sides = votes[["chosen", "other"]]
        shown = [votes["observer"], votes["clip"], sides.min(axis=1), sides.max(axis=1)]
        choices = votes["chosen"].groupby(shown)
        return (choices.nunique() == 1)[choices.size() > 1].astype(float).groupby("observer").mean()
    difference = votes["reference_score"] - votes["test_score"]
    marks = difference.groupby([votes[name] for name in ("observer", "clip", "condition")])
    return (marks.max() - marks.min())[marks.size() > 1].groupby("observer").mean()
