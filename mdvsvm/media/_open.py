"""Choosing the reader for an input."""

import io
import itertools
import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, cast

from mdvsvm._base import StrPath
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media._find import FFMPEG_SUFFIXES, PICTURE_SUFFIXES, RAW_SUFFIXES
from mdvsvm.media._frames import Clip, Frame, ReadOptions
from mdvsvm.media._numbered import is_numbered, read_numbered
from mdvsvm.media._pipe import HEAD_BYTES, Kind, Pipe, Recording, kind_of
from mdvsvm.media._raw import read_raw
from mdvsvm.media._y4m import SIGNATURE, read_y4m


@contextmanager
def open_clip(
    path: StrPath,
    options: ReadOptions | None = None,
    *,
    heeds_times: bool = False,
    keeps_sound: bool | None = None,
) -> Iterator[Clip]:
    """Open a picture or a video, in a `with` statement.

    Parameters
    ----------
    path : path
        A file, numbered pictures such as "frame_%04d.png", a pipe, or "-" for standard input.
    options : ReadOptions, optional
        How many frames to read, and the layout of raw YUV.
    heeds_times : bool, default=False
        Whether the caller uses the frames' time stamps. If not, unevenly spaced frames get a
        warning.
    keeps_sound : bool, optional
        Whether a pipe's audio is kept in a temporary file. Default: as `heeds_times`.

    Yields
    ------
    Clip
        Its format and its frames. RGB is converted to YUV.

    Examples
    --------
    >>> from mdvsvm.media import open_clip
    >>> with open_clip("clip.y4m") as clip:
    ...     print(clip.format.pix_fmt, [frame.luma.shape for frame in clip])
    yuv420p [(128, 160), (128, 160)]
    """
    options = options or ReadOptions()
    if options.frames is not None and options.frames < 1:
        raise MdvsvmError(f"--frames must be at least 1, not {options.frames}")
    with ExitStack() as cleanup:
        clip = _read(path, options, cleanup, heeds_times if keeps_sound is None else keeps_sound)
        count = clip.frame_count
        if count is not None and options.frames is not None:
            count = min(count, options.frames)
        frames = _some_frames(clip, options.frames, heeds_times)
        is_on_disk = str(path) != "-" and (os.path.isfile(path) or is_numbered(path))
        origin = (Path(path), options) if is_on_disk else None
        yield replace(clip, frame_count=count, frames=frames, origin=origin)


def warn_of_unused_options(options: ReadOptions | None, clips: Sequence[Clip]) -> None:
    """For options of raw input that contradict a command's inputs, none of which is raw."""
    if options is None or not clips or any(clip.playback.is_raw for clip in clips):
        return
    for clip in clips:
        video, said = clip.format, []
        if options.pix_fmt not in (None, video.pix_fmt):
            said.append(
                f"--pix-fmt only describes raw input, so {clip.name} stays {video.pix_fmt}. In "
                "encode and evaluate, --bit-depth sets the depth of the output"
            )
        if options.size not in (None, (video.width, video.height)):
            size = f"{video.width}x{video.height}"
            said.append(f"--size only describes raw input, so {clip.name} stays {size}")
        if options.frame_rate not in (None, video.frame_rate):
            said.append(
                f"--fps only describes raw input and numbered pictures, so {clip.name} stays at "
                f"{float(video.frame_rate):g} frames a second"
            )
        for message in said:
            warn(message)
        if said:
            return


def _some_frames(clip: Clip, at_most: int | None, heeds_times: bool) -> Iterator[Frame]:
    frame = None
    for frame in itertools.islice(clip, at_most):
        yield frame
    if frame is None:
        raise MdvsvmError(f"{clip.name} holds no frames")
    timeline, rate = clip.playback.timeline, clip.format.frame_rate
    if timeline and not heeds_times and not timeline.is_even(rate):
        edges = timeline.seconds()
        warn(
            f"{clip.name}: its frames are not evenly spaced. They span {edges[-1]:.2f} s, but are "
            f"taken at {float(rate):g} a second, for {float((len(edges) - 1) / rate):.2f} s"
        )


def _read(source: StrPath, options: ReadOptions, cleanup: ExitStack, keeps_sound: bool) -> Clip:
    path = Path(source)
    if str(source) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise MdvsvmError("- is standard input, and nothing is sent to it: give a pipe or file")
        name, stream = "standard input", cast(io.BufferedReader, sys.stdin.buffer)
    elif is_numbered(path):
        return read_numbered(
            path, options.frame_rate, lambda file, own: _read(file, options, own, False)
        )
    elif not path.exists():
        raise MdvsvmError(f"{path}: no such file")
    elif path.is_dir():
        raise MdvsvmError(
            f"{path} is a folder: give one picture or video, or numbered pictures as "
            f"{path / 'frame_%04d.png'}"
        )
    else:
        name, stream = str(path), cleanup.enter_context(path.open("rb"))
    pipe, length_bytes, suffix = Pipe(stream, name), _bytes_left(stream), path.suffix.lower()

    def from_the_start() -> BinaryIO:
        if length_bytes is None:
            return io.BufferedReader(pipe)
        stream.seek(-length_bytes, os.SEEK_END)
        return stream

    if not (start := pipe.head(len(SIGNATURE))):
        raise MdvsvmError(f"{name} is empty")
    if start == SIGNATURE or suffix == ".y4m":
        return read_y4m(from_the_start(), name)
    kind = None if suffix in RAW_SUFFIXES else kind_of(pipe.head(HEAD_BYTES))
    is_known = kind is not None or suffix in PICTURE_SUFFIXES | FFMPEG_SUFFIXES
    if suffix in RAW_SUFFIXES or (options.size and not is_known):
        return read_raw(from_the_start(), name, length_bytes, options)
    if length_bytes is not None and str(source) != "-":
        is_picture = suffix in PICTURE_SUFFIXES or (kind == "picture" and not suffix)
        return _read_file(path, is_picture, cleanup)
    return _read_pipe(Recording(pipe, cleanup), kind, options, keeps_sound, cleanup)


def _bytes_left(stream: io.BufferedReader) -> int | None:
    """None for a pipe or a device."""
    try:
        facts = os.fstat(stream.fileno())
    except io.UnsupportedOperation:
        return None
    return facts.st_size - stream.tell() if stat.S_ISREG(facts.st_mode) else None


def _read_file(path: Path, is_picture: bool, cleanup: ExitStack) -> Clip:
    if is_picture:
        from mdvsvm.media._pictures import read_picture

        if picture := read_picture(path):
            return picture
    from mdvsvm.media._ffmpeg import read_with_ffmpeg

    return read_with_ffmpeg(path, cleanup)


def _read_pipe(
    pipe: Recording, kind: Kind | None, options: ReadOptions, keeps_sound: bool, cleanup: ExitStack
) -> Clip:
    from mdvsvm.media._ffmpeg import holds_several_pictures, stream_with_ffmpeg

    if kind not in ("picture", "indexed"):
        return stream_with_ffmpeg(pipe, options.frames, keeps_sound, cleanup)
    copy = pipe.whole()
    if kind == "indexed" or not holds_several_pictures(copy):
        return _read_file(copy, kind == "picture", cleanup)
    clip = _read_file(copy, False, cleanup)
    playback = clip.playback
    playback.timeline, playback.container = None, None
    playback.has_frame_rate = options.frame_rate is not None
    rate = options.frame_rate or clip.format.frame_rate
    return replace(clip, format=replace(clip.format, frame_rate=rate))
