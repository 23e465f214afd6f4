"""The frames that a test starts from, and the pixels that it shows."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mdvsvm.media import (
    Clip,
    Frame,
    ReadOptions,
    VideoFormat,
    centre_crop,
    cropped_clip,
    cropped_format,
    open_clip,
    rgb_of,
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
            yield cropped_clip(clip, self.crop) if self.crop and self.cuts(clip.format) else clip

    def cuts(self, whole: VideoFormat) -> bool:
        return self.crop is not None and cropped_format(whole, self.crop) != whole

    def cut(self, frame: Frame, layout: VideoFormat, whole: VideoFormat) -> Frame:
        """From a frame of `layout`, which may be the source's `whole` with padding."""
        size = self.crop or (whole.width, whole.height)
        return centre_crop(frame, replace(whole, chroma=layout.chroma), size)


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
