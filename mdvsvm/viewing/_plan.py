"""The orders of trials, how long they take, and how many observers they need."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from mdvsvm.viewing._jod import preference
from mdvsvm.viewing._test import (
    COUNTED,
    REPEAT,
    SOURCE,
    WARM_UP,
    Material,
    Presentation,
    Trial,
    ViewingTest,
)

LEAST_OBSERVERS = 15  # BT.500's
_ORDERS = 32
_FIRST_WARM_UPS, _LATER_WARM_UPS = 5, 3
_REPEATED_SHARE, _LEAST_REPEATS = 0.1, 2
_SITTING_SECONDS = 30 * 60
_VOTE_SECONDS = {"pairs": 4, "dscqs": 8}
_USUAL_DIFFERENCE = {"pairs": 0.5, "dscqs": 5.0}  # JOD, and points
_MARK_SPREAD_POINTS = 12  # assumed, of one observer's source less test
_LEVEL, _POWER = 0.05, 0.8

_Showing = tuple[str, str, str]  # clip, a, b


def plan_orders(
    clips: Sequence[Material], conditions: Sequence[str], presentation: Presentation, seed: int
) -> list[list[Trial]]:
    """Each has every comparison once, and the next order has it with the sides swapped."""
    pairs = (
        list(itertools.combinations(conditions, 2))
        if presentation.method == "pairs"
        else [(SOURCE, condition) for condition in conditions]
    )
    longest = max(_trial_seconds(clip, presentation) for clip in clips)
    per_sitting = max(int(_SITTING_SECONDS // longest) - _FIRST_WARM_UPS, 1)
    random, orders = np.random.default_rng(seed), []
    for _ in range(_ORDERS // 2):
        showings = _with_balanced_sides([clip.name for clip in clips], pairs, random)
        for own in (showings, list(map(_swapped, showings))):
            orders.append(_order(own, per_sitting, random))
    return orders


def _swapped(showing: _Showing) -> _Showing:
    clip, a, b = showing
    return clip, b, a


def _with_balanced_sides(
    clips: list[str], pairs: Sequence[tuple[str, str]], random: np.random.Generator
) -> list[_Showing]:
    showings = [(clips[at], *pair) for pair in pairs for at in random.permutation(len(clips))]
    return [_swapped(each) if at % 2 else each for at, each in enumerate(showings)]


def _order(showings: list[_Showing], per_sitting: int, random: np.random.Generator) -> list[Trial]:
    def some(count: int) -> list[_Showing]:
        return [showings[at] for at in random.permutation(len(showings))[:count]]

    repeats = some(max(round(_REPEATED_SHARE * len(showings)), _LEAST_REPEATS))
    mixed = _mixed(showings + repeats, random)
    trials, seen = [], set()
    sittings = np.array_split(np.arange(len(mixed)), math.ceil(len(mixed) / per_sitting))
    for sitting, places in enumerate(sittings, 1):
        count = _FIRST_WARM_UPS if sitting == 1 else _LATER_WARM_UPS
        warm_ups = _mixed(some(4 * count), random, after=mixed[places[0]][0])[:count]
        trials += [Trial(sitting, WARM_UP, *showing) for showing in reversed(warm_ups)]
        for showing in (mixed[place] for place in places):
            role, sides = (REPEAT, _swapped(showing)) if showing in seen else (COUNTED, showing)
            trials.append(Trial(sitting, role, *sides))
            seen.add(showing)
    return trials


def _mixed(
    showings: list[_Showing], random: np.random.Generator, after: str | None = None
) -> list[_Showing]:
    """In a random order in which no clip follows itself, where there is such an order."""
    left = [showings[at] for at in random.permutation(len(showings))]
    mixed = []
    while left:
        [(commonest, count)] = Counter(each[0] for each in left).most_common(1)
        is_due = 2 * count > len(left) and commonest != after
        fitting = (each for each in left if (each[0] == commonest if is_due else each[0] != after))
        mixed.append(next(fitting, left[0]))
        left.remove(mixed[-1])
        after = mixed[-1][0]
    return mixed


def _trial_seconds(clip: Material, presentation: Presentation) -> float:
    """With its parts shown in turn, once."""
    once = clip.frames / clip.frame_rate if clip.frames > 1 else presentation.show_seconds
    shown = once * math.ceil(presentation.show_seconds / once)
    parts = 3 if presentation.method == "pairs" else 2
    return parts * (presentation.grey_seconds + shown) + _VOTE_SECONDS[presentation.method]


def observers_needed(method: str, difference: float, clips: int) -> int:
    """To find it four times in five at the 5 % level, where it is the same in each of `clips`."""
    z_level, z_power = map(NormalDist().inv_cdf, (1 - _LEVEL / 2, _POWER))
    if method == "pairs":
        share = preference(difference)
        votes = ((z_level / 2 + z_power * math.sqrt(share * (1 - share))) / (share - 0.5)) ** 2
    else:
        votes = 2 * ((z_level + z_power) * _MARK_SPREAD_POINTS / difference) ** 2
    return math.ceil(votes / clips + z_level**2 / 2)  # the last term allows for a small panel


def describe_plan(test: ViewingTest, difference: float | None = None) -> list[str]:
    """`difference` is in JOD or in points of 100, by the method."""
    method, trials = test.presentation.method, test.orders[0]
    seconds = {clip.name: _trial_seconds(clip, test.presentation) for clip in test.clips}
    roles, sittings = Counter(trial.role for trial in trials), trials[-1].sitting
    minutes = math.ceil(sum(seconds[trial.clip] for trial in trials) / sittings / 60)
    difference = difference or _USUAL_DIFFERENCE[method]
    size = (
        f"{difference:g} JOD ({preference(difference):.0%} of the votes)".replace("%", " %")
        if method == "pairs"
        else f"{difference:g} points (if marks scatter by {_MARK_SPREAD_POINTS})"
    )
    overall, each = (observers_needed(method, difference, n) for n in (len(test.clips), 1))
    return [
        f"Each observer has {len(trials)} trials: {roles[COUNTED]} that count, {roles[WARM_UP]} to "
        f"warm up and {roles[REPEAT]} hidden repeat(s), in {sittings} session(s) of about "
        f"{minutes} min.",
        f"Finding a difference of {size} four times in five takes {overall} observers"
        + (f" over all inputs, and {each} for one input." if len(test.clips) > 1 else ".")
        + (f" BT.500 asks for {LEAST_OBSERVERS} at least." if overall < LEAST_OBSERVERS else ""),
    ]
