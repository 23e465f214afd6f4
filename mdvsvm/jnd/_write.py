"""From an input file to a file of thresholds, a noisy copy or a filtered one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from mdvsvm._base import StrPath, atomic_file, refuse_overwriting, track, write_frames_npz
from mdvsvm.errors import MdvsvmError
from mdvsvm.jnd._clips import JndSettings, as_picture, with_thresholds
from mdvsvm.jnd._models import Thresholds
from mdvsvm.media import (
    PICTURE_SUFFIXES,
    Clip,
    Frame,
    ReadOptions,
    VideoFormat,
    files_of,
    open_clip,
    save_picture,
    warn_of_unused_options,
    write_y4m,
)
from mdvsvm.metrics import psnr

NPZ_FORMAT_VERSION = 1
_WHITE_PERCENTILE = 99.5
_DEEP_SUFFIXES = {".png", ".tif", ".tiff", ".pgm"}  # which hold 16-bit grey


@dataclass
class ThresholdSummary:
    thresholds: str
    picture: str
    frames: int = 0
    mean_threshold: float = 0.0
    white_threshold: float = 0.0  # what is white in the picture


@dataclass
class ChangeSummary:
    frames: int = 0
    psnr: float = 0.0  # of luma, against the source: the mean over the frames


def write_thresholds(
    source: StrPath, output: StrPath, settings: JndSettings, options: ReadOptions | None = None
) -> ThresholdSummary:
    """Write every frame's thresholds, and a picture of the first frame's.

    `output` names either; the other gets the same name with .png or .npz added.
    """
    if Path(output).suffix.lower() in PICTURE_SUFFIXES:
        summary = ThresholdSummary(thresholds=f"{output}.npz", picture=str(output))
    elif Path(output).suffix.lower() == ".npz":
        summary = ThresholdSummary(thresholds=str(output), picture=f"{output}.png")
    else:
        raise MdvsvmError(f"{output}: the name must end in .npz, or in .png for the picture")
    refuse_overwriting(summary.thresholds, files_of(source))
    refuse_overwriting(summary.picture, files_of(source))

    with (
        open_clip(source, options) as clip,
        atomic_file(summary.picture) as picture_staging,
        atomic_file(summary.thresholds) as staging,
        staging.open("wb") as stream,
    ):
        warn_of_unused_options(options, [clip])

        def arrays() -> Iterator[dict[str, NDArray[Any]]]:
            frames = with_thresholds(clip, settings)
            for frame, thresholds in track(frames, "Finding thresholds", clip.frame_count):
                if summary.frames == 0:
                    picture, summary.white_threshold = _draw(thresholds, frame.luma.shape)
                    save_picture(picture, picture_staging)
                summary.frames += 1
                mean = float(thresholds.mean(dtype=float))
                summary.mean_threshold += (mean - summary.mean_threshold) / summary.frames
                yield {"thresholds": thresholds}

        size = {"width": clip.format.width, "height": clip.format.height}
        scalars = {"format_version": NPZ_FORMAT_VERSION, "model": settings.model, **size}
        write_frames_npz(stream, arrays(), scalars)
    return summary


def _draw(thresholds: Thresholds, shape: tuple[int, ...]) -> tuple[Image.Image, float]:
    """Black is zero. A block shows its geometric mean, which its finest bands do not swamp."""
    levels = thresholds
    if thresholds.ndim == 4:
        logarithms = np.log(np.maximum(thresholds, 1e-9)).mean(axis=(2, 3), keepdims=True)
        levels = as_picture(np.broadcast_to(np.exp(logarithms), thresholds.shape), shape)
    white = max(float(np.percentile(levels, _WHITE_PERCENTILE)), 1e-3)
    return Image.fromarray(np.rint(255 * np.minimum(levels / white, 1)).astype(np.uint8)), white


def write_changed(
    source: StrPath,
    output: StrPath,
    change: Callable[[Clip], Iterator[tuple[Frame, Frame]]],
    options: ReadOptions | None = None,
) -> ChangeSummary:
    """Write the second of each pair of frames to a Y4M file or, if there is one, to a picture."""
    suffix, summary = Path(output).suffix.lower(), ChangeSummary()
    if suffix != ".y4m" and suffix not in PICTURE_SUFFIXES:
        raise MdvsvmError(f"{output}: the name must end in .y4m, or in .png for a picture")
    refuse_overwriting(output, files_of(source))
    with open_clip(source, options) as clip:
        warn_of_unused_options(options, [clip])

        def frames() -> Iterator[Frame]:
            for before, after in track(change(clip), "Writing", clip.frame_count):
                summary.frames += 1
                decibels = psnr(before.luma, after.luma, clip.format.bit_depth)
                summary.psnr += (decibels - summary.psnr) / summary.frames
                yield after

        if suffix == ".y4m":
            write_y4m(output, clip.format, frames())
            return summary
        changed = frames()
        first = next(changed)
        if next(changed, None) is not None:
            raise MdvsvmError(f"{clip.name} is a video: write to .y4m, or use --frames 1")
        with atomic_file(output) as staging:
            save_picture(_as_image(first, clip.format, suffix), staging)
    return summary


def _as_image(frame: Frame, video_format: VideoFormat, suffix: str) -> Image.Image:
    """A grey picture keeps its samples, and so its PSNR."""
    depth = video_format.bit_depth
    is_grey = all((plane == 1 << (depth - 1)).all() for plane in frame.chroma)
    fits = depth == 8 or (depth == 16 and suffix in _DEEP_SUFFIXES)
    if is_grey and fits and video_format.colour.full_range:
        return Image.fromarray(frame.luma)
    from mdvsvm.media import to_rgb_picture

    return to_rgb_picture(frame, video_format)
