"""Encodes that wait or run. The coordinator attends to them between its other work."""

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from dataclasses import replace
from typing import NamedTuple

from mdvsvm._base import progress, say
from mdvsvm.analysis import QpMap
from mdvsvm.encoding import level_text
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine._job import Job, Result
from mdvsvm.experiments._engine._runners import Runner
from mdvsvm.experiments._engine._trial import Trial

ATTEMPTS = 3
_MOST_FAILURES_IN_A_ROW = 12


class Wanted(NamedTuple):
    """One encode, with all that the trials which share it want measured."""

    trial: Trial
    job: Job  # without its maps, since those of a whole sweep would not fit in memory

    def joined(self, other: "Wanted") -> "Wanted":
        own, job = self.job, other.job
        wishes = replace(
            own,
            metrics=tuple(dict.fromkeys(own.metrics + job.metrics)),
            wants_crop=own.wants_crop or job.wants_crop,
            loss_group=own.loss_group or job.loss_group,
        )
        return Wanted(self.trial if self.trial.is_scored else other.trial, wishes)

    def covers(self, other: "Wanted") -> bool:
        own, job = self.job, other.job
        return (
            set(job.metrics) <= set(own.metrics)
            and job.wants_crop <= own.wants_crop
            and job.loss_group in (None, own.loss_group)
        )


def stored_bytes(encodes: Iterable[Wanted]) -> int:
    return sum(each.job.stored_bytes for each in encodes)


class Queue:
    def __init__(
        self,
        runner: Callable[[], Runner],  # called only when there is work
        maps_of: Callable[[Wanted], QpMap],
        store: Callable[[Wanted, Result], None],
    ) -> None:
        self._runner, self._maps_of, self._store = runner, maps_of, store
        self.waiting: dict[str, Wanted] = {}  # by key
        self._running: dict[Future[Result | str], tuple[Wanted, int]] = {}  # and which attempt
        self._added: set[str] = set()  # since it was last empty
        self._last_maps: tuple[tuple[str, str], QpMap] | None = None
        self.failures: dict[str, str] = {}  # by key: which encode, and why
        self._input_names: set[str] = set()
        self._failed_in_a_row: list[str] = []  # the inputs' names

    def add(self, missing: dict[str, Wanted]) -> None:
        running = {wanted.job.key: wanted for wanted, _ in self._running.values()}
        for key, wanted in missing.items():
            if key in self.waiting:
                self.waiting[key] = self.waiting[key].joined(wanted)
            elif key not in running or not running[key].covers(wanted):
                self.waiting[key] = wanted
        self._added.update(missing)
        self._input_names.update(each.trial.input.name for each in missing.values())
        self.attend()

    def attend(self, timeout_seconds: float = 0) -> list[Wanted]:
        """Stores what has ended, and starts what there is room for. Returns what is over."""
        over = []
        for future in wait(self._running, timeout_seconds, FIRST_COMPLETED).done:
            wanted, attempt = self._running.pop(future)
            outcome = _outcome(future)
            if isinstance(outcome, Result):
                self._store(wanted, outcome)
                self._failed_in_a_row.clear()
                over.append(wanted)
            elif attempt < ATTEMPTS:
                self._start(wanted, attempt + 1)
            else:
                over += self._note_failure(wanted, outcome)
        room = self._runner().queue_length() - len(self._running) if self.waiting else 0
        for _ in range(min(room, len(self.waiting))):
            self._start(self.waiting.pop(next(iter(self.waiting))), 1)
        return over

    def finish(self, title: str, keys: set[str]) -> None:
        """Waits for all. `keys` are those of the encodes that are wanted, stored or not."""
        if not self._added:
            return
        total = len(keys | self._added)
        say(f"{title}: {total} encodes, {total - len(self._added)} of them done already")
        left = [*self.waiting.values(), *(wanted for wanted, _ in self._running.values())]
        pixels = sum(each.trial.input.pixels for each in left)
        with progress(title, total, max(total - len(left), 0), pixels) as advance:
            while self.waiting or self._running:
                for wanted in self.attend(timeout_seconds=5):
                    advance(wanted.trial.input.pixels)
        self._added.clear()

    def with_maps(self, wanted: Wanted) -> Job:
        if (job := wanted.job).map_sha256 is None:
            return job
        which = (job.frames_hash, job.map_sha256)
        if self._last_maps is None or self._last_maps[0] != which:
            self._last_maps = which, self._maps_of(wanted)
        return replace(job, maps=self._last_maps[1])

    def _start(self, wanted: Wanted, attempt: int) -> None:
        self._running[self._runner().submit(self.with_maps(wanted))] = wanted, attempt

    def _note_failure(self, wanted: Wanted, reason: str) -> list[Wanted]:
        """Returns it, and any that are given up with it."""
        name, in_a_row = wanted.trial.input.name, self._failed_in_a_row
        text = self.failures[wanted.job.key] = f"{_title(wanted)} failed {ATTEMPTS} times: {reason}"
        in_a_row.append(name)
        if len(in_a_row) < _MOST_FAILURES_IN_A_ROW:
            warn(text)
            return [wanted]
        if len(set(in_a_row)) > 1 or len(self._input_names) == 1:
            raise MdvsvmError(
                f"{len(in_a_row)} encodes in a row have failed, so the run stops; finished encodes "
                f"are kept. The last: {text}"
            )
        # One input's encodes come together, and one bad input must not stop the others.
        own = [each for each in self.waiting.values() if each.trial.input.name == name]
        warn(f"{text}. The {len(own)} encodes of {name} that wait are not tried")
        for each in own:
            del self.waiting[each.job.key]
            self.failures[each.job.key] = f"{_title(each)} was not tried, since others had failed"
        in_a_row.clear()
        return [wanted, *own]


def _title(wanted: Wanted) -> str:
    trial, settings = wanted.trial, wanted.job.task.settings
    level = level_text(settings.rate_control, settings.level)
    return f"{trial.input.name}, {trial.contender.name}, {trial.gop}, {level}"


def _outcome(future: Future[Result | str]) -> Result | str:
    try:
        return future.result()
    except (Exception, CancelledError) as error:  # Dask's: a lost worker, or mdvsvm not installed
        return repr(error)
