import json

import numpy as np
import pytest
from scipy.stats import spearmanr

from mdvsvm import load_profile
from mdvsvm.bdrate import bd_rate
from mdvsvm.encoding import CODECS
from mdvsvm.experiments import Setup, load_results, sweep
from mdvsvm.experiments._engine import Contender, Trial, ladder_trials, open_bench, response
from mdvsvm.experiments._engine._job import frames_with_losses
from mdvsvm.experiments._engine._response import ladder
from support import SAMPLES, run
from support.experiments import FAST, make_clips, sets_of, stored_encodes

QPS, HEVC = (22, 27, 32, 37), CODECS["hevc"]


def test_the_ladder_holds_the_experiments_qps_and_reaches_as_far_as_the_offsets():
    assert ladder(QPS, 0, 2, HEVC) == (22, 25, 27, 30, 32, 35, 37, 40)
    assert ladder(QPS, -10, 10, HEVC) == (16, 19, 22, 25, 27, 30, 32, 35, 37, 40, 43)
    assert ladder((8, 4, 2, 1), -4, 0, HEVC) == (0, 1, 2, 4, 6, 8)
    assert ladder((45, 47, 49, 51), 0, 4, HEVC) == (45, 47, 49, 51)
    # An offset of 6 doubles the step, which takes 9.5 of AV1's QPs.
    assert ladder((40, 45, 50, 55), -6, 6, CODECS["av1"]) == (30, 35, 40, 45, 50, 55, 59, 63)


def test_a_long_clip_is_sampled_on_every_layer_of_its_gop():
    assert list(frames_with_losses(17)) == list(range(17))
    for frames in (64, 300, 10_000):
        sampled = frames_with_losses(frames)
        assert (len(sampled) <= 32, {n % 8 for n in sampled}) == (True, set(range(8)))


def test_the_table_predicts_a_real_encode(tmp_path):
    profile = load_profile("tuned-v1")
    with open_bench(tmp_path, Setup(), "slices") as bench:
        [item] = bench.reader.read([SAMPLES / "astronaut.png"], 320)
        [uniform] = ladder_trials(bench, [(item, "ai")], profile, (-10, 10))
        table, maps = response(bench, uniform), item.maps(profile)
        contenders = (uniform.contender, Contender("mapped", profile))
        plain, real = bench.curves([Trial(item, one, "ai") for one in contenders])
    assert table.points(0 * maps)[1]["rate"] == plain.points[1]["rate"]
    for key in ("ssim", "ms_ssim", "psnr_hvs_m", "psnr"):
        wanted = bd_rate(plain.points, real.points, key).percent
        assert bd_rate(plain.points, table.points(maps), key).percent == pytest.approx(
            wanted, abs=1.5
        )
        assert table.changes(maps)[key] == pytest.approx(wanted, abs=2)
    assert bd_rate(plain.points, real.points, "psnr").percent > 4


def test_it_takes_a_twentieth_of_the_grid_and_keeps_predictions_apart(tmp_path):
    [clip] = make_clips(tmp_path, 1)
    command = ["sweep", clip, "-o", tmp_path / "out", "--cell", "edge:32", "--json", *FAST]
    planned = json.loads(run(*command, "--dry-run").stdout)
    first = json.loads(run(*command).stdout)
    assert first["search"] == "table"
    curves = load_results(tmp_path / "out").query("profile != 'contrast without a map'")
    further = (~curves.qp.isin(QPS)).sum()
    assert first["encodes_run"] == stored_encodes(tmp_path / "out") == planned["encodes"] + further
    assert first["search_encodes"] + len(QPS) == planned["encodes"] <= 150 * 4 / 20  # with `paper`
    assert json.loads(run(*command).stdout) == first | {"encodes_run": 0}

    rows = [row for row in sets_of(tmp_path / "out") if row["predicted_against_off"]]
    encoded = [row for row in rows if row["status"] != "only predicted"]
    assert len({row["mean"] for row in encoded}) == 3
    assert not any(row["mean"] or row["against_off"] for row in rows if row not in encoded)
    ranked = sorted(rows, key=lambda row: float(row["predicted_against_off"]))
    assert all(row in encoded for row in ranked[: len(encoded)])
    # Sets are ranked without the further QPs that the closing comparison gets.
    usual = curves[curves.qp.isin(QPS)].rename(columns={"slice_bytes": "rate"})
    anchor, swept = (usual[usual.profile == name].to_dict("records") for name in ("none", "swept"))
    measured = bd_rate(anchor, swept, "mean").percent
    assert measured == pytest.approx(first["cells"]["edge:32"]["bd_rate_percent"]["mean"])
    page = (tmp_path / "out" / "report.html").read_text()
    assert "Heat maps of the predicted grid" in page
    assert "Predicted against real" in page


def test_it_ranks_the_sets_as_real_encodes_do(tmp_path):
    grid = {"cells": ["edge:32"], "percentiles": (0, 50, 100), "max_qsteps": (1.5, 4, 16)}
    picture = [SAMPLES / "coffee.png"]
    sweep(picture, tmp_path, setup=Setup(preset="superfast"), **grid)
    predicted = [float(row["predicted_against_off"] or "nan") for row in sets_of(tmp_path)]
    assert load_results(tmp_path).query("profile == 'contrast without a map'").qp.max() == 43
    sweep(picture, tmp_path, search="exhaustive", setup=Setup(preset="superfast"), **grid)
    real = [float(row["against_off"] or "nan") for row in sets_of(tmp_path)]
    assert np.isfinite(real).sum() >= 8
    assert spearmanr(predicted, real, nan_policy="omit").statistic > 0.7
