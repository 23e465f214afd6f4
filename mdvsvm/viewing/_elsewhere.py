"""Encodes that were made elsewhere."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from mdvsvm.errors import MdvsvmError
from mdvsvm.media import Clip, Frame, find_inputs, open_clip, open_container
from mdvsvm.metrics import Likeness
from mdvsvm.viewing._sources import Source

_DECODED_SUFFIXES = (".y4m", ".png", ".tif", ".tiff", ".bmp", ".pgm", ".ppm", ".pnm")
_CODED_PICTURE_SUFFIXES = (".jpg", ".jpeg", ".webp", ".avif", ".heic", ".heif")


def matching_files(place: Path, sources: Sequence[Source]) -> list[Path]:
    """For each source, the file at `place` that has its name, with any suffix."""
    files = find_inputs([place])
    if len(files) == len(sources) == 1:
        return files
    found = []
    for source in sources:
        wanted = Path(source.name).with_suffix("").parts
        alike = [file for file in files if file.with_suffix("").parts[-len(wanted) :] == wanted]
        if len(alike) != 1:
            raise MdvsvmError(
                f"{place} must hold one encode of {source.name}, named {'/'.join(wanted)}.*, "
                f"and holds {len(alike)}"
            )
        found += alike
    return found


def coded_bytes(path: Path, source: Source) -> int | None:
    """Of the video alone. None where that says nothing of what is shown."""
    with open_clip(path, source.options) as clip, open_clip(source.path, source.options) as whole:
        is_cut = source.cuts(whole.format) or source.options.frames
        if is_cut or clip.playback.is_raw or path.suffix.lower() in _DECODED_SUFFIXES:
            return None
    if path.suffix.lower() in _CODED_PICTURE_SUFFIXES:
        return path.stat().st_size
    with open_container(path) as container:
        stream = container.streams.video[0]
        return sum(packet.size for packet in container.demux(stream))


@contextmanager
def open_encode(path: Path, source: Source) -> Iterator[Clip]:
    """Cut as the source is, and checked against it as it is read."""
    with open_clip(source.path, source.options) as whole, open_clip(path, source.options) as other:
        likeness = Likeness(whole, other)

        def frames() -> Iterator[Frame]:
            for one, frame in itertools.zip_longest(whole, other):
                if one is None or frame is None:
                    raise likeness.mismatch(*((whole, other) if one is None else (other, whole)))
                likeness.add(one, frame)
                yield source.cut(frame, other.format, whole.format)
            likeness.finish()

        yield replace(other, frames=frames())
