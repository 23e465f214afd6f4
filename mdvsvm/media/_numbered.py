"""Numbered pictures, named as FFmpeg names them: frame_%04d.png."""

import itertools
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from mdvsvm._base import StrPath
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media._frames import DEFAULT_FRAME_RATE, Clip, Frame, VideoFormat
from mdvsvm.media._playback import Playback

_PATTERN = re.compile(r"((?:[^%]|%%)*)%([0-9]{0,2})d((?:[^%]|%%)*)")


def is_numbered(path: StrPath) -> bool:
    """Whether it is a pattern. A file that bears the very name is not."""
    return _PATTERN.fullmatch(Path(path).name) is not None and not os.path.lexists(path)


def files_of(source: StrPath) -> list[Path]:
    """The files that an input consists of."""
    return list(_by_number(Path(source)).values()) if is_numbered(source) else [Path(source)]


def _by_number(pattern: Path) -> dict[int, Path]:
    parts = _PATTERN.fullmatch(pattern.name)
    assert parts is not None
    before, after = (re.escape(part.replace("%%", "%")) for part in (parts[1], parts[3]))
    matcher, digits, files = re.compile(f"{before}([0-9]+){after}"), int(parts[2] or 0), {}
    for name in os.listdir(pattern.parent) if pattern.parent.is_dir() else ():
        found = matcher.fullmatch(name)
        if found and found[1] == f"{int(found[1]):0{digits}}":
            files[int(found[1])] = pattern.with_name(name)
    if not files:
        raise MdvsvmError(f"{pattern}: no file has such a name, with a number for %{parts[2]}d")
    return dict(sorted(files.items()))


def read_numbered(
    pattern: Path, frame_rate: Fraction | None, read: Callable[[Path, ExitStack], Clip]
) -> Clip:
    files = _by_number(pattern)
    gaps = [(one, other) for one, other in itertools.pairwise(files) if other > one + 1]
    if gaps:
        warn(
            f"{pattern}: the numbers have {len(gaps)} gap(s), the first between {gaps[0][0]} and "
            f"{gaps[0][1]}. The {len(files)} pictures that are there are read as one clip"
        )

    from mdvsvm.media._appearance import not_repeating

    paths = list(files.values())
    said: set[str] = set()

    def picture(file: Path) -> tuple[Clip, Frame]:
        with ExitStack() as cleanup, not_repeating(said):
            clip = read(file, cleanup)
            found = list(itertools.islice(clip, 2))
        if len(found) != 1:
            raise MdvsvmError(f"{file} is not a single picture, as each of {pattern} must be")
        return clip, found[0]

    first, first_frame = picture(paths[0])

    def frames() -> Iterator[Frame]:
        yield first_frame
        step = playback.frame_step or 1
        for index in range(step, len(paths), step):
            clip, frame = picture(paths[index])
            if _shape(clip.format) != _shape(first.format):
                raise MdvsvmError(
                    f"{clip.name} is {_shape(clip.format)}, but {first.name} is "
                    f"{_shape(first.format)}: use --frames {index} to stop before it"
                )
            yield frame

    playback = Playback(
        has_frame_rate=frame_rate is not None,
        stated_frames=len(files),
        chroma_location=first.playback.chroma_location,
        rgb_bit_depth=first.playback.rgb_bit_depth,
        frame_step=1,
        is_raw=first.playback.is_raw,
    )
    video = replace(first.format, frame_rate=frame_rate or DEFAULT_FRAME_RATE)
    return Clip(str(pattern), video, len(files), frames(), playback)


def _shape(video: VideoFormat) -> str:
    return f"{video.width}x{video.height} {video.pix_fmt}"
