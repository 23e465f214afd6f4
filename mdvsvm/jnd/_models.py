"""The three models. The core computes them; this module checks what it is given."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mdvsvm import _core
from mdvsvm._base import path_code
from mdvsvm.errors import MdvsvmError
from mdvsvm.jnd._vision import find_edges, find_motion
from mdvsvm.media import DEFAULT_FRAME_RATE, Plane, as_plane

Thresholds = NDArray[np.float32]
BLOCK_MODELS = ("dct", "wei")  # in the order of their codes in mdvsvm_jnd.h
_USUAL_FRAME_RATE = float(DEFAULT_FRAME_RATE)


def namm(luma: ArrayLike, bit_depth: int = 8, *, edges: ArrayLike | None = None) -> Thresholds:
    """Compute each pixel's JND threshold, by the nonlinear additivity model for masking.

    Parameters
    ----------
    luma : array-like of shape (height, width)
        Integer luma samples.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.
    edges : array-like of shape (height, width), optional
        Not zero on an edge. Default: Canny's edges.

    Returns
    -------
    ndarray of shape (height, width)
        The largest unseen change, in 8-bit levels.

    Examples
    --------
    >>> import numpy as np
    >>> from mdvsvm import jnd
    >>> dark, grey = (jnd.namm(np.full((16, 16), level)).mean() for level in (20, 127))
    >>> bool(dark > grey)
    True
    """
    plane = as_plane(luma, bit_depth)
    return _core.jnd_namm(plane, int(bit_depth), _edges(plane, bit_depth, edges), path_code())


def dct(
    luma: ArrayLike,
    bit_depth: int = 8,
    *,
    block_size: int = 8,
    viewing_distance: float | None = None,
    previous: ArrayLike | None = None,
    motion: ArrayLike | None = None,
    frame_rate: float = _USUAL_FRAME_RATE,
    edges: ArrayLike | None = None,
) -> Thresholds:
    """Compute JND thresholds of DCT coefficients, from spatio-temporal contrast sensitivity.

    Parameters
    ----------
    luma : array-like of shape (height, width)
        Integer luma samples.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.
    block_size : {4, 8, 16, 32}, default=8
        The side N of the transform, in pixels.
    viewing_distance : float, optional
        In picture heights. Default: the distance at which 40 pixels fill a degree.
    previous : array-like of shape (height, width), optional
        For video, the luma of the frame before, from which motion is estimated.
    motion : array-like of shape (rows, columns, 2), optional
        In place of `previous`, each block's motion as x and y, in pixels per frame.
    frame_rate : float, default=25
        In frames per second.
    edges : array-like of shape (height, width), optional
        Not zero on an edge. Default: Canny's edges.

    Returns
    -------
    ndarray of shape (rows, columns, N, N)
        The thresholds of each block's orthonormal DCT, on the scale of 8-bit samples.

    Examples
    --------
    >>> import numpy as np
    >>> from mdvsvm import jnd
    >>> jnd.dct(np.full((32, 64), 128)).shape
    (4, 8, 8, 8)
    """
    return block_thresholds(
        "dct", luma, bit_depth, block_size, viewing_distance, previous, motion, frame_rate, edges
    )


def wei(
    luma: ArrayLike,
    bit_depth: int = 8,
    *,
    block_size: int = 8,
    viewing_distance: float | None = None,
    previous: ArrayLike | None = None,
    motion: ArrayLike | None = None,
    frame_rate: float = _USUAL_FRAME_RATE,
    edges: ArrayLike | None = None,
) -> Thresholds:
    """Compute JND thresholds of DCT coefficients, by Wei and Ngan's model.

    Parameters
    ----------
    luma : array-like of shape (height, width)
        Integer luma samples.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.
    block_size : {4, 8, 16, 32}, default=8
        The side N of the transform, in pixels.
    viewing_distance : float, optional
        In picture heights. Default: the distance at which 40 pixels fill a degree.
    previous : array-like of shape (height, width), optional
        For video, the luma of the frame before, from which motion is estimated.
    motion : array-like of shape (rows, columns, 2), optional
        In place of `previous`, each block's motion as x and y, in pixels per frame.
    frame_rate : float, default=25
        In frames per second.
    edges : array-like of shape (height, width), optional
        Not zero on an edge. Default: Canny's edges.

    Returns
    -------
    ndarray of shape (rows, columns, N, N)
        The thresholds of each block's orthonormal DCT, on the scale of 8-bit samples.
    """
    return block_thresholds(
        "wei", luma, bit_depth, block_size, viewing_distance, previous, motion, frame_rate, edges
    )


def block_thresholds(
    model: str,
    luma: ArrayLike,
    bit_depth: int,
    block_size: int,
    viewing_distance: float | None,
    previous: ArrayLike | None,
    motion: ArrayLike | None,
    frame_rate: float,
    edges: ArrayLike | None,
) -> Thresholds:
    plane = as_plane(luma, bit_depth)
    check_block_size(block_size)
    if not 0 < frame_rate <= 1e9:
        raise MdvsvmError(f"frame_rate must be a positive number, not {frame_rate}")
    return _core.jnd_blocks(
        plane,
        int(bit_depth),
        _edges(plane, bit_depth, edges),
        BLOCK_MODELS.index(model),
        int(block_size),
        _pixels_per_degree(viewing_distance, len(plane)),
        _motion(plane, bit_depth, int(block_size), previous, motion),
        float(frame_rate),
        path_code(),
    )


def check_block_size(size: int) -> None:
    if size not in (4, 8, 16, 32):
        raise MdvsvmError(f"JND blocks have a side of 4, 8, 16 or 32, not {size}")


def _pixels_per_degree(distance_in_heights: float | None, height: int) -> float:
    if distance_in_heights is None:
        return _core.JND_USUAL_PIXELS_PER_DEGREE
    pixel_degrees = math.degrees(2 * math.atan2(0.5, distance_in_heights * height))
    if not 1e-3 <= pixel_degrees <= 1:
        raise MdvsvmError(
            f"the viewing distance is in picture heights: for {height} lines it runs from "
            f"{58 / height:.3g} to {57_000 / height:.3g}, not {distance_in_heights:g}"
        )
    return 1 / pixel_degrees


def _edges(plane: Plane, bit_depth: int, edges: ArrayLike | None) -> NDArray[np.uint8]:
    if edges is None:
        return find_edges(plane, bit_depth)
    if np.shape(edges) != plane.shape:
        raise MdvsvmError(f"edges must have luma's shape, {plane.shape}, not {np.shape(edges)}")
    return np.ascontiguousarray(edges, bool).view(np.uint8)


def _motion(
    plane: Plane, bit_depth: int, size: int, previous: ArrayLike | None, motion: ArrayLike | None
) -> NDArray[np.float32] | None:
    if previous is not None:
        if motion is not None:
            raise MdvsvmError("give only one of previous and motion")
        other = as_plane(previous, bit_depth, "previous")
        if other.shape != plane.shape:
            raise MdvsvmError(f"previous must have luma's shape, {plane.shape}, not {other.shape}")
        return find_motion(plane, other, bit_depth, size)
    if motion is None:
        return None
    vectors = np.ascontiguousarray(motion, np.float32)
    shape = (*(-(-side // size) for side in plane.shape), 2)
    if vectors.shape != shape or not np.isfinite(vectors).all():
        raise MdvsvmError(f"motion must be finite numbers in the shape {shape}")
    return vectors
