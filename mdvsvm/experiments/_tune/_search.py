"""The search of `tune`. Each generation tries pairs of points around a centre, and the centre
moves to where a model of all trials so far costs least.

It is seeded, so a resumed run retraces its steps exactly, from the table of encodes.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from mdvsvm._base import say
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine import ANCHOR, Trial
from mdvsvm.experiments._tune._dimensions import Doubles, Space
from mdvsvm.experiments._tune._move import cheapest_near
from mdvsvm.experiments._tune._objective import UNSCORED_COST, Objective, Score, batch_of
from mdvsvm.experiments._tune._offsets import OffsetFit
from mdvsvm.experiments._tune._surface import Difference, fit_surface
from mdvsvm.profile import Profile

MOST_STEP = 4.0
_POPULATION = 20
_MOST_MOVE = 1.5  # in one generation, along each dimension, in units of `step`
# For each squared step, in the first and the last generation: along a flat direction, the model
# is all noise.
_COSTS_OF_MOVING = (0.01, 0.06)
_SOFTNESS_POINTS = 0.2
_SETBACK_POINTS = 1.0  # a centre that is this much worse than the one before is given up


class Centre(NamedTuple):
    base: Profile  # the start, with its offsets as last fitted
    point: Doubles
    profile: Profile
    score: Score


class Tried(NamedTuple):
    generation: int
    point: Doubles
    cost: float  # a centre's is measured; a trial's is the centre's, moved by what its batch shows
    figures: dict[str, float | None]
    is_centre: bool
    encodes: Sequence[str]  # their keys among the results


@dataclass(frozen=True)
class Search:
    objective: Objective
    space: Space
    offsets: OffsetFit | None
    trials: int
    step: float
    share: float  # of the inputs, for each pair of trials
    seed: int
    history: list[Tried] = field(default_factory=list)

    def run(self, after_generation: Callable[[], object]) -> Centre:
        """The best of the centres, which are all scored on every input."""
        first = self._centre(0, self.objective.start, self.space.first, "The start")
        if first.score.cost == UNSCORED_COST:
            causes = [*self.objective.bench.failures.values(), "the start has no BD-rate"]
            raise MdvsvmError(f"there is nothing to tune on: {causes[0]}")
        best = centre = first
        differences: list[Difference] = []
        for number, spread in enumerate(self._spreads(), 1):
            title = f"Generation {number} of {self._generations}"
            if self.offsets and number in self._fitting_generations:
                centre = self._with_fitted_offsets(number, centre, self.offsets)
                best = min(best, centre, key=lambda one: one.score.cost)
            differences += self._try(
                number, centre, self._around(number, centre.point, spread), title
            )
            earlier = centre
            centre = self._centre(
                number, centre.base, self._next(number, centre, differences), title
            )
            differences += self._differences(earlier, centre.point, centre.score.percents)
            say(f"{title}: cost {centre.score.cost:+.2f} points against the baseline")
            best = min(best, centre, key=lambda one: one.score.cost)
            if centre.score.cost > earlier.score.cost + _SETBACK_POINTS:
                centre = earlier
            after_generation()
        return best

    def planned_trials(self) -> list[Trial]:
        """For a dry run: as many encodes of the same inputs, with stand-ins for what is found."""
        objective, start, first, trials = self.objective, self.objective.start, self.space.first, []
        for known in (ANCHOR, objective.rival, start, self.space.profile(start, first)):
            trials += objective.trials(known)
        for number, spread in enumerate(self._spreads(), 1):
            further = self._around(number, first, np.outer([2, -2], spread[0]))
            centre, refitted = (self.space.profile(start, point) for point in further)
            trials += objective.trials(centre)
            if self.offsets and number in self._fitting_generations:
                trials += [*self.offsets.trials(refitted), *objective.trials(refitted)]
            batches = self._batches(number, start, self._around(number, first, spread))
            trials += [one for row in batches for one in row]
        return trials

    @property
    def _generations(self) -> int:
        return -(-self.trials // _POPULATION)

    @property
    def _fitting_generations(self) -> tuple[int, int]:
        """At first, and again when the lists have come near their end."""
        return 1, self._generations // 2 + 1

    def _spreads(self) -> Iterator[Doubles]:
        """For each generation, its trials' places around the centre, in opposite pairs."""
        random, count = np.random.default_rng(self.seed), len(self.space.dimensions)
        for done in range(0, self.trials, _POPULATION):
            ways = self.step * random.choice([-1.0, 1.0], (_POPULATION // 2, 1, count))
            yield np.hstack([ways, -ways]).reshape(-1, count)[: self.trials - done]

    def _around(self, number: int, centre: Doubles, spread: Doubles) -> Doubles:
        return self.space.around(centre, spread, (number - 1) * _POPULATION // 2)

    def _centre(self, number: int, base: Profile, point: Doubles, title: str) -> Centre:
        score = self.objective.score(profile := self.space.profile(base, point), title)
        self.history.append(Tried(number, point, score.cost, score.figures, True, score.encodes))
        return Centre(base, point, profile, score)

    def _with_fitted_offsets(self, number: int, centre: Centre, offsets: OffsetFit) -> Centre:
        base = offsets.fitted(centre.base, centre.profile)
        refitted = self._centre(number, base, centre.point, "The fitted offsets")
        # A first fit is taken even if it misses a guard, or there would be no strength to search.
        if not centre.base.weights and refitted.score.cost != UNSCORED_COST:
            return refitted
        return min(centre, refitted, key=lambda one: one.score.cost)

    def _batches(self, number: int, base: Profile, points: Doubles) -> list[list[Trial]]:
        objective, first = self.objective, (number - 1) * _POPULATION
        return [
            objective.trials(
                self.space.profile(base, point), batch_of(objective.cases, self.share, k // 2)
            )
            for k, point in enumerate(points, first)
        ]

    def _try(self, number: int, centre: Centre, points: Doubles, title: str) -> list[Difference]:
        measured = self.objective.measure(self._batches(number, centre.base, points), title)
        differences, means = [], centre.score.means
        for point, (table, encodes) in zip(points, measured, strict=True):
            differences += self._differences(centre, point, table)
            changes = (table - centre.score.percents.loc[table.index]).groupby(level=0).mean()
            likely = Score(0, table, means + changes.reindex(means.index).fillna(0))
            cost = self.objective.costs.of(likely.means.to_numpy())
            self.history.append(Tried(number, point, cost, likely.figures, False, encodes))
        return differences

    def _next(self, number: int, centre: Centre, differences: list[Difference]) -> Doubles:
        if not differences:
            return centre.point
        means, cases = centre.score.means, self.objective.cases
        names = {str(gop): [one.name for one, own in cases if own == gop] for gop in means.index}
        surface = fit_surface(differences, names)
        cost_of_moving = float(np.geomspace(*_COSTS_OF_MOVING, self._generations)[number - 1])
        features = self.space.features
        levels = means.to_numpy() - surface(features(centre.point))

        def modelled(point: Doubles) -> float:
            return self.objective.costs.of(levels + surface(features(point)), _SOFTNESS_POINTS)

        reach_steps = _MOST_MOVE * self.step
        return cheapest_near(self.space, centre.point, modelled, reach_steps, cost_of_moving)

    def _differences(
        self, centre: Centre, point: Doubles, percents: pd.DataFrame
    ) -> list[Difference]:
        """A metric without a BD-rate counts as unchanged; a case without the first has no say."""
        changes = (percents - centre.score.percents.loc[percents.index]).to_numpy()
        ends = self.space.features(centre.point), self.space.features(point)
        return [
            Difference(gop, name, *ends, np.nan_to_num(row))
            for (gop, name), row in zip(percents.index, changes, strict=True)
            if not np.isnan(row[0])
        ]
