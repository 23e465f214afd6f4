"""What measures a metric over a clip."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection
from typing import Protocol

from mdvsvm.media import Frame, VideoFormat


class Meter(Protocol):
    """The base class of what measures metrics over a clip. Higher scores must be better.

    One instance scores one clip. If the score is a mean over frames, see `FrameMeanMeter`.

    Parameters
    ----------
    reference, distorted : VideoFormat
        The clips' formats, which agree in size and bit depth.
    keys : collection of str
        The keys of those of its metrics that are wanted.
    """

    def __init__(
        self, reference: VideoFormat, distorted: VideoFormat, keys: Collection[str]
    ) -> None:
        """The formats agree in size and depth. `keys` are those of its metrics that are wanted."""

    def add(self, reference: Frame, distorted: Frame) -> None:
        """Take in the next pair of frames. Experiments leave out blank ones.

        Parameters
        ----------
        reference, distorted : Frame
            The source's frame and the decoded one, which must not be changed.
        """

    def finish(self) -> dict[str, float]:
        """Score the clip, after its last frame.

        Returns
        -------
        dict of str to float
            The scores, by key.
        """


class FrameMeanMeter(ABC):
    """A `Meter` whose score of a clip is the mean over its frames. Subclasses define `score`.

    Parameters
    ----------
    reference, distorted : VideoFormat
        The clips' formats, which agree in size and bit depth.
    keys : collection of str
        The keys of those of its metrics that are wanted.

    Attributes
    ----------
    reference_format, distorted_format : VideoFormat
        As given.
    bit_depth : int
        Bits per sample, in both clips.
    """

    def __init__(
        self, reference: VideoFormat, distorted: VideoFormat, keys: Collection[str]
    ) -> None:
        self.reference_format, self.distorted_format = reference, distorted
        self.bit_depth = reference.bit_depth
        self._sums: dict[str, float] = {}
        self._frames: Counter[str] = Counter()

    @abstractmethod
    def score(self, reference: Frame, distorted: Frame) -> dict[str, float]:
        """Score one frame.

        Parameters
        ----------
        reference, distorted : Frame
            The source's frame and the decoded one, which must not be changed.

        Returns
        -------
        dict of str to float
            The scores, by key. Higher must be better.
        """

    def add(self, reference: Frame, distorted: Frame) -> None:
        """Add the next frame's `score` to the sums.

        Parameters
        ----------
        reference, distorted : Frame
            The source's frame and the decoded one.
        """
        for key, score in self.score(reference, distorted).items():
            self._sums[key] = self._sums.get(key, 0.0) + score
            self._frames[key] += 1

    def finish(self) -> dict[str, float]:
        """Score the clip, after its last frame.

        Returns
        -------
        dict of str to float
            The mean of the frames' scores, by key.
        """
        return {key: total / self._frames[key] for key, total in self._sums.items()}
