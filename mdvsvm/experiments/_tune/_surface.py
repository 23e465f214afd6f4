"""A smooth model of how every BD-rate changes with the steps: a Gaussian process.

It learns from differences on one input, between a trial and the centre that it was drawn around.
So each trial needs only a few inputs, and all generations' trials count.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

from mdvsvm.experiments._tune._dimensions import Doubles

# These two and the noise were the likeliest on trials with x265.
_REACH_STEPS = 14.0  # how far a slope holds
# The parts of a change's variance: common to all, to a GOP, to an input, and to one of each.
_COMMON, _BY_GOP, _BY_INPUT, _BY_CASE = 1.0, 0.3, 0.25, 0.1
_NOISE = 0.013  # of one BD-rate
_MOST_ROWS = 3000


class Difference(NamedTuple):
    gop: str
    input_name: str
    centre: Doubles
    point: Doubles
    changes: Doubles  # in each metric's BD-rate


def fit_surface(
    every: Sequence[Difference], names_by_gop: dict[str, list[str]]
) -> Callable[[Doubles], Doubles]:
    """Gives a point's mean BD-rates as (GOP, metric), each up to a constant."""
    gops, names, centres, points, changes = map(np.array, zip(*every[-_MOST_ROWS:], strict=True))

    def kinship(gop: object, name: object) -> Doubles:
        is_gop, is_input = gops == gop, names == name
        return np.asarray(_COMMON + _BY_GOP * is_gop + (_BY_INPUT + _BY_CASE * is_gop) * is_input)

    def pull(places: Doubles) -> Doubles:
        return _nearness(places, points) - _nearness(places, centres)

    covariance = (pull(points) - pull(centres)) * kinship(gops[:, None], names[:, None])
    # Differences from one centre on one input share that centre's noise.
    is_same_case = (gops == gops[:, None]) & (names == names[:, None])
    covariance += _NOISE * (np.eye(len(points)) + is_same_case * (cdist(centres, centres) == 0))
    solved = cho_solve(cho_factor(covariance), changes)
    shares = np.array(
        [np.mean([kinship(gop, name) for name in own], axis=0) for gop, own in names_by_gop.items()]
    )
    return lambda point: np.asarray((shares * pull(point[None])) @ solved)


def _nearness(some: Doubles, others: Doubles) -> Doubles:
    return np.asarray(np.exp(cdist(some, others, "sqeuclidean") / (-2 * _REACH_STEPS**2)))
