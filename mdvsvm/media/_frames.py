"""What every reader yields."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvsvm.errors import MdvsvmError
from mdvsvm.media._playback import Playback

Plane = NDArray[Any]  # (height, width) of uint8, or of uint16 above 8 bits
DEFAULT_FRAME_RATE = Fraction(25)
# Luma samples to one chroma sample, across and down.
CHROMA_STEPS = {"420": (2, 2), "422": (2, 1), "444": (1, 1)}
_UNSPECIFIED = 2


@dataclass(frozen=True)
class ColourTags:
    """Code points of ITU-T H.273. `full_range` is None where the file does not say."""

    full_range: bool | None = None
    primaries: int = _UNSPECIFIED
    transfer: int = _UNSPECIFIED
    matrix: int = _UNSPECIFIED

    def completed_from(self, other: "ColourTags") -> "ColourTags":
        """These tags, and the other's wherever these say nothing."""
        pairs = zip(astuple(self), astuple(other), strict=True)
        return ColourTags(
            *(theirs if own in (None, _UNSPECIFIED) else own for own, theirs in pairs)
        )


@dataclass(frozen=True)
class VideoFormat:
    """Stored results are found by a hash of its repr, so that must not change."""

    width: int
    height: int
    bit_depth: int = 8
    chroma: str = "420"  # or 400, 422, 444
    frame_rate: Fraction = DEFAULT_FRAME_RATE
    colour: ColourTags = ColourTags()
    pixel_aspect: Fraction | None = None

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype("<u2" if self.bit_depth > 8 else "u1")

    @property
    def plane_shapes(self) -> list[tuple[int, int]]:
        if self.chroma == "400":
            return [(self.height, self.width)]
        across, down = CHROMA_STEPS[self.chroma]
        chroma_shape = (-(-self.height // down), -(-self.width // across))
        return [(self.height, self.width), chroma_shape, chroma_shape]

    @property
    def frame_bytes(self) -> int:
        return sum(rows * columns for rows, columns in self.plane_shapes) * self.dtype.itemsize

    @property
    def pix_fmt(self) -> str:
        """FFmpeg's name for this layout."""
        layout = "gray" if self.chroma == "400" else f"yuv{self.chroma}p"
        return layout + (f"{self.bit_depth}le" if self.bit_depth > 8 else "")


class Frame(NamedTuple):
    luma: Plane
    chroma: tuple[Plane, ...] = ()  # Cb and Cr; none in 4:0:0

    @property
    def planes(self) -> tuple[Plane, ...]:
        return (self.luma, *self.chroma)


class RgbFrame(Frame):
    """A frame that was made from RGB, and keeps it for the metrics that judge colour."""

    rgb: Plane  # (height, width, 3), over the whole range of uint8 or uint16


def with_planes(frame: Frame, planes: Sequence[Plane], top: int = 0, left: int = 0) -> Frame:
    """A part of `frame`, or the same at another depth, that keeps its RGB if it has any."""
    if not isinstance(frame, RgbFrame):
        return Frame(planes[0], tuple(planes[1:]))
    part, (rows, columns) = RgbFrame(planes[0], tuple(planes[1:])), planes[0].shape
    part.rgb = np.ascontiguousarray(frame.rgb[top : top + rows, left : left + columns])
    return part


@dataclass(frozen=True)
class ReadOptions:
    """`size`, `pix_fmt` and `frame_rate` describe raw YUV, and win over its file name.

    `frame_rate` is also that of numbered pictures.
    """

    frames: int | None = None
    size: tuple[int, int] | None = None
    pix_fmt: str | None = None
    frame_rate: Fraction | None = None


@dataclass(frozen=True)
class Clip:
    """An open input. It can be gone through once; a picture is a clip of one frame."""

    name: str
    format: VideoFormat
    frame_count: int | None  # None where only reading it all would tell
    frames: Iterator[Frame]
    playback: Playback = field(default_factory=Playback)  # it fills as the frames are read
    origin: tuple[Path, ReadOptions] | None = None  # how to open it again; None for a pipe

    def __iter__(self) -> Iterator[Frame]:
        return self.frames


def check_whole(data: bytes, frame_bytes: int, where: str) -> None:
    """`where`, here and below, names the file and frame for messages."""
    if len(data) < frame_bytes:
        raise MdvsvmError(
            f"{where} is cut off after {len(data):,} of {frame_bytes:,} bytes: "
            "use --frames to stop before it"
        )


def check_samples(frame: Frame, video_format: VideoFormat, where: str) -> None:
    if video_format.bit_depth in (8, 16):
        return
    if (largest := max(plane.max() for plane in frame.planes)) >> video_format.bit_depth:
        raise MdvsvmError(
            f"{where} has a sample of {largest}, too large for {video_format.bit_depth} "
            "bits: the stated bit depth, size or layout is wrong"
        )


def pad_plane(plane: Plane, rows: int, columns: int) -> Plane:
    """Grow a plane by repeating its last row and column."""
    extra = ((0, rows - plane.shape[0]), (0, columns - plane.shape[1]))
    return plane if plane.shape == (rows, columns) else np.pad(plane, extra, mode="edge")


def coded_size(video_format: VideoFormat) -> tuple[int, int]:
    """The least size that encoders take and that holds it: whole chroma samples, 16 a side."""
    across, down = CHROMA_STEPS.get(video_format.chroma, (1, 1))
    width, height = max(video_format.width, 16), max(video_format.height, 16)
    return width + -width % across, height + -height % down
