"""Bjøntegaard delta rate, with every doubtful curve named."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mdvsvm.metrics import MAX_DECIBELS, MEAN, METRICS, PERCEPTUAL

LEAST_POINTS = 4
GOOD_OVERLAP = 0.75

Point = Mapping[str, float]  # "rate", and a score under each metric's key


@dataclass(frozen=True)
class BdRate:
    """A BD-rate, or the reason why there is none.

    Attributes
    ----------
    percent : float or None
        The change in rate at equal quality. Negative means that the test needs less.
    note : str or None
        Why `percent` is None, or why it is to be doubted.
    """

    percent: float | None
    note: str | None = None


def is_similarity(metric: str) -> bool:
    return metric in METRICS and METRICS[metric].scale == "similarity"


def quality(metric: str, score: float) -> float:
    """The axis that BD-rate is taken on: the SSIMs go to dB, and other scores stay."""
    if not is_similarity(metric):
        return score
    return min(MAX_DECIBELS, -10 * math.log10(1 - score)) if score < 1 else MAX_DECIBELS


def bd_rate(anchor: Sequence[Point], test: Sequence[Point], metric: str) -> BdRate:
    """Compute the Bjøntegaard delta rate, by PCHIP on the logarithm of the rate.

    Parameters
    ----------
    anchor, test : sequence of mappings
        At least four points each. A point has its "rate", in any one unit, and a score under the
        metric's key.
    metric : str
        That key, such as "psnr". "ssim" and "ms_ssim" are converted to dB first. "mean" gives the
        mean of the BD-rates in "ssim", "ms_ssim" and "psnr_hvs_m".

    Returns
    -------
    BdRate
        The figure in percent. Curves that are unfit give None and a note, and raise no error.

    Examples
    --------
    >>> from mdvsvm.bdrate import bd_rate
    >>> anchor = [{"rate": 100 * 2**step, "psnr": 30 + 3 * step} for step in range(4)]
    >>> test = [point | {"rate": 0.9 * point["rate"]} for point in anchor]
    >>> round(bd_rate(anchor, test, "psnr").percent, 2)
    -10.0
    """
    if metric == MEAN:
        parts = {name: bd_rate(anchor, test, name) for name in PERCEPTUAL}
        percents = [part.percent for part in parts.values() if part.percent is not None]
        if len(percents) < len(parts):
            lacking = [name for name, part in parts.items() if part.percent is None]
            return BdRate(None, f"there is no BD-rate for {', '.join(lacking)}")
        return BdRate(sum(percents) / len(percents))

    curves = []
    for name, points in (("anchor", anchor), ("test", test)):
        pairs = sorted((p["rate"], quality(metric, p[metric])) for p in points if metric in p)
        if problem := _problem(pairs):
            return BdRate(None, f"the {name} curve {problem}")
        curves.append(np.array(pairs).T)
    lows, highs = ([curve[1][end] for curve in curves] for end in (0, -1))
    overlap = (min(highs) - max(lows)) / (max(highs) - min(lows))
    if overlap <= 0:
        return BdRate(None, "the curves do not overlap in quality")

    import bjontegaard

    percent = bjontegaard.bd_rate(
        *curves[0], *curves[1], method="pchip", require_matching_points=False, min_overlap=0
    )
    if not math.isfinite(percent):
        return BdRate(None, "the rates are too far apart to compare")
    note = f"the curves overlap in only {overlap:.0%} of their quality range"
    return BdRate(float(percent), note if overlap < GOOD_OVERLAP else None)


def _problem(pairs: list[tuple[float, float]]) -> str | None:
    if len(pairs) < LEAST_POINTS:
        return f"has too few points: {len(pairs)}, where BD-rate needs {LEAST_POINTS}"
    if not np.isfinite(pairs).all() or pairs[0][0] <= 0:
        return "has a rate that is not positive, or a value that is not finite"
    if len({score for _, score in pairs}) == 1:
        return "has the same quality at every rate"
    if not (np.diff(pairs, axis=0) > 0).all():
        return "is not monotonic: quality does not rise with rate"
    return None


def percent_text(percent: float | None) -> str:
    return "n/a" if percent is None or math.isnan(percent) else f"{percent:+.2f}"
