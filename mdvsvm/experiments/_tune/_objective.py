"""What `tune` minimises: the metric's BD-rate, plus a penalty wherever a guard is broken."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mdvsvm.bdrate import percent_table
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine import (
    ANCHOR,
    Bench,
    Case,
    Contender,
    Curve,
    Input,
    Trial,
    curve_bd_rate,
)
from mdvsvm.profile import Profile

Doubles = NDArray[np.float64]


class Guard(NamedTuple):
    limit: Callable[[float], float]  # from the rival's BD-rate
    margin_points: float  # the search stays this far inside, so that it holds on other material
    failure: str


GUARDS = {
    "vmaf_neg": Guard(lambda rivals: rivals, 1.5, "VMAF-NEG is worse than the rival's"),
    "psnr_chroma": Guard(lambda rivals: 0.0, 0.0, "chroma PSNR is worse than with no masking"),
    "ssim": Guard(lambda rivals: rivals + 1, 0.5, "SSIM is over a point behind the rival's"),
}
_CHROMA_AS_THE_RIVAL = Guard(
    lambda rivals: max(rivals, 0.0), 0.0, "chroma PSNR is worse than the rival's and the anchor's"
)
# With RDOQ, chroma's BD-rate differs by many points between inputs, and most where frames are
# predicted. It is also cheap to win back, so such a search stays well inside.
_FURTHER_CHROMA_POINTS_IN_LOOP = {True: 4.0, False: 8.0}  # by whether all frames are intra
_PENALTY_PER_POINT = 0.8
# Else a search will give away any amount of PSNR for the last tenth of a point.
_PSNR_WEIGHT = 0.05
UNSCORED_COST = 100.0


def guards_against(rival: Contender) -> dict[str, Guard]:
    return GUARDS | ({"psnr_chroma": _CHROMA_AS_THE_RIVAL} if rival.bounds_chroma else {})


class Score(NamedTuple):
    cost: float  # in points against the rival
    percents: pd.DataFrame  # BD-rates, with a row for each (GOP, input)
    means: pd.DataFrame  # likewise for each GOP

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

    @cached_property
    def _arrays(self) -> tuple[Doubles, Doubles, Doubles]:
        keys = self.rival.columns
        weights = (keys == self.metric) + _PSNR_WEIGHT * (keys == "psnr")
        aims = self.rival * np.nan
        for key, guard in self.guards.items():
            aims[key] = self.rival[key].dropna().map(guard.limit) - guard.margin_points
        if self.is_in_loop:
            aims["psnr_chroma"] -= [
                _FURTHER_CHROMA_POINTS_IN_LOOP[gop == "ai"] for gop in aims.index
            ]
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
    metric: str
    rival: Contender
    is_in_loop: bool = False

    @property
    def _keys(self) -> list[str]:
        return list(dict.fromkeys([self.metric, *GUARDS, "psnr"]))

    def trials(self, one: Contender | Profile, cases: Sequence[Case] = ()) -> list[Trial]:
        contender = one if isinstance(one, Contender) else Contender("a trial", one)
        keys = frozenset(self._keys)
        return [Trial(item, contender, gop, keys) for item, gop in cases or self.cases]

    def percents(self, rows: Sequence[Sequence[Trial]], title: str) -> list[pd.DataFrame]:
        """For each list of trials, a table with a row for each (GOP, input)."""
        anchors = self._anchors
        curves = iter(self.bench.curves([trial for row in rows for trial in row], title))
        return [
            percent_table(
                {
                    (trial.gop, trial.input.name): {
                        key: curve_bd_rate(anchors[trial.input, trial.gop], curve, key)
                        for key in self._keys
                    }
                    for trial, curve in zip(row, curves, strict=False)
                }
            )
            for row in rows
        ]

    @cached_property
    def _anchors(self) -> dict[Case, Curve]:
        curves = self.bench.curves(self.trials(ANCHOR), "The anchor")
        return dict(zip(self.cases, curves, strict=True))

    @cached_property
    def _rivals(self) -> pd.DataFrame:
        return self.percents([self.trials(self.rival)], "The rival")[0]

    @cached_property
    def costs(self) -> Costs:
        means = self._rivals.groupby(level=0, sort=False).mean().dropna(subset=self.metric)
        if means.empty:
            causes = [*self.bench.failures.values(), *self.notes]
            raise MdvsvmError(f"there is nothing to tune on: {causes[0]}")
        return Costs(self.metric, means, self.is_in_loop, guards_against(self.rival))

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
        costs, rival = self.costs, self._rivals
        (percents,) = self.percents([self.trials(profile)], title)
        # A guard's curve that wobbles on one input says nothing of the profile.
        own = percents.fillna(rival.drop(columns=self.metric)).where(rival.notna())
        is_unscored = (own.isna() & rival.notna()).groupby(level=0, sort=False).any()
        means = own.groupby(level=0, sort=False).mean().mask(is_unscored).loc[costs.rival.index]
        return Score(costs.of(means.to_numpy()), percents, means)
