"""`tune --by-content` and `--in-loop`, on real encodes."""

import csv

import pytest

from mdvsvm import MdvsvmError, load_profile
from mdvsvm.encoding import ENCODERS, EncoderKind
from mdvsvm.experiments import Setup, load_results, tune
from mdvsvm.profile import ListKey
from support import run
from support.experiments import FAST, make_clips


def searched_in(folder):
    """The columns of trials.csv in which the trials differ."""
    rows = list(csv.DictReader((folder / "trials.csv").read_text().splitlines()))
    return {name for name in rows[0] if len({row[name] for row in rows}) > 1}


@pytest.mark.parametrize("flags", [["--by-content"], []])
def test_by_content_gives_screens_small_stills_and_all_intra_their_lists(tmp_path, flags):
    clips, out = make_clips(tmp_path, 2), tmp_path / "out"
    search = ["--start", "contrast", "--trials", 2, "--gop", "ai", "--gop", "ld", "--crop", 64]
    run("tune", *clips, "-o", out, *search, *FAST, *flags)
    by_kind = load_profile(out / "profile.json").lists_for
    assert any(name.startswith("lists/ai/") for name in searched_in(out)) == bool(flags)
    by_kind.pop("intra", None)  # there only if its trials won
    assert by_kind == ({"screen": None, "small": load_profile("contrast").lists} if flags else {})


def test_in_loop_adds_settings_that_are_searched_and_reach_the_encoder(tmp_path, monkeypatch):
    monkeypatch.setitem(ENCODERS, "looping", EncoderKind("a toy", "support.toys:InLoopX265"))
    clips, out = make_clips(tmp_path, 2, frames=1), tmp_path / "out"
    search = {"start": "contrast", "trials": 4, "in_loop": True, "crop_side": 96}
    tune(clips, out, setup=Setup(encoder="looping"), **search)
    found = load_profile(out / "profile.json")
    assert set(found.in_loop) == {"i", "p", "b"}
    assert set(found.lists.build()[ListKey(8, "intra", "chroma")].rows) == {(16,) * 8}
    assert any("power" in name for name in searched_in(out))
    options = [recipe["options"] for recipe in load_results(out).recipe]
    assert len({each["psy-rdoq"] for each in options if "rdoq-level" in each}) >= 3

    with pytest.raises(MdvsvmError, match="x265 takes no in-loop settings"):
        tune(clips, tmp_path / "stock", **search)
