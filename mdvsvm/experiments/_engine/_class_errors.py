"""Where an encode's error lies: in plain, edge or texture blocks.

The shipped model tells the classes for every encode, so that profiles and models compare.
"""

import numpy as np

from mdvsvm.analysis import analyze
from mdvsvm.features import CLASS_NAMES
from mdvsvm.media import Frame
from mdvsvm.metrics import decibels
from mdvsvm.profile import Profile

CLASS_ERROR_KEYS = {name: f"psnr_{name}" for name in CLASS_NAMES}
_SIDE = 16
_MOST_FRAMES = 9


class ClassErrors:
    def __init__(self, scored_frames: list[int]) -> None:
        # An odd step meets every layer of a GOP.
        self.frames = set(scored_frames[:: -(-len(scored_frames) // _MOST_FRAMES) | 1])
        self._squares, self._blocks = np.zeros((2, len(CLASS_NAMES)))

    def add(self, reference: Frame, distorted: Frame, bit_depth: int) -> None:
        rows, columns = (side // _SIDE for side in reference.luma.shape)
        classes = analyze(reference.luma, None, Profile(), bit_depth, 1).classes[_SIDE]
        errors = np.subtract(reference.luma, distorted.luma, dtype=np.float32) / 2 ** (
            bit_depth - 8
        )
        blocks = errors[: rows * _SIDE, : columns * _SIDE].reshape(rows, _SIDE, columns, _SIDE)
        squares = (blocks**2).mean(axis=(1, 3))
        whole = classes[:rows, :columns].ravel()
        self._squares += np.bincount(whole, squares.ravel(), len(CLASS_NAMES))
        self._blocks += np.bincount(whole, minlength=len(CLASS_NAMES))

    def scores(self) -> dict[str, float]:
        """Luma PSNR in dB, for each class that has blocks."""
        rows = zip(CLASS_ERROR_KEYS.values(), self._squares, self._blocks, strict=True)
        return {key: decibels(float(squares / blocks)) for key, squares, blocks in rows if blocks}
