"""The kinds of dimension in a search, and the space that they span.

A point has one coordinate for each: its steps from the start, or the place of a choice.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from mdvsvm.experiments._tune._space import moved
from mdvsvm.profile import Profile

Doubles = NDArray[np.float64]
Value = int | float | str
OPTION = "options/"  # before the name of an encoder's option
_STEPS_OF_A_CHOICE = 5.0  # for the model: a switch does more than a step, and choices have no order


@dataclass(frozen=True)
class Range:
    """Its value is `origin` plus so much for each step; a factor's is e to that power."""

    name: str
    per_step: float
    origin: float = 0.0
    low: float = -math.inf
    high: float = math.inf
    is_factor: bool = False
    is_whole: bool = False

    @property
    def first(self) -> float:
        return self._allowed(0.0)

    def steps(self, value: float) -> float:
        if self.is_factor:
            value = math.log(value) if value > 0 else -math.inf
        return (value - self.origin) / self.per_step

    def value(self, steps: float) -> float:
        value = self.origin + steps * self.per_step
        value = float(f"{math.exp(value) if self.is_factor else round(value, 9):.6g}") + 0.0
        value = min(max(value, self.low), self.high)
        return round(value) if self.is_whole else value

    def tried(self, centre: float, way: float, turn: int) -> float:
        return self._allowed(centre + math.copysign(self._reach(abs(way)), way))

    def moves(self, centre: float, reach: float) -> tuple[float, float]:
        low, high, reach = self.steps(self.low), self.steps(self.high), self._reach(reach)
        return max(-reach, low - centre), min(reach, high - centre)

    def settled(self, steps: float) -> float:
        # Rounded, so that the last bits of another machine's arithmetic lead to the same point.
        return self._allowed(float(np.round(steps, 1)))

    def roundings(self, steps: float) -> set[float]:
        """The whole numbers on either side."""
        ways = (math.floor, math.ceil) if self.is_whole else ()
        return {self._allowed(way(round(steps * self.per_step, 2)) / self.per_step) for way in ways}

    def features(self, steps: float) -> list[float]:
        return [steps]

    def _reach(self, steps: float) -> float:
        return max(steps, 1 / self.per_step) if self.is_whole else steps

    def _allowed(self, steps: float) -> float:
        if self.is_whole:
            steps = round(steps * self.per_step) / self.per_step
        return min(max(steps, self.steps(self.low)), self.steps(self.high))


@dataclass(frozen=True)
class Choice:
    name: str
    choices: tuple[Value, ...]
    first: float = 0.0

    def value(self, place: float) -> Value:
        return self.choices[round(place)]

    def tried(self, centre: float, way: float, turn: int) -> float:
        """Of an opposite pair, one keeps the centre's choice, and one takes the others in turn."""
        count = len(self.choices)
        return centre if way > 0 else (centre + 1 + turn % (count - 1)) % count

    def moves(self, centre: float, reach: float) -> tuple[float, float]:
        return 0.0, 0.0

    def settled(self, place: float) -> float:
        return float(round(place))

    def features(self, place: float) -> list[float]:
        return [_STEPS_OF_A_CHOICE * (each == round(place)) for each in range(len(self.choices))]


Dimension = Range | Choice


@dataclass(frozen=True)
class Space:
    dimensions: Sequence[Dimension]
    encoder_kind: str = ""  # under which a profile carries the options
    held_steps: dict[str, float] = field(default_factory=dict)
    held_options: dict[str, Value] = field(default_factory=dict)

    @property
    def first(self) -> Doubles:
        """The nearest point to the start."""
        return np.array([each.first for each in self.dimensions])

    def values(self, point: Doubles) -> dict[str, Value]:
        return {each.name: each.value(at) for each, at in self._along(point)}

    def around(self, centre: Doubles, spread: Doubles, first_turn: int = 0) -> Doubles:
        """A point for each row of `spread`, whose rows come in opposite pairs."""
        return np.array(
            [
                [
                    each.tried(at, way, first_turn + row // 2)
                    for (each, at), way in zip(self._along(centre), ways, strict=True)
                ]
                for row, ways in enumerate(spread.tolist())
            ]
        )

    def moves(self, centre: Doubles, reach_steps: float) -> list[tuple[float, float]]:
        return [each.moves(at, reach_steps) for each, at in self._along(centre)]

    def settled(self, point: Doubles) -> Doubles:
        return np.array([each.settled(at) for each, at in self._along(point)])

    def features(self, point: Doubles) -> Doubles:
        """The point as the model of all trials sees it."""
        return np.array([one for each, at in self._along(point) for one in each.features(at)])

    def profile(self, base: Profile, point: Doubles) -> Profile:
        steps, options = dict(self.held_steps), dict(self.held_options)
        for each, at in self._along(point):
            if each.name.startswith(OPTION):
                options[each.name.removeprefix(OPTION)] = each.value(at)
            else:
                steps[each.name] = at
        return with_options(moved(base, steps), self.encoder_kind, options)

    def _along(self, point: Doubles) -> list[tuple[Dimension, float]]:
        return list(zip(self.dimensions, point.tolist(), strict=True))


def with_options(profile: Profile, encoder_kind: str, options: dict[str, Value]) -> Profile:
    """They join those that it carries, or take their place."""
    if not options:
        return profile
    names = {name.removeprefix("no-") for name in options}
    carried = profile.encoder_options.of(encoder_kind).items()
    kept = [pair for pair in carried if pair[0].removeprefix("no-") not in names]
    text = ":".join(f"{name}={value}" for name, value in [*kept, *options.items()])
    return replace(
        profile, encoder_options=profile.encoder_options._replace(**{encoder_kind: text})
    )
