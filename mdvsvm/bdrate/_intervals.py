"""Student's 95 % interval of a mean, where the sample is a few clips or pictures."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

LEAST_SAMPLE = 3


class Interval(NamedTuple):
    """A mean with its 95 % confidence interval, in the unit of the values.

    Attributes
    ----------
    mean : float or None
        None for an empty sample.
    low, high : float or None
        The interval's ends. None for a sample of fewer than three.
    sample_size : int
        How many values count.
    """

    mean: float | None
    low: float | None
    high: float | None
    sample_size: int

    @property
    def sign(self) -> int:
        """-1 or 1 if all of it lies on that side of zero, and else 0."""
        if self.low is None or self.high is None:
            return 0
        return int(self.low > 0) - int(self.high < 0)

    def range_text(self) -> str:
        """Write the interval's ends.

        Returns
        -------
        str
            Such as "-1.20 to +0.35", or "none".
        """
        return "none" if self.low is None else f"{self.low:+.2f} to {self.high:+.2f}"


def mean_interval(values: ArrayLike, weights: ArrayLike = 1.0) -> Interval:
    """Compute a mean with Student's 95 % confidence interval.

    Parameters
    ----------
    values : array-like of shape (n,)
        Independent values, such as each clip's BD-rate. For a paired comparison, give each clip's
        difference. NaN is left out.
    weights : float or array-like of shape (n,), default=1.0
        For values that stand for unequal numbers of blocks, those numbers.

    Returns
    -------
    Interval
        The mean and the interval.

    Examples
    --------
    >>> from mdvsvm.bdrate import mean_interval
    >>> mean_interval([-4.0, -5.0, -6.0]).range_text()
    '-7.48 to -2.52'
    """
    every = np.asarray(values, float)
    is_known = ~np.isnan(every)
    sample, shares = every[is_known], np.broadcast_to(weights, every.shape)[is_known]
    if (size := len(sample)) == 0:
        return Interval(None, None, None, 0)
    mean = float(np.average(sample, weights=shares))
    if size < LEAST_SAMPLE:
        return Interval(mean, None, None, size)
    residuals = (sample - mean) * shares / shares.mean()
    reach = float(stdtrit(size - 1, 0.975) * math.sqrt((residuals**2).sum() / (size - 1) / size))
    return Interval(mean, mean - reach, mean + reach, size)


def verdict_text(first: str, second: str, lead: Interval, measure: str, sample: str) -> str:
    """`lead` is how far the `second` is ahead, in points, over a `sample` such as "clips"."""
    if lead.mean is None:
        return f"{second} and {first} have no {measure} to compare."
    ahead, behind = (second, first) if lead.mean >= 0 else (first, second)
    gap = f"{abs(lead.mean):.2f} points of {measure}"
    if lead.low is None or lead.high is None:
        return (
            f"{ahead} is ahead of {behind} by {gap}, but with fewer than {LEAST_SAMPLE} {sample} "
            "there is no interval, so that may be chance."
        )
    low, high = (lead.low, lead.high) if lead.mean >= 0 else (-lead.high, -lead.low)
    basis = f"95 % interval {low:+.2f} to {high:+.2f}, over {lead.sample_size} {sample}"
    if lead.sign:
        return f"{ahead} is better than {behind}, by {gap} ({basis})."
    return f"Neither {first} nor {second} is shown to be better: {ahead} leads by {gap} ({basis})."
