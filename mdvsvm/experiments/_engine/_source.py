"""The frames that an encode starts from, and the hash that identifies them."""

import hashlib
import itertools
import math
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from mdvsvm.media import (
    Clip,
    Frame,
    ReadOptions,
    RgbFrame,
    VideoFormat,
    cropped_clip,
    open_clip,
)

_GUESSED_FRAMES = 50


class Shape(NamedTuple):
    """What a look at an input's start tells."""

    format: VideoFormat
    frames: int  # a guess, where only reading it all would tell
    is_slow_to_read: bool


class Copy(NamedTuple):
    """A file of the decoded and cropped frames, which a worker elsewhere may not see."""

    path: str
    format: VideoFormat
    frames: int


@dataclass(frozen=True)
class Source:
    path: str  # absolute, since workers have another working folder
    options: ReadOptions
    crop_side: int | None = None  # keep only a square of this side, from the centre
    copy: Copy | None = field(default=None, compare=False)

    def first_frames(self, count: int) -> "Source":
        return replace(self, options=replace(self.options, frames=count))

    @property
    def has_copy(self) -> bool:
        return self.copy is not None and os.path.exists(self.copy.path)

    @contextmanager
    def open(self) -> Iterator[Clip]:
        if (copy := self.copy) is None or not self.has_copy:
            with self.open_file() as clip:
                yield self.cropped(clip)
            return
        count = min(copy.frames, self.options.frames or copy.frames)
        with open(copy.path, "rb") as file:
            frames = (_copied_frame(file, copy.format) for _ in range(count))
            yield Clip(self.path, copy.format, count, frames)

    def open_file(self) -> AbstractContextManager[Clip]:
        """Uncropped."""
        return open_clip(self.path, self.options)

    def cropped(self, clip: Clip) -> Clip:
        side = self.crop_side
        return clip if side is None else cropped_clip(clip, (side, side))

    def shape(self, clip: Clip) -> Shape:
        """Of its open clip, of which two frames may be read."""
        frames = clip.frame_count or sum(1 for _ in itertools.islice(clip, 2))
        if clip.frame_count is None and frames > 1:
            frames = self.options.frames or _GUESSED_FRAMES
        return Shape(clip.format, frames, self.is_slow_to_read(clip))

    def is_slow_to_read(self, clip: Clip) -> bool:
        is_uncompressed = clip.playback.is_raw or self.path.lower().endswith(".y4m")
        return self.crop_side is not None or not is_uncompressed


def copy_frame(frame: Frame, append: Callable[[NDArray[Any]], None]) -> None:
    """First the bytes of an RGB sample, or 0; then the planes, and any RGB."""
    rgb = [frame.rgb] if isinstance(frame, RgbFrame) else []
    for array in (np.array([rgb[0].itemsize if rgb else 0], np.uint8), *frame.planes, *rgb):
        append(array)


def _copied_frame(file: BinaryIO, video: VideoFormat) -> Frame:
    def array(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
        data = file.read(math.prod(shape) * np.dtype(dtype).itemsize)
        return np.frombuffer(data, dtype).reshape(shape)

    (rgb_bytes,) = file.read(1)
    luma, *chroma = (array(shape, video.dtype) for shape in video.plane_shapes)
    if not rgb_bytes:
        return Frame(luma, tuple(chroma))
    frame = RgbFrame(luma, tuple(chroma))
    frame.rgb = array((*luma.shape, 3), f"u{rgb_bytes}")
    return frame


class FrameHash:
    """Of the samples and not of the file, so a renamed clip is known and an edited one is not."""

    def __init__(self, video_format: VideoFormat) -> None:
        self._digest = hashlib.sha256(repr(video_format).encode())

    def add(self, frame: Frame) -> str:
        """Returns the hash of all frames so far."""
        for plane in frame.planes:
            self._digest.update(np.ascontiguousarray(plane).data)
        return self._digest.hexdigest()
