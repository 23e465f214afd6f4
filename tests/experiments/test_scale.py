"""What a large experiment leans on: bounded scratch space, an early start, and its refusals."""

import json
import random
import shutil
from collections import Counter
from concurrent.futures import Future
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mdvsvm import MdvsvmError, load_profile
from mdvsvm._base import _progress
from mdvsvm.analysis import Analyzer
from mdvsvm.experiments import Setup, evaluate
from mdvsvm.experiments._engine import (
    ANCHOR,
    Contender,
    Result,
    Trial,
    _bench,
    _needs,
    comparison_trials,
    open_bench,
)
from mdvsvm.experiments._engine._inputs import InputReader
from mdvsvm.experiments._engine._run_job import run_job
from mdvsvm.experiments._engine._runners import Runner
from mdvsvm.experiments._engine._scratch import Scratch
from support import SAMPLES, moving_frames, run, write_y4m
from support.experiments import FAST, make_clips
from support.films import write_film

SETUP = Setup(preset="ultrafast")
PAPER = Contender("paper", load_profile("paper"))


def bytes_in(folder):
    return sum(each.stat().st_size for each in folder.rglob("*") if each.is_file())


@pytest.fixture
def sent_jobs(monkeypatch):
    """Jobs end at once and are not run. Those of a clip called bad fail."""
    sent = []

    def submit(job):
        sent.append(job)
        future = Future()
        future.set_result(
            "it crashed" if Path(job.source.path).name.startswith("bad") else Result(9, 9, {}, 0, 0)
        )
        return future

    monkeypatch.setattr(_bench, "open_runner", lambda *_: nullcontext(Runner(submit, lambda: 4)))
    return sent


def test_scratch_files_stay_under_the_limit_and_are_whole_or_gone(tmp_path):
    chance, scratch, written, lasting = random.Random(0), Scratch(tmp_path, 1000), {}, set()
    for key in range(200):
        parts = [np.full(chance.randrange(300), key, np.uint8) for _ in range(chance.randrange(5))]
        is_lasting = chance.random() < 0.1
        with scratch.keeping(key, 0, is_lasting=is_lasting) as append:
            for part in parts:
                append(part)
                assert bytes_in(tmp_path) <= 1000
        written[key] = b"".join(parts)
        assert scratch.find(key) or is_lasting or len(written[key]) > 250
        lasting |= {key} if is_lasting and scratch.find(key) else set()
        found = {one: path.read_bytes() for one in written if (path := scratch.find(one))}
        assert found.items() <= written.items()
        assert lasting <= found.keys()
    assert lasting
    assert len(found) < len(written) / 2


def test_a_file_that_is_left_unfinished_or_cannot_be_written_is_not_kept(tmp_path):
    scratch = Scratch(tmp_path, 1000)
    with pytest.raises(KeyboardInterrupt), scratch.keeping("a", 0) as append:
        append(np.zeros(10))
        raise KeyboardInterrupt
    assert (scratch.find("a"), bytes_in(tmp_path)) == (None, 0)
    scratch = Scratch(tmp_path / "gone", 1000)
    with scratch.keeping("a", 0) as append:
        append(np.zeros(10))
    assert scratch.find("a") is None


def test_many_clips_keep_to_the_limit_and_each_is_analysed_once_for_all_its_maps(
    tmp_path, monkeypatch, sent_jobs
):
    clips = [write_y4m(tmp_path / f"{n}.y4m", moving_frames(256, 256, 12)[n:]) for n in range(6)]
    (place := tmp_path / "scratch").mkdir()
    measure, sizes = Analyzer.measure, []
    monkeypatch.setattr(
        Analyzer, "measure", lambda *given: sizes.append(bytes_in(place)) or measure(*given)
    )
    contenders = [PAPER, Contender("v1", replace(load_profile("tuned-v1"), origin={}))]
    setup = replace(SETUP, scratch=place, scratch_limit_mb=1)
    with open_bench(tmp_path / "out", setup, "stream") as bench:
        items = bench.reader.read(clips)
        bench.run([Trial(item, one, "ra") for one in contenders for item in items], "Encoding")
        maps = {(job.frames_hash, job.map_sha256): job.maps for job in sent_jobs}
        frames = sum(item.frames for item in items)
        assert frames <= len(sizes) <= 2 * frames  # to plan, and for encodes that had to wait
        assert 500_000 < max(sizes) <= 10**6 < frames * 256 * 256 / 2
        for item in items:
            key = (item.hashes[-1], item.map_sha256(PAPER.profile))
            np.testing.assert_array_equal(maps[key], item.maps(PAPER.profile))
    assert not list(place.iterdir())


@pytest.mark.parametrize(("kind", "crop_side"), [("mp4", None), ("png", 128), ("y4m", 64)])
def test_a_decoded_copy_gives_the_results_of_the_file(tmp_path, kind, crop_side):
    write = {"mp4": write_film, "y4m": write_y4m}.get(kind)
    file = write(tmp_path / f"a.{kind}", moving_frames()) if write else SAMPLES / "coffee.png"
    results = []
    for limit_mb in (0, 10):
        setup = replace(SETUP, scratch_limit_mb=limit_mb)
        with open_bench(tmp_path / "out", setup, "stream") as bench:
            [item] = bench.reader.read([file], crop_side)
            assert item.source.has_copy == bool(limit_mb)
            short = item.first_frames(2)
            job = bench.jobs(Trial(short, PAPER, "ra", frozenset(["ssimulacra2"]), True))[-1]
            job = replace(job, maps=short.maps(PAPER.profile))
            results.append((job.key, run_job(job)))
    results.append((job.key, run_job(job)))  # as on a worker that cannot see the copy
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize("side", [64, 256])
def test_a_clip_that_changes_during_a_run_is_not_scored(tmp_path, side):
    frames = moving_frames(side, side, 12)
    with open_bench(tmp_path / "out", SETUP, "stream") as bench:
        [item] = bench.reader.read([write_y4m(tmp_path / "a.y4m", frames)])
        job = bench.jobs(Trial(item, ANCHOR, "ra"))[-1]
    for changed in (frames[::-1], moving_frames(side + 2, side, 12)):
        write_y4m(tmp_path / "a.y4m", changed)
        with pytest.raises(MdvsvmError, match="is not what it was"):
            run_job(job)
    write_y4m(tmp_path / "a.y4m", frames[::-1])
    with pytest.raises(MdvsvmError, match="is not what it was"):
        run_job(replace(job, metrics=()))  # as for a crop, which is never scored


def test_encodes_begin_before_the_next_clip_is_read_and_none_runs_twice(
    tmp_path, monkeypatch, sent_jobs
):
    read_one, sent_before = InputReader._read_one, []
    monkeypatch.setattr(
        InputReader,
        "_read_one",
        lambda *given: sent_before.append(len(sent_jobs)) or read_one(*given),
    )

    def trials(item, gops):
        return [Trial(item, one, gops[0]) for one in (ANCHOR, PAPER)]

    with open_bench(tmp_path / "out", SETUP, "stream") as bench:
        items, _, gops = bench.read(make_clips(tmp_path, 3), [], [], trials)
        bench.run([one for item in items for one in trials(item, gops)], "Encoding")
    assert sent_before == [0, 4, 8]
    assert list(Counter(job.key for job in sent_jobs).values()) == [1] * 24


def test_one_bad_clip_does_not_stop_the_others_but_two_do(tmp_path, sent_jobs):
    names = ("bad", "good", "bad too")
    files = [
        write_y4m(tmp_path / f"{name}.y4m", moving_frames()[n:]) for n, name in enumerate(names)
    ]
    with open_bench(tmp_path / "out", SETUP, "stream") as bench:
        bad, good, also_bad = bench.reader.read(files)
        trials = [Trial(item, ANCHOR, "ra", qps=tuple(range(30))) for item in (bad, good)]
        with pytest.warns(match="bad.y4m"):
            curves = bench.curves(trials)
        assert [(each.has_failed, len(each.points)) for each in curves] == [(True, 0), (False, 30)]
        assert sum("was not tried" in text for text in bench.failures.values()) > 10
        trials = comparison_trials([bad, also_bad], [PAPER], ["ld"])
        with pytest.warns(match="bad"), pytest.raises(MdvsvmError, match="in a row have failed"):
            bench.run(trials, "Encoding")


def test_a_run_that_cannot_fit_is_refused_before_any_encode(tmp_path, monkeypatch, sent_jobs):
    clips, usage = make_clips(tmp_path, 1), shutil.disk_usage(tmp_path)
    monkeypatch.setattr(_needs, "machine_memory_bytes", lambda: 10**9)
    with pytest.raises(MdvsvmError, match=r"about 2\.3 GB of memory.* has 1\.0 GB: give --jobs 6"):
        evaluate(clips, tmp_path / "out", setup=replace(SETUP, jobs=20))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=10_000))
    with pytest.raises(MdvsvmError, match=r"of scratch space.*give another --scratch"):
        evaluate(clips, tmp_path / "out", setup=SETUP)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=40_000))
    with pytest.raises(MdvsvmError, match="the results need"):
        evaluate(clips, tmp_path / "out", setup=replace(SETUP, jobs=1))
    with pytest.raises(MdvsvmError, match="does not exist"):
        evaluate(clips, tmp_path / "out", setup=replace(SETUP, scratch=tmp_path / "nowhere"))
    assert not sent_jobs


def test_jobs_that_nobody_chose_are_cut_to_the_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(_needs, "machine_memory_bytes", lambda: 10**9)
    monkeypatch.setattr(_needs, "processor_count", lambda: 64)
    with open_bench(tmp_path / "out", SETUP, "stream") as bench:
        bench.read(make_clips(tmp_path, 1), [], [], lambda *_: [])
        assert bench.needs.jobs == 6


def test_a_dry_run_states_memory_and_disk(tmp_path):
    clip = write_film(tmp_path / "a.ts", moving_frames(320, 256, 12))  # which states no length
    command = ["evaluate", clip, "-o", tmp_path / "out", *FAST, "--dry-run", "--jobs", 2]
    planned = json.loads(run(*command, "--json", "--scratch", tmp_path).stdout)
    assert (planned["encodes"], list(tmp_path.iterdir())) == (8, [clip])
    pixels = 320 * 256 * 12  # the copy, the analysis and two streams
    assert planned["scratch_bytes"] == pixels * (1.5 + 0.5 + 2 * 1.5 / 4)
    assert "of memory, 1 MB of scratch space" in run(*command, "--scratch-limit", 0).stdout


def test_progress_tells_the_time_left_by_the_work_and_not_the_steps(monkeypatch, capsys):
    seconds = [0]
    monkeypatch.setattr(_progress.time, "monotonic", lambda: seconds[0])
    with _progress.progress("Encoding", 12, 10, work_left=100) as advance:
        seconds[0] = 60
        advance(10)
    assert capsys.readouterr().err == "Encoding: 11/12, about 9 min left\n"
