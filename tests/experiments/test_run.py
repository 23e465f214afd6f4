"""Experiments as files."""

import shutil
import tomllib
from dataclasses import replace

import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning, experiments, load_profile
from mdvsvm.experiments import Setup, evaluate, load_results, sweep, tune
from mdvsvm.experiments._run._file import read_experiment
from support import moving_frames, photo, run
from support.docs import code_blocks
from support.experiments import make_clips


def write_raw(path, width=96, height=64, count=3, bit_depth=8):
    path.parent.mkdir(parents=True, exist_ok=True)
    frames = moving_frames(width, height, count, bit_depth)
    path.write_bytes(b"".join(plane.tobytes() for planes in frames for plane in planes))


def test_a_file_gives_each_sequence_its_class_frames_and_layout(tmp_path):
    write_raw(tmp_path / "lab/clips/deep.yuv", bit_depth=10)
    make_clips(tmp_path / "lab/clips", 1, frames=3)
    (tmp_path / "lab/a.toml").write_text("""
        output = "results"
        sequence_folder = "clips"
        encoders = ["x265", "x264"]
        profiles = "contrast"
        anchor = "aq1"
        gops = ["ld"]
        qps = [20, 26, 32, 38]
        preset = "superfast"
        encoder_options = { ref = 1 }
        frames = 1
        sequences = [
          { path = "deep.yuv", class = "A", frames = 2, size = "96x64", pix_fmt = "yuv420p10le" },
          { path = "astro*.y4m", class = "B", name = "Collins" },
          { path = "gone.yuv", name = "Gone" },
        ]
    """)
    done = run("run", "lab/a.toml", cwd=tmp_path)
    assert "1 sequence(s) are missing, and the rest run: Gone (gone.yuv)" in done.stderr
    for encoder in ("x265", "x264"):
        table = load_results(tmp_path / "lab/results" / encoder)
        assert set(zip(table["clip"], table["class"], table.frames, strict=True)) == {
            ("deep.yuv", "A", 2),
            ("Collins", "B", 1),
        }
        assert (set(table.profile), set(table.gop)) == ({"aq1", "contrast"}, {"ld"})
        assert sorted(set(table.query("profile == 'aq1'").qp)) == [20, 26, 32, 38]
        assert table.encoder[0].startswith(encoder) and table.recipe[0]["options"]["ref"] == "1"
    experiments.report(tmp_path / "lab/results", tmp_path / "tables", anchor="aq1")
    assert (tmp_path / "tables/report.md").read_text().count("Average of the classes") == 2


def test_folders_give_classes(tmp_path):
    for name in ("sport", "news"):
        (tmp_path / "clips" / name).mkdir(parents=True)
    for clip, name in zip(make_clips(tmp_path, 2, 1), ("sport", "news"), strict=True):
        shutil.move(clip, tmp_path / "clips" / name)
    evaluate(
        [tmp_path / "clips"],
        tmp_path / "out",
        profiles=["contrast"],
        setup=Setup(preset="ultrafast"),
    )
    table = load_results(tmp_path / "out")
    assert dict(zip(table["clip"], table["class"], strict=True)) == {
        "astronaut.y4m": "sport",
        "coffee.y4m": "news",
    }


IN_MEMORY = replace(load_profile("paper"), name="mine", group_size=16)
RUNS = {
    "evaluate": (
        evaluate,
        {"profiles": [IN_MEMORY, "aq2"], "models": ["v1", "default"], "also": "xpsnr"},
    ),
    "sweep": (
        sweep,
        {"cells": ["edge:32"], "percentiles": (0, 50), "max_qsteps": (2.5,), "base": IN_MEMORY},
    ),
    "tune": (tune, {"trials": 1, "start": "contrast", "crop_side": 64, "seed": 3, "step": 0.5}),
}


@pytest.mark.parametrize("command", RUNS)
def test_every_run_leaves_the_file_that_repeats_it(tmp_path, command):
    (lab := tmp_path / "lab").mkdir()
    clips, (function, arguments) = make_clips(lab, 2 if command == "tune" else 1, 1), RUNS[command]
    setup = Setup(
        preset="ultrafast", qps=(24, 29, 34, 39), encoder_options=(("sao", "1"),), rate="slices"
    )
    first = function(clips, lab / "out", setup=setup, **arguments).summary
    moved = lab.rename(tmp_path / "moved")
    written = (moved / "out" / f"repeat-{command}.toml").read_text()
    [again] = experiments.run(moved / "out" / f"repeat-{command}.toml")
    assert (again.encodes_run, again.summary) == (0, first)
    assert (moved / "out" / f"repeat-{command}.toml").read_text() == written


def test_the_papers_file_has_its_sequences_and_runs_on_those_that_are_there(tmp_path):
    with pytest.raises(MdvsvmError, match="none of the sequences of paper was found"):
        experiments.run("paper", tmp_path / "out", sequence_folder=tmp_path)
    for name in (
        "BasketballDrill_832x480_50",
        "BasketballDrillText_832x480_50",
        "c/RaceHorses_832x480_30",
    ):
        (tmp_path / "all" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "all" / f"{name}.yuv").touch()
    plan = read_experiment("paper", tmp_path / "all")
    assert [(each.class_name, each.name, each.options.frames) for each in plan.sequences] == [
        ("C", "RaceHorses (C)", 300),
        ("C", "BasketballDrill", 500),
        ("F", "BasketballDrillText", 500),
    ]
    assert len(plan.missing) == 24 - 3

    (tmp_path / "one").mkdir()
    (tmp_path / "one/BQSquare_416x240_60.yuv").write_bytes(photo()[:360, :416].tobytes())
    with pytest.warns(MdvsvmWarning) as caught:
        [outcome] = experiments.run(
            "paper", tmp_path / "out", sequence_folder=tmp_path / "one", encoders=["x264"]
        )
    messages = " ".join(str(each.message) for each in caught)
    assert "23 sequence(s) are missing" in messages and "has only 1 of its 600 frames" in messages
    assert list(outcome.summary["bd_rate_percent"]) == ["ai", "ra", "ld"]


def test_the_manuals_file_is_understood(tmp_path):
    [text] = code_blocks("guides/publish.md", "toml")
    (tmp_path / "a.toml").write_text(text)
    plan = read_experiment(tmp_path / "a.toml", None)
    assert len(plan.missing) == len(tomllib.loads(text)["sequences"])
    assert Setup(**plan.setup).crf


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('profile = "paper"', "did you mean 'profiles'"),
        ("qps = [22, 27.5]", "qps must be a whole number, or a list of such, not 27.5"),
        ('crf = "yes"', "crf must be true or false"),
        ('command = "train"', "command must be one of evaluate, sweep, tune"),
        ('command = "tune"\nanchor = "aq2"', "anchor is not a known key"),
        ("format_version = 2", "experiment format version 2 is newer"),
        ('size = "big"', "size big is not a size"),
        ("encoder_options = [1]", "encoder_options must be a table"),
        ('[[sequences]]\npath = "a.toml"\nholdout = true', "held out only by sweep and tune"),
        ('[[sequences]]\npath = "a.toml"\nframe = 3', "sequence 1.frame .* 'frames'"),
        ("sequences = 3", "must be a list of paths"),
        ("", "names no output"),
    ],
)
def test_a_faulty_file_is_explained(tmp_path, text, message):
    sequences = "" if "sequences" in text else '\nsequences = ["a.toml"]'
    (tmp_path / "a.toml").write_text(text + sequences)
    with pytest.raises(MdvsvmError, match=message):
        experiments.run(tmp_path / "a.toml")
