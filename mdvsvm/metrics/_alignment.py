"""Finding, from the pictures alone, frames that are paired with the wrong ones."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mdvsvm.media import Plane

_FURTHEST_SHIFT_FRAMES = 30
_SAMPLES_A_FRAME = 128 * 128
# A shift is believed where several frames in a row fit better with it, or one fits far better.
_RUN_FRAMES, _RUN_ERROR_SHARE, _LONE_ERROR_SHARE = 3, 0.7, 0.05
_LEAST_ERROR = 1.0  # a mean square on the 8-bit scale; below it, rounding decides
_MOST_NOISE = 16.0  # likewise


def sampled(plane: Plane) -> Plane:
    """Single pixels and not means, so that an encoder's noise stays in and outweighs chance."""
    step = max(1, round(math.sqrt(plane.shape[0] * plane.shape[1] / _SAMPLES_A_FRAME)))
    return plane[::step, ::step]


@dataclass
class _Match:
    """A distorted frame, and the reference frame that it is most like."""

    number: int  # from 1
    samples: NDArray[np.float32]
    own_error: float = 0.0
    best_error: float = math.inf
    shift: int = 0

    def offer(self, reference: NDArray[np.float32], shift: int) -> None:
        difference = reference - self.samples
        error = float(difference @ difference) / difference.size
        if shift == 0:
            self.own_error = error
        if (error, abs(shift)) < (self.best_error, abs(self.shift)):
            self.best_error, self.shift = error, shift

    def fits_better(self, share: float) -> bool:
        # A blank frame that has lost its noise is most like any blank frame that had none.
        least_error = _LEAST_ERROR if self.samples.var() > _LEAST_ERROR else _MOST_NOISE
        return self.own_error > least_error and self.best_error < share * self.own_error


class Alignment:
    def __init__(self) -> None:
        self.are_alike = True  # no pair so far looks like two different pictures
        self._references: deque[NDArray[np.float32]] = deque(maxlen=_FURTHEST_SHIFT_FRAMES + 1)
        self._open: deque[_Match] = deque()
        self._run: list[_Match] = []
        self._found: _Match | None = None
        self._count = 0

    def add(self, reference: NDArray[np.float32], distorted: NDArray[np.float32]) -> None:
        """Luma samples from the same places, on the 8-bit scale."""
        # Without their means, frames of a fade do not pass for each other.
        reference, distorted = (samples - samples.mean() for samples in (reference, distorted))
        self._count += 1
        self._references.appendleft(reference)
        for earlier in self._open:
            earlier.offer(reference, self._count - earlier.number)
        match = _Match(self._count, distorted)
        for back, candidate in enumerate(self._references):
            match.offer(candidate, -back)
        spread = float(reference.var() + distorted.var())
        self.are_alike &= match.own_error <= 0.5 * spread + _LEAST_ERROR
        self._open.append(match)
        if len(self._open) > _FURTHEST_SHIFT_FRAMES:
            self._judge(self._open.popleft())

    def _judge(self, match: _Match) -> None:
        if self._found:
            return
        if not match.fits_better(_RUN_ERROR_SHARE):
            self._run = []
            return
        goes_on = self._run and self._run[0].shift == match.shift
        self._run = [*self._run, match] if goes_on else [match]
        if len(self._run) >= _RUN_FRAMES or match.fits_better(_LONE_ERROR_SHARE):
            self._found = self._run[0]

    def first_shift(self) -> tuple[int, int] | None:
        """After the last pair: a distorted frame, and the reference's that it shows, from 1."""
        while self._open:
            self._judge(self._open.popleft())
        found = self._found
        return (found.number, found.number + found.shift) if found else None
