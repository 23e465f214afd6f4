"""Which files are pictures or video, and what to call them."""

import itertools
import os
from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path

from mdvsvm._base import StrPath
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media._numbered import files_of, is_numbered
from mdvsvm.media._raw_layouts import NAMED_LAYOUTS

PICTURE_SUFFIXES = {
    *(".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".pgm", ".ppm", ".pnm", ".pbm", ".webp")
}
RAW_SUFFIXES = {".yuv", ".raw", ".i420", ".i422", ".i444", *(f".{name}" for name in NAMED_LAYOUTS)}
FFMPEG_SUFFIXES = {
    *(".y4m", ".mp4", ".mkv", ".mov", ".avi", ".webm", ".ts", ".m4v", ".mpg", ".mxf", ".ivf"),
    *(".mts", ".m2ts", ".m2t", ".mpeg", ".m2v", ".vob", ".3gp", ".3g2", ".flv", ".wmv", ".asf"),
    *(".ogv", ".nut", ".dv", ".qt", ".obu", ".264", ".h264", ".avc", ".265", ".h265", ".hevc"),
    *(".266", ".h266", ".vvc", ".avif", ".heic", ".heif", ".hif", ".gif", ".apng", ".jfif"),
    *(".jpe", ".jp2", ".j2k", ".jls", ".tga", ".dpx", ".exr", ".pam", ".qoi"),
}
_SYSTEM_FILES = {"thumbs.db", "desktop.ini"}
_MOST_NAMES_LISTED = 20


def find_inputs(paths: Iterable[StrPath], *, expected: Collection[str] = ()) -> list[Path]:
    """List the pictures and videos that some paths stand for.

    Parameters
    ----------
    paths : iterable of paths
        Files, and folders to search with their subfolders. Numbered pictures, such as
        "frame_%04d.png", count as one file.
    expected : collection of str, optional
        The names of other files that may lie in those folders. A warning names any further ones.

    Returns
    -------
    list of Path
        Each file once, in the order given, and sorted within a folder.
    """
    found: dict[str, Path] = {}
    for path in map(Path, paths):
        if path.is_dir():
            files = _media_below(path, expected)
        elif path.exists() or str(path) == "-" or (is_numbered(path) and files_of(path)):
            files = [path]
        else:
            raise MdvsvmError(f"{path}: no such file or folder")
        for file in files:
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def _media_below(folder: Path, expected: Collection[str]) -> list[Path]:
    suffixes = PICTURE_SUFFIXES | RAW_SUFFIXES | FFMPEG_SUFFIXES
    files, skipped = [], []
    for file in sorted(folder.rglob("*")):
        name = file.relative_to(folder)
        is_hidden = any(part[0] == "." for part in name.parts) or file.name.lower() in _SYSTEM_FILES
        if file.suffix.lower() in suffixes and file.is_file() and file.name[0] != ".":
            files.append(file)
        elif (file.is_symlink() or not file.is_dir()) and not (is_hidden or file.name in expected):
            skipped.append(name)
    if skipped:
        # The rarest kinds first, so that a thousand sidecars do not hide one film.
        kinds = Counter(name.suffix.lower() for name in skipped)
        skipped.sort(key=lambda name: kinds[name.suffix.lower()])
        names, rest = (
            ", ".join(map(str, skipped[:_MOST_NAMES_LISTED])),
            skipped[_MOST_NAMES_LISTED:],
        )
        names += f" and {len(rest)} more" if rest else ""
        warn(f"{folder}: skipped {names}. If one is a picture or video, name it on its own")
    if not files:
        raise MdvsvmError(f"{folder} holds no pictures or video")
    return files


def distinct_names(paths: list[Path]) -> list[str]:
    """File names, with as many parent folders as it takes to tell equal ones apart."""
    parts = [Path(os.path.abspath(path)).parts for path in paths]
    namesakes: dict[str, list[tuple[str, ...]]] = {}
    for path_parts in parts:
        namesakes.setdefault(path_parts[-1], []).append(path_parts)
    depths = {
        name: next(
            depth
            for depth in itertools.count(1)
            if len({other[-depth:] for other in group}) == len(set(group))
        )
        for name, group in namesakes.items()
    }
    names = ("/".join(path_parts[-depths[path_parts[-1]] :]) for path_parts in parts)
    return [name.encode(errors="surrogateescape").decode(errors="replace") for name in names]
