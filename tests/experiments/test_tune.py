import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from mdvsvm import load_profile
from mdvsvm.encoding import open_encoder
from mdvsvm.experiments import Setup, evaluate, load_study, tune
from mdvsvm.experiments._engine import open_bench, strongest_rival
from mdvsvm.experiments._engine._comparison import Comparison
from mdvsvm.experiments._tune._dimensions import Range, Space
from mdvsvm.experiments._tune._goal import read_goal
from mdvsvm.experiments._tune._guards import GUARDS, guards_against
from mdvsvm.experiments._tune._objective import Costs, Objective, Score, batch_of, cases_of
from mdvsvm.experiments._tune._offsets import OffsetFit
from mdvsvm.experiments._tune._search import Search
from mdvsvm.experiments._tune._space import dimensions, moved, offset_dimensions, with_offsets
from mdvsvm.experiments._tune._surface import Difference, fit_surface
from mdvsvm.experiments._tune._verdict import verdict
from mdvsvm.profile import ListKey, save_profile
from support import SAMPLES, run
from support.experiments import make_clips, stored_encodes

RIVAL = strongest_rival(open_encoder("x265").rivals("medium"))


def test_a_search_gains_resumes_and_reports_what_evaluate_finds(tmp_path):
    clips, out = make_clips(tmp_path, 3, frames=1), tmp_path / "out"
    command = [
        "tune",
        *clips,
        "-o",
        out,
        "--start",
        "none",
        "--trials",
        24,
        "--share",
        0.5,
        "--json",
    ]
    planned = json.loads(run(*command, "--dry-run").stdout)
    first = json.loads(run(*command).stdout)
    assert first["searched"]["found"]["ai/mean"] < first["searched"]["start"]["ai/mean"] - 1
    assert (first["inputs"], first["holdout"]) == (["astronaut.y4m", "coffee.y4m"], ["chelsea.y4m"])
    assert planned["encodes"] == pytest.approx(stored_encodes(out), rel=0.1)
    resumed = first | {"encodes_run": 0, "command": f"{first['command']} --jobs 1"}
    trials = load_study(out).trials
    assert json.loads(run(*command, "--jobs", 1).stdout) == resumed
    assert load_study(out).trials == trials
    assert len(trials) == 24 + 5  # the start, and in each generation a fit and a centre
    assert "Parameter importances" in (out / "report.html").read_text()

    again = evaluate(clips[2:], out, profiles=[out / "profile.json"], setup=Setup(rate="slices"))
    found = first["bd_rate_percent"]["ai"]["average"]["found"]
    assert (again.encodes_run, again.summary["bd_rate_percent"]["ai"]["average"]["out"]) == (
        0,
        found,
    )
    assert first["improved"] == (found["mean"] < 0)
    assert "is also an input" in run(*command, "--start", out / "profile.json", expect=1).stderr


def test_one_input_is_said_to_be_unvalidated(tmp_path):
    with pytest.warns(match="nothing to validate on"):
        outcome = tune(make_clips(tmp_path, 1, frames=1), tmp_path / "out", trials=1, crop_side=96)
    assert outcome.summary["verdict"].startswith("Not validated")


def test_the_verdict_owns_up():
    def said(**found):
        usual = {"mean": -5.0, "vmaf_neg": -2.0, "psnr_chroma": -1.0, "ssim": -1.0}
        rows = {"found": usual | found, "start": usual, RIVAL.name: usual}
        index = pd.MultiIndex.from_product([rows, ["clip"]], names=["profile", "clip"])
        comparison = Comparison("ra", {}, pd.DataFrame(rows.values(), index))
        return verdict([comparison], "mean", RIVAL.name, GUARDS)["verdict"]

    assert (
        said(mean=-6.0) == "On the held-out inputs the result is 1.00 points better than the start."
    )
    assert "no better than the start" in said()
    assert "VMAF-NEG is worse" in said(mean=-9.0, vmaf_neg=-1.0)
    assert "chroma PSNR is worse" in said(mean=-9.0, psnr_chroma=0.5)
    assert "SSIM is over a point behind" in said(mean=-9.0, ssim=0.1)


def test_a_gain_that_breaks_a_guard_costs_more_than_it_earns():
    keys = ["mean", "vmaf_neg", "psnr_chroma", "ssim", "psnr"]
    costs = Costs("mean", pd.DataFrame([[-5, -2, -3, -1, 6.0]], ["ai"], keys))
    honest, *broken = (
        costs.of(np.array([row]))
        for row in (
            [-6, -5, -3, -1, 6],
            [-7, -2, -3, -1, 6],
            [-7, -5, 1.5, -1, 6],
            [-7, -5, -3, 1, 6],
            [np.nan, -5, -3, -1, 6],
        )
    )
    assert honest == -1 < min(broken)


def test_the_surface_finds_the_mean_of_inputs_that_it_sees_one_at_a_time():
    random, bests = np.random.default_rng(0), {"a": np.array([1, -2, 0]), "b": np.array([3, 0, 0])}

    def percent(name, point):
        return 0.1 * ((point - bests[name]) ** 2).sum() + random.normal(0, 0.05)

    origin, seen = np.zeros(3), []
    for name, point in zip("ab" * 60, random.normal(1, 2, (120, 3)), strict=True):
        change = percent(name, point) - percent(name, origin)
        seen.append(Difference("ai", name, origin, point, np.array([change])))
    surface = fit_surface(seen, {"ai": ["a", "b"]})
    found = minimize(lambda point: surface(point).item(), origin, bounds=[(-4, 4)] * 3)
    assert found.x == pytest.approx([2, -1, 0], abs=0.3)


def test_batches_go_round_every_input():
    cases = [(number, gop) for gop, count in (("ai", 26), ("ra", 5)) for number in range(count)]
    batches = [batch_of(cases, 0.2, number) for number in range(5)]
    assert {len(batch) for batch in batches} == {7}
    assert {case for batch in batches for case in batch} == set(cases)


def test_jnd_suppression_is_searched_only_from_a_start_that_has_it_and_can_be_turned_off():
    assert dimensions(suppression=True) == [*dimensions(), "suppression"]
    assert moved(load_profile("in-loop"), {"strength": 1}).suppression is None
    start = load_profile("jnd-hevc-paper")
    found = [moved(start, {"suppression": steps}).suppression for steps in (-10, 2, 100)]
    assert found == [start.suppression._replace(strength=each) for each in (0, 1.3, 4)]
    assert start.without_map() == start


def test_every_step_changes_the_profile_and_none_touches_chroma(tmp_path):
    start = load_profile("in-loop")
    profiles = [moved(start, {name: 3.0}) for name in dimensions(in_loop=True, intra_only=True)]
    for index, profile in enumerate(profiles):
        assert profile not in [start, *profiles[:index]]
        for key, entry in profile.lists.build().items():
            assert key.component == "luma" or entry == start.lists.build()[key]
        save_profile(profile, tmp_path / "a.json")
        assert load_profile(tmp_path / "a.json") == profile


def test_the_steps_for_all_intra_leave_the_general_lists_alone():
    start = load_profile("contrast")
    general, both = (
        moved(start, {"lists/knot2": 2} | more) for more in ({}, {"lists/ai/level": 4})
    )
    assert both.lists == general.lists and not general.lists_for
    key = ListKey(8, "intra", "luma")
    own, usual = (
        np.array(each.build()[key].rows) for each in (both.lists_for["intra"], both.lists)
    )
    assert own == pytest.approx(usual * np.exp(4 * 0.05), abs=1.2)


def test_an_in_loop_search_keeps_further_from_chromas_guard():
    keys = ["mean", "vmaf_neg", "psnr_chroma", "ssim", "psnr"]

    def cost(gop, chroma, is_in_loop):
        rival = pd.DataFrame([[-5, -2, -3, -1, 6.0]], [gop], keys)
        return Costs("mean", rival, is_in_loop).of(np.array([[-6, -5, chroma, -1, 6]]))

    assert cost("ra", -2, False) == cost("ai", -5, True) == cost("ra", -9, True) == -1
    assert min(cost("ai", -2, True), cost("ra", -5, True)) > 0


def test_in_svtav1_chroma_may_be_as_bad_as_the_rivals():
    keys = ["mean", "vmaf_neg", "psnr_chroma", "ssim", "psnr"]
    svtav1 = strongest_rival(open_encoder("svtav1").rivals("medium"))

    def cost(rival, rivals_chroma, chroma):
        means = pd.DataFrame([[-5, -2, rivals_chroma, -1, 6.0]], ["ra"], keys)
        costs = Costs("mean", means, guards=guards_against(rival))
        return costs.of(np.array([[-6, -5, chroma, -1, 6]]))

    assert cost(svtav1, 9, 8) == cost(svtav1, -9, -1) == -1
    assert min(cost(svtav1, 9, 12), cost(RIVAL, 9, 8)) > 0


def test_where_offsets_act_as_weights_encodes_decide_their_terms():
    start, names = load_profile("in-loop-svtav1"), dimensions(weighs_by_place=True, offsets=True)
    assert not {"lists/4/level", "lists/dc"} & set(names)
    assert not any("edge" in name for name in dimensions(offsets=True, use_classes=False))
    for name in (name for name in names if name.startswith("offsets/")):
        there, back = (moved(start, {name: step}).weight_array() for step in (1, -1))
        assert (there != back).any()
        assert (there + back) / 2 == pytest.approx(start.weight_array(), abs=1e-3)


@pytest.mark.parametrize(("start", "is_taken"), [("contrast", True), ("tuned-v1", False)])
def test_a_fit_that_costs_more_is_taken_only_by_a_start_without_weights(start, is_taken):
    start = load_profile(start)
    fitted = with_offsets(start, 24, {"activity": 2})
    objective = SimpleNamespace(
        score=lambda profile, _: Score(float(profile != start), pd.DataFrame(), pd.DataFrame())
    )
    offsets = SimpleNamespace(fitted=lambda *_: fitted)
    search = Search(objective, Space([Range("strength", 0.12)]), offsets, 2, 1, 1, 0)
    first = search._centre(0, start, np.zeros(1), "")
    assert search._with_fitted_offsets(1, first, offsets).base == (fitted if is_taken else start)


def test_without_classes_all_classes_share_their_weights():
    steps = dict.fromkeys(offset_dimensions(use_classes=False), 1.0)
    weights = with_offsets(load_profile("none"), 30, steps).weights
    assert (
        weights["plain", 8] == weights["edge", 8] == weights["texture", 8] != weights["plain", 32]
    )


def test_offsets_fitted_on_the_table_gain_in_real_encodes(tmp_path):
    contrast = load_profile("contrast")
    with open_bench(tmp_path, Setup(), "slices") as bench:
        items = bench.reader.read([SAMPLES / "astronaut.png", SAMPLES / "camera.png"], 256)
        goal = read_goal("mean")
        objective = Objective(bench, cases_of(items, ["ai"]), goal, RIVAL)
        fitted = OffsetFit(bench, objective.cases, goal.loss_weights, True).fitted(
            contrast, contrast
        )
        assert bench.encodes_run == 2 * 11
        with_map, without = (
            objective.score(one, "").figures["ai/mean"] for one in (fitted, contrast)
        )
    assert with_map < without - 1
