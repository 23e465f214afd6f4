"""What `tune` minimises: the metric's BD-rate, plus a penalty wherever a guard is broken."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from mdvsvm.bdrate import percent_table
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine import ANCHOR, Bench, Case, Contender, Curve, Input, Trial
from mdvsvm.experiments._tune._dimensions import Doubles
from mdvsvm.experiments._tune._goal import Goal
from mdvsvm.experiments._tune._guards import GUARDS, PSNR_WEIGHT, Guard
from mdvsvm.profile import Profile

_PENALTY_PER_POINT = 0.8
UNSCORED_COST = 100.0


class Measured(NamedTuple):
    percents: pd.DataFrame  # BD-rates, with a row for each (GOP, input)
    encodes: list[str]  # their keys among the results


class Score(NamedTuple):
    cost: float  # in points against the baseline
    percents: pd.DataFrame  # BD-rates, with a row for each (GOP, input)
    means: pd.DataFrame  # likewise for each GOP
    encodes: Sequence[str] = ()

    @property
    def figures(self) -> dict[str, float | None]:
        return {
            f"{gop}/{key}": None if math.isnan(mean) else float(mean)
            for gop, row in self.means.iterrows()
            for key, mean in row.items()
        }


def cases_of(items: Sequence[Input], gops: Sequence[str]) -> list[Case]:
    """A picture is intra under any GOP, so it counts once."""
    pictures = [(item, "ai") for item in items if item.frames == 1]
    return pictures + [(item, gop) for gop in gops for item in items if item.frames > 1]


def batch_of(cases: Sequence[Case], share: float, number: int) -> list[Case]:
    """A share of each GOP's cases. Successive numbers go round all of them."""
    chosen: list[Case] = []
    for shift, gop in enumerate(dict.fromkeys(gop for _, gop in cases)):
        own = [case for case in cases if case[1] == gop]
        count = math.ceil(share * len(own) - 1e-9)
        places = {(number + shift + k * len(own) // count) % len(own) for k in range(count)}
        chosen += [own[place] for place in sorted(places)]
    return chosen


@dataclass(frozen=True)
class Costs:
    """From mean BD-rates, with the rows and columns of `rival`, to one cost."""

    metric: str
    rival: pd.DataFrame  # its mean BD-rates, with a row for each GOP
    is_in_loop: bool = False
    guards: dict[str, Guard] = field(default_factory=GUARDS.copy)
    psnr_weight: float = PSNR_WEIGHT
    start: pd.DataFrame | None = None  # like `rival`, if a guard needs it

    @cached_property
    def _arrays(self) -> tuple[Doubles, Doubles, Doubles]:
        keys = self.rival.columns
        weights = (keys == self.metric) + self.psnr_weight * (keys == "psnr")
        aims, start = self.rival * np.nan, self.rival if self.start is None else self.start
        for key, guard in self.guards.items():
            for gop, rivals in self.rival[key].dropna().items():
                further = guard.in_loop_points[gop != "ai"] * self.is_in_loop
                limit = guard.limit(rivals, start[key][str(gop)])
                aims.loc[str(gop), key] = limit - guard.margin_points - further
        return self.rival.to_numpy(), np.asarray(weights), aims.to_numpy()

    def of(self, means: Doubles, softness_points: float = 1e-9) -> float:
        """`softness_points` rounds off the corner at each guard, for a gradient method."""
        rival, weights, aims = self._arrays
        if np.isnan(means[~np.isnan(rival)]).any():
            return UNSCORED_COST
        excesses = np.nan_to_num((means - aims) / softness_points, nan=-np.inf)
        penalties = _PENALTY_PER_POINT * softness_points * np.logaddexp(0, excesses)
        return float((np.nansum(weights * (means - rival)) + penalties.sum()) / len(means))


@dataclass(frozen=True)
class Objective:
    bench: Bench
    cases: list[Case]
    goal: Goal
    rival: Contender
    start: Profile = field(default_factory=Profile)
    guards: dict[str, Guard] = field(default_factory=GUARDS.copy)
    psnr_weight: float = PSNR_WEIGHT

    @property
    def metric_keys(self) -> list[str]:
        """All that it needs measured."""
        return list(dict.fromkeys([*self.goal.weights, *self.guards, "psnr"]))

    @property
    def _keys(self) -> list[str]:
        return list(dict.fromkeys([self.goal.key, *self.metric_keys]))

    def trials(self, one: Contender | Profile, cases: Sequence[Case] = ()) -> list[Trial]:
        contender = one if isinstance(one, Contender) else Contender("a trial", one)
        keys = frozenset(self.metric_keys)
        return [Trial(item, contender, gop, keys) for item, gop in cases or self.cases]

    def measure(self, rows: Sequence[Sequence[Trial]], title: str) -> list[Measured]:
        """One for each list of trials."""
        anchors, measured = self._anchors, []
        curves = iter(self.bench.curves([trial for row in rows for trial in row], title))
        for row in rows:
            own = list(zip(row, curves, strict=False))
            rates = {
                (trial.gop, trial.input.name): self.goal.bd_rates(
                    anchors[trial.input, trial.gop], curve, self._keys
                )
                for trial, curve in own
            }
            keys = [key for _, curve in own for key in curve.keys]
            measured.append(Measured(percent_table(rates), keys))
        return measured

    @cached_property
    def _anchors(self) -> dict[Case, Curve]:
        curves = self.bench.curves(self.trials(ANCHOR), "The anchor")
        return dict(zip(self.cases, curves, strict=True))

    @cached_property
    def _rivals(self) -> pd.DataFrame:
        return self.measure([self.trials(self.rival)], "The baseline")[0].percents

    @cached_property
    def costs(self) -> Costs:
        means = self._rivals.groupby(level=0, sort=False).mean().dropna(subset=self.goal.key)
        if means.empty:
            causes = [*self.bench.failures.values(), *self.notes]
            raise MdvsvmError(f"there is nothing to tune on: {causes[0]}")
        is_in_loop, start = self.start.in_loop is not None, None
        if any("start" in guard.references for guard in self.guards.values()):
            (own,) = self.measure([self.trials(self.start)], "The start")
            start = self._means(own.percents).loc[means.index]
        return Costs(self.goal.key, means, is_in_loop, self.guards, self.psnr_weight, start)

    @property
    def notes(self) -> list[str]:
        return [
            f"{name}, {gop} has no BD-rate in {key}, and is left out there"
            for (gop, name), row in zip(self._rivals.index, self._rivals.to_numpy(), strict=True)
            for key, percent in zip(self._keys, row, strict=True)
            if math.isnan(percent)
        ]

    def score(self, profile: Profile, title: str) -> Score:
        """On all the cases."""
        costs = self.costs
        ((percents, encodes),) = self.measure([self.trials(profile)], title)
        means = self._means(percents).loc[costs.rival.index]
        return Score(costs.of(means.to_numpy()), percents, means, encodes)

    def _means(self, percents: pd.DataFrame) -> pd.DataFrame:
        # A guard's curve that wobbles on one input says nothing of the profile.
        rival = self._rivals
        own = percents.fillna(rival.drop(columns=self.goal.key)).where(rival.notna())
        is_unscored = (own.isna() & rival.notna()).groupby(level=0, sort=False).any()
        return own.groupby(level=0, sort=False).mean().mask(is_unscored)
