"""Running one job: encode, decode with FFmpeg, and score what a viewer would get."""

import io
import itertools
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mdvsvm._base import scratch_folder
from mdvsvm.encoding import EncoderWarning, Task, passes_of, to_coded
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine._class_errors import ClassErrors
from mdvsvm.experiments._engine._family import processor_seconds
from mdvsvm.experiments._engine._job import Job, Result, frames_with_losses
from mdvsvm.experiments._engine._source import FrameHash, Source
from mdvsvm.jnd import JndSettings, with_filtered
from mdvsvm.media import (
    Clip,
    Frame,
    VideoFormat,
    centre_crop,
    cropped_format,
    from_av,
    layout_of,
    to_rgb_picture,
)
from mdvsvm.metrics import Scorer, group_losses
from mdvsvm.profile import FLAT_LISTS, ListKey

CROP_SIDE = 128
_MOST_BYTES_KEPT_OF_A_CLIP = 1 << 20
_CLIPS_KEPT = 64


def run_job(job: Job) -> Result:
    start_seconds = processor_seconds()
    identity = job.encoder.identity()
    if identity != job.encoder_identity:
        raise MdvsvmError(f"the encoder here is {identity}, not {job.encoder_identity}")
    codec = job.encoder.codec
    with scratch_folder() as scratch:
        stream = Path(scratch, f"output{codec.suffixes[0]}")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", EncoderWarning)
            encoder_seconds = sum(_encode(job, one, stream) for one in passes_of(job.task))
        sizes = codec.stream_bytes(stream), codec.slice_bytes(stream)
        scores, crop_png, losses = _score(job, stream) if job.metrics else _only_crop(job, stream)
    said = tuple(str(each.message) for each in caught if each.category is EncoderWarning)
    total_seconds = processor_seconds() - start_seconds
    return Result(*sizes, scores, encoder_seconds, total_seconds, crop_png, losses, said)


def _frames_to_encode(job: Job) -> Iterable[Frame]:
    frames = _source_frames(job, is_checked=not job.metrics)  # else that is done in scoring
    if job.jnd_filter is None:
        return frames
    clip = Clip(job.source.path, job.format, job.frames, frames)
    return (filtered for _, filtered in with_filtered(clip, JndSettings(job.jnd_filter)))


def _source_frames(job: Job, *, is_checked: bool) -> Iterator[Frame]:
    has_copy = job.source.has_copy
    if not has_copy and job.frames * job.format.frame_bytes <= _MOST_BYTES_KEPT_OF_A_CLIP:
        yield from _kept_frames(job.source, job.frames_hash)
    elif is_checked and not has_copy:
        yield from _checked_frames(job.source, job.frames_hash)
    else:
        with job.source.open() as clip:
            if clip.format != job.format:
                raise _changed(job.source)
            yield from clip


def _changed(source: Source) -> MdvsvmError:
    return MdvsvmError(f"{source.path} is not what it was when the run began")


@lru_cache(_CLIPS_KEPT)
def _kept_frames(source: Source, frames_hash: str) -> list[Frame]:
    """Reading a small picture can take as long as encoding it."""
    return list(_checked_frames(source, frames_hash))


def _checked_frames(source: Source, frames_hash: str) -> Iterator[Frame]:
    with source.open() as clip:
        frame_hash, found = FrameHash(clip.format), None
        for frame in clip:
            found = frame_hash.add(frame)
            yield frame
    if found != frames_hash:
        raise _changed(source)


def _encode(job: Job, task: Task, stream: Path) -> float:
    """Returns the seconds of processor time."""
    frames = _frames_to_encode(job)
    start_seconds = processor_seconds()
    coded = (to_coded(frame, job.format, task.video) for frame in frames)
    maps = itertools.chain(() if job.maps is None else job.maps, itertools.repeat(None))
    job.encoder.encode(task, zip(coded, maps, strict=False), stream)
    return processor_seconds() - start_seconds


def _only_crop(job: Job, stream_path: Path) -> tuple[dict[str, float], bytes, None]:
    for picture in itertools.islice(job.encoder.codec.decode(stream_path), job.frames // 2, None):
        decoded_format = replace(layout_of(picture), colour=job.format.colour)
        return {}, crop_as_png(from_av(picture, decoded_format), decoded_format, job.format), None
    raise MdvsvmError(f"the stream does not hold the source's {job.frames} frame(s)")


def _score(
    job: Job, stream_path: Path
) -> tuple[dict[str, float], bytes | None, NDArray[np.float32] | None]:
    scorer, crop_png, losses = None, None, []
    lists = (job.task.profile.lists or FLAT_LISTS).build() if job.loss_group else {}
    unscored = set(job.unscored_frames)
    with_losses = frames_with_losses(job.frames, unscored)
    by_class = ClassErrors([number for number in range(job.frames) if number not in unscored])
    sources = _source_frames(job, is_checked=True)
    pairs = itertools.zip_longest(sources, job.encoder.codec.decode(stream_path))
    for number, (reference, picture) in enumerate(pairs):
        if reference is None or picture is None:
            raise MdvsvmError(f"the stream does not hold the source's {job.frames} frame(s)")
        decoded_format = replace(layout_of(picture), colour=job.format.colour)
        if (
            picture.is_corrupt
            or picture.width < job.format.width
            or picture.height < job.format.height
        ):
            raise MdvsvmError(f"frame {number + 1} of the stream is damaged or too small")
        scorer = scorer or Scorer(job.format, decoded_format, job.metrics)
        decoded = from_av(picture, decoded_format)
        if number not in unscored:
            scorer.add(reference, decoded)
        if number in by_class.frames:
            by_class.add(*scorer.alike(reference, decoded))
        if job.loss_group and number in with_losses:
            steps = lists[ListKey(8, "intra", "luma")].rows
            losses.append(group_losses(*scorer.alike(reference, decoded), job.loss_group, steps))
        if job.wants_crop and number == job.frames // 2:
            crop_png = crop_as_png(decoded, decoded_format, job.format)
    assert scorer is not None  # an input has at least one frame
    return scorer.finish() | by_class.scores(), crop_png, np.array(losses) if losses else None


def crop_as_png(frame: Frame, layout: VideoFormat, source: VideoFormat) -> bytes:
    """The centre of a frame, placed and coloured as in `source`, whatever padding it has."""
    unpadded = replace(layout, width=source.width, height=source.height, colour=source.colour)
    size, data = (CROP_SIDE, CROP_SIDE), io.BytesIO()
    to_rgb_picture(centre_crop(frame, unpadded, size), cropped_format(unpadded, size)).save(
        data, "png"
    )
    return data.getvalue()
