"""The frames that a test starts from, and the pixels that it shows."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mdvsvm.media import (
    CHROMA_STEPS,
    Clip,
    Frame,
    ReadOptions,
    VideoFormat,
    open_clip,
    rgb_of,
    with_planes,
)


@dataclass(frozen=True)
class Source:
    name: str
    path: Path
    options: ReadOptions
    crop: tuple[int, int] | None  # the most width and height, taken from the centre

    @contextmanager
    def open(self) -> Iterator[Clip]:
        with open_clip(self.path, self.options) as clip:
            frames = (self.cut(frame, clip.format, clip.format) for frame in clip)
            part = self.cut_format(clip.format)
            yield (
                clip
                if part == clip.format
                else replace(clip, format=part, frames=frames, origin=None)
            )

    def cut_format(self, whole: VideoFormat) -> VideoFormat:
        width, height = self.crop or (whole.width, whole.height)
        return replace(whole, width=min(width, whole.width), height=min(height, whole.height))

    def cut(self, frame: Frame, layout: VideoFormat, whole: VideoFormat) -> Frame:
        """From a frame of `layout`, which may be the source's `whole` with padding."""
        part = self.cut_format(whole)
        left, top = (whole.width - part.width) // 4 * 2, (whole.height - part.height) // 4 * 2
        steps = [(1, 1), *[CHROMA_STEPS.get(layout.chroma, (1, 1))] * 2]
        shapes = replace(part, chroma=layout.chroma).plane_shapes
        planes = [
            np.ascontiguousarray(plane[top // down :, left // across :][:rows, :columns])
            for plane, (across, down), (rows, columns) in zip(
                frame.planes, steps, shapes, strict=False
            )
        ]
        return with_planes(frame, planes, top, left)


def write_pixels(path: Path, video: VideoFormat, frames: Iterable[Frame]) -> int:
    """As 8-bit RGB, (frames, height, width, 3). Returns the number of frames."""

    def write_header(count: int) -> None:  # NumPy leaves room in it for the count to grow
        shape = (count, video.height, video.width, 3)
        header = {"descr": "|u1", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)

    path.parent.mkdir(exist_ok=True)
    count = 0
    with path.open("wb") as file:
        write_header(0)
        for frame in frames:
            levels = (rgb_of(frame, video).astype(np.uint32) + 128) // 257
            file.write(levels.astype(np.uint8).tobytes())
            count += 1
        file.seek(0)
        write_header(count)
    return count
