"""Models side by side, another anchor, and what results say of where they come from."""

import json
import warnings
from dataclasses import replace

import bjontegaard
import numpy as np
import pytest
from scipy import stats

import mdvsvm
from mdvsvm import MdvsvmError, MdvsvmWarning, analyze, load_model, load_profile
from mdvsvm.encoding import EncoderSettings, encode
from mdvsvm.experiments import Setup, evaluate, load_results, sweep
from mdvsvm.export import export_load
from support import moving_frames, photo, run
from support.encoding import decoded_lumas
from support.experiments import FAST, make_clips, psnr_bd_rate

SETUP = Setup(preset="ultrafast")
NAMES = ("astronaut", "coffee", "chelsea")


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    clips = make_clips(folder, 3, frames=1)
    models = ["--model", "default", "--model", "v1", "--profile", "paper", "--profile", "contrast"]
    done = run("evaluate", *clips, "-o", folder / "out", *models, *FAST)
    return clips, folder / "out", json.loads((folder / "out/evaluation.json").read_text()), done


def test_each_model_gives_what_it_gives_alone(compared):
    clips, out, summary, _ = compared
    average = summary["bd_rate_percent"]["ai"]["average"]
    assert list(average) == ["paper@default", "paper@v1", "contrast"]
    assert average["paper@default"] != average["paper@v1"]
    table = load_results(out).query("profile == 'paper'")
    assert dict(zip(table.model, table.model_sha256, strict=True)) == summary["models"]
    assert summary["models"] == {name: load_model(name).sha256 for name in ("default", "v1")}
    alone = evaluate(clips, out, profiles=["paper"], setup=replace(SETUP, model="v1"))
    assert alone.encodes_run == 0
    assert alone.summary["bd_rate_percent"]["ai"]["average"]["paper"] == average["paper@v1"]


def test_the_difference_is_paired_and_counts_blocks_and_groups(compared):
    _, _, summary, done = compared
    [difference], by_clip = (
        summary["model_differences"],
        summary["bd_rate_percent"]["ai"]["by_clip"],
    )
    first, second = (
        [row["mean"] for row in by_clip[f"paper@{m}"].values()] for m in ("default", "v1")
    )
    found = difference["bd_rate_points"]["mean"]
    wanted = stats.ttest_rel(second, first).confidence_interval()
    assert (found["low"], found["high"]) == pytest.approx(wanted)
    lumas = [moving_frames(160, 128, 1, name=name)[0][0] for name in NAMES]
    pairs = [[analyze(luma, model, "paper") for model in ("default", "v1")] for luma in lumas]
    blocks = sum((a.classes[n] != b.classes[n]).sum() for a, b in pairs for n in (8, 16, 32))
    groups = sum((a.qp_map != b.qp_map).sum() for a, b in pairs)
    assert f"{blocks} of 1,260 blocks, and on {groups} of 60 map groups" in difference["verdict"]
    assert difference["verdict"] in done.stdout


def test_results_name_their_version_and_command(compared):
    _, out, summary, _ = compared
    assert summary["version"] == mdvsvm.__version__
    assert summary["command"].startswith("mdvsvm evaluate ")
    assert summary["command"].endswith(" --profile contrast --preset ultrafast")
    assert summary["profiles"]["paper"]["elevation"]["texture"]["32"]["max_qstep"] == 2.2
    assert summary["command"] in set(load_results(out).command)


def test_another_anchor_gives_the_bd_rates_against_it(compared):
    clips, out, *_ = compared
    outcome = evaluate(clips, out, profiles=["paper"], anchor="contrast", setup=SETUP)
    found = outcome.summary["bd_rate_percent"]["ai"]["by_clip"]["paper"]["coffee.y4m"]["psnr"]
    assert found == pytest.approx(psnr_bd_rate(out, "coffee.y4m", "contrast", "paper"))
    assert "BD-rates are against contrast" in outcome.report.read_text()


def test_models_that_would_be_ignored_are_refused(tmp_path):
    [clip] = make_clips(tmp_path, 1)
    with pytest.raises(MdvsvmError, match="the models would change nothing"):
        evaluate([clip], tmp_path / "out", profiles=["contrast"], models=["default", "v1"])
    done = run(
        "sweep", clip, "-o", tmp_path / "out", "--model", "v1", "--model", "default", expect=1
    )
    assert "a search takes one --model" in done.stderr


def test_the_report_shows_in_which_class_a_profile_spends_its_error(tmp_path):
    [clip] = make_clips(tmp_path, 1, frames=1)
    profile = load_profile("paper")
    outcome = evaluate([clip], tmp_path / "out", profiles=[profile], setup=SETUP)
    cells = outcome.report.read_text().split("dB, ai")[1].split("<td>paper</td><td>")[1]
    plain, edge = (float(cell.partition("<")[0]) for cell in cells.split("<td>")[:2])
    rows = (
        load_results(tmp_path / "out").query("qp in [22, 27, 32, 37]").sort_values("stream_bytes")
    )
    curves = (
        rows[rows.profile == n][k] for n in ("none", "paper") for k in ("stream_bytes", "psnr_edge")
    )
    assert (
        plain
        > edge
        == pytest.approx(bjontegaard.bd_psnr(*curves, "pchip", min_overlap=0), abs=0.006)
    )

    settings = EncoderSettings(qp=32, gop="ai", preset="ultrafast")
    encode(clip, tmp_path / "a.hevc", settings, profile=profile, threads=1)
    luma = moving_frames(160, 128, 1)[0][0]
    is_edge = np.kron(analyze(luma).classes[16] == 1, np.ones((16, 16), bool))
    squares = (decoded_lumas(tmp_path / "a.hevc")[0] - luma)[is_edge] ** 2
    [stored] = load_results(tmp_path / "out").query("profile == 'paper' and qp == 32").psnr_edge
    assert stored == pytest.approx(10 * np.log10(255**2 / squares.mean()), abs=1e-4)


def test_a_found_profile_knows_its_model_and_warns_of_another(tmp_path):
    grid = {"cells": ["edge:32"], "percentiles": (0, 50), "max_qsteps": (2.5,), "base": "paper"}
    setup = replace(SETUP, model="v1")
    outcome = sweep(make_clips(tmp_path, 1, 1), tmp_path / "out", setup=setup, **grid)
    found = load_profile(tmp_path / "out" / "profile.json")
    assert found.origin == {
        "version": mdvsvm.__version__,
        "command": "a call from Python",
        "model": "v1",
        "model_sha256": load_model("v1").sha256,
        "encoder": outcome.summary["encoder"],
    }
    with pytest.warns(MdvsvmWarning, match="out was fitted with the model v1 .* used with default"):
        analyze(photo(), profile=found)
    with pytest.warns(MdvsvmWarning, match="tuned-v1 was fitted with the model v1"):
        export_load(tmp_path / "masks", profile="tuned-v1")
    origin = json.loads((tmp_path / "masks" / "origin.json").read_text())
    assert (origin["model_sha256"], origin["profile"]) == (load_model().sha256, "tuned-v1")
    with warnings.catch_warnings(action="error"):
        for model, profile in (("v1", found), ("v1", "tuned-v1"), (None, "tuned"), ("v1", "paper")):
            analyze(photo(), model, profile)


def test_the_command_gives_a_warning_once(tmp_path):
    options = ["--model", "v1", "--profile", "tuned", *FAST]
    done = run("evaluate", *make_clips(tmp_path, 1, 1), "-o", tmp_path / "out", *options)
    assert done.stderr.count("was fitted with") == 1
