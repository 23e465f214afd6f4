"""The memory and disk that a run needs, and whether this machine has them."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from mdvsvm._base import processor_count, say, size_text
from mdvsvm.encoding import Encoder
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine._inputs import MEASURE_BYTES_FOR_EACH_PIXEL
from mdvsvm.experiments._engine._setup import Setup
from mdvsvm.experiments._engine._source import Shape

_COORDINATOR_BYTES, _WORKER_BYTES = 300e6, 100e6
# An encode's memory, in frames of the source: x265's at preset medium, and x264's, the least.
_FRAMES_FOR_A_PICTURE, _USUAL_FRAMES_FOR_EACH_AHEAD, _LEAST_FRAMES_FOR_EACH_AHEAD = 27, 3.2, 0.4
_MOST_FRAMES_AHEAD = 40
_MOST_SHARE_FOR_A_STREAM = 0.25  # of the raw clip
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Needs(NamedTuple):
    """Of this machine. On a cluster, no encodes run here."""

    jobs: int
    memory_bytes: int
    encodes_scratch_bytes: int  # for the encodes that run at one time
    kept_scratch_bytes: int  # the most that is kept only to save work


def needs_of(shapes: Sequence[Shape], setup: Setup, encoder: Encoder, scratch: Path) -> Needs:
    """Fewer jobs than processors, and less kept, where that makes it fit. Else it is refused."""
    jobs, memory_bytes = _jobs_and_memory(shapes, setup)
    largest = max(each.frames * each.format.frame_bytes for each in shapes)
    for_encodes = round(jobs * largest * (_MOST_SHARE_FOR_A_STREAM + encoder.needs_input_file))
    if for_encodes > (free_bytes := shutil.disk_usage(scratch).free):
        raise MdvsvmError(
            f"{jobs} encode(s) at a time need {size_text(for_encodes)} of scratch space, and "
            f"{scratch.parent} has {size_text(free_bytes)}: give another --scratch, or fewer --jobs"
        )
    worth_keeping = sum(
        each.frames * each.format.width * each.format.height * MEASURE_BYTES_FOR_EACH_PIXEL
        + each.frames * each.format.frame_bytes * each.is_slow_to_read
        for each in shapes
    )
    kept = min(worth_keeping, kept_limit_bytes(setup, scratch, for_encodes))
    return Needs(jobs, memory_bytes, for_encodes, round(kept))


def kept_limit_bytes(setup: Setup, scratch: Path, encodes_scratch_bytes: int) -> int:
    """Half of what is free stays so, since the results may lie on the same disk."""
    spare_bytes = shutil.disk_usage(scratch).free - encodes_scratch_bytes
    return min(setup.scratch_limit_mb * 10**6, spare_bytes // 2)


def refuse_if_no_room(folder: Path, results_bytes: int) -> None:
    nearest = next(filter(Path.exists, (folder, *folder.absolute().parents)))
    if results_bytes > (free_bytes := shutil.disk_usage(nearest).free):
        raise MdvsvmError(
            f"the results need about {size_text(results_bytes)} more, and the disk of {folder} has "
            f"{size_text(free_bytes)}: make room, or give another folder"
        )


def _jobs_and_memory(shapes: Sequence[Shape], setup: Setup) -> tuple[int, int]:
    if setup.scheduler:
        return 0, round(_COORDINATOR_BYTES)
    usual, least = (
        max(_encode_bytes(shape, frames) for shape in shapes)
        for frames in (_USUAL_FRAMES_FOR_EACH_AHEAD, _LEAST_FRAMES_FOR_EACH_AHEAD)
    )
    memory_bytes, jobs = machine_memory_bytes(), setup.jobs or processor_count()
    fitting = max(1, int((memory_bytes - _COORDINATOR_BYTES) // usual))
    if fitting < jobs and not setup.jobs:
        say(f"{size_text(memory_bytes)} of memory holds only {fitting} encode(s) at a time")
        jobs = fitting
    needed_bytes = round(_COORDINATOR_BYTES + jobs * usual)
    advice = f"give --jobs {fitting}" if fitting < jobs else "use a larger machine"
    shortage = (
        f"{jobs} encode(s) at a time need about {size_text(needed_bytes)} of memory, and this "
        f"machine has {size_text(memory_bytes)}: {advice}"
    )
    if _COORDINATOR_BYTES + jobs * least > memory_bytes:
        raise MdvsvmError(shortage)
    if needed_bytes > memory_bytes:
        warn(shortage)
    return jobs, needed_bytes


def _encode_bytes(shape: Shape, frames_for_each_ahead: float) -> float:
    frames = _FRAMES_FOR_A_PICTURE + frames_for_each_ahead * min(shape.frames, _MOST_FRAMES_AHEAD)
    return _WORKER_BYTES + frames * shape.format.frame_bytes


def machine_memory_bytes() -> int:
    limits = [psutil.virtual_memory().total]
    for name in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_bytes()))
    return int(min(limits))
