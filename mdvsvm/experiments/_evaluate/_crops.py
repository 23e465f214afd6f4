"""Decoded crops at equal size. At equal QP the smaller file would only look worse."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from mdvsvm.experiments._engine import Bench, Comparison, Contender, Curve, Input, Trial

_ANCHOR_QPS_TRIED = 5
_NEAR_ENOUGH = 0.02  # in the logarithm of the size


class Crop(NamedTuple):
    name: str
    qp: int
    size_bytes: int  # as the experiment counts rate
    png: bytes


def equal_size_crops(
    bench: Bench,
    items: Sequence[Input],
    comparisons: Sequence[Comparison],
    contenders: Sequence[Contender],
) -> dict[tuple[str, str], list[Crop]]:
    """By GOP and input. The first of `contenders` sets the size."""
    trials = []
    for comparison in comparisons:
        for item in items:
            curves = {one.name: comparison.curves[one.name, item.name] for one in contenders}
            curves = {name: one for name, one in curves.items() if one.points}
            if rates := bench.setup.bitrates_kbps:
                qps = dict.fromkeys(curves, min(rates))
            else:
                qps = equal_size_qps(curves, bench.encoder.codec.max_qp)
            trials += [
                Trial(item, one, comparison.gop, wants_crop=True, qps=(qp,), is_scored=False)
                for one in contenders
                if (qp := qps.get(one.name)) is not None
            ]
    crops: dict[tuple[str, str], list[Crop]] = {}
    for trial, curve in zip(trials, bench.curves(trials, "Crops at equal size"), strict=True):
        for (qp, result), point in zip(curve.results.items(), curve.points, strict=True):
            crop = Crop(trial.contender.name, qp, int(point["rate"]), result.crop_png or b"")
            crops.setdefault((trial.gop, trial.input.name), []).append(crop)
    return crops


def equal_size_qps(curves: dict[str, Curve], max_qp: int) -> dict[str, int]:
    """QPs are whole, so the size is that of the first curve at one of its highest few."""
    if not curves:
        return {}
    log_sizes = np.array([_log_sizes(curve, max_qp) for curve in curves.values()])
    top, choices = max(next(iter(curves.values())).results), []
    for qp in range(top, max(top - _ANCHOR_QPS_TRIED, -1), -1):
        # Where sizes level off, the QP nearest to the first curve's is taken.
        gaps = np.abs(log_sizes - log_sizes[0, qp]) + 1e-6 * np.abs(np.arange(max_qp + 1) - qp)
        choices.append((max(gaps.min(axis=1).max(), _NEAR_ENOUGH), gaps.argmin(axis=1).tolist()))
    return dict(zip(curves, min(choices, key=lambda choice: choice[0])[1], strict=True))


def _log_sizes(curve: Curve, max_qp: int) -> list[float]:
    """At every QP."""
    qps, rates = np.array(
        sorted(zip(curve.results, (p["rate"] for p in curve.points), strict=True))
    ).T
    return list(make_interp_spline(qps, np.log(rates), k=1)(np.arange(max_qp + 1)))
