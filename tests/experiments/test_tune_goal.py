"""`tune --metric`: any metric, a weighted sum, or a function of the scores."""

import bjontegaard
import pytest

from mdvsvm import MdvsvmError, experiments
from mdvsvm.experiments import Setup, load_results, load_study, tune
from mdvsvm.experiments._tune._goal import read_goal
from support.experiments import make_clips

SMALL = {"trials": 2, "crop_side": 64, "start": "contrast", "setup": Setup(preset="ultrafast")}


@pytest.fixture(scope="module")
def searching(tmp_path_factory):
    """In one folder, so that the searches share their encodes."""
    folder = tmp_path_factory.mktemp("goals")
    clips = make_clips(folder, 2, frames=1)
    return folder / "out", lambda metric: tune(clips, folder / "out", metric=metric, **SMALL)


def bd_rate(rows, anchor, quality):
    ordered = (each.sort_values("slice_bytes") for each in (anchor, rows))
    curves = [values for each in ordered for values in (each.slice_bytes, quality(each))]
    return bjontegaard.bd_rate(*curves, "pchip", min_overlap=0)


def blend(scores):
    return scores["xpsnr"] + 0.2 * scores["psnr_chroma"]


@pytest.mark.parametrize(
    ("metric", "key", "parts"),
    [
        ("XPSNR", "xpsnr", [(1, lambda rows: rows.xpsnr)]),
        (
            "3*xpsnr + psnr",
            "goal",
            [(0.75, lambda rows: rows.xpsnr), (0.25, lambda rows: rows.psnr)],
        ),
        (blend, "goal", [(1, blend)]),
    ],
)
def test_each_trials_figure_follows_from_the_encodes_that_it_names(searching, metric, key, parts):
    out, search = searching
    summary = search(metric).summary
    study, results = load_study(out), load_results(out)
    searched = results[results["clip"] == summary["inputs"][0]]
    anchor = searched[searched.profile == "none"]
    assert len(study.trials) == 4
    for trial in study.trials:
        rows = results[results.key.isin(trial.user_attrs["encodes"])]
        expected = sum(weight * bd_rate(rows, anchor, quality) for weight, quality in parts)
        assert trial.user_attrs[f"ai/{key}"] == pytest.approx(expected)
    best = study.trials[study.user_attrs["best_centre"]]
    assert best.user_attrs[f"ai/{key}"] == summary["searched"]["found"][f"ai/{key}"]
    held_out = summary["bd_rate_percent"]["ai"]["average"]
    assert summary["improved"] == (held_out["found"][key] < held_out["start"][key])
    first = min(held_out, key=lambda name: held_out[name][key])
    assert f"{first} ★" in (out / "report.html").read_text()
    # No table can predict XPSNR, so the trials vary the offsets' terms.
    assert set(results.qp[results.key.isin(searched.key)]) == set(Setup.qps)
    assert len({trial.params["offsets/activity"] for trial in study.trials}) >= 3

    if callable(metric):
        with pytest.raises(MdvsvmError, match="the Python function blend: give it to `tune`"):
            experiments.run(out / "repeat-tune.toml")
    else:
        assert experiments.run(out / "repeat-tune.toml")[0].summary == summary


def test_a_function_that_reads_more_than_it_showed_at_first_is_told_so(searching):
    def branching(scores):
        return scores["psnr"] if scores["psnr"] == 38 else scores["ssimulacra2"]

    with pytest.raises(MdvsvmError, match="reads 'ssimulacra2' only for some scores"):
        searching[1](branching)


def test_a_sum_may_be_written_in_several_ways():
    spellings = (".5*MS-SSIM+1.5*psnr", " 1 * ms_ssim + 3e0*PSNR ", {"ms-ssim": 25, "psnr": 75})
    for goal in map(read_goal, spellings):
        assert goal.weights == read_goal(goal.text).weights == {"ms_ssim": 0.25, "psnr": 0.75}


def test_the_table_serves_only_goals_that_have_losses_throughout():
    assert dict(read_goal("3*mean + psnr").loss_weights) == dict.fromkeys(
        ["ssim", "ms_ssim", "psnr_hvs_m", "psnr"], 0.25
    )
    for metric in ("vmaf_neg", "ssim + ssimulacra2", lambda scores: scores["ssim"]):
        assert read_goal(metric).loss_weights is None


@pytest.mark.parametrize(
    ("metric", "cause"),
    [
        ("ssimulacra", "Did you mean 'ssimulacra2'"),
        ("ssim + beauty", "'beauty' is not a metric: use ssim, "),
        ("", "name a metric"),
        *((text, "nor a sum") for text in ("ssim +", "ssim, psnr", "0,5*ssim", "ssim - psnr")),
        ("0*ssim + psnr", "must be a number above 0"),
        ({"ssim": "1"}, "must be a number above 0"),
        ("ssim + SSIM", "stands twice"),
        (lambda scores: scores["vmaf_ng"], "Did you mean 'vmaf_neg'"),
        (lambda scores: scores["PSNR"], "is spelt 'psnr'"),
        (lambda scores: scores["mean"], "no score of an encode"),
        ({"ssim,psnr": 1}, "not the name of one metric"),
        (lambda scores: 1, "reads no score"),
        (lambda scores: [scores["psnr"]], "must return a number"),
    ],
)
def test_a_goal_that_cannot_be_meant_is_refused_before_any_work(tmp_path, metric, cause):
    with pytest.raises(MdvsvmError, match=cause):
        tune([tmp_path / "a.y4m"], tmp_path / "out", metric=metric)
    assert not (tmp_path / "out").exists()
