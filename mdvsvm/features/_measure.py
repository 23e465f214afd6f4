"""Mean directional variance, energy and classifier features of blocks. The core computes them."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mdvsvm import _core
from mdvsvm._base import path_code
from mdvsvm.errors import MdvsvmError
from mdvsvm.features._blocks import check_block_size
from mdvsvm.features._sets import feature_set
from mdvsvm.media import as_samples

# (dx, dy), x right and y down, anticlockwise from horizontal.
STEPS = (
    *((1, 0), (4, -1), (2, -1), (1, -1), (1, -2), (1, -4)),
    *((0, 1), (1, 4), (1, 2), (1, 1), (2, 1), (4, 1)),
)
_TILE = 32
_TILES_AT_ONCE = 1024


class BlockMeasures(NamedTuple):
    mdv: NDArray[np.float32]
    energy: NDArray[np.float32]
    features: NDArray[np.float32]


def unflattened(blocks: ArrayLike) -> NDArray[Any]:
    """(n, N*N) as (n, N, N), since scikit-learn keeps samples in rows. Other shapes stay."""
    array = np.asarray(blocks)
    side = math.isqrt(array.shape[1]) if array.ndim == 2 else 0
    return array.reshape(-1, side, side) if side and side**2 == array.shape[1] else array


def measure_blocks(blocks: ArrayLike, bit_depth: int = 8, features: str = "paper") -> BlockMeasures:
    samples = as_samples(blocks, bit_depth, "blocks")
    if samples.ndim != 3 or samples.shape[1] != samples.shape[2]:
        raise MdvsvmError(f"blocks must have the shape (n, N, N), not {samples.shape}")
    count, size = samples.shape[:2]
    check_block_size(size)
    # The blocks are laid out as a frame one tile wide, so they meet the very code that frames do.
    per_side, code = _TILE // size, feature_set(features).code
    tile_count = max(1, -(-count // per_side**2))
    padded = np.zeros((tile_count * per_side**2, size, size), samples.dtype)
    padded[:count] = samples
    frame = padded.reshape(-1, per_side, size, size).swapaxes(1, 2).reshape(-1, _TILE)
    rows = _TILES_AT_ONCE * _TILE
    parts = [
        _core.describe_blocks(frame[top : top + rows], int(bit_depth), size, code, path_code())
        for top in range(0, len(frame), rows)
    ]
    return BlockMeasures(*(np.concatenate(arrays)[:count] for arrays in zip(*parts, strict=True)))


def mdv(blocks: ArrayLike, bit_depth: int = 8) -> NDArray[np.float32]:
    """Compute the mean directional variance of blocks, in twelve directions.

    Parameters
    ----------
    blocks : array-like of shape (n, N, N)
        Integer luma samples. N is 8, 16 or 32.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.

    Returns
    -------
    ndarray of shape (n, 12)
        The sample variance along lines, in squared 8-bit levels. The directions run anticlockwise
        from horizontal, at index 0, through vertical, at index 6.

    Examples
    --------
    >>> import numpy as np
    >>> from mdvsvm import mdv
    >>> vertical_edge = np.tile(np.repeat([40, 200], 8), (16, 1))
    >>> mdv([vertical_edge])[0, [0, 6]].round().tolist()
    [6827.0, 0.0]
    """
    return measure_blocks(blocks, bit_depth).mdv


def block_energy(blocks: ArrayLike, bit_depth: int = 8) -> NDArray[np.float32]:
    """Compute the energy of blocks: 16 times the sum of their DCT's AC magnitudes.

    Parameters
    ----------
    blocks : array-like of shape (n, N, N)
        Integer luma samples. N is 8, 16 or 32.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.

    Returns
    -------
    ndarray of shape (n,)
        The energies, on the scale of 8-bit samples.

    Examples
    --------
    >>> import numpy as np
    >>> from mdvsvm import block_energy
    >>> flat, ramp = np.full((8, 8), 128), np.tile(np.arange(8), (8, 1))
    >>> block_energy([flat, ramp]).round().tolist()
    [0.0, 333.0]
    """
    return measure_blocks(blocks, bit_depth).energy
