import numpy as np
import pytest
from scipy import stats

from mdvsvm.bdrate import mean_interval, verdict_text


def test_it_is_students_interval_and_leaves_out_what_is_missing():
    values = [-7.1, -3.0, -9.4, -5.5, -6.2]
    found = mean_interval([*values, np.nan])
    assert (found.low, found.high) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )
    assert (found.mean, found.sample_size, found.sign) == (pytest.approx(-6.24), 5, -1)
    assert mean_interval(values[:2]) == (pytest.approx(-5.05), None, None, 2)
    assert mean_interval([np.nan]) == (None, None, None, 0)


@pytest.mark.parametrize("clips", [4, 6, 24])
def test_a_known_difference_between_simulated_clips_is_covered(clips):
    """Both profiles gain much on some clips and little on others; one saves 2 points more."""
    random, covered = np.random.default_rng(clips), 0
    for _ in range(2000):
        first = -random.gamma(4, 2, clips)
        second = first - 2 + 0.1 * (first + 8) + random.standard_t(6, clips)
        found = mean_interval(second - first)
        covered += found.low <= -2 <= found.high
    assert 90 <= covered / 20 <= 98


def test_pictures_of_unequal_size_are_weighed_and_still_covered():
    random, covered = np.random.default_rng(0), 0
    for _ in range(2000):
        blocks = random.integers(20, 200, 12)
        shares = random.binomial(blocks, random.beta(18, 2, 12)) / blocks
        found = mean_interval(shares, blocks)
        covered += found.low <= 0.9 <= found.high
    assert found.mean == pytest.approx((shares * blocks).sum() / blocks.sum())
    assert 90 <= covered / 20 <= 98


@pytest.mark.parametrize(
    ("leads", "text"),
    [
        ([1, 2, 3, 2], "b is better than a, by 2.00 points of x (95 % interval +0.70 to +3.30"),
        ([-1, -2, -3, -2], "a is better than b, by 2.00 points of x (95 % interval +0.70 to"),
        ([-1, 2, -3, 1], "Neither a nor b is shown to be better: a leads by 0.25 points"),
        ([1, 2], "b is ahead of a by 1.50 points of x, but with fewer than 3 clips there is no"),
    ],
)
def test_the_verdict_says_who_is_better_and_how_surely(leads, text):
    assert verdict_text("a", "b", mean_interval(leads), "x", "clips").startswith(text)
