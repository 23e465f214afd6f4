import json
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning
from mdvsvm.encoding import Abilities, EncoderSettings, encode, open_encoder
from mdvsvm.metrics import compare
from mdvsvm.viewing import Preparation, Presentation, describe_plan, prepare
from mdvsvm.viewing._plan import plan_orders
from mdvsvm.viewing._test import Material, ViewingTest, open_test
from support import run
from support.viewing import decoded_rgb

PAIRS = Presentation("pairs", 4, 4, 1)


def made(inputs, folder, settings, encoder=None, **changes):
    asked = Preparation(encoder or open_encoder(), settings, threads=1, **changes)
    return prepare(inputs, folder, asked, PAIRS)


def spread(folder, clip_number):
    sizes = [path.stat().st_size for path in folder.glob(f"streams/{clip_number}-*")]
    return max(sizes) / min(sizes) - 1


def test_the_streams_are_of_one_size_and_the_pixels_and_scores_are_theirs(prepared, inputs):
    folder = prepared("pairs")
    test = open_test(folder)
    assert test.conditions == ["none", "tuned"]
    assert max(spread(folder, 1), spread(folder, 2)) <= 0.02
    for name, path in (("2-0", inputs / "pan.y4m"), ("2-2", folder / "streams" / "2-2.hevc")):
        wanted = decoded_rgb(path, is_full_range=False)
        assert np.abs(np.load(folder / "pixels" / f"{name}.npy") - wanted).max() < 0.6
    scores = compare(inputs / "pan.y4m", path, also="ssimulacra2")
    for key in ("psnr", "ssim", "vmaf", "ssimulacra2"):
        assert test.clips[1].encodes["tuned"].scores[key] == pytest.approx(scores[key])


def test_whole_qps_reach_one_size_by_the_map_or_say_that_they_cannot(inputs, tmp_path):
    picture, settings = [inputs / "cup.png"], EncoderSettings(qp=27)
    test = made(picture, tmp_path / "t", settings, profiles=["none", "contrast", "aq2"])
    assert spread(tmp_path / "t", 1) <= 0.02
    assert any("+1 in" in each.setting for each in test.clips[0].encodes.values())
    mapless = open_encoder()
    mapless.abilities = Abilities(lists=True)
    with pytest.raises(MdvsvmError, match=r"no closer than [\d.]+ %: allow that with --tolerance"):
        made(
            picture,
            tmp_path / "u",
            settings,
            mapless,
            profiles=["none", "contrast"],
            tolerance=1e-5,
        )
    assert not (tmp_path / "u").exists()


@pytest.mark.filterwarnings("ignore:HEVC cannot hold")
def test_a_profile_is_shown_with_its_encoder_options(inputs, tmp_path):
    (profile := tmp_path / "sharp.json").write_text(
        json.dumps({"format_version": 2, "encoder_options": {"x265": "no-deblock=1"}})
    )
    picture, settings = inputs / "cup.png", EncoderSettings(qp=37)
    made([picture], tmp_path / "t", settings, profiles=[profile], equal="qp")
    encode(picture, tmp_path / "own.hevc", settings, profile=profile, threads=1)
    own, anchor, shown = (
        decoded_rgb(tmp_path / name, is_full_range=True)
        for name in ("own.hevc", "t/streams/1-1.hevc", "t/streams/1-2.hevc")
    )
    assert np.array_equal(shown, own)
    assert not np.array_equal(shown, anchor)


def test_equal_qp_gives_what_encode_gives_and_a_new_test_replaces_the_old(inputs, tmp_path):
    clip, settings = inputs / "pan.y4m", EncoderSettings(qp=30)
    profiles = ["paper", "x264", "jnd-filter-namm"]
    with pytest.raises(MdvsvmError, match="nor a baseline"):
        made([clip], tmp_path / "t", settings, profiles=profiles)
    made([clip], tmp_path / "t", settings, profiles=[*profiles[::2], "none"], equal="qp")
    assert len({path.read_bytes() for path in (tmp_path / "t" / "streams").iterdir()}) == 3
    made([clip], tmp_path / "t", settings, profiles=["paper"], equal="qp")
    assert len(list((tmp_path / "t").glob("*/*"))) == 5
    encode(clip, tmp_path / "own.hevc", settings, profile="paper", threads=1)
    own, theirs = (
        decoded_rgb(tmp_path / name, is_full_range=False)
        for name in ("own.hevc", "t/streams/1-2.hevc")
    )
    np.testing.assert_array_equal(own, theirs)


def test_encodes_from_elsewhere_set_the_size_and_are_cut_as_the_source_is(inputs, tmp_path):
    clip, other = inputs / "pan.y4m", tmp_path / "avc" / "pan.mp4"
    encode(clip, other, EncoderSettings(crf=24), encoder="x264", profile="none")
    options = ["--encodes", f"avc={other.parent}", "--profile", "none"]
    done = run("viewing", "prepare", clip, "-o", tmp_path / "t", *options)
    assert "observers" in done.stdout
    ours, theirs = json.loads((tmp_path / "t" / "test.json").read_text())["clips"][0][
        "encodes"
    ].values()
    assert ours["stream_bytes"] == pytest.approx(theirs["stream_bytes"], rel=0.02)

    settings, elsewhere = EncoderSettings(crf=40), [("avc", other)]
    made([clip], tmp_path / "u", settings, elsewhere=elsewhere, crop=(64, 48))
    whole, part = (np.load(tmp_path / name / "pixels" / "1-2.npy") for name in "tu")
    np.testing.assert_array_equal(part[:, 1:-1, 1:-1], whole[:, 25:71, 33:95])
    with pytest.warns(MdvsvmWarning, match="the sizes differ by"):
        made([clip], tmp_path / "u", settings, elsewhere=elsewhere)
    with pytest.raises(MdvsvmError, match=r"must hold one encode of cup\.png"):
        made([inputs], tmp_path / "u", settings, elsewhere=elsewhere)
    with pytest.raises(MdvsvmError, match="128x96"):
        made([inputs / "cup.png"], tmp_path / "u", settings, elsewhere=elsewhere, equal="qp")


@pytest.mark.parametrize("method", ["pairs", "dscqs"])
def test_the_orders_are_seeded_balanced_and_fit_in_half_hours(method, tmp_path):
    clips = [Material(f"c{number}", 1280, 720, 300, 30.0, {}) for number in range(16)]
    conditions, presentation = list("wxyz"), Presentation(method, 4, 4, 3)
    orders, same, other = (plan_orders(clips, conditions, presentation, seed) for seed in (1, 1, 2))
    assert orders == same != other
    assert len(set(map(tuple, orders))) == len(orders)
    for order in orders[:4]:
        counted = [trial[2:] for trial in order if trial.role == "test"]
        assert len(set(counted)) == len(counted) == 16 * (6 if method == "pairs" else 4)
        assert set(Counter((a, b) for _, a, b in counted).values()) == {8}
        assert all(
            one.clip != two.clip for one, two in pairwise(order) if one.sitting == two.sitting
        )
        assert [trial.role == "warm-up" for trial in order[:6]] == [True] * 5 + [False]
        repeats = [at for at, trial in enumerate(order) if trial.role == "repeat"]
        assert len(repeats) == round(len(counted) / 10)
        for at in repeats:
            assert ("test", order[at].clip, order[at].b, order[at].a) in [t[1:] for t in order[:at]]
        longest = max(Counter(trial.sitting for trial in order).values())
        assert longest * (3 * 13 + 4 if method == "pairs" else 2 * 13 + 8) <= 1800
    first, second = ({t[2:] for t in order if t.role == "test"} for order in orders[:2])
    assert {(clip, b, a) for clip, a, b in first} == second
    lines = describe_plan(ViewingTest(tmp_path, presentation, conditions, clips, orders, {}))
    assert f"in {orders[0][-1].sitting} session(s)" in lines[0]
