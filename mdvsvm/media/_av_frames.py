"""Frames to and from PyAV's own form."""

import re
from dataclasses import replace

import av
import numpy as np
from PIL import Image

from mdvsvm.media._colour import RGB_COLOUR_TAGS, frame_from_rgb
from mdvsvm.media._frames import ColourTags, Frame, Plane, VideoFormat

RANGE_CODES = {None: 0, False: 1, True: 2}  # FFmpeg's AVColorRange
_PLANAR = re.compile(r"(?:gray|yuv[ja]?(420|422|444)p)(?:(9|10|12|14|16)le)?")


def _is_rgb(frame: av.VideoFrame) -> bool:
    return frame.format.is_rgb or frame.format.has_palette


def layout_of(frame: av.VideoFrame) -> VideoFormat:
    """All of a format that one frame tells."""
    bit_depth = max(8, frame.format.components[0].bits)
    if _is_rgb(frame):
        # Our conversion sets the range and the matrix, and changes nothing else.
        own = ColourTags(primaries=frame.color_primaries, transfer=frame.color_trc)
        chroma, bit_depth = "420", 16 if bit_depth > 8 else 8
        colour = own.completed_from(RGB_COLOUR_TAGS)
    else:
        ranges = {code: full_range for full_range, code in RANGE_CODES.items()}
        colour = ColourTags(
            ranges[frame.color_range], frame.color_primaries, frame.color_trc, frame.colorspace
        )
        if len(frame.format.components) < 3:
            chroma = "400"
        elif frame.format.chroma_height(2) == 1:
            chroma = "420"
        else:
            chroma = "422" if frame.format.chroma_width(2) == 1 else "444"
    return VideoFormat(frame.width, frame.height, min(bit_depth, 16), chroma, colour=colour)


def _view(plane: av.video.plane.VideoPlane, video: VideoFormat, shape: tuple[int, int]) -> Plane:
    rows, columns = shape
    samples = np.frombuffer(memoryview(plane), video.dtype)
    return samples[: rows * plane.line_size // video.dtype.itemsize].reshape(rows, -1)[:, :columns]


def _plane_views(frame: av.VideoFrame, video_format: VideoFormat) -> list[Plane]:
    pairs = zip(frame.planes, video_format.plane_shapes, strict=False)
    return [_view(plane, video_format, shape) for plane, shape in pairs]


def from_av(frame: av.VideoFrame, video_format: VideoFormat) -> Frame:
    if _is_rgb(frame):
        rgb = frame.to_ndarray(format="rgb48le" if video_format.bit_depth > 8 else "rgb24")
        return frame_from_rgb(rgb, video_format.bit_depth)
    planar = _PLANAR.fullmatch(frame.format.name)
    wanted = (video_format.chroma, video_format.bit_depth)
    if planar is None or (planar[1] or "400", int(planar[2] or 8)) != wanted:
        frame = frame.reformat(format=video_format.pix_fmt)
    luma, *chroma = _plane_views(frame, video_format)
    return Frame(luma, tuple(chroma))


def is_transparent(frame: av.VideoFrame) -> bool:
    """Whether any of its pixels is less than opaque."""
    alpha = frame.format.components[-1]
    if not (frame.format.has_palette or len(frame.format.components) in (2, 4)):
        return False
    if frame.format.name.startswith("yuva") and not frame.format.is_big_endian:
        grey = replace(layout_of(frame), chroma="400")
        return bool(_view(frame.planes[-1], grey, grey.plane_shapes[0]).min() < 2**alpha.bits - 1)
    return bool(frame.to_ndarray(format="rgba")[..., 3].min() < 255)


def to_av(frame: Frame, video_format: VideoFormat) -> av.VideoFrame:
    """Copy a frame into PyAV's form, for an encoder.

    Parameters
    ----------
    frame : Frame
        The samples.
    video_format : VideoFormat
        Their layout.

    Returns
    -------
    av.VideoFrame
        Without a time stamp or colour tags.
    """
    result = av.VideoFrame(video_format.width, video_format.height, video_format.pix_fmt)
    for view, plane in zip(_plane_views(result, video_format), frame.planes, strict=False):
        view[:] = plane
    return result


def to_rgb_picture(frame: Frame, video_format: VideoFormat) -> Image.Image:
    """For showing, never for measuring."""
    picture = to_av(frame, video_format)
    picture.color_range = RANGE_CODES[bool(video_format.colour.full_range)]
    picture.colorspace = video_format.colour.matrix if video_format.colour.matrix in (1, 9) else 6
    return Image.fromarray(picture.to_ndarray(format="rgb24"))
