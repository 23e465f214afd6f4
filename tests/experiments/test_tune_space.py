"""`tune --space`: the user's ranges, constraints and encoder options."""

import json
import tomllib
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mdvsvm import MdvsvmError, Profile, experiments, load_profile
from mdvsvm.experiments import Setup, load_results, load_study, tune
from mdvsvm.experiments._tune._guards import GUARDS
from mdvsvm.experiments._tune._objective import Costs, Measured, Score
from mdvsvm.experiments._tune._search import Search
from mdvsvm.experiments._tune._space import dimensions
from mdvsvm.experiments._tune._space_file import read_space
from mdvsvm.profile import EncoderOptions, ListKey
from support import run
from support.docs import code_blocks
from support.experiments import FAST, make_clips

SPACE = """
[ranges]
"*" = false
strength = { low = 0.5, high = 0.9 }

[constraints]
vmaf_neg = false
xpsnr = { max = -50, against = "start" }

[encoder_options]
rdoq-level = { choices = [2, 1] }
cbqpoffs = { low = -6, high = -2 }
psy-rdoq = { low = 0.5, high = 1.5 }
deblock = "-2,-1"
"""


def space_of(text, start=None):
    names = dimensions(offsets=True)
    return read_space(tomllib.loads(text)).space(names, start or Profile(), "x265")


def test_a_space_bounds_the_trials_and_its_options_reach_x265_from_the_found_profile(tmp_path):
    clips, out = make_clips(tmp_path, 2, frames=1), tmp_path / "out"
    (tmp_path / "space.toml").write_text(SPACE)
    (tmp_path / "a.toml").write_text(
        'command = "tune"\nsequences = ["*.y4m"]\nspace = "space.toml"\n'
        'trials = 4\ncrop_side = 64\npreset = "ultrafast"\n'
    )
    (outcome,) = experiments.run(tmp_path / "a.toml", out)
    assert "XPSNR is past its limit of -50 points against the start's" in outcome.summary["verdict"]
    study, results = load_study(out), load_results(out).set_index("key")
    tried = study.trials_dataframe(["params"]).rename(columns=lambda name: name.split("_", 1)[1])
    assert tried.nunique().min() > 1 and len(tried.columns) == 4
    assert tried["strength"].between(0.5, 0.9).all()
    assert tried["options/cbqpoffs"].between(-6, -2).all()

    def options_of(trial):
        own = {name[8:]: str(value) for name, value in trial.params.items() if name != "strength"}
        return own | {"deblock": "-2,-1"}

    for trial in study.trials:
        assert "ai/vmaf_neg" not in trial.user_attrs
        for recipe in results.recipe[trial.user_attrs["encodes"]]:
            assert recipe["options"].items() >= options_of(trial).items()

    best = study.trials[study.user_attrs["best_centre"]]
    found, start = load_profile(out / "profile.json"), load_profile("tuned")
    assert found.encoder_options.of("x265").items() >= options_of(best).items()
    assert (found.lists, found.lists_for) == (start.lists, start.lists_for)
    expected = best.params["strength"] * start.weight_array()
    assert found.weight_array() == pytest.approx(expected, abs=6e-4)

    stream, told = tmp_path / "a.hevc", ["--encoder-options", "info=1"]
    run("encode", clips[0], "-o", stream, "--qp", 30, "--profile", out / "profile.json", *told)
    for option in ("rdoq-level", "cbqpoffs"):  # as x265 itself lists them
        assert f" {option}={options_of(best)[option]} ".encode() in stream.read_bytes()
    assert b" deblock=-2:-1 " in stream.read_bytes()

    search = ["--trials", 4, "--crop", 64, "--space", tmp_path / "space.toml", *FAST]
    assert json.loads(run("tune", *clips, "-o", out, *search, "--json").stdout)["encodes_run"] == 0
    (tmp_path / "space.toml").unlink()
    (again,) = experiments.run(out / "repeat-tune.toml")
    assert (again.encodes_run, load_profile(out / "profile.json")) == (0, found)
    assert load_study(out).trials == study.trials


def test_the_search_finds_a_choice_that_pays_only_with_the_numbers_that_suit_it():
    space = space_of("""
        ranges = { "*" = false }
        [encoder_options]
        me = { choices = ["dia", "hex", "umh", "star"] }
        cbqpoffs = { low = -8, high = 8 }
        psy-rd = { low = 0.0, high = 2.0 }
    """)
    index = pd.MultiIndex.from_tuples([("ai", "a")])
    rival = pd.DataFrame({"mean": [0.0], "psnr_chroma": [0.0]}, ["ai"])
    costs = Costs("mean", rival, guards={"psnr_chroma": GUARDS["psnr_chroma"]})

    def percents(profile):
        own = profile.encoder_options.of("x265")
        offset, is_umh = int(own["cbqpoffs"]), own["me"] == "umh"
        mean = -2 * is_umh + (own["me"] == "hex") - 0.3 * offset + float(own["psy-rd"])
        return pd.DataFrame({"mean": mean, "psnr_chroma": offset + 3.5 * is_umh}, index)

    def score(profile, _):
        means = (table := percents(profile)).droplevel(1)
        return Score(costs.of(means.to_numpy()), table, means)

    objective = SimpleNamespace(
        start=Profile(),
        cases=[(SimpleNamespace(name="a"), "ai")],
        costs=costs,
        score=score,
        trials=lambda profile, _: profile,
        measure=lambda rows, _: [Measured(percents(each), []) for each in rows],
    )
    best = Search(objective, space, None, 80, 1, 1, 0).run(lambda: None)
    assert best.profile.encoder_options.x265 == "cbqpoffs=-4:me=umh:psy-rd=0.0"


def test_whole_numbers_move_even_under_a_small_step_and_stay_in_their_range():
    space = space_of('ranges = { "*" = false }\noptions.ref = { low = 1, high = 3, start = 1 }')
    points = space.around(space.first, np.array([[0.1], [-0.1], [9]]))
    assert [space.values(point) for point in points] == [{"options/ref": n} for n in (2, 1, 3)]


def test_options_begin_at_the_starts_own_and_join_its_others():
    start = Profile(encoder_options=EncoderOptions("psy=0", "ref=5:no-sao:me=umh:rd=4"))
    space = space_of(
        '[encoder_options]\nREF = { low = 1, high = 6 }\n"--sao" = true\n'
        'me = { choices = ["hex", "umh"] }\npsy_rd = { low = 0.0, high = 3.0 }',
        start,
    )
    first = space.profile(start, space.first)
    own = {"rd": "4", "ref": "5", "sao": "1", "me": "umh", "psy-rd": "1.5"}
    assert (first.encoder_options.of("x265"), first.encoder_options.x264) == (own, "psy=0")


def test_the_nearest_pattern_gives_a_range_and_one_number_holds_a_factor():
    lines = ['"lists/all/level" = 1.5', '"lists/*" = false', '"*" = { low = 0.9, high = 1.1 }']
    start = load_profile("tuned")
    space, other = (space_of("\n".join(["[ranges]", *each])) for each in (lines, lines[::-1]))
    assert space == other
    assert not any(each.name.startswith("lists/") for each in space.dimensions)
    before, after = (
        np.array(each.lists.build()[ListKey(8, "intra", "luma")].rows)
        for each in (start, space.profile(start, space.first))
    )
    assert after == pytest.approx(1.5 * before, abs=0.51)


@pytest.mark.parametrize(
    ("constraint", "limit"),
    [
        ("4", 4),
        ('{ max = 1, against = "baseline" }', 7),
        ('{ max = -1, against = "start", margin = 0.5 }', 1.5),
    ],
)
def test_a_constraint_costs_nothing_up_to_its_limit(constraint, limit):
    text = f"psnr_weight = 0\n[guards]\nPSNR = {constraint}\nssim = false\nvmaf-neg = false"
    wishes = read_space(tomllib.loads(text))
    guards = wishes.guards(GUARDS)
    assert list(guards) == ["psnr_chroma", "psnr"]
    rival = pd.DataFrame([[-5, -1, 6.0]], ["ai"], ["mean", "psnr_chroma", "psnr"])
    costs = Costs("mean", rival, False, guards, wishes.psnr_weight, rival.assign(psnr=3.0))
    found = [costs.of(np.array([[-6, -1, limit + excess]])) for excess in (-3, 0, 1)]
    assert found == pytest.approx([-1, -1, -0.2])


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    return make_clips(tmp_path_factory.mktemp("clips"), 2, frames=1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[rangse]", "did you mean 'ranges'"),
        ("format_version = 2", "upgrade mdvsvm"),
        ("ranges = 1", "ranges must be a table"),
        ("ranges.strenght = 1", "did you mean 'strength'"),
        ('ranges."loop/*" = false', "is not in this search"),
        ("ranges.strength = { low = 2, high = 1 }", "strength.high must be a number from 2"),
        ("ranges.strength = { low = 0, high = 1 }", "strength.low must be a number from 0.001"),
        ("ranges.strength = [1, 2]", "not a list"),
        ("ranges = { strength = 1, STRENGTH = 2 }", "stands twice"),
        ('ranges."*" = false', "nothing to search"),
        ("constraints.vmaf_ng = 0", "Did you mean 'vmaf_neg'"),
        ("constraints.ssim = true", "ssim.max must be a number"),
        ('constraints.ssim = { max = 0, against = "aq2" }', "one of none, baseline, start"),
        ("options.rdoq-levle = { choices = [0, 2] }", "x265 refused its options.*rdoq-levle"),
        ("options.cbqpoffs = { low = -40, high = 4, start = 0 }", "x265 refused its options"),
        ("options.ref = { low = 1, high = 3, start = 5 }", "start must be a number from 1 to 3"),
        ("options.ref = { choices = [1, 2], low = 1 }", "cannot stand beside choices"),
        ("options.ref = { choices = [1, 1] }", "holds a value twice"),
        ("options.ref = { choices = [1, 2], start = 3 }", "must be one of the choices"),
        ('options.deblock = "1:1"', "write a comma"),
        ("options.mdvsvm = 1", "not an option that a profile can carry"),
        ("options.crf = { low = 20, high = 30 }", "has an option of its own"),
        ("options.qcomp = { low = 0.5, high = 0.9 }", "not applied at a fixed QP"),
        ("options.no-sao = { choices = [true, false] }", "also in --encoder-options"),
    ],
)
def test_a_space_that_cannot_be_meant_is_refused_before_any_encode(tmp_path, clips, text, cause):
    (space := tmp_path / "space.toml").write_text(text)
    setup = Setup(preset="ultrafast", encoder_options=(("sao", "0"),))
    with pytest.raises(MdvsvmError, match=f"space.toml: .*{cause}"):
        tune(clips, tmp_path / "out", space=space, setup=setup)
    assert not (tmp_path / "out" / "repeat-tune.toml").exists()


def test_the_manuals_spaces_are_taken(tmp_path, clips):
    blocks = code_blocks("guides/tune.md", "toml")
    assert blocks
    for block in blocks:
        search = {"space": tomllib.loads(block), "trials": 1, "crop_side": 64}
        assert tune(clips, tmp_path, dry_run=True, **search).encodes > 0


def test_an_empty_file_is_said_to_be_empty(tmp_path):
    (tmp_path / "space.toml").touch()
    with pytest.warns(match="space.toml is empty"):
        read_space(tmp_path / "space.toml")


def test_options_are_refused_for_an_encoder_whose_options_no_profile_carries():
    with pytest.raises(MdvsvmError, match="only for x264, x265, svtav1, not for hm"):
        read_space({"encoder_options": {"RDOQ": 1}}).space(dimensions(), Profile(), "hm")
