"""Frames that show nothing."""

from collections.abc import Sequence

import numpy as np

from mdvsvm.media._frames import Frame, Plane

# On the 8-bit scale. Noise moves single samples, but hardly the mean of a block.
_MOST_SPAN_OF_SAMPLES, _MOST_SPAN_OF_BLOCKS, _BLOCK = 24, 2.5, 16
_MOST_RUNS_NAMED = 5


def is_blank(frame: Frame, bit_depth: int) -> bool:
    """Whether it is of one colour, but for slight noise."""
    return all(_is_flat(plane, 2 ** (bit_depth - 8)) for plane in frame.planes)


def _is_flat(plane: Plane, scale: int) -> bool:
    if any(np.ptp(plane[::step, ::step]) > _MOST_SPAN_OF_SAMPLES * scale for step in (_BLOCK, 1)):
        return False
    down, across = (min(side, _BLOCK) for side in plane.shape)
    rows, columns = plane.shape[0] // down, plane.shape[1] // across
    blocks = plane[: rows * down, : columns * across].reshape(rows, down, columns, across)
    return bool(np.ptp(blocks.mean(axis=(1, 3))) <= _MOST_SPAN_OF_BLOCKS * scale)


def blank_frames_text(indices: Sequence[int]) -> str:
    """Such as "frames 1-3, 9 are blank", of indices that rise from 0."""
    runs = np.split(np.array(indices) + 1, np.flatnonzero(np.diff(indices) > 1) + 1)
    names = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    listed = ", ".join(names[:_MOST_RUNS_NAMED]) + (
        " and others" if names[_MOST_RUNS_NAMED:] else ""
    )
    return f"frames {listed} are blank" if len(indices) > 1 else f"frame {listed} is blank"
