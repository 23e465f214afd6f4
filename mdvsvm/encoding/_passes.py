"""Feeding a clip and its maps to an encoder, once or in two passes."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from mdvsvm._base import progress, track
from mdvsvm.analysis import QpMap, analyze_clip
from mdvsvm.encoding._encoder import Encoder, Task, passes_of, to_coded
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media import Clip, Frame, ReadOptions, open_clip, write_y4m
from mdvsvm.model import load_model

_NEAR_ENOUGH = 0.03  # as a share of the bit rate
_WORTH_A_WARNING = 0.05
_MOST_REPEATS = 3
_MOST_CORRECTION = 1.5  # as a factor. A larger miss means that the rate is out of reach


def encode_once(clip: Clip, task: Task, encoder: Encoder, stream: Path) -> int:
    """Returns the number of frames."""
    count = 0

    def mapped_frames() -> Iterator[tuple[Frame, QpMap | None]]:
        nonlocal count
        without_maps = ((frame, None) for frame in clip)
        with_maps = analyze_clip(clip, load_model(task.model), task.profile, task.threads)
        for frame, analysis in with_maps if task.profile.has_map else without_maps:
            yield to_coded(frame, clip.format, task.video), analysis.qp_map if analysis else None
            count += 1
            advance()

    title = f"Pass {task.pass_number}" if task.pass_number else "Encoding"
    with progress(title, clip.frame_count) as advance:
        encoder.encode(task, mapped_frames(), stream)
    return count


def encode_twice(clip: Clip, task: Task, encoder: Encoder, stream: Path) -> int:
    """Returns the number of frames.

    On a short clip, encoders miss the rate by up to a third. The second pass is then repeated with
    a corrected aim.
    """
    first, second = passes_of(task)
    if clip.origin:
        source, options = clip.origin
        count = encode_once(clip, first, encoder, stream)
    else:  # a pipe cannot be read again
        source, options = stream.with_name("source.y4m"), ReadOptions()
        write_y4m(source, clip.format, track(clip, "Reading", clip.frame_count))
        with open_clip(source) as copy:
            count = encode_once(copy, first, encoder, stream)
    timeline, asked_kbps = clip.playback.timeline, task.settings.level
    seconds = timeline.seconds()[-1] if timeline else count / clip.format.frame_rate
    nearest = stream.with_stem("nearest")

    def ratio_at(aim_kbps: int) -> float:
        aimed = replace(second, settings=replace(task.settings, bitrate_kbps=aim_kbps))
        with open_clip(source, options, heeds_times=True) as again:
            if encode_once(again, aimed, encoder, stream) != count:
                raise MdvsvmError(f"{clip.name} has changed between the two passes")
        return float(encoder.codec.stream_bytes(stream) * 8 / 1000 / seconds / asked_kbps)

    ratios: dict[int, float] = {}  # of the rate reached to the one asked for, by aim
    aim_kbps = int(asked_kbps)
    while aim_kbps not in ratios and len(ratios) <= _MOST_REPEATS:
        ratio = ratios[aim_kbps] = ratio_at(aim_kbps)
        if ratio == _nearest(ratios):
            stream.replace(nearest)
        if abs(ratio - 1) > _NEAR_ENOUGH and 1 / _MOST_CORRECTION < ratio < _MOST_CORRECTION:
            aim_kbps = max(round(aim_kbps / ratio), 1)
            aim_kbps = min(aim_kbps, task.settings.max_bitrate_kbps or aim_kbps)
    nearest.replace(stream)
    if abs((ratio := _nearest(ratios)) - 1) > _WORTH_A_WARNING:
        warn(f"{encoder.name} came to {ratio * asked_kbps:,.1f} kbit/s, and not {asked_kbps:,}")
    return count


def _nearest(ratios: dict[int, float]) -> float:
    return min(ratios.values(), key=lambda ratio: abs(ratio - 1))
