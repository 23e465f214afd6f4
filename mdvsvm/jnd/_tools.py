"""What an encoder does with thresholds. The core computes it, as it does in the kit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mdvsvm import _core
from mdvsvm.errors import MdvsvmError
from mdvsvm.jnd._models import Thresholds
from mdvsvm.media import check_bit_depth

# In the order of their codes in mdvsvm_jnd.h.
_RULES = ("soft", "hard")
_TRANSFORMS = ("dct", "skip", "avs", "hevc", "hevc-dst")


def soft_threshold(
    values: ArrayLike, thresholds: ArrayLike, *, whole: bool = False
) -> NDArray[Any]:
    """Move each value towards zero by its threshold, and no further than zero.

    Parameters
    ----------
    values : array-like
        Residuals or coefficients.
    thresholds : array-like
        On the same scale, and not negative. They broadcast against `values`.
    whole : bool, default=False
        Take and give integers, as an encoder does. Halves are rounded away from zero.

    Returns
    -------
    ndarray
        Of the broadcast shape, in float64, or in int32 with `whole`.

    Examples
    --------
    >>> from mdvsvm import jnd
    >>> jnd.soft_threshold([-5, 1, 3], 2, whole=True).tolist()
    [-3, 0, 1]
    """
    return _suppress("soft", values, thresholds, whole)


def hard_threshold(
    values: ArrayLike, thresholds: ArrayLike, *, whole: bool = False
) -> NDArray[Any]:
    """Zero each value whose magnitude is at most its threshold.

    Parameters
    ----------
    values : array-like
        Residuals or coefficients.
    thresholds : array-like
        On the same scale, and not negative. They broadcast against `values`.
    whole : bool, default=False
        Take and give integers, as an encoder does.

    Returns
    -------
    ndarray
        Of the broadcast shape, in float64, or in int32 with `whole`.
    """
    return _suppress("hard", values, thresholds, whole)


def integer_thresholds(
    thresholds: ArrayLike, transform: str, bit_depth: int = 8, *, shift: int = 0
) -> Thresholds:
    """Scale thresholds to an encoder's coefficients, (T X T') / 2^shift for residuals X.

    Parameters
    ----------
    thresholds : array-like of shape (..., N, N)
        As the models give them. N is 4 or 8.
    transform : {"avs", "hevc", "hevc-dst", "dct", "skip"}
        The matrix T. "dct" is the orthonormal one, and "skip" is none.
    bit_depth : int, default=8
        Bits per sample of the video.
    shift : int, default=0
        In HM and x265 it is 2 log2(N) + bit_depth - 3.

    Returns
    -------
    ndarray of shape (..., N, N)
        The thresholds in the unit of those coefficients.
    """
    limits = np.asarray(_as_thresholds(thresholds), np.float32, order="C")
    if shift not in range(-32, 33):
        raise MdvsvmError(f"shift must be a whole number from -32 to 32, not {shift}")
    description = _transform(transform, limits, bit_depth)
    return _core.jnd_integer_thresholds(description, limits, int(shift)).reshape(limits.shape)


def distortion(
    errors: ArrayLike, thresholds: ArrayLike, transform: str = "dct", bit_depth: int = 8
) -> NDArray[np.float64]:
    """Compute the JND-aware distortion of blocks.

    It is the sum of absolute differences, after soft thresholding in the transform's domain.

    Parameters
    ----------
    errors : array-like of shape (..., N, N)
        The reconstruction minus the source, as integers. N is 4 or 8.
    thresholds : array-like of shape (..., N, N)
        As the models give them.
    transform : {"avs", "hevc", "hevc-dst", "dct", "skip"}, default="dct"
        As for `integer_thresholds`.
    bit_depth : int, default=8
        Bits per sample of the video.

    Returns
    -------
    ndarray of shape (...)
        Each block's distortion, in the unit of `errors`.
    """
    blocks, limits = _paired(_as_whole(errors, "errors"), thresholds, np.float32)
    description = _transform(transform, blocks, bit_depth)
    return _core.jnd_distortion(description, blocks, limits).reshape(blocks.shape[:-2])


def equivalent_qp(
    residuals: ArrayLike,
    thresholds: ArrayLike,
    qp: int,
    transform: str = "hevc",
    bit_depth: int = 8,
) -> int:
    """Find the QP to take lambda from, when residuals are soft-thresholded before coding.

    Parameters
    ----------
    residuals : array-like of shape (..., N, N)
        The source minus the prediction, as integers. N is 4 or 8.
    thresholds : array-like of shape (..., N, N)
        As the models give them.
    qp : int
        The QP at which they are coded: AVS's, to 63, with its transform, and otherwise HEVC's, to
        51.
    transform : {"avs", "hevc", "hevc-dst", "dct", "skip"}, default="hevc"
        As for `integer_thresholds`.
    bit_depth : int, default=8
        Bits per sample of the video.

    Returns
    -------
    int
        The QP at which quantisation alone comes nearest to their JND-aware distortion.
    """
    blocks, limits = _paired(_as_whole(residuals, "residuals"), thresholds, np.float32)
    description, top = _transform(transform, blocks, bit_depth), 63 if transform == "avs" else 51
    if qp not in range(top + 1):
        raise MdvsvmError(f"qp must be a whole number from 0 to {top}, not {qp}")
    return _core.jnd_equivalent_qp(description, blocks, limits, int(qp))


def _suppress(rule: str, values: ArrayLike, thresholds: ArrayLike, whole: bool) -> NDArray[Any]:
    if whole:
        result, limits = _paired(_as_whole(values, "values"), thresholds, np.float32)
        _core.jnd_suppress_whole(_RULES.index(rule), result, limits)
    else:
        numbers = _as_numbers(values, "values").astype(np.float64, copy=False)
        result, limits = _paired(numbers, thresholds, np.float64)
        _core.jnd_suppress(_RULES.index(rule), result, limits)
    return result


def _as_numbers(values: ArrayLike, name: str) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind not in "uif":
        raise MdvsvmError(f"{name} must hold numbers, not {array.dtype}")
    return array


def _as_whole(values: ArrayLike, name: str) -> NDArray[np.int32]:
    array = _as_numbers(values, name)
    with np.errstate(invalid="ignore"):
        whole = array.astype(np.int32)
    if not np.array_equal(whole, array):
        raise MdvsvmError(f"{name} must hold whole numbers that fit in 32 bits")
    return whole


def _as_thresholds(thresholds: ArrayLike) -> NDArray[Any]:
    array = _as_numbers(thresholds, "thresholds")
    if not (array >= 0).all():
        raise MdvsvmError("thresholds must not be negative or NaN")
    return array


def _paired(
    values: NDArray[Any], thresholds: ArrayLike, threshold_type: type[np.floating[Any]]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Copies of one shape."""
    limits = _as_thresholds(thresholds)
    try:
        values, limits = np.broadcast_arrays(values, limits)
    except ValueError:
        raise MdvsvmError(
            f"values of the shape {values.shape} do not fit thresholds of the shape {limits.shape}"
        ) from None
    return values.copy(), limits.astype(threshold_type, order="C")


def _transform(name: str, blocks: NDArray[Any], bit_depth: int) -> tuple[int, int, int]:
    check_bit_depth(bit_depth)
    if name not in _TRANSFORMS:
        raise MdvsvmError(f"{name!r} is not a transform: use {', '.join(_TRANSFORMS)}")
    sizes = (4,) if name == "hevc-dst" else (4, 8)
    if blocks.shape[-2:] not in [(size, size) for size in sizes]:
        shapes = " or ".join(f"(..., {size}, {size})" for size in sizes)
        raise MdvsvmError(f"the transform {name} takes the shape {shapes}, not {blocks.shape}")
    return _TRANSFORMS.index(name), blocks.shape[-1], int(bit_depth)
