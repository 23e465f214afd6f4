"""SSIMULACRA2 in plain NumPy and doubles. Its blur is derived here from Charalampidis's paper."""

import numpy as np
from scipy.ndimage import correlate1d

from mdvsvm.metrics._ssimulacra2 import _WEIGHTS

CONES = np.array([[0.30, 0.622, 0.078], [0.23, 0.692, 0.078], [0.24342269, 0.20476744, 0.55180987]])
BIAS = 0.0037930732552754493


def blur_taps(sigma=1.5, radius=5):
    """Three truncated cosines, with a sum of 1 and the Gaussian's variance, nearest to it."""
    places, angles = np.arange(-radius, radius + 1), np.array([1, 3, 5]) * np.pi / (2 * radius)
    cosines = np.cos(np.outer(angles, places))
    sums, variances = cosines.sum(axis=1), cosines @ places**2
    free, gaussian = np.cross(sums, variances), np.exp(-((sigma * angles) ** 2) / 2) / radius
    return np.linalg.solve([sums, variances, free], [1, sigma**2, free @ gaussian]) @ cosines


def blurred(planes):
    for axis in (0, 1):
        planes = correlate1d(planes, blur_taps(), axis, mode="constant")
    return planes


def xyb(light):
    long, medium, short = np.moveaxis(np.cbrt(light @ CONES.T + BIAS) - np.cbrt(BIAS), 2, 0)
    y = (long + medium) / 2
    return np.dstack([7 * (long - medium) + 0.42, y + 0.01, short - y + 0.55])


def halved(light):
    rows, columns = (-(-side // 2) for side in light.shape[:2])
    even = np.pad(light, [(0, light.shape[0] % 2), (0, light.shape[1] % 2), (0, 0)], "edge")
    return even.reshape(rows, 2, columns, 2, 3).mean(axis=(1, 3))


def norms(a, b):
    """By channel, norm and kind of error."""
    mean_a, mean_b = blurred(a), blurred(b)
    covariance = blurred(a * b) - mean_a * mean_b
    variances = blurred(a * a + b * b) - mean_a**2 - mean_b**2
    similarity = (1 - (mean_a - mean_b) ** 2) * (2 * covariance + 0.0009) / (variances + 0.0009)
    gain = (1 + abs(b - mean_b)) / (1 + abs(a - mean_a)) - 1
    errors = np.maximum(np.stack([1 - similarity, gain, -gain], axis=-1), 0)
    return np.stack([(errors**power).mean(axis=(0, 1)) ** (1 / power) for power in (1, 4)], 1)


def plain_ssimulacra2(*pictures):
    """Of two sRGB pictures with samples from 0 to 1."""
    if min(pictures[0].shape[:2]) < 8:
        return 100
    pair = [np.where(p <= 0.04045, p / 12.92, ((p + 0.055) / 1.055) ** 2.4) for p in pictures]
    scales = [norms(*map(xyb, pair))]
    while len(scales) < 6 and min(pair[0].shape[:2]) >= 8:
        pair = [halved(light) for light in pair]
        scales.append(norms(*map(xyb, pair)))
    found = np.stack(scales, 1).ravel()
    error = 0.9562382616834844 * found @ _WEIGHTS.ravel()[: found.size]
    error = np.polyval([6.248496625763138e-05, -0.020884521182843837, 2.326765642916932, 0], error)
    return 100 - 10 * error**0.6276336467831387
