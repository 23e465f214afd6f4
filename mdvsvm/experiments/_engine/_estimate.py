"""What a run would cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mdvsvm._base import processor_count
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine._bench import Bench
from mdvsvm.experiments._engine._needs import refuse_if_no_room
from mdvsvm.experiments._engine._queue import Wanted, stored_bytes
from mdvsvm.experiments._engine._trial import Trial

_MOST_FRAMES_TIMED = 9


@dataclass(frozen=True)
class Estimate:
    """What `evaluate`, `sweep` and `tune` return from a dry run.

    Attributes
    ----------
    encodes, done_already : int
        How many encodes the run takes, and how many of them are stored.
    processor_seconds, wall_seconds : float
        For the others, in all and on this machine's jobs.
    memory_bytes, scratch_bytes : int
        The most that this machine needs at one time.
    results_bytes : int
        What the results folder grows by.
    """

    encodes: int
    done_already: int
    processor_seconds: float
    wall_seconds: float
    memory_bytes: int = 0
    scratch_bytes: int = 0
    results_bytes: int = 0


def estimate(bench: Bench, trials: Sequence[Trial]) -> Estimate:
    """Times one short encode of the largest input, and scales that by pixels. Nothing is stored."""
    needs = bench.needs
    assert needs is not None  # the inputs have been read
    keys, missing = bench.plan(sorted(trials, key=lambda trial: trial.input.name))
    total, seconds = len({key for row in keys for key in row}), 0.0
    refuse_if_no_room(bench.folder, results_bytes := stored_bytes(missing.values()))
    if missing:
        trial = max((each.trial for each in missing.values()), key=lambda one: one.input.pixels)
        short = replace(trial, input=trial.input.first_frames(_MOST_FRAMES_TIMED))
        jobs = bench.jobs(short)
        job = bench.queue.with_maps(Wanted(short, jobs[(len(jobs) - 1) // 2]))
        if isinstance(outcome := bench.runner.submit(job).result(), str):
            raise MdvsvmError(f"the trial encode failed: {outcome}")
        pixels = sum(each.trial.input.pixels for each in missing.values())
        seconds = outcome.total_seconds * pixels / short.input.pixels
    return Estimate(
        *(total, total - len(missing)),
        *(seconds, seconds / (needs.jobs or bench.setup.jobs or processor_count())),
        *(needs.memory_bytes, needs.encodes_scratch_bytes + needs.kept_scratch_bytes),
        results_bytes,
    )
