"""Metrics of one plane against another. Each takes two (height, width) arrays of whole samples."""

import math

from numpy.typing import ArrayLike

from mdvsvm import _core
from mdvsvm._base import path_code
from mdvsvm.errors import MdvsvmError
from mdvsvm.media import Frame, Plane, as_plane, pad_plane
from mdvsvm.metrics._meter import FrameMeanMeter

MAX_DECIBELS = 100.0  # what identical planes score, so that a clip's mean stays finite
_SCALE_WEIGHTS = (0.0448, 0.2856, 0.3001, 0.2363, 0.1333)
SSIM_WINDOW, HVS_BLOCK = 11, 8


def plane_pair(
    reference: ArrayLike, distorted: ArrayLike, bit_depth: int, least_side: int = 1
) -> tuple[Plane, Plane]:
    first = as_plane(reference, bit_depth, "the reference")
    second = as_plane(distorted, bit_depth, "the distorted plane")
    if first.shape != second.shape:
        raise MdvsvmError(f"the planes differ in shape: {first.shape} and {second.shape}")
    rows, columns = (max(side, least_side) for side in first.shape)
    return pad_plane(first, rows, columns), pad_plane(second, rows, columns)


def decibels(mean_squared_error: float) -> float:
    """Of an error on the 8-bit scale."""
    if mean_squared_error <= 0:
        return MAX_DECIBELS
    return min(MAX_DECIBELS, 10 * math.log10(255**2 / mean_squared_error))


def squared_error(reference: ArrayLike, distorted: ArrayLike, bit_depth: int) -> float:
    return _core.squared_error(*plane_pair(reference, distorted, bit_depth), bit_depth, path_code())


def psnr(reference: ArrayLike, distorted: ArrayLike, bit_depth: int = 8) -> float:
    """Compute the PSNR of one plane. The peak is 255 at 8 bits and 1020 at 10, as in HM.

    Parameters
    ----------
    reference, distorted : array-like of shape (height, width)
        Integer samples of one plane.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.

    Returns
    -------
    float
        In dB, and at most 100, which identical planes score.

    Examples
    --------
    >>> import numpy as np
    >>> from mdvsvm.metrics import psnr
    >>> round(psnr(np.full((16, 16), 100), np.full((16, 16), 101)), 2)
    48.13
    """
    return decibels(squared_error(reference, distorted, bit_depth))


def psnr_hvs_m(reference: ArrayLike, distorted: ArrayLike, bit_depth: int = 8) -> float:
    """Compute PSNR-HVS-M, over a plane's complete 8×8 blocks.

    Parameters
    ----------
    reference, distorted : array-like of shape (height, width)
        Integer samples of one plane.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.

    Returns
    -------
    float
        In dB, and at most 100, which identical planes score.
    """
    planes = plane_pair(reference, distorted, bit_depth, HVS_BLOCK)
    return decibels(_core.hvs_m_error(*planes, bit_depth, path_code()))


def scale_weights(count: int) -> list[float]:
    """Fewer than five scales share the weight of all."""
    stretch = sum(_SCALE_WEIGHTS) / sum(_SCALE_WEIGHTS[:count])
    return [weight * stretch for weight in _SCALE_WEIGHTS[:count]]


def both_ssims(
    reference: ArrayLike, distorted: ArrayLike, bit_depth: int, scale_count: int = 5
) -> tuple[float, float]:
    """SSIM and MS-SSIM together, since the first is a by-product of the second."""
    planes = plane_pair(reference, distorted, bit_depth, SSIM_WINDOW)
    scales = _core.ssim_scales(*planes, bit_depth, scale_count, path_code())
    factors = [structure for _, structure in scales[:-1]] + [scales[-1][0]]
    powers = (max(f, 0.0) ** w for f, w in zip(factors, scale_weights(len(scales)), strict=True))
    return scales[0][0], math.prod(powers)


def ssim(reference: ArrayLike, distorted: ArrayLike, bit_depth: int = 8) -> float:
    """Compute SSIM, with an 11×11 Gaussian window of sigma 1.5 and without downscaling.

    Parameters
    ----------
    reference, distorted : array-like of shape (height, width)
        Integer samples of one plane.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.

    Returns
    -------
    float
        The mean over the places where the window fits. Identical planes score 1.
    """
    return both_ssims(reference, distorted, bit_depth, 1)[0]


def ms_ssim(reference: ArrayLike, distorted: ArrayLike, bit_depth: int = 8) -> float:
    """Compute MS-SSIM over five scales, or below 176 pixels a side over those that fit.

    Parameters
    ----------
    reference, distorted : array-like of shape (height, width)
        Integer samples of one plane.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.

    Returns
    -------
    float
        From 0 to 1, which identical planes score.
    """
    return both_ssims(reference, distorted, bit_depth)[1]


class SsimMeter(FrameMeanMeter):
    def score(self, reference: Frame, distorted: Frame) -> dict[str, float]:
        single, multiple = both_ssims(reference.luma, distorted.luma, self.bit_depth)
        return {"ssim": single, "ms_ssim": multiple}


class HvsMeter(FrameMeanMeter):
    def score(self, reference: Frame, distorted: Frame) -> dict[str, float]:
        return {"psnr_hvs_m": psnr_hvs_m(reference.luma, distorted.luma, self.bit_depth)}


class PsnrMeter(FrameMeanMeter):
    def score(self, reference: Frame, distorted: Frame) -> dict[str, float]:
        errors = {"psnr": squared_error(reference.luma, distorted.luma, self.bit_depth)}
        if reference.chroma and self.reference_format.chroma == self.distorted_format.chroma:
            pairs = zip(reference.chroma, distorted.chroma, strict=True)
            cb, cr = (squared_error(one, other, self.bit_depth) for one, other in pairs)
            errors |= {"psnr_chroma": (cb + cr) / 2, "psnr_cb": cb, "psnr_cr": cr}
        return {key: decibels(error) for key, error in errors.items()}
