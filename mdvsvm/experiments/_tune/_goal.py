"""What `tune` aims at: one metric, a weighted sum of BD-rates, or a function of the scores."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real

from mdvsvm.bdrate import BdRate, Point
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine import Curve, curve_bd_rate
from mdvsvm.metrics import LOSS_KEYS, MEAN, METRICS, PERCEPTUAL, metric_key

Quality = Callable[[Mapping[str, float]], float]
GOAL = "goal"  # the column of a sum or a function
_FUNCTION_MARK = "function "
_TERM = re.compile(r"\s*(?:(\d*\.?\d+(?:e[-+]?\d+)?)\s*\*\s*)?([a-z_][\w-]*)\s*(\+(?!\s*$)|$)")
_USUAL_SCORES = {"decibels": 38.0, "similarity": 0.97, "score": 0.9}


@dataclass(frozen=True)
class Goal:
    text: str  # as --metric takes it, but for a function
    weights: dict[str, float]  # of BD-rates, and 1 in all; of a function's metrics, 0
    function: Quality | None = None

    @property
    def key(self) -> str:
        """Its column among the BD-rates."""
        return GOAL if self.function or len(self.weights) > 1 else next(iter(self.weights))

    @property
    def loss_weights(self) -> list[tuple[str, float]] | None:
        """None unless the losses of each group tell what a map does to the goal."""
        parts = [
            (part, weight / len(PERCEPTUAL) if key == MEAN else weight)
            for key, weight in self.weights.items()
            for part in (PERCEPTUAL if key == MEAN else [key])
        ]
        return None if self.function or any(key not in LOSS_KEYS for key, _ in parts) else parts

    def bd_rates(self, anchor: Curve, test: Curve, keys: Iterable[str]) -> dict[str, BdRate]:
        """For the metrics' keys, and the goal's own."""
        return {
            key: self._bd_rate(anchor, test) if key == GOAL else curve_bd_rate(anchor, test, key)
            for key in keys
        }

    def _bd_rate(self, anchor: Curve, test: Curve) -> BdRate:
        if self.function:
            return curve_bd_rate(self._with_quality(anchor), self._with_quality(test), GOAL)
        total = 0.0
        for key, part in self.bd_rates(anchor, test, self.weights).items():
            if part.percent is None:
                return part
            total += self.weights[key] * part.percent
        return BdRate(total)

    def _with_quality(self, curve: Curve) -> Curve:
        points: list[Point] = [{**point, GOAL: self._quality(point)} for point in curve.points]
        further = curve.further and self._with_quality(curve.further)
        return replace(curve, points=points, further=further)

    def _quality(self, point: Point) -> float:
        assert self.function is not None
        # Never a costly score that it did not ask for, and which another run happened to store.
        keys = (key for key, one in METRICS.items() if key in self.weights or not one.is_costly)
        try:
            return _number_from(self.function, {key: point.get(key, math.nan) for key in keys})
        except KeyError as error:
            raise MdvsvmError(
                f"{self.text} reads {error} only for some scores, so that was not measured: "
                "read every score that it needs before it branches"
            ) from error


def read_goal(metric: str | Mapping[str, float] | Quality) -> Goal:
    if callable(metric):
        _number_from(metric, asked := _Asked())
        if not asked.read:
            raise MdvsvmError('the function reads no score: take them by key, as in scores["psnr"]')
        name = getattr(metric, "__name__", type(metric).__name__)
        return Goal(_FUNCTION_MARK + name, dict.fromkeys(sorted(asked.read), 0.0), metric)
    weights: dict[str, float] = {}
    for name, weight in metric.items() if isinstance(metric, Mapping) else _terms(str(metric)):
        if isinstance(weight, bool) or not isinstance(weight, Real) or not 0 < weight < math.inf:
            raise MdvsvmError(f"the weight of {name} must be a number above 0, not {weight!r}")
        if (key := metric_key(name)) in weights:
            raise MdvsvmError(f"{key} stands twice in the sum of metrics")
        weights[key] = float(weight)
    if not weights:
        raise MdvsvmError("name a metric to tune on")
    terms = [
        f"{weight!r}*{key}" if weights.keys() - {key} else key for key, weight in weights.items()
    ]
    total = sum(weights.values())
    return Goal(" + ".join(terms), {key: weight / total for key, weight in weights.items()})


def _terms(text: str) -> list[tuple[str, float]]:
    if text.startswith(_FUNCTION_MARK):
        raise MdvsvmError(f"the metric was the Python {text}: give it to `tune` in Python again")
    terms = list(_TERM.finditer(text.lower()))
    if "".join(term[0] for term in terms) != text.lower():
        raise MdvsvmError(
            f"{text!r} is neither a metric nor a sum of them, such as 0.7*vmaf_neg+0.3*ssim"
        )
    return [(term[2], float(term[1] or 1)) for term in terms]


class _Asked(Mapping[str, float]):
    """Made-up scores, which note what a function reads. Listed, they are the ones that are free."""

    def __init__(self) -> None:
        self.read: set[str] = set()

    def __getitem__(self, key: str) -> float:
        if key == MEAN:
            raise MdvsvmError("the mean is one of BD-rates, and no score of an encode")
        if metric_key(key) != key:
            raise MdvsvmError(f"among the scores, {key!r} is spelt {metric_key(key)!r}")
        self.read.add(key)
        return _USUAL_SCORES[METRICS[key].scale]

    def __iter__(self) -> Iterator[str]:
        return (key for key, metric in METRICS.items() if not metric.is_costly)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _number_from(function: Quality, scores: Mapping[str, float]) -> float:
    if not isinstance(value := function(scores), Real):
        raise MdvsvmError(f"a function of the scores must return a number, not {value!r}")
    return float(value)
