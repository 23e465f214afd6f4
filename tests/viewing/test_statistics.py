"""Scores from simulated observers, against what they were given and against Netflix's sureal."""

import types
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sureal.dataset_reader import RawDatasetReader
from sureal.pc_subjective_model import ThurstoneMlePairedCompSubjectiveModel
from sureal.subjective_model import SubjrejMosModel

from mdvsvm import MdvsvmError, MdvsvmWarning
from mdvsvm.viewing import _dmos, _jod, dmos, scale
from mdvsvm.viewing._plan import observers_needed
from support.viewing import choices, marks

DMOS = {
    (f"c{clip}", name): 8.0 * clip + lead
    for clip in range(6)
    for name, lead in zip("abcd", (2, 5, 9, 14), strict=True)
}
JOD = {"a": 0.0, "b": 0.6, "c": 1.5}


def covered(table, truth):
    return ((table["low"] <= truth) & (truth <= table["high"])).tolist()


def test_dmos_is_found_and_its_intervals_cover_it():
    random, errors, hits = np.random.default_rng(0), [], []
    for _ in range(60):
        table = dmos(marks(DMOS, 15, random)).set_index(["clip", "condition"]).loc[list(DMOS)]
        errors += list(table["dmos"] - list(DMOS.values()))
        hits += covered(table, list(DMOS.values()))
    assert abs(np.mean(errors)) < 0.3
    assert 0.9 <= np.mean(hits) <= 0.98


@pytest.mark.parametrize("truth", [JOD, {"a": 0.0, "b": 0.0}, {"a": 0.0, "b": 1.0}])
def test_jod_is_found_and_its_intervals_cover_it(truth, monkeypatch):
    monkeypatch.setattr(_jod, "_RESAMPLINGS", 500)
    table = scale(choices(truth, 20, np.random.default_rng(0), clips=250), "a")
    assert (table.query("condition == 'a'")[["jod", "low", "high"]] == 0).all(axis=None)
    table = table.query("condition != 'a'")
    assert abs((table["jod"] - table["condition"].map(truth)).mean()) < 0.1
    assert 0.9 <= np.mean(covered(table, table["condition"].map(truth))) <= 0.98


def test_a_careless_observer_is_left_out_and_a_harsh_one_is_not():
    random = np.random.default_rng(1)
    votes = marks(DMOS, 17, random)
    votes.loc[votes["observer"] == "o1", "test_score"] -= 30
    is_careless = votes["observer"] == "o0"
    votes.loc[is_careless, ["reference_score", "test_score"]] = random.uniform(0, 100, (24, 2))
    assert _dmos.careless(_dmos.differences(votes)) == ["o0"]
    pd.testing.assert_frame_equal(dmos(votes), dmos(votes[~is_careless], screen=False))

    truth = {"a": 0, "b": 1.5, "c": 3}
    coin = choices(dict.fromkeys(truth, 0), 1, random, 16).assign(observer="coin")
    contrary = choices({name: -jod for name, jod in truth.items()}, 1, random, 16)
    others = pd.concat([choices(truth, 15, random, 16), contrary.assign(observer="contrary")])
    assert _jod.careless(pd.concat([others, coin])) == ["coin"]
    pd.testing.assert_frame_equal(scale(pd.concat([others, coin]), "a"), scale(others, "a"))
    assert _jod.careless(choices({"a": 0, "b": 0.1}, 15, random, 200)) == []


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_dmos_and_its_screening_equal_sureals(monkeypatch):
    # BT.500 divides by N - 1 for the screening's deviation, and sureal by N.
    monkeypatch.setattr(np, "std", partial(np.std, ddof=1))
    random, rejections = np.random.default_rng(2), 0
    for _ in range(12):
        votes = marks(DMOS, 18, random)
        votes["test_score"] += random.normal(0, 11, len(votes)) * votes["observer"].isin(
            ["o3", "o4"]
        )
        votes["difference"] = votes["reference_score"] - votes["test_score"]
        by_stimulus = votes.pivot(
            index=["clip", "condition"], columns="observer", values="difference"
        )
        dataset = types.SimpleNamespace(
            ref_videos=[{"content_id": 0, "path": "source"}],
            dis_videos=[
                {"content_id": 0, "asset_id": number, "path": str(number), "os": list(row)}
                for number, row in enumerate(by_stimulus.to_numpy())
            ],
        )
        theirs = SubjrejMosModel(RawDatasetReader(dataset)).run_modeling()
        ours = dmos(votes).set_index(["clip", "condition"]).loc[by_stimulus.index]
        errors = (ours["high"] - ours["dmos"]) / stats.t.ppf(0.975, ours["observers"] - 1)
        np.testing.assert_allclose(ours["dmos"], theirs["quality_scores"])
        np.testing.assert_allclose(errors, theirs["quality_scores_std"])
        rejections += sum(theirs["observer_rejected"])
    assert rejections >= 4


def test_jod_equals_sureals_but_for_the_weak_prior(monkeypatch):
    votes = choices(JOD | {"d": -0.8}, 30, np.random.default_rng(3))
    wins = pd.crosstab(votes["chosen"], votes["other"]).to_numpy()
    theirs = ThurstoneMlePairedCompSubjectiveModel.resolve_model(wins)[0] * 1.4826
    for prior_spread, tolerance in ((_jod._PRIOR_SPREAD_JOD, 0.01), (1e3, 1e-4)):
        monkeypatch.setattr(_jod, "_PRIOR_SPREAD_JOD", prior_spread)
        ours = scale(votes, "a").sort_values("condition")["jod"]
        np.testing.assert_allclose(ours, theirs - theirs[0], atol=tolerance)


def test_unanimous_lonely_and_unlinked_votes():
    row = {"clip": "c", "chosen": "b", "other": "a"}
    votes = pd.DataFrame([{"observer": n, **row} for n in range(15)])
    [best] = scale(votes, "a").query("condition == 'b'").itertuples()
    assert 1 < best.low < best.jod < best.high < 10
    apart = pd.concat([votes, votes.assign(chosen="x", other="y")])
    with pytest.warns(MdvsvmWarning, match="no votes link x, y to a"):
        assert scale(apart, "a").set_index("condition")["jod"].isna().to_dict() == {
            "a": False, "b": False, "x": True, "y": True,
        }  # fmt: skip
    alike = marks(DMOS, 4, np.random.default_rng(0)).assign(reference_score=80, test_score=70)
    assert dmos(alike)[["dmos", "low", "high", "observers"]].eq([10, 10, 10, 4]).all(axis=None)
    assert dmos(alike.query("observer == 'o0'"))["low"].isna().all()


def test_faulty_votes_are_refused():
    votes = choices(JOD, 2, np.random.default_rng(0))
    for call, cause in (
        (lambda: dmos(votes), "condition is missing"),
        (lambda: scale(votes, "z"), "'z' is in no vote"),
        (lambda: scale(votes[:0], "a"), "no votes"),
        (lambda: scale(votes.assign(other="a"), "a"), "on both sides"),
        (lambda: dmos(votes.assign(condition=1, reference_score=1, test_score="x")), "test_score"),
    ):
        with pytest.raises(MdvsvmError, match=cause):
            call()


def test_the_planned_panel_finds_the_difference_about_four_times_in_five():
    random, tests = np.random.default_rng(4), 4000
    observers = observers_needed("pairs", 0.5, 6)
    shares = random.binomial(6, stats.norm.cdf(0.5 / 1.4826), (observers, tests)) / 6
    assert 0.75 < np.mean(stats.ttest_1samp(shares, 0.5).pvalue < 0.05) < 0.87
    shape = (observers_needed("dscqs", 5, 6), tests, 6)
    gains = (random.normal(5, 12, shape) - random.normal(0, 12, shape)).mean(axis=2)
    assert 0.75 < np.mean(stats.ttest_1samp(gains, 0).pvalue < 0.05) < 0.87
