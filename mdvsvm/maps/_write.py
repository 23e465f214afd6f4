"""From an input file to a map file."""

import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from mdvsvm._base import StrPath, ahead, atomic_file, refuse_overwriting, track
from mdvsvm.analysis import Analysis, analyze_clip
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES
from mdvsvm.maps._registry import KVAZAAR_BINARY, MAP_FORMATS
from mdvsvm.media import ReadOptions, files_of, open_clip, warn_of_unused_options
from mdvsvm.model import Model, load_model
from mdvsvm.profile import Profile, load_profile

Item = TypeVar("Item")
_FORMAT_BY_SUFFIX = {".npz": "npz", ".csv": "csv"}


@dataclass
class MapSummary:
    """What `write_maps` wrote.

    Attributes
    ----------
    frames : int
        The number of QP maps.
    map_width, map_height : int
        The size of each, in groups.
    group_size : int
        The side of a group, in pixels.
    mean_offset : float
        Over all groups and frames, in QP.
    class_counts : dict of int to Counter
        By block size, the number of blocks under each class's name.
    """

    frames: int = 0
    map_width: int = 0
    map_height: int = 0
    group_size: int = 0
    mean_offset: float = 0.0
    class_counts: dict[int, Counter[str]] = field(
        default_factory=lambda: {size: Counter() for size in BLOCK_SIZES}
    )

    def _add(self, analysis: Analysis) -> None:
        self.frames += 1
        self.map_height, self.map_width = analysis.qp_map.shape
        self.group_size = analysis.group_size
        self.mean_offset += (float(analysis.qp_map.mean()) - self.mean_offset) / self.frames
        for size, classes in analysis.classes.items():
            for index, name in enumerate(CLASS_NAMES):
                self.class_counts[size][name] += int(np.count_nonzero(classes == index))


def write_maps(
    source: StrPath,
    output: StrPath,
    *,
    map_format: str | None = None,
    model: Model | StrPath | None = None,
    profile: Profile | StrPath | None = None,
    overlay: StrPath | None = None,
    options: ReadOptions | None = None,
    threads: int | None = None,
) -> MapSummary:
    """Write the QP map of every frame of a clip to a file.

    Parameters
    ----------
    source : path
        A picture or a clip, or "-" for standard input.
    output : path
        The file, or "-" for standard output.
    map_format : str, optional
        "npz", "text", "csv", "kvazaar", "svtav1", "nvenc" or "nvenc-h264". Default: by the suffixes
        .npz and .csv, and otherwise "text".
    model : Model, path or str, optional
        A loaded model, a model folder, or a shipped model's name. Default: the shipped model.
    profile : Profile, path or str, optional
        A loaded profile, a JSON file, or a shipped profile's name. Default: "tuned".
    overlay : path, optional
        Also write a picture of the first frame's classes and QP map.
    options : ReadOptions, optional
        How many frames to read, and the layout of raw YUV.
    threads : int, optional
        Threads for the analysis, which never change its result. Default: all processors.

    Returns
    -------
    MapSummary
        The maps' size, their mean offset, and the counts of classes.

    Examples
    --------
    >>> from mdvsvm.maps import write_maps
    >>> summary = write_maps("clip.y4m", "maps.npz")
    >>> summary.frames, summary.map_height, summary.map_width
    (2, 4, 5)
    """
    name = (map_format or _FORMAT_BY_SUFFIX.get(Path(output).suffix.lower(), "text")).lower()
    if name not in MAP_FORMATS:
        raise MdvsvmError(f"{map_format!r} is not a map format: use {', '.join(MAP_FORMATS)}")
    inputs = [*files_of(source), profile, model]
    refuse_overwriting(output, inputs)
    refuse_overwriting(overlay, inputs)
    if overlay is not None and os.path.realpath(overlay) == os.path.realpath(output):
        raise MdvsvmError(f"{output} cannot be both the map and the overlay")
    writer, profile, summary = MAP_FORMATS[name], load_profile(profile), MapSummary()
    if name == "kvazaar" and Path(output).suffix == ".bin":  # which Kvazaar reads as binary
        writer = KVAZAAR_BINARY
    profile = replace(profile, group_size=writer.group_size or profile.group_size)

    with open_clip(source, options) as clip, ExitStack() as outputs:
        warn_of_unused_options(options, [clip])
        overlay_staging = overlay and outputs.enter_context(atomic_file(overlay))
        if str(output) == "-":
            stream = sys.stdout.buffer  # which a notebook lacks
        else:
            stream = outputs.enter_context(outputs.enter_context(atomic_file(output)).open("wb"))

        def on_its_own_thread(items: Iterator[Item]) -> Iterator[Item]:
            # A thread that waits on a pipe could not be ended.
            return outputs.enter_context(ahead(items)) if clip.origin else items

        def analyses() -> Iterator[Analysis]:
            read = replace(clip, frames=on_its_own_thread(clip.frames))
            frames = on_its_own_thread(analyze_clip(read, load_model(model), profile, threads))
            for frame, analysis in track(frames, "Analysing", clip.frame_count):
                if overlay_staging and summary.frames == 0:
                    from mdvsvm.maps._overlay import draw_overlay
                    from mdvsvm.media import save_picture

                    picture = draw_overlay(frame.luma, clip.format.bit_depth, analysis)
                    save_picture(picture, overlay_staging)
                summary._add(analysis)
                yield analysis

        writer.write(stream, analyses(), clip.format)
    return summary
