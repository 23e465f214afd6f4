"""The frames that an encode starts from, and the hash that identifies them."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from mdvsvm.media import CHROMA_STEPS, Clip, Frame, ReadOptions, VideoFormat, open_clip, with_planes


@dataclass(frozen=True)
class Source:
    path: str  # absolute, since workers have another working folder
    options: ReadOptions
    crop_side: int | None = None  # keep only a square of this side, from the centre

    def first_frames(self, count: int) -> "Source":
        return replace(self, options=replace(self.options, frames=count))

    @contextmanager
    def open(self) -> Iterator[Clip]:
        with open_clip(self.path, self.options) as clip:
            yield self.cropped(clip)

    def cropped(self, clip: Clip) -> Clip:
        if (side := self.crop_side) is None:
            return clip
        frames = (centre_crop(frame, clip.format, side) for frame in clip)
        return replace(clip, format=cropped_format(clip.format, side), frames=frames, origin=None)


def cropped_format(video_format: VideoFormat, side: int) -> VideoFormat:
    width, height = min(side, video_format.width), min(side, video_format.height)
    return replace(video_format, width=width, height=height)


def centre_crop(frame: Frame, video_format: VideoFormat, side: int) -> Frame:
    cropped = cropped_format(video_format, side)
    left = (video_format.width - cropped.width) // 4 * 2
    top = (video_format.height - cropped.height) // 4 * 2
    steps = [(1, 1), *[CHROMA_STEPS.get(video_format.chroma, (1, 1))] * 2]
    planes = [
        plane[top // down :, left // across :][:rows, :columns].copy()
        for plane, (across, down), (rows, columns) in zip(
            frame.planes, steps, cropped.plane_shapes, strict=False
        )
    ]
    return with_planes(frame, planes, top, left)


class FrameHash:
    """Of the samples and not of the file, so a renamed clip is known and an edited one is not."""

    def __init__(self, video_format: VideoFormat) -> None:
        self._digest = hashlib.sha256(repr(video_format).encode())

    def add(self, frame: Frame) -> str:
        """Returns the hash of all frames so far."""
        for plane in frame.planes:
            self._digest.update(np.ascontiguousarray(plane).data)
        return self._digest.hexdigest()
