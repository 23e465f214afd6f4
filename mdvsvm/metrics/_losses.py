"""Where in a frame the metrics' losses lie, so that a search can tell what a map would do."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mdvsvm import _core
from mdvsvm._base import path_code
from mdvsvm.media import Frame, Plane, pad_plane
from mdvsvm.metrics._planes import HVS_BLOCK, MAX_DECIBELS, SSIM_WINDOW, plane_pair, scale_weights
from mdvsvm.metrics._registry import METRICS

LOSS_KEYS = ("ssim", "ms_ssim", "psnr_hvs_m", "psnr", "psnr_chroma")
_SCALES = 5

Losses = NDArray[np.float32]


def group_losses(
    reference: Frame,
    distorted: Frame,
    bit_depth: int,
    group_size: int,
    list_rows: Sequence[Sequence[int]],
) -> Losses:
    """(rows, columns, 6): each group's part of the frame's loss, for each of LOSS_KEYS.

    A loss is 1 - SSIM, or a mean squared error on the 8-bit scale. The last is the squared error
    as the 8x8 scaling list `list_rows` weighs it.
    """
    height, width = reference.luma.shape
    grid = (-(-height // group_size), -(-width // group_size))

    def by_group(local: NDArray[np.floating], step: float, first: float) -> NDArray[np.float64]:
        """`local[y, x]` belongs to the luma sample at `first + step * (y, x)`."""
        rows, columns = (
            np.minimum((first + step * np.arange(count)) // group_size, groups - 1)
            == np.arange(groups)[:, None]
            for count, groups in zip(local.shape, grid, strict=True)
        )
        return np.asarray(rows.astype(local.dtype) @ local @ columns.T / local.size, float)

    planes = plane_pair(reference.luma, distorted.luma, bit_depth, SSIM_WINDOW)
    scales = _core.ssim_losses(*planes, bit_depth, _SCALES, path_code())
    multiscale, kept = np.zeros(grid), 1.0
    for index, weight in enumerate(scale_weights(len(scales))):
        local = scales[index][..., 0 if index == len(scales) - 1 else 1]
        own = by_group(local, 2**index, 2**index * SSIM_WINDOW / 2)
        multiscale, kept = multiscale + weight * own, kept * max(0, 1 - own.sum()) ** weight
    blocks = _core.hvs_m_losses(*planes, bit_depth, path_code()) / HVS_BLOCK**2
    errors = _errors(reference.luma, distorted.luma, bit_depth)
    losses = [
        by_group(scales[0][..., 0], 1, SSIM_WINDOW / 2),
        multiscale * (1 - kept) / (multiscale.sum() or 1),
        by_group(blocks, HVS_BLOCK, 0),
        by_group(errors**2, 1, 0),
        np.zeros(grid),
        by_group(_list_weighted(errors, list_rows), 8, 0),
    ]
    for one, other in zip(reference.chroma, distorted.chroma, strict=False):
        if one.shape == other.shape:
            squares = _errors(one, other, bit_depth) ** 2
            in_rows = squares.repeat(-(-height // len(one)), 0).repeat(-(-width // len(one.T)), 1)
            losses[4] += by_group(in_rows, 1, 0) / 2
    return np.stack(losses, axis=-1).astype(np.float32)


def clip_scores(frame_losses: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
    """From (..., frames, LOSS_KEYS) to the mean of the frames' scores."""
    decibels = 10 * np.log10(255**2 / np.maximum(frame_losses, 255**2 / 10 ** (MAX_DECIBELS / 10)))
    similarities, decibels = 1 - frame_losses.mean(axis=-2), decibels.mean(axis=-2)
    return {
        key: (similarities if METRICS[key].scale == "similarity" else decibels)[..., index]
        for index, key in enumerate(LOSS_KEYS)
    }


def _errors(reference: Plane, distorted: Plane, bit_depth: int) -> Losses:
    errors = np.subtract(reference, distorted, dtype=np.float32)
    return np.asarray(errors / 2 ** (bit_depth - 8), np.float32)


def _list_weighted(errors: Losses, list_rows: Sequence[Sequence[int]]) -> NDArray[np.float64]:
    from scipy.fft import dctn  # which would double the time that a worker takes to start

    rows, columns = (-(-side // 8) for side in errors.shape)
    blocks = pad_plane(errors, 8 * rows, 8 * columns).reshape(rows, 8, columns, 8).swapaxes(1, 2)
    squares = dctn(blocks, axes=(2, 3), norm="ortho") ** 2
    return np.tensordot(squares, (16 / np.array(list_rows)) ** 2 / 64)
