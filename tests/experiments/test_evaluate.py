import csv
import json
import re
import shutil
from dataclasses import replace

import bjontegaard
import pytest

from mdvsvm import MdvsvmError, analyze, load_profile
from mdvsvm.encoding import EncoderSettings, encode
from mdvsvm.experiments import Setup, evaluate, load_results
from mdvsvm.experiments._engine import open_bench
from mdvsvm.experiments._engine._table import open_table
from mdvsvm.metrics import compare
from mdvsvm.profile import save_profile
from support import SAMPLES, moving_frames, run, write_y4m
from support.experiments import FAST, evaluated_anew, make_clips, stored_encodes

SETUP = Setup(preset="ultrafast")


def records(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_row_is_what_encode_and_metrics_give_and_bd_rate_follows_from_the_rows(tmp_path):
    [clip] = make_clips(tmp_path, 1, frames=4)
    outcome = evaluate([clip], tmp_path / "out", profiles=["paper"], gops=["ld"])
    rows = records(tmp_path / "out" / "encodes.csv")
    [row] = [each for each in rows if (each["profile"], each["qp"]) == ("paper", "27")]
    settings = EncoderSettings(qp=27, gop="ld")
    summary = encode(clip, tmp_path / "a.hevc", settings, profile="paper", threads=1)
    assert (int(row["stream_size"]), int(row["slice_size"])) == (
        summary.file_bytes,
        summary.slice_bytes,
    )
    for metric, score in compare(clip, tmp_path / "a.hevc").items():
        assert metric == "vmaf" or float(row[metric]) == pytest.approx(score)

    # A further QP counts only in the metrics that need it, which this one does not.
    by_quality = [each for each in rows[::-1] if int(each["qp"]) in Setup.qps]
    curves = [
        [float(each[column]) for each in by_quality if each["profile"] == name]
        for name in ("none", "paper")
        for column in ("stream_size", "psnr_hvs_m")
    ]
    found = outcome.summary["bd_rate_percent"]["ld"]["average"]["paper"]
    assert found["psnr_hvs_m"] == pytest.approx(
        bjontegaard.bd_rate(*curves, "pchip", min_overlap=0)
    )
    assert found["mean"] == pytest.approx(
        (found["ssim"] + found["ms_ssim"] + found["psnr_hvs_m"]) / 3
    )


def test_a_grey_picture_has_no_figure_for_chroma_and_gets_no_warning_for_that(tmp_path):
    found = evaluate([SAMPLES / "camera.png"], tmp_path).summary["bd_rate_percent"]["ai"]
    assert found["average"]["tuned"]["psnr_chroma"] is None
    assert found["notes"] == []


def test_the_masks_gain_on_a_photograph(tmp_path):
    outcome = evaluate([SAMPLES / "coffee.png"], tmp_path, profiles=["contrast", "paper", "tuned"])
    average = outcome.summary["bd_rate_percent"]["ai"]["average"]
    assert average["tuned"]["mean"] < average["paper"]["mean"] < average["contrast"]["mean"] < -3
    assert average["paper"]["psnr"] > 0


def test_only_what_has_changed_is_encoded_again(tmp_path, trained):
    [clip], out = make_clips(tmp_path, 1), tmp_path / "out"

    def encodes(path=clip, profile="paper", **changes):
        return evaluated_anew([path], out, profiles=[profile], setup=replace(SETUP, **changes))[1]

    assert encodes() == 8
    assert (
        encodes() == encodes(rate="slices") == encodes(shutil.copy(clip, tmp_path / "b.y4m")) == 0
    )
    save_profile(replace(load_profile("paper"), description="the same"), tmp_path / "same.json")
    assert encodes(profile=tmp_path / "same.json") == 0
    assert encodes(model=trained("linear", "ovr", "paper")) == 4
    assert encodes(x265_options=(("sao", "1"),)) == 8
    clip.write_bytes(clip.read_bytes()[:-1] + b"\0")
    assert encodes() == 8


def test_every_rival_is_an_encode_of_its_own(tmp_path):
    [clip] = make_clips(tmp_path, 1)
    done = run(
        "evaluate", clip, "-o", tmp_path / "o", "--profile", "paper", "--rivals", "--crf", "--json"
    )
    average = json.loads(done.stdout)["bd_rate_percent"]["auto"]["average"]
    assert list(average) == [
        *("paper", "aq1", "aq2", "aq3", "aq4", "hevc-lists", "contrast+aq2"),
        *("x265-default", "x265-ssim"),
    ]
    # --tune ssim is aq-mode 2 without the psy options, which is how all the others run.
    assert average.pop("x265-ssim") == average["aq2"]
    assert len({row["mean"] for row in average.values()}) == len(average)


def test_names_stay_text_and_a_flat_clip_is_named_not_averaged(tmp_path):
    flat = [[plane * 0 + 128 for plane in planes] for planes in moving_frames(count=1)]
    odd_name = "=<img src=x onerror=alert(1)>$a_{$.y4m"
    inputs = [write_y4m(tmp_path / odd_name, flat), *make_clips(tmp_path, 1)]
    done = run("evaluate", *inputs, "-o", tmp_path / "out", *FAST)
    assert "left out of the averages" in done.stderr
    page = (tmp_path / "out" / "report.html").read_text()
    assert "<img src=x" not in page
    assert "=&lt;img src=x" in page
    assert set(re.findall(r'src="(\w+):', page)) == {"data"}
    flat_row, real_row = records(tmp_path / "out" / "bdrate.csv")
    assert (flat_row["clip"], flat_row["mean"]) == (f"'{odd_name}", "")
    assert f"{float(real_row['mean']):+.2f}" in done.stdout


def test_a_folder_in_use_is_refused(tmp_path):
    [clip] = make_clips(tmp_path, 1)
    with open_table(tmp_path / "out"):
        assert (
            "another run is using" in run("evaluate", clip, "-o", tmp_path / "out", expect=1).stderr
        )
    assert stored_encodes(tmp_path / "out") == 0


def test_a_table_from_the_future_or_from_elsewhere_is_refused(tmp_path):
    with open_table(tmp_path) as table:
        table._connection.execute("PRAGMA user_version = 2")
    with pytest.raises(MdvsvmError, match="results format version 2 is newer"):
        evaluate([SAMPLES / "camera.png"], tmp_path)
    (tmp_path / "results.sqlite").write_text("something else entirely" * 20)
    with pytest.raises(MdvsvmError, match="is not a results database"):
        evaluate([SAMPLES / "camera.png"], tmp_path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--qp", "22,27"], "at least 4 QPs"),
        (["--qp", "low"], "takes numbers"),
        (["--profile", "aq5"], "nor a baseline"),
        (["--gop", "xx"], "not a GOP"),
        (["--x265", "qp=30"], "qp=30"),
        (["--x265", "bframse=3"], "Unknown option"),
    ],
)
def test_bad_arguments_are_explained_once(tmp_path, arguments, message):
    done = run("evaluate", SAMPLES / "camera.png", "-o", tmp_path, *arguments, expect=1)
    assert done.stderr.count(message) == 1


def test_a_judge_is_added_to_stored_results_and_scores_as_metrics_does(tmp_path):
    picture, out = SAMPLES / "chelsea.png", tmp_path / "out"

    def evaluated(*also):
        return evaluate([picture], out, profiles=["contrast"], also=also, setup=SETUP)

    assert "xpsnr" not in evaluated().summary["bd_rate_percent"]["ai"]["average"]["contrast"]
    outcome = evaluated("xpsnr,ssimulacra2")
    assert (outcome.encodes_run, evaluated("xpsnr").encodes_run, evaluated().encodes_run) == (
        8,
        0,
        0,
    )
    assert None not in outcome.summary["bd_rate_percent"]["ai"]["average"]["contrast"].values()
    settings = EncoderSettings(qp=27, gop="ai", preset="ultrafast")
    with pytest.warns(match="repeated"):
        encode(picture, tmp_path / "a.hevc", settings, profile="none", threads=1)
    [row] = load_results(out).query("profile == 'none' and qp == 27").to_dict("records")
    scores = compare(picture, tmp_path / "a.hevc", also="xpsnr,ssimulacra2")
    assert all(row[key] == scores[key] for key in ("xpsnr", "ssimulacra2", "vmaf_neg"))


def test_a_jnd_profile_gets_the_maps_of_a_fresh_analysis(tmp_path):
    [clip], profile = make_clips(tmp_path, 1, frames=3), load_profile("jnd")
    wanted = [analyze(planes[0], profile=profile).qp_map for planes in moving_frames(160, 128, 3)]
    with open_bench(tmp_path / "out", SETUP, "stream") as bench:
        [item] = bench.reader.read([clip])
        for count in (2, 3, 2):
            assert (item.first_frames(count).maps(profile) == wanted[:count]).all()
