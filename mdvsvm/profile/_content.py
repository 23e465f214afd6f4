"""The kinds of content for which a profile may have other scaling lists."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

CONTENT_KINDS = ("screen", "small", "intra")
# Of the median edge or texture block of 8x8. Photographs stay below 23,000; small lettering,
# pixel art and dithering lie above 29,000.
_LEAST_SCREEN_ENERGY = 26_000
# With fewer edge and texture blocks of 8x8, a picture takes some 3,000 bytes or less at QP 30.
_MOST_BLOCKS_OF_A_SMALL_PICTURE = 500


def content_kinds(
    classes: NDArray[np.uint8], energy: NDArray[np.float32], is_intra_only: bool
) -> list[str]:
    """From one frame's 8x8 blocks, in the order in which their lists are preferred.

    Lists are sent with every key frame, so their bytes matter only where every frame is one.
    """
    busy = energy[classes != 0]
    is_screen = busy.size > 0 and np.median(busy) >= _LEAST_SCREEN_ENERGY
    is_small = is_intra_only and busy.size <= _MOST_BLOCKS_OF_A_SMALL_PICTURE
    holding = (is_screen, is_small, is_intra_only)
    return [kind for kind, holds in zip(CONTENT_KINDS, holding, strict=True) if holds]


def prevailing_kinds(votes: Sequence[tuple[list[str], float]], is_intra_only: bool) -> list[str]:
    """From frames' kinds as if they were stills, and their weights: those of over half the clip."""
    votes = votes or [(["small", "intra"], 1)]
    half = sum(weight for _, weight in votes) / 2
    possible = CONTENT_KINDS if is_intra_only else ("screen",)
    return [one for one in possible if sum(w for kinds, w in votes if one in kinds) > half]
