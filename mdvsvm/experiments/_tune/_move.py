"""Where the centre of a search moves: the least of a modelled cost, over numbers and choices."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from mdvsvm.experiments._tune._dimensions import Choice, Doubles, Range, Space

_MOST_ROUNDINGS = 1024


def cheapest_near(
    space: Space,
    centre: Doubles,
    modelled: Callable[[Doubles], float],
    reach_steps: float,
    cost_of_moving: float,
) -> Doubles:
    """`cost_of_moving` is for each squared step, and for each choice that changes."""

    def with_best_numbers(point: Doubles) -> tuple[float, Doubles]:
        def cost(move: Doubles) -> float:
            return modelled(point + move) + cost_of_moving * float(move @ move)

        bounds = space.moves(point, reach_steps)
        found = minimize(cost, np.zeros(len(point)), bounds=bounds, options={"eps": 1e-5})
        # The best lies on a constraint as a rule, so the nearest whole numbers may well break it.
        costs = [(round(cost(one - point), 3), one) for one in _roundings(space, point + found.x)]
        least, best = min(costs, key=lambda pair: pair[0])
        return least + cost_of_moving * np.count_nonzero(point != centre), best

    # A choice is judged together with the numbers that suit it, one dimension at a time.
    chosen, best = centre, with_best_numbers(centre)
    for index, each in enumerate(space.dimensions):
        for place in range(len(each.choices) if isinstance(each, Choice) else 0):
            other = np.where(np.arange(len(chosen)) == index, place, chosen)
            if place != centre[index] and (own := with_best_numbers(other))[0] < best[0]:
                chosen, best = other, own
    return best[1]


def _roundings(space: Space, point: Doubles) -> list[Doubles]:
    """The nearest point of the space, and then those with whole numbers rounded the other way."""
    ways = [
        [nearest, *(each.roundings(at) - {nearest} if isinstance(each, Range) else ())]
        for each, at, nearest in zip(space.dimensions, point, space.settled(point), strict=True)
    ]
    return list(map(np.array, itertools.islice(itertools.product(*ways), _MOST_ROUNDINGS)))
