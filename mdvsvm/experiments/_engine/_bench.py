"""The coordinator: turns wanted curves into jobs, runs those not in the table, and reads back."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from mdvsvm._base import StrPath, scratch_folder, track
from mdvsvm.analysis import QpMap
from mdvsvm.encoding import (
    Encoder,
    Task,
    check_abilities,
    coded_format,
    fitted,
    open_encoder,
    with_profile_options,
)
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine._catalogue import Name
from mdvsvm.experiments._engine._inputs import Input, InputReader, refuse_overlap
from mdvsvm.experiments._engine._job import Job, Result
from mdvsvm.experiments._engine._needs import Needs, kept_limit_bytes, needs_of, refuse_if_no_room
from mdvsvm.experiments._engine._queue import Queue, Wanted, stored_bytes
from mdvsvm.experiments._engine._runners import Runner, open_runner
from mdvsvm.experiments._engine._scratch import Scratch
from mdvsvm.experiments._engine._setup import RATE_DETAILS, Setup
from mdvsvm.experiments._engine._source import Shape
from mdvsvm.experiments._engine._table import FILE_NAME, ResultsTable, open_table
from mdvsvm.experiments._engine._trial import Curve, Trial
from mdvsvm.metrics import measured_metrics
from mdvsvm.model import load_model
from mdvsvm.profile import Profile


class Bench:
    def __init__(
        self,
        folder: Path,
        setup: Setup,
        encoder: Encoder,
        rate: str,
        is_dry_run: bool,
        cleanup: ExitStack,
    ) -> None:
        self.folder, self.setup, self.rate, self._is_dry_run = folder, setup, rate, is_dry_run
        self._table: ResultsTable = cleanup.enter_context(
            open_table(folder, leave_no_trace=is_dry_run)
        )
        self.model, self.catalogue = load_model(setup.model), self._table.catalogue
        self.encoder, self.encoder_identity = encoder, encoder.identity()
        self._scratch, self._cleanup = _open_scratch(setup, cleanup), cleanup
        self.reader = InputReader(self.model, setup.read_options, self._scratch)
        self.needs: Needs | None = None  # known once `read` has looked at the inputs
        self.used: dict[str, float] = {}  # by key: the encoder's seconds, now or in an earlier run
        self._encoded: set[str] = set()
        self._warnings_given: set[str] = set()
        self.takes_further_qps = self._table.takes_further_qps and not setup.bitrates_kbps
        # Then no stored encode could be found by a map's hash, and the map need not be made.
        self._only_counts = is_dry_run and self._table.is_empty()

    @cached_property
    def runner(self) -> Runner:
        jobs = self.needs.jobs if self.needs else self.setup.jobs
        return self._cleanup.enter_context(open_runner(self.setup, jobs, self._scratch.folder))

    @cached_property
    def queue(self) -> Queue:
        return Queue(lambda: self.runner, self._maps_of, self._store)

    @property
    def failures(self) -> dict[str, str]:
        return self.queue.failures

    @property
    def encodes_run(self) -> int:
        return len(self._encoded)

    def read(
        self,
        files: Sequence[StrPath],
        held_files: Sequence[StrPath],
        gops: Iterable[str],
        first_trials: Callable[[Input, list[str]], Sequence[Trial]],
        crop_side: int | None = None,
    ) -> tuple[list[Input], list[Input], list[str]]:
        """The inputs, the held-out inputs and the GOPs. A run that cannot fit is refused.

        Each input's `first_trials` under those GOPs begin while later inputs are read.
        """
        shapes = self.reader.shapes(files, crop_side)
        gops = self._gops(gops, all(shape.frames == 1 for shape in shapes))
        self._fit(shapes := [*shapes, *self.reader.shapes(held_files)])

        def begin(item: Input) -> None:
            if not self._is_dry_run:
                self.begin(first_trials(item, gops))

        items = self.reader.read(files, crop_side, begin)
        held = self.reader.read(held_files, None, lambda _: self.queue.attend())
        refuse_overlap(items, held)
        pairs = zip(shapes, [*items, *held], strict=True)
        if (counted := [shape._replace(frames=item.frames) for shape, item in pairs]) != shapes:
            self._fit(counted)
        return items, held, gops

    def _fit(self, shapes: Sequence[Shape]) -> None:
        folder = self._scratch.folder
        self.needs = needs_of(shapes, self.setup, self.encoder, folder)
        for_encodes = self.needs.encodes_scratch_bytes
        self._scratch.limit_bytes = kept_limit_bytes(self.setup, folder, for_encodes)

    def _gops(self, wanted: Iterable[str], are_pictures: bool) -> list[str]:
        """The GOPs asked for; else ai for pictures, and for video ra, or auto under CRF."""
        for gop in (gops := list(dict.fromkeys(wanted))):
            check_abilities(self.encoder, self.setup.settings(self.setup.levels[0], gop))
        if are_pictures:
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
        """Without their maps."""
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
        map_sha256 = item.map_sha256(profile, self._only_counts) if profile.has_map else None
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
                map_sha256,
                measured_metrics(trial.metrics) if trial.is_scored else (),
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
            for job in self.jobs(trial):
                keys[-1].append(job.key)
                stored = self._stored(trial, job.key)
                if (stored is not None and stored.answers(job)) or job.key in self.failures:
                    continue
                self.encoder.check(job.task)
                wanted = Wanted(trial, job if stored is None else stored.still_to_measure(job))
                missing[job.key] = missing.get(job.key, wanted).joined(wanted)
        return keys, missing

    def curves(self, trials: Sequence[Trial], title: str = "Encoding") -> list[Curve]:
        return list(map(self._read_curve, trials, self.run(trials, title)))

    def run(self, trials: Sequence[Trial], title: str) -> list[list[str]]:
        """Encodes what the results lack, and returns each trial's keys."""
        places: dict[Input, list[int]] = {}
        for place, trial in enumerate(trials):
            places.setdefault(trial.input, []).append(place)
        keys: dict[int, list[str]] = {}
        # Input by input, so that one analysis serves all its maps, and encodes need not wait.
        for own in track(places.values(), "Planning", len(places)):
            keys.update(zip(own, self.begin([trials[place] for place in own]), strict=True))
        self.queue.finish(title, {key for row in keys.values() for key in row})
        return [keys[place] for place in range(len(trials))]

    def begin(self, trials: Sequence[Trial]) -> list[list[str]]:
        """As `run`, but does not wait."""
        keys, missing = self.plan(trials)
        refuse_if_no_room(self.folder, stored_bytes((self.queue.waiting | missing).values()))
        self.catalogue.name(
            {
                key: self.name_of(trial, qp)
                for trial, row in zip(trials, keys, strict=True)
                for qp, key in zip(self.qps(trial), row, strict=True)
                if trial.is_scored
            }
        )
        self.queue.add(missing)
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

    def _maps_of(self, wanted: Wanted) -> QpMap:
        item = self.reader.seen_by(wanted.trial.contender.model, wanted.trial.input)
        return item.maps(wanted.job.task.profile)

    def _store(self, wanted: Wanted, result: Result) -> None:
        for text in set(result.warnings) - self._warnings_given:
            self._warnings_given.add(text)
            warn(text)
        if wanted.trial.is_scored:
            self._table.put(wanted.job, wanted.trial.input.name, result)
            self._encoded.add(wanted.job.key)
        else:
            self._table.put_crop(wanted.job, result)


def _open_scratch(setup: Setup, cleanup: ExitStack) -> Scratch:
    if setup.scratch is not None and not Path(setup.scratch).is_dir():
        raise MdvsvmError(f"the scratch folder {setup.scratch} does not exist")
    # Closed on its own, or the run's errors would be blamed on this folder.
    cleanup.callback((own := ExitStack()).close)
    beside = setup.scratch and Path(setup.scratch, "scratch")
    return Scratch(own.enter_context(scratch_folder(beside)), setup.scratch_limit_mb * 10**6)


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
        yield Bench(Path(folder), setup, encoder, setup.rate or usual_rate, is_dry_run, cleanup)
