"""YUV4MPEG2, from a file or a pipe."""

import itertools
import os
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import BinaryIO

from mdvsvm._base import MAX_HEADER_BYTES, StrPath, atomic_file, check_frame_size
from mdvsvm.errors import MdvsvmError
from mdvsvm.media._frames import (
    DEFAULT_FRAME_RATE,
    Clip,
    ColourTags,
    Frame,
    VideoFormat,
    check_samples,
    check_whole,
)
from mdvsvm.media._playback import Field, Playback
from mdvsvm.media._raw_layouts import Layout

SIGNATURE = b"YUV4MPEG2"
_FRAME_LINE = b"FRAME\n"
_COLOUR_TAG = re.compile(r"(mono|400|420|422|444)(?:jpeg|mpeg2|paldv|p?(8|9|1[0-6])|p)?")
_CHROMA_LOCATIONS = {"420mpeg2": 0, "420jpeg": 1, "420paldv": 2}
_FIRST_FIELDS: dict[str, Field] = {"t": "top", "b": "bottom", "m": "unknown"}


def read_y4m(stream: BinaryIO, name: str) -> Clip:
    """The clip in `stream`, which the caller closes."""
    header = _read_line(stream, f"{name}: the Y4M header")
    video_format, playback = _parse_header(header, name)
    playback.stated_frames = count = _count(stream, video_format)
    playback.frame_step = 1 if count else None
    return Clip(name, video_format, count, _frames(stream, video_format, playback, name), playback)


def _read_line(stream: BinaryIO, what: str) -> bytes:
    line = stream.readline(MAX_HEADER_BYTES + 1)
    if len(line) > MAX_HEADER_BYTES:
        raise MdvsvmError(f"{what} is past the limit of {MAX_HEADER_BYTES:,} bytes")
    return line


def _parse_header(header: bytes, name: str) -> tuple[VideoFormat, Playback]:
    words = header.decode("latin-1").split()
    if not words or words[0] != SIGNATURE.decode():
        raise MdvsvmError(f"{name} is not Y4M: it does not begin with {SIGNATURE.decode()}")
    tags = {word[0]: word[1:] for word in words[1:]}
    if not all(re.fullmatch(r"[0-9]{1,18}", tags.get(letter, "")) for letter in "WH"):
        raise MdvsvmError(f"{name}: the Y4M header needs a width and a height, such as W352 H288")
    width, height = int(tags["W"]), int(tags["H"])
    check_frame_size(width, height, name)
    layout = _COLOUR_TAG.fullmatch(tags.get("C", "420").lower())
    if layout is None:
        raise MdvsvmError(
            f"{name}: the Y4M colour tag C{tags['C']} is none of mono, 420, 422 and 444 "
            "at 8 to 16 bits"
        )
    ranges = {"XCOLORRANGE=FULL": True, "XCOLORRANGE=LIMITED": False}
    video_format = VideoFormat(
        width,
        height,
        bit_depth=int(layout[2] or 8),
        chroma=layout[1].replace("mono", "400"),
        frame_rate=_ratio(tags, "F", name) or DEFAULT_FRAME_RATE,
        colour=ColourTags(next((ranges[word] for word in words if word in ranges), None)),
        pixel_aspect=_ratio(tags, "A", name),
    )
    return video_format, Playback(
        has_frame_rate=_ratio(tags, "F", name) is not None,
        chroma_location=_CHROMA_LOCATIONS.get(tags.get("C", "").lower()),
        is_location_a_default=tags.get("C", "").lower() == "420jpeg",
        first_field=_FIRST_FIELDS.get(tags.get("I", "")),
    )


def _ratio(tags: dict[str, str], letter: str, name: str) -> Fraction | None:
    parts = re.fullmatch(r"([0-9]{1,9})(?::([0-9]{1,9}))?", tags.get(letter, "0:0"))
    if parts is None:
        raise MdvsvmError(f"{name}: the Y4M tag {letter}{tags[letter]} is not a ratio such as 30:1")
    top, bottom = int(parts[1]), int(parts[2] or 1)
    return Fraction(top, bottom) if top and bottom else None


def _count(stream: BinaryIO, video_format: VideoFormat) -> int | None:
    if not stream.seekable():
        return None
    start = stream.tell()
    body_bytes = stream.seek(0, os.SEEK_END) - start
    stream.seek(start)
    count, rest = divmod(body_bytes, video_format.frame_bytes + len(_FRAME_LINE))
    return None if rest else count


def _frames(
    stream: BinaryIO, video_format: VideoFormat, playback: Playback, name: str
) -> Iterator[Frame]:
    step = playback.frame_step or 1
    for number in itertools.count(1, step):
        where = f"{name}: frame {number}"
        line = _read_line(stream, f"{where}'s header")
        if not line:
            return
        if not (line.startswith(b"FRAME") or _FRAME_LINE.startswith(line)):
            raise MdvsvmError(f"{where} does not begin with FRAME: the header's size is wrong")
        data = stream.read(video_format.frame_bytes)
        check_whole(data, video_format.frame_bytes, where)
        frame = Layout().unpack(data, video_format)
        check_samples(frame, video_format, where)
        yield frame
        if step > 1:
            stream.seek((step - 1) * (len(line) + len(data)), os.SEEK_CUR)


def write_y4m(path: StrPath, video_format: VideoFormat, frames: Iterable[Frame]) -> None:
    """Write frames as a Y4M file.

    Parameters
    ----------
    path : path
        The file, which appears only once it is whole.
    video_format : VideoFormat
        The frames' layout and rate.
    frames : iterable of Frame
        With the planes that the format describes.

    Examples
    --------
    >>> from mdvsvm.media import ReadOptions, open_clip, write_y4m
    >>> with open_clip("clip.y4m", ReadOptions(frames=1)) as clip:
    ...     write_y4m("first.y4m", clip.format, clip)
    """
    depth = str(video_format.bit_depth) if video_format.bit_depth > 8 else ""
    layout = f"mono{depth}" if video_format.chroma == "400" else video_format.chroma
    if depth and video_format.chroma != "400":
        layout += f"p{depth}"
    rate, aspect = video_format.frame_rate, video_format.pixel_aspect
    header = (
        f" W{video_format.width} H{video_format.height} F{rate.numerator}:{rate.denominator} Ip"
    )
    header += f" A{aspect.numerator}:{aspect.denominator}" if aspect else ""
    header += f" C{layout}"
    if video_format.colour.full_range is not None:
        header += f" XCOLORRANGE={'FULL' if video_format.colour.full_range else 'LIMITED'}"
    with atomic_file(path) as staging, staging.open("wb") as stream:
        stream.write(SIGNATURE + header.encode() + b"\n")
        for frame in frames:
            stream.write(_FRAME_LINE)
            stream.writelines(
                plane.astype(video_format.dtype, copy=False).tobytes() for plane in frame.planes
            )
