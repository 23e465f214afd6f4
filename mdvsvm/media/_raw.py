"""Headerless YUV, from a file or a pipe."""

import itertools
import os
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media._frames import Clip, Frame, ReadOptions, VideoFormat, check_samples, check_whole
from mdvsvm.media._playback import Playback
from mdvsvm.media._raw_layouts import Layout
from mdvsvm.media._raw_names import describe_raw

_LEAST_SAMPLES_JUDGED = 256


def read_raw(stream: BinaryIO, name: str, length_bytes: int | None, options: ReadOptions) -> Clip:
    video, layout, has_frame_rate = describe_raw(name, options)
    count = None
    if length_bytes is not None:
        count, rest = divmod(length_bytes, layout.stored_bytes(video))
        misfit = (
            f"{name}: its {length_bytes:,} bytes are {count} frames of {video.width}x"
            f"{video.height} {video.pix_fmt} and {rest:,} bytes over"
        )
        if rest and (options.frames is None or options.frames > count):
            raise MdvsvmError(
                f"{misfit}: check --size and --pix-fmt, or use --frames if the end is cut off"
            )
        if rest:
            warn(misfit)
    playback = Playback(has_frame_rate, count, raw_bytes=length_bytes, is_raw=True)
    playback.frame_step = 1 if count else None
    return Clip(name, video, count, _frames(stream, video, layout, playback, name), playback)


def _frames(
    stream: BinaryIO, video: VideoFormat, layout: Layout, playback: Playback, name: str
) -> Iterator[Frame]:
    is_questioned, frame_bytes, step = False, layout.stored_bytes(video), playback.frame_step or 1
    for number in itertools.count(1, step):
        if not (data := stream.read(frame_bytes)):
            return
        check_whole(data, frame_bytes, f"{name}: frame {number}")
        frame = layout.unpack(data, video)
        # A blank frame looks the same in any layout.
        if not is_questioned and np.ptp(frame.luma):
            is_questioned = True
            if doubt := _doubt(data, frame, video, layout):
                warn(f"{name} is read {doubt}")
        check_samples(frame, video, f"{name}: frame {number}")
        yield frame
        if step > 1:
            stream.seek((step - 1) * frame_bytes, os.SEEK_CUR)


def _doubt(data: bytes, frame: Frame, video: VideoFormat, layout: Layout) -> str | None:
    if layout.is_usual:
        return _doubt_of_depth(data, video) or _doubt_of_order(frame, video)
    low_bytes = np.frombuffer(data, np.uint8)[layout.is_big_endian :: 2]
    if layout.is_in_high_bits and (low_bytes & (1 << 16 - video.bit_depth) - 1).any():
        return f"from the top {video.bit_depth} bits of each word, but uses the others too"
    return None


def _doubt_of_depth(data: bytes, video: VideoFormat) -> str | None:
    """Of deeper samples every second byte is small, and the others take any value."""
    samples = np.frombuffer(data, np.uint8)
    low, high = samples[::2], samples[1::2]
    if video.bit_depth > 8 or not high.size:
        return None
    if not (0 < high.max() < 16 < low.mean() and np.unique(low).size > 2):
        return None
    bit_depth = 10 if high.max() < 4 else 12
    return (
        f"at a bit depth of 8, but looks like {bit_depth}-bit samples: "
        f"its layout may be yuv420p{bit_depth}le"
    )


def _doubt_of_order(frame: Frame, video: VideoFormat) -> str | None:
    """Within a true plane, a sample is more like its neighbour than like one further on."""
    if not frame.chroma or frame.chroma[-1].size < _LEAST_SAMPLES_JUDGED:
        return None
    samples = frame.chroma[-1].ravel() / np.float32(2 ** (video.bit_depth - 8))
    nearest, *further = (np.abs(samples[n:] - samples[:-n]).mean() for n in (1, 2, 3, 4))
    if nearest <= 2 * min(further) + 1:
        return None
    return "as planar, but looks interleaved: its --pix-fmt may be nv12, yuyv422 or the like"
