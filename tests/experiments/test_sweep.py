import contextlib
import json
import resource
import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster
from matplotlib.cbook import boxplot_stats

from mdvsvm import MdvsvmError, load_profile
from mdvsvm.bdrate import bd_rate
from mdvsvm.experiments import Setup, evaluate, load_results, sweep
from mdvsvm.experiments._sweep._cell_search import Candidate, CellSearch
from mdvsvm.experiments._sweep._grid import Grid, ParameterSet
from mdvsvm.experiments._sweep._rounds import _promising
from mdvsvm.profile._profile import Elevation
from support import run
from support.experiments import (
    FAST,
    SMALL_GRID,
    findings,
    make_clips,
    sets_of,
    stored_encodes,
    wait_until,
)


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    return make_clips(tmp_path_factory.mktemp("clips"), 3, frames=4)


@pytest.fixture(scope="module")
def arguments(clips):
    return ["sweep", *clips[:2], "--holdout", clips[2], *FAST, *SMALL_GRID]


@pytest.fixture(scope="module")
def undisturbed(arguments, tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    run(*arguments, "-o", folder)
    return folder


PAUSING_COMMAND = """
import itertools, sys
from mdvsvm.cli import main
from mdvsvm.experiments._engine._table import ResultsTable

def put(*given, put=ResultsTable.put, count=itertools.count(1)):
    put(*given)
    if next(count) == 10:
        print("paused", flush=True)
        sys.stdin.readline()

ResultsTable.put = put
main()
"""


def start_and_pause(arguments, folder, *more):
    """A sweep that has stored ten encodes, and waits for its standard input to end."""
    command = [sys.executable, "-c", PAUSING_COMMAND, *map(str, [*arguments, "-o", folder, *more])]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    process = subprocess.Popen(command, text=True, **pipes)
    assert process.stdout.readline() == "paused\n", process.stderr.read()
    return process


def have_ended(processes):
    def has_ended(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    return all(map(has_ended, processes))


def test_the_grid_is_the_papers():
    energies = np.random.default_rng(0).lognormal(9, 0.6, 500)
    [box], sets = boxplot_stats(energies), Grid().sets(energies)
    marks = [round(box[key]) for key in ("whislo", "q1", "med", "q3", "whishi")]
    assert len(set(sets)) == 150
    assert sorted({value for each in sets for value in each.elevation[:2]}) == marks
    assert sorted({each.elevation.max_qstep for each in sets}) == pytest.approx(
        np.arange(11, 26) / 10
    )


def test_the_best_set_becomes_the_profile_and_evaluate_shares_its_encodes(undisturbed, clips):
    summary, scored = findings(undisturbed)[0], [row for row in sets_of(undisturbed) if row["mean"]]
    best, cell = min(scored, key=lambda row: float(row["mean"])), summary["cells"]["edge:32"]
    assert float(best["against_off"]) < 0
    assert best["status"] == "best"
    assert load_profile(undisturbed / "profile.json").elevation["edge", 32] == tuple(
        float(best[key]) for key in ("min_energy", "max_energy", "max_qstep")
    )
    assert cell["distinct_maps"] < cell["sets"] == len(sets_of(undisturbed)) == 12
    assert list(summary["bd_rate_percent"]["ra"]["by_clip"]["swept"]) == ["chelsea.y4m"]

    setup = Setup(preset="ultrafast", rate="slices")
    again = evaluate(clips[:2], undisturbed, profiles=[undisturbed / "profile.json"], setup=setup)
    curves = again.comparisons[0].curves
    means = [
        bd_rate(curves["none", clip].points, curve.points, "mean").percent
        for (name, clip), curve in curves.items()
        if name != "none"
    ]
    assert (again.encodes_run, np.mean(means)) == (0, pytest.approx(float(best["mean"])))


def test_a_dry_run_counts_the_encodes_and_writes_nothing(tmp_path, arguments, undisturbed):
    planned = json.loads(run(*arguments, "-o", tmp_path / "o", "--dry-run", "--json").stdout)
    further_qps = load_results(undisturbed).query("qp < 22 or (qp > 37 and vmaf_neg > 0)")
    assert planned["encodes"] == stored_encodes(undisturbed) - len(further_qps)
    assert planned["done_already"] == 0
    assert planned["processor_seconds"] > 0
    assert not (tmp_path / "o").exists()


@pytest.mark.filterwarnings("ignore:the earlier .* is kept as")
def test_halving_tries_few_sets_on_everything_and_scores_them_as_exhaustive_does(tmp_path, clips):
    common = {"cells": ["edge:32"], "percentiles": (0, 50, 100), "setup": Setup(preset="ultrafast")}
    halving = sweep(clips[:1], tmp_path, search="halving", **common)
    early = sets_of(tmp_path)
    with pytest.warns(match="is kept as profile-earlier-1"):
        exhaustive = sweep(clips[:1], tmp_path, search="exhaustive", **common)
    finalists = [
        pair for pair in zip(early, sets_of(tmp_path), strict=True) if pair[0]["material"] == "1"
    ]
    assert len({short["mean"] for short, _ in finalists}) == 3
    assert all(short["mean"] == full["mean"] for short, full in finalists)
    assert {"dropped early", "not tried"} <= {row["status"] for row in early}
    assert (
        halving.summary["cells"]["edge:32"]["sets"]
        == exhaustive.summary["cells"]["edge:32"]["sets"]
    )


def test_a_metric_that_cannot_be_predicted_is_searched_by_real_encodes(tmp_path, clips):
    grid = {"cells": ["edge:32"], "percentiles": (0, 100), "max_qsteps": (1.6, 2.5)}
    setup = Setup(preset="ultrafast", rate="slices")
    outcome = sweep(clips[:1], tmp_path, metric="XPSNR", setup=setup, **grid)
    summary, curves = outcome.summary, outcome.comparisons[0].curves
    assert (summary["search"], summary["metric"]) == ("halving", "xpsnr")
    finding, rows = summary["cells"]["edge:32"], sets_of(tmp_path)
    off = finding["bd_rate_percent_off"]["xpsnr"]
    assert [float(row["against_off"]) for row in rows] == pytest.approx(
        [float(row["xpsnr"]) - off for row in rows], abs=1e-3
    )
    best = min(off, *(float(row["xpsnr"]) for row in rows))
    assert finding["bd_rate_percent"]["xpsnr"] == pytest.approx(best, abs=1e-3)
    anchor, swept = (curves[name, "astronaut.y4m"].points for name in ("none", "swept"))
    assert bd_rate(anchor, swept, "xpsnr").percent == pytest.approx(best, abs=1e-3)


def test_offsets_that_vanish_are_said_to_and_the_base_stays(tmp_path, clips):
    outcome = sweep(
        clips[:1],
        tmp_path,
        cells=["texture:8"],
        max_qsteps=(1.1,),
        base="paper",
        percentiles_from_clips=True,
        setup=Setup(preset="ultrafast"),
    )
    # Against the cell turned off, QStep 1.1 is no offset at all.
    assert "vanish" in outcome.summary["cells"]["texture:8"]["verdict"]
    assert "vanish in the averaged map" in outcome.report.read_text()
    assert load_profile(tmp_path / "profile.json") == load_profile("paper")


def test_a_held_out_clip_cannot_also_be_searched(tmp_path, clips):
    (tmp_path / "copy.y4m").write_bytes(clips[0].read_bytes())
    with pytest.raises(MdvsvmError, match="is the same as the searched"):
        sweep(clips, tmp_path / "o", holdout=[tmp_path / "copy.y4m"])


@pytest.mark.parametrize("signal_number", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_sweep_resumes_to_the_same_result(
    tmp_path, arguments, undisturbed, signal_number
):
    process = start_and_pause(arguments, tmp_path)
    workers = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal_number)
    assert process.wait() != 0
    assert "Traceback" not in process.communicate()[1]
    wait_until(lambda: have_ended(workers))
    assert (bool(workers), stored_encodes(tmp_path)) == (True, 10)

    resumed = run(*arguments, "-o", tmp_path, "--jobs", 1)
    assert ", 10 of them done already" in resumed.stderr
    assert findings(tmp_path) == findings(undisturbed)


def test_a_crashed_worker_costs_nothing(tmp_path, arguments, undisturbed):
    process = start_and_pause(arguments, tmp_path)
    workers = psutil.Process(process.pid).children()
    assert workers
    for worker in workers:
        worker.send_signal(signal.SIGSEGV)
    wait_until(lambda: have_ended(workers))
    process.communicate()
    assert process.returncode == 0
    assert findings(tmp_path) == findings(undisturbed)


def test_a_full_disk_stops_the_sweep_and_keeps_what_is_done(tmp_path, arguments):
    arguments = [*arguments, "--frames", 1]  # so that the results are the largest file
    run(*arguments, "-o", tmp_path / "b")
    limit_bytes = (tmp_path / "b" / "results.sqlite").stat().st_size // 2

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit_bytes, limit_bytes))

    failed = run(*arguments, "-o", tmp_path / "a", expect=1, preexec_fn=limit_file_size)
    assert "is the disk full" in failed.stderr
    assert 2 < stored_encodes(tmp_path / "a") < stored_encodes(tmp_path / "b")
    run(*arguments, "-o", tmp_path / "a")
    assert findings(tmp_path / "a") == findings(tmp_path / "b")


def test_dask_gives_the_same_result_though_a_worker_is_killed(tmp_path, arguments, undisturbed):
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    )
    with cluster, Client(cluster) as client:
        victim = psutil.Process(cluster.workers[0].pid)
        process = start_and_pause(arguments, tmp_path, "--scheduler", cluster.scheduler_address)
        wait_until(victim.children)
        assert psutil.Process(process.pid).children() == []
        victim.kill()
        assert stored_encodes(tmp_path) < stored_encodes(undisturbed)
        errors = process.communicate()[1]
        assert process.returncode == 0, errors
        assert client.nthreads()
    assert findings(tmp_path) == findings(undisturbed)


def test_halving_does_not_take_weak_sets_for_as_good_as_a_strong_survivor():
    def candidate(energy_range, max_qstep, score=None):
        sets = [ParameterSet(energy_range, Elevation(0, 1, max_qstep))]
        return Candidate(sets, None, 1.0, {"mean": score}, material=0.5 * (score is not None))

    weak, best, second = candidate("a", 1.2), candidate("a", 2.4, -6), candidate("b", 2.4, -5.8)
    search = CellSearch(None, candidate("", 1, -5), [weak, best, second])
    assert _promising(search, [best, second], "mean", 2) == [best, second]
