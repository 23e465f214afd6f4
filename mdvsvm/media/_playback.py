"""All that a player needs of a clip but its samples. None of it enters a hash of the frames."""

from array import array
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Field = Literal["top", "bottom", "unknown"]
_MOST_FRAMES_REORDERED = 16  # H.264 and HEVC allow no more


class Timeline:
    """When the frames that have been read so far are shown."""

    def __init__(self, tick_seconds: Fraction, frame_rate: Fraction) -> None:
        self.tick_seconds = tick_seconds
        self._usual_ticks = max(1, round(1 / (frame_rate * tick_seconds)))
        self._starts, self._last_ticks = array("q"), self._usual_ticks

    def add(self, start_ticks: int | None, duration_ticks: int | None) -> None:
        if start_ticks is None:
            start_ticks = self._starts[-1] + self._last_ticks if self._starts else 0
        self._starts.append(start_ticks)
        self._last_ticks = max(duration_ticks or 0, 0) or self._usual_ticks

    def _in_shown_order(self) -> NDArray[np.int64]:
        """AVI stamps its frames in the order of coding, which a decoder then shuffles."""
        starts = np.array(self._starts, np.int64)
        order = np.argsort(starts, kind="stable")
        is_near = np.abs(order - np.arange(len(order))).max(initial=0) <= _MOST_FRAMES_REORDERED
        return starts[order] if is_near and np.diff(starts[order]).all() else starts

    @property
    def steps_back(self) -> int:
        """How often time stands still or goes back, as it does where recordings were joined."""
        return int((np.diff(self._in_shown_order()) <= 0).sum())

    def edges_ticks(self) -> NDArray[np.int64]:
        """Each frame's start, and then the last one's end. They always rise."""
        edges = self._in_shown_order()
        edges = np.append(edges, edges[-1] + self._last_ticks)
        steps = np.diff(edges)
        # Frames under one stamp are parted by a tick. After a jump back, the clip plays on.
        edges[1:] += np.cumsum(np.where(steps < 0, self._usual_ticks - steps, 0))
        places = np.arange(len(edges))
        return np.maximum.accumulate(edges - places) + places

    def seconds(self) -> NDArray[np.float64]:
        """The edges, from the first frame's start."""
        edges = self.edges_ticks()
        return np.asarray((edges - edges[0]) * float(self.tick_seconds), np.float64)

    def is_even(self, frame_rate: Fraction) -> bool:
        """Whether every frame would be within half a frame of its time at that constant rate."""
        starts = self.seconds()[:-1] * float(frame_rate)
        return bool(np.abs(starts - np.arange(len(starts))).max() < 0.5)


@dataclass
class Playback:
    has_frame_rate: bool = False  # else the format's is only a default
    stated_frames: int | None = None  # of the whole file, however many are read
    timeline: Timeline | None = None  # None where frames have no time stamps
    chroma_location: int | None = None  # as H.264 and HEVC count it
    is_location_a_default: bool = False  # which the file would state also if it did not know
    rgb_bit_depth: int | None = None  # of RGB that is widened to 16 bits on reading
    first_field: Field | None = None  # None: progressive
    mastering_display: bytes | None = None  # FFmpeg's AVMasteringDisplayMetadata
    light_levels: bytes | None = None  # FFmpeg's AVContentLightMetadata
    other_metadata: set[str] = field(default_factory=set)  # in users' words
    container: tuple[Path, int] | None = None  # the file and the film's stream, for its sound
    # Where frames can be passed over unread it is 1, and may be raised to get every so many.
    frame_step: int | None = None
    is_raw: bool = False  # so that its layout is only a claim
    raw_bytes: int | None = None  # the length of a raw file
