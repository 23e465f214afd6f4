"""Where a profile moves its curve far from the anchor's, further QPs bring it back over it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from mdvsvm.bdrate import GOOD_OVERLAP, BdRate, Point, bd_rate, quality
from mdvsvm.experiments._engine._bench import Bench
from mdvsvm.experiments._engine._trial import Curve, Trial
from mdvsvm.metrics import MEAN, PERCEPTUAL

# Nearer, the encoder's noise could bend the curve; further, the gap would be guessed across.
_LEAST_STEP_QP, _MOST_STEP_QP = 2, 10


def curve_bd_rate(anchor: Curve, test: Curve, metric: str) -> BdRate:
    """Further QPs count only for the metrics that need them."""
    if anchor.has_failed or test.has_failed:
        return BdRate(None, "an encode failed")
    usual = bd_rate(anchor.points, test.points, metric)
    if metric == MEAN and test.further and usual.percent is not None:
        parts = [curve_bd_rate(anchor, test, key).percent or 0 for key in PERCEPTUAL]
        return BdRate(sum(parts) / len(parts))
    if not _is_doubted(usual):
        return usual
    points = test.points + (test.further.points if test.further else [])
    longer = bd_rate(anchor.points, points, metric) if test.further else usual
    if longer.percent is None:
        return usual
    is_covered = 1 - sum(_uncovered(anchor.points, points, metric)) >= GOOD_OVERLAP
    return BdRate(longer.percent) if is_covered else longer


def extend_poor_overlaps(
    bench: Bench, measured: Sequence[tuple[Trial, Curve]], anchors: Sequence[Curve]
) -> None:
    """Gives a `further` to those of the measured curves that need one."""
    wanted = [
        (replace(trial, qps=qps, wants_crop=False), test)
        for (trial, test), anchor in zip(measured, anchors, strict=True)
        if bench.takes_further_qps
        and (qps := _further_qps(anchor, test, trial.metrics - {MEAN}, bench.encoder.codec.max_qp))
    ]
    curves = bench.curves([trial for trial, _ in wanted], "Further QPs")
    for (_, test), further in zip(wanted, curves, strict=True):
        test.further = further


def _is_doubted(result: BdRate) -> bool:
    return result.percent is not None and result.note is not None


def _span(points: Sequence[Point], metric: str) -> tuple[float, float]:
    qualities = [quality(metric, point[metric]) for point in points]
    return min(qualities), max(qualities)


def _uncovered(anchor: Sequence[Point], test: Sequence[Point], metric: str) -> tuple[float, float]:
    """The shares of the anchor's range in quality that lie below the test's, and above it."""
    (low, high), (test_low, test_high) = _span(anchor, metric), _span(test, metric)
    return max(0, test_low - low) / (high - low), max(0, high - test_high) / (high - low)


def _further_qps(
    anchor: Curve, test: Curve, metrics: frozenset[str], max_qp: int
) -> tuple[int, ...]:
    doubted = (key for key in metrics if _is_doubted(bd_rate(anchor.points, test.points, key)))
    gaps = [_uncovered(anchor.points, test.points, key) for key in doubted]
    if not gaps:
        return ()
    first, last, qps = min(test.results), max(test.results), set()
    for end, direction, shares in zip((last, first), (1, -1), zip(*gaps, strict=True), strict=True):
        if max(shares) > (1 - GOOD_OVERLAP) / 2:
            step = min(max(math.ceil(max(shares) * (last - first)), _LEAST_STEP_QP), _MOST_STEP_QP)
            qps.add(min(max(end + direction * step, 0), max_qp))
    return tuple(sorted(qps - {first, last}))
