"""The coordinator: turns wanted curves into jobs, runs those not in the table, and reads back."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from mdvsvm._base import StrPath, processor_count, progress, say
from mdvsvm.bdrate import Point
from mdvsvm.encoding import (
    Encoder,
    Task,
    check_abilities,
    coded_format,
    fitted,
    level_text,
    open_encoder,
    with_profile_options,
)
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine._catalogue import Name
from mdvsvm.experiments._engine._contenders import Contender
from mdvsvm.experiments._engine._inputs import Input, InputReader
from mdvsvm.experiments._engine._job import Job, Result
from mdvsvm.experiments._engine._runners import Runner, dask_runner, local_runner
from mdvsvm.experiments._engine._setup import RATE_DETAILS, Setup
from mdvsvm.experiments._engine._table import FILE_NAME, ResultsTable, open_table
from mdvsvm.metrics import measured_metrics
from mdvsvm.model import load_model
from mdvsvm.profile import Profile

ATTEMPTS = 3
_MOST_FAILURES_IN_A_ROW = 12
# A minute, and 100 s for each 1080p frame: slower than HM at its slowest.
_TIMEOUT_SECONDS, _TIMEOUT_SECONDS_PER_PIXEL = 60, 5e-5


@dataclass(frozen=True)
class Trial:
    """One rate-distortion curve to be measured."""

    input: Input
    contender: Contender
    gop: str
    metrics: frozenset[str] = frozenset()  # the keys wanted, beyond those that cost nothing
    wants_crop: bool = False  # at the lowest quality
    qps: tuple[int, ...] = ()  # in place of the setup's `levels`
    loss_group: int | None = None  # see Job
    is_scored: bool = True  # else it is encoded only for its crop


class Wanted(NamedTuple):
    """One encode, with all that the trials which share it want measured."""

    trial: Trial
    place: int  # among the trial's QPs
    metrics: frozenset[str] = frozenset()
    wants_crop: bool = False
    loss_group: int | None = None


@dataclass
class Curve:
    results: dict[int, Result] = field(default_factory=dict)  # by QP
    points: list[Point] = field(default_factory=list)  # none if any encode failed
    has_failed: bool = False
    further: "Curve | None" = None  # at QPs beyond the setup's, where it overlaps the anchor poorly
    keys: list[str] = field(default_factory=list)  # of its stored encodes

    def add(self, qp: int, result: Result, rate: str) -> None:
        size_bytes = result.stream_bytes if rate == "stream" else result.slice_bytes
        self.results[qp] = result
        self.points.append({"rate": size_bytes, **result.scores})


class Bench:
    def __init__(
        self, setup: Setup, encoder: Encoder, table: ResultsTable, rate: str, cleanup: ExitStack
    ) -> None:
        self.setup, self.rate, self._table, self._cleanup = setup, rate, table, cleanup
        self.model, self.catalogue = load_model(setup.model), table.catalogue
        self.encoder, self.encoder_identity = encoder, encoder.identity()
        self.reader = InputReader(self.model, setup.read_options)
        cleanup.callback(self.reader.close)
        self._runner: Runner | None = None
        self.failures: dict[str, str] = {}  # by key: which encode, and why
        self.used: dict[str, float] = {}  # by key: the encoder's seconds, now or in an earlier run
        self.encodes_run = 0
        self._warnings_given: set[str] = set()
        self.takes_further_qps = table.takes_further_qps and not setup.bitrates_kbps

    def gops(self, wanted: Iterable[str], inputs: Sequence[Input]) -> list[str]:
        """The GOPs asked for; else ai for pictures, and for video ra, or auto under CRF."""
        for gop in (gops := list(dict.fromkeys(wanted))):
            check_abilities(self.encoder, self.setup.settings(self.setup.levels[0], gop))
        if all(item.frames == 1 for item in inputs):
            return gops or ["ai"]
        return gops or ["ra" if self.setup.rate_control("ra") == "qp" else "auto"]

    def setting(self, gop: str) -> dict[str, Any]:
        """All that curves share, if they are to be compared."""
        setup = self.setup
        return {
            "encoder": self.encoder_identity,
            "preset": setup.preset if self.encoder.abilities.presets else None,
            "encoder_options": setup.settings(setup.levels[0], "ai").options,
            "gop": gop,
            "rate_control": setup.rate_control(gop),
            "levels": list(setup.levels),
            **{key: getattr(setup, key) for key in RATE_DETAILS},
            "rate": self.rate,
        }

    def as_encoded(self, profile: Profile) -> Profile:
        """The profile on the grid that the encoder will use."""
        return fitted(profile, self.encoder)

    def qps(self, trial: Trial) -> tuple[int, ...]:
        return trial.qps or self.setup.levels

    def jobs(self, trial: Trial) -> list[Job]:
        contender, qps = trial.contender, self.qps(trial)
        item = self.reader.seen_by(contender.model, trial.input)
        video = coded_format(item.format, self.encoder, self.setup.bit_depth)
        if item.format.chroma not in (video.chroma, "400"):
            warn(f"{self.encoder.name} codes only 4:2:0, so {item.name} has no figure for chroma")
        if video.bit_depth < item.format.bit_depth and not self.setup.bit_depth:
            warn(f"{self.encoder.name} encodes {item.name} at only {video.bit_depth} bits")
        settings = {qp: self.setup.settings(qp, trial.gop, contender.encoder_options) for qp in qps}
        is_intra_only = settings[qps[0]].is_intra_only or item.frames == 1
        profile = self.as_encoded(item.with_its_lists(contender.profile, is_intra_only))
        maps = item.maps(profile) if profile.has_map else None
        return [
            Job(
                *(item.source, item.format, item.frames, item.hashes[-1]),
                *(self.encoder, self.encoder_identity),
                Task(
                    video,
                    with_profile_options(one, profile, self.encoder),
                    profile,
                    item.frames,
                    model=contender.model or self.model,
                ),
                maps,
                measured_metrics(trial.metrics),
                trial.wants_crop and qp == (min if self.setup.bitrates_kbps else max)(qps),
                contender.jnd_filter,
                trial.loss_group,
                item.unscored_frames,
            )
            for qp, one in settings.items()
        ]

    def plan(self, trials: Sequence[Trial]) -> tuple[list[list[str]], dict[str, Wanted]]:
        """Each trial's keys, and by key what is still to be encoded."""
        keys: list[list[str]] = []
        missing: dict[str, Wanted] = {}
        for trial in trials:
            keys.append([])
            for index, job in enumerate(self.jobs(trial)):
                keys[-1].append(job.key)
                stored = self._stored(trial, job.key)
                if (stored is not None and stored.answers(job)) or job.key in self.failures:
                    continue
                self.encoder.check(job.task)
                twin = missing.get(job.key, Wanted(trial, index))
                missing[job.key] = twin._replace(
                    metrics=(twin.metrics | trial.metrics).difference(
                        stored.scores if stored else ()
                    ),
                    wants_crop=twin.wants_crop or job.wants_crop,
                    loss_group=twin.loss_group or job.loss_group,
                )
        return keys, missing

    def curves(self, trials: Sequence[Trial], title: str = "Encoding") -> list[Curve]:
        return list(map(self._read_curve, trials, self.run(trials, title)))

    def run(self, trials: Sequence[Trial], title: str) -> list[list[str]]:
        """Encodes what the table lacks, and returns each trial's keys."""
        keys, missing = self.plan(trials)
        total = len({key for row in keys for key in row})
        self.catalogue.name(
            {
                key: self.name_of(trial, qp)
                for trial, row in zip(trials, keys, strict=True)
                for qp, key in zip(self.qps(trial), row, strict=True)
                if trial.is_scored
            }
        )
        if missing:
            say(f"{title}: {total} encodes, {total - len(missing)} of them done already")
            self._run(missing, title, total)
        return keys

    def name_of(self, trial: Trial, qp: int) -> Name:
        contender, model = trial.contender, trial.contender.model or self.model
        return Name(
            *(contender.profile_name, trial.gop, self.setup.rate_control(trial.gop), qp),
            *(contender.model_name or model.name, model.sha256, trial.input.class_name),
        )

    def _stored(self, trial: Trial, key: str) -> Result | None:
        table, video = self._table, trial.input.format
        return (
            table.get(key, video, trial.loss_group)
            if trial.is_scored
            else table.get_crop(key, video)
        )

    def _read_curve(self, trial: Trial, keys: list[str]) -> Curve:
        curve = Curve(keys=keys)
        for qp, key in zip(self.qps(trial), keys, strict=True):
            if key in self.failures or (result := self._stored(trial, key)) is None:
                return Curve(has_failed=True)
            self.used[key] = result.encoder_seconds
            curve.add(qp, result, self.rate)
        return curve

    def _jobs_to_run(self, missing: dict[str, Wanted]) -> Iterator[tuple[Trial, Job]]:
        """Made as they are needed, since the maps of a whole sweep would not fit in memory."""
        current, jobs = None, []
        for trial, place, metrics, wants_crop, loss_group in missing.values():
            if trial is not current:
                current, jobs = trial, self.jobs(trial)
            wishes: dict[str, Any] = {"wants_crop": wants_crop, "loss_group": loss_group}
            wishes["metrics"] = measured_metrics(metrics) if trial.is_scored else ()
            yield trial, replace(jobs[place], **wishes)

    def submit(self, job: Job) -> Future[Result | str]:
        pixels = job.format.width * job.format.height * job.frames
        usual_timeout = _TIMEOUT_SECONDS + pixels * _TIMEOUT_SECONDS_PER_PIXEL
        return self._started_runner().submit(job, self.setup.timeout_seconds or usual_timeout)

    def _started_runner(self) -> Runner:
        if self._runner is None:
            address, jobs = self.setup.scheduler, self.setup.jobs or processor_count()
            runner = dask_runner(address) if address else local_runner(jobs)
            self._runner = self._cleanup.enter_context(runner)
        return self._runner

    def _run(self, missing: dict[str, Wanted], title: str, total: int) -> None:
        waiting = self._jobs_to_run(missing)
        running: dict[Future[Result | str], tuple[Trial, Job, int]] = {}
        failures_in_a_row = 0
        with progress(title, total, total - len(missing)) as advance:
            while True:
                room = self._started_runner().queue_length() - len(running)
                for _, (trial, job) in zip(range(room), waiting, strict=False):
                    running[self.submit(job)] = (trial, job, 1)
                if not running:
                    return
                for future in wait(running, timeout=5, return_when=FIRST_COMPLETED).done:
                    trial, job, attempt = running.pop(future)
                    outcome = _outcome(future)
                    if isinstance(outcome, Result):
                        self._store(trial, job, outcome)
                        failures_in_a_row = 0
                    elif attempt < ATTEMPTS:
                        running[self.submit(job)] = (trial, job, attempt + 1)
                        continue
                    else:
                        failures_in_a_row += 1
                        self._note_failure(trial, job, outcome, failures_in_a_row)
                    advance()

    def _store(self, trial: Trial, job: Job, result: Result) -> None:
        for text in set(result.warnings) - self._warnings_given:
            self._warnings_given.add(text)
            warn(text)
        if trial.is_scored:
            self._table.put(job, trial.input.name, result)
            self.encodes_run += 1
        else:
            self._table.put_crop(job, result)

    def _note_failure(self, trial: Trial, job: Job, reason: str, in_a_row: int) -> None:
        level = level_text(job.task.settings.rate_control, job.task.settings.level)
        which = f"{trial.input.name}, {trial.contender.name}, {trial.gop}, {level}"
        self.failures[job.key] = f"{which} failed {ATTEMPTS} times: {reason}"
        if in_a_row >= _MOST_FAILURES_IN_A_ROW:
            raise MdvsvmError(
                f"{in_a_row} encodes in a row have failed, so the run stops; finished encodes "
                f"are kept. The last: {self.failures[job.key]}"
            )
        warn(self.failures[job.key])


def _outcome(future: Future[Result | str]) -> Result | str:
    try:
        return future.result()
    except (Exception, CancelledError) as error:  # Dask's: a lost worker, or mdvsvm not installed
        return repr(error)


@contextmanager
def open_bench(
    folder: StrPath,
    setup: Setup,
    usual_rate: str,
    *,
    is_dry_run: bool = False,
    takes_bitrates: bool = False,
) -> Iterator[Bench]:
    if setup.bitrates_kbps and not takes_bitrates:
        raise MdvsvmError("a search runs at fixed QPs or under CRF: only evaluate takes bit rates")
    if Path(folder).is_file():
        raise MdvsvmError(f"{folder} is a file: give a folder name")
    if Path(folder, "report.html").exists() and not Path(folder, FILE_NAME).exists():
        raise MdvsvmError(f"{folder} holds a report.html of another kind: give another folder")
    encoder = open_encoder(setup.encoder)
    setup = setup._on(encoder)
    for level in setup.levels:
        check_abilities(encoder, setup.settings(level, "ai"))
    with ExitStack() as cleanup:
        table = cleanup.enter_context(open_table(Path(folder), leave_no_trace=is_dry_run))
        yield Bench(setup, encoder, table, setup.rate or usual_rate, cleanup)
