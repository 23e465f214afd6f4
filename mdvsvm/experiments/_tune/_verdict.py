"""What the held-out inputs say of a search's result."""

import itertools
import math
from dataclasses import replace
from typing import Any

import pandas as pd

from mdvsvm.bdrate import percent_table
from mdvsvm.experiments._engine import Comparison
from mdvsvm.experiments._tune._goal import GOAL, Goal
from mdvsvm.experiments._tune._guards import Guard
from mdvsvm.metrics import MEAN, metric_title


def with_goal(comparison: Comparison, goal: Goal) -> Comparison:
    """A sum or a function gets a column beside the metrics'."""
    if goal.key != GOAL:
        return comparison
    curves, percents = comparison.curves, comparison.percents
    rates = {
        (name, clip): goal.bd_rates(curves[comparison.anchor, clip], curves[name, clip], [GOAL])
        for name, clip in percents.index
    }
    return replace(comparison, percents=percents.assign(**{GOAL: percent_table(rates)[GOAL]}))


def verdict(
    unseen: list[Comparison], metric: str, rival_name: str, guards: dict[str, Guard]
) -> dict[str, Any]:
    if not unseen:
        return {"improved": None, "verdict": "Not validated: no input was held out."}

    averages = pd.concat({each.gop: each.averages for each in unseen}, names=["gop"])
    by_gop = averages[metric].unstack("profile")
    gain = float((by_gop["start"] - by_gop["found"]).mean(skipna=False))
    if math.isnan(gain):
        return {"improved": None, "verdict": "Not validated: the held-out inputs gave no BD-rate."}
    aim = {MEAN: "", GOAL: " in the goal"}.get(metric, f" in {metric_title(metric)}")
    finding = f"no better than the start{aim} ({-gain:+.2f} points)"
    if gain > 0:
        finding = f"{gain:.2f} points better than the start{aim}"
    text = f"On the held-out inputs the result is {finding}."
    for each, (key, guard) in itertools.product(unseen, guards.items()):
        found, rivals, starts = each.averages[key][["found", rival_name, "start"]]
        if found > (limit := guard.limit(rivals, starts)):
            text += f" In {each.gop}, its {guard.failure} ({found:+.2f} % against {limit:+.2f} %)."
    return {"improved": gain > 0, "verdict": text}
