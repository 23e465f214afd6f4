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

Plane = NDArray[Any]
"""Samples of the shape (height, width), as uint8, or as uint16 above 8 bits."""
DEFAULT_FRAME_RATE = Fraction(25)
# Luma samples to one chroma sample, across and down.
CHROMA_STEPS = {"420": (2, 2), "422": (2, 1), "444": (1, 1)}
_UNSPECIFIED = 2


@dataclass(frozen=True)
class ColourTags:
    """What a clip's samples mean.

    Parameters
    ----------
    full_range : bool, optional
        Whether samples use the full range, and not video's limited one. None where the file does
        not say.
    primaries, transfer, matrix : int, default=2
        Code points of ITU-T H.273, in which 2 is unspecified.
    """

    full_range: bool | None = None
    primaries: int = _UNSPECIFIED
    transfer: int = _UNSPECIFIED
    matrix: int = _UNSPECIFIED

    def completed_from(self, other: "ColourTags") -> "ColourTags":
        """Fill in the tags that are unspecified.

        Parameters
        ----------
        other : ColourTags
            The tags to fall back on.

        Returns
        -------
        ColourTags
            These tags, and the other's wherever these say nothing.
        """
        pairs = zip(astuple(self), astuple(other), strict=True)
        return ColourTags(
            *(theirs if own in (None, _UNSPECIFIED) else own for own, theirs in pairs)
        )


# Stored results are found by a hash of its repr, so that must not change.
@dataclass(frozen=True)
class VideoFormat:
    """The layout of a clip's frames.

    Parameters
    ----------
    width, height : int
        Of the luma plane, in pixels.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.
    chroma : {"420", "422", "444", "400"}, default="420"
        The chroma format. "400" is grey.
    frame_rate : Fraction, default=25
        In frames per second.
    colour : ColourTags
        The range, primaries, transfer function and matrix.
    pixel_aspect : Fraction, optional
        A pixel's width over its height. None where the file does not say.
    """

    width: int
    height: int
    bit_depth: int = 8
    chroma: str = "420"
    frame_rate: Fraction = DEFAULT_FRAME_RATE
    colour: ColourTags = ColourTags()
    pixel_aspect: Fraction | None = None

    @property
    def dtype(self) -> np.dtype[Any]:
        """The samples' type: uint8, or uint16 above 8 bits."""
        return np.dtype("<u2" if self.bit_depth > 8 else "u1")

    @property
    def plane_shapes(self) -> list[tuple[int, int]]:
        """(rows, columns) of luma, and of Cb and Cr if there are any."""
        if self.chroma == "400":
            return [(self.height, self.width)]
        across, down = CHROMA_STEPS[self.chroma]
        chroma_shape = (-(-self.height // down), -(-self.width // across))
        return [(self.height, self.width), chroma_shape, chroma_shape]

    @property
    def frame_bytes(self) -> int:
        """The size of one frame as planar raw YUV."""
        return sum(rows * columns for rows, columns in self.plane_shapes) * self.dtype.itemsize

    @property
    def pix_fmt(self) -> str:
        """FFmpeg's name for this layout."""
        layout = "gray" if self.chroma == "400" else f"yuv{self.chroma}p"
        return layout + (f"{self.bit_depth}le" if self.bit_depth > 8 else "")


class Frame(NamedTuple):
    """One frame's samples, as uint8, or as uint16 above 8 bits.

    Attributes
    ----------
    luma : ndarray of shape (height, width)
        The Y plane.
    chroma : tuple of ndarray
        The Cb and Cr planes, at their own size. Empty for grey.
    """

    luma: Plane
    chroma: tuple[Plane, ...] = ()

    @property
    def planes(self) -> tuple[Plane, ...]:
        """Luma, and then the chroma planes."""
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
    """How to read an input. What it says of raw YUV wins over the file's name.

    Parameters
    ----------
    frames : int, optional
        Read at most this many. Default: all.
    size : tuple of (int, int), optional
        The width and height of raw YUV, in pixels.
    pix_fmt : str, optional
        The layout of raw YUV, by FFmpeg's name, such as "yuv420p10le".
    frame_rate : Fraction, optional
        Of raw YUV and of numbered pictures, in frames per second.
    """

    frames: int | None = None
    size: tuple[int, int] | None = None
    pix_fmt: str | None = None
    frame_rate: Fraction | None = None


@dataclass(frozen=True)
class Clip:
    """An open input, from `open_clip`. Iterating over it gives each `Frame`, once.

    A picture is a clip of one frame.

    Attributes
    ----------
    name : str
        For messages.
    format : VideoFormat
        The layout of its frames.
    frame_count : int or None
        None where only reading it all would tell.
    frames : iterator of Frame
        The frames that have not been read yet.
    playback : object
        Time stamps, audio and HDR metadata, which `encode` carries over. It fills as frames are
        read.
    origin : tuple of (Path, ReadOptions) or None
        How to open it again. None for a pipe.
    """

    name: str
    format: VideoFormat
    frame_count: int | None
    frames: Iterator[Frame]
    playback: Playback = field(default_factory=Playback)
    origin: tuple[Path, ReadOptions] | None = None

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
