"""Metrics of a whole clip."""

import itertools
import pkgutil
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mdvsvm._base import StrPath, say, track
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media import (
    Frame,
    ReadOptions,
    VideoFormat,
    blank_frames_text,
    is_blank,
    open_clip,
    warn_of_unused_options,
    with_planes,
)
from mdvsvm.metrics._likeness import Likeness
from mdvsvm.metrics._meter import Meter
from mdvsvm.metrics._plugin import PluginMeter
from mdvsvm.metrics._registry import VMAF_KEYS, Metric, is_4k, measured_metrics, metric_keys


class Scorer:
    """Scores frames as they come. The distorted frames may be padded, and of another depth."""

    def __init__(
        self, reference: VideoFormat, distorted: VideoFormat, metrics: Sequence[Metric]
    ) -> None:
        self._depths = (reference.bit_depth, distorted.bit_depth)
        self._formats = (
            replace(reference, bit_depth=max(self._depths)),
            replace(
                reference,
                bit_depth=max(self._depths),
                chroma=distorted.chroma,
                colour=distorted.colour.completed_from(reference.colour),
            ),
        )
        by_meter: dict[str, list[Metric]] = {}
        for metric in metrics:
            by_meter.setdefault(metric.meter, []).append(metric)
        self._meters: list[Meter] = [
            PluginMeter(*self._formats, plugins)
            if (plugins := [row.plugin for row in rows if row.plugin])
            else pkgutil.resolve_name(meter)(*self._formats, [row.key for row in rows])
            for meter, rows in by_meter.items()
        ]
        self.frames = 0

    def alike(self, reference: Frame, distorted: Frame) -> tuple[Frame, Frame, int]:
        """The two in one size and one depth, and that depth."""
        first, second = map(_in_format, (reference, distorted), self._depths, self._formats)
        return first, second, max(self._depths)

    def add(self, reference: Frame, distorted: Frame) -> None:
        pair = self.alike(reference, distorted)[:2]
        for meter in self._meters:
            meter.add(*pair)
        self.frames += 1

    def finish(self) -> dict[str, float]:
        return {key: score for meter in self._meters for key, score in meter.finish().items()}


def _in_format(frame: Frame, bit_depth: int, wanted: VideoFormat) -> Frame:
    shapes, shift = wanted.plane_shapes, wanted.bit_depth - bit_depth
    planes = [p[:rows, :columns] for p, (rows, columns) in zip(frame.planes, shapes, strict=True)]
    if shift:
        planes = [plane.astype(np.uint16) << shift for plane in planes]
    return with_planes(frame, planes)


def compare(
    reference: StrPath,
    distorted: StrPath,
    *,
    options: ReadOptions | None = None,
    vmaf: bool = True,
    also: str | Iterable[str] = (),
    distorted_pix_fmt: str | None = None,
) -> dict[str, float]:
    """Score a picture or a clip against its source.

    Parameters
    ----------
    reference, distorted : path
        The source, and the encoded or decoded file.
    options : ReadOptions, optional
        How many frames to read, and the layout of raw YUV.
    vmaf : bool, default=True
        Also measure VMAF and VMAF-NEG, which take most of the time.
    also : str or iterable of str, optional
        Further metrics, such as "xpsnr", "ssimulacra2" or a plug-in's.
    distorted_pix_fmt : str, optional
        The layout of a raw `distorted`, where it is not the one in `options`.

    Returns
    -------
    dict of str to float
        Each metric's score for the whole clip, and the number of "frames". The PSNRs are in dB.

    Examples
    --------
    >>> from mdvsvm.metrics import compare
    >>> scores = compare("clip.y4m", "clip.y4m", vmaf=False)
    >>> scores["psnr"], scores["frames"]
    (100.0, 2)
    """
    options = options or ReadOptions()
    other_options = replace(options, pix_fmt=distorted_pix_fmt or options.pix_fmt)
    metrics = measured_metrics([*metric_keys(also), *(VMAF_KEYS if vmaf else ())])
    if str(reference) == str(distorted) and (str(reference) == "-" or Path(reference).is_fifo()):
        raise MdvsvmError(f"{reference} can be read only once, so it cannot be both clips")
    with (
        open_clip(reference, options, heeds_times=True, keeps_sound=False) as first,
        open_clip(distorted, other_options, heeds_times=True, keeps_sound=False) as second,
    ):
        warn_of_unused_options(options, [first, second])
        likeness, scorer = Likeness(first, second), Scorer(first.format, second.format, metrics)
        if is_4k(first.format.width, first.format.height) and any(
            one.key in VMAF_KEYS for one in metrics
        ):
            say("VMAF takes its 4K model at this size")
        blank = []
        for one, other in track(itertools.zip_longest(first, second), "Scoring", first.frame_count):
            if one is None or other is None:
                raise likeness.mismatch(*((first, second) if one is None else (second, first)))
            likeness.add(one, other)
            if is_blank(one, first.format.bit_depth):
                blank.append(scorer.frames)
            scorer.add(one, other)
        likeness.finish()
    if 0 < len(blank) < scorer.frames:
        warn(
            f"{first.name}: {blank_frames_text(blank)}. Blank frames count in these means, and can "
            "sway a BD-rate: evaluate leaves them out"
        )
    return scorer.finish() | {"frames": scorer.frames}
