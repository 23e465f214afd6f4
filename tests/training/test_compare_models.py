import json
import shlex

import numpy as np
import pytest

import mdvsvm
from mdvsvm.dataset import load_table, open_dataset
from mdvsvm.training import compare_models
from support import SAMPLES, run
from support.experiments import make_clips


def test_models_are_paired_on_the_same_blocks_with_pictures_as_the_sample():
    command = ["dataset", "score", "shipped", "--set-aside", "--model", "default", "--model", "v1"]
    compared = json.loads(run(*command, "--json").stdout)
    [difference], dataset = compared["differences"], open_dataset("shipped")
    blocks = [
        dataset.blocks[each]
        for each in load_table().query("is_set_aside").dropna(subset="verdict").id
    ]
    blocks = [block for block in blocks if block.id not in dataset.unsure]
    answers = [
        [mdvsvm.load_model(name).predict([dataset.pixels(b)], b.bit_depth)[0] for b in blocks]
        for name in ("default", "v1")
    ]
    assert difference["blocks"] == len(blocks)
    assert difference["differing_blocks"] == np.not_equal(*answers).sum() > 0
    lead, scores = difference["accuracy_points"], compared["models"]
    gap = 100 * (scores["v1"]["accuracy"] - scores["default"]["accuracy"])
    assert (
        lead["low"] < lead["mean"] == pytest.approx(gap, abs=0.02) and lead["mean"] < lead["high"]
    )
    assert lead["sample_size"] == len({block.source for block in blocks})
    assert run(*command).stdout.endswith(difference["verdict"] + "\n")


def test_a_copy_of_a_model_is_told_apart_and_found_equal(tmp_path):
    (tmp_path / "default").symlink_to(mdvsvm.load_model().folder)
    assert list(
        compare_models(None, ["default", tmp_path / "default"], set_aside=True)["models"]
    ) == ["default"]
    (tmp_path / "twin").mkdir()
    for name, content in mdvsvm.load_model()._files.items():
        (tmp_path / "twin" / name).write_bytes(content)
    [difference] = compare_models(None, ["default", tmp_path / "twin"], set_aside=True)[
        "differences"
    ]
    assert difference["verdict"] == "default and twin agree on every block."


@pytest.mark.parametrize(
    "command",
    [
        ["sample", SAMPLES / "camera.png", "-o", "shipped"],
        ["label", "shipped"],
        ["dataset", "set-aside", "shipped", "--share", 0.5],
        ["dataset", "merge", "elsewhere", "-o", "shipped"],
    ],
)
def test_the_shipped_data_set_is_never_changed(tmp_path, command):
    done = run(*command, cwd=tmp_path, expect=1, timeout=120)
    assert "mdvsvm dataset merge shipped -o my-blocks" in done.stderr
    assert not any(tmp_path.iterdir())


def test_train_ends_with_commands_that_run(tmp_path, small_dataset):
    options = ["--trials", 1, "--kernel", "linear", "--multiclass", "ovo", "--jobs", 1]
    printed = run("train", small_dataset, "-o", "my model", *options, cwd=tmp_path).stdout
    (tmp_path / "YOUR-CLIPS").mkdir()
    make_clips(tmp_path / "YOUR-CLIPS", 1, frames=1)
    commands = [
        shlex.split(line)[1:] for line in printed.splitlines() if line.startswith("  mdvsvm")
    ]
    assert [words[0] for words in commands] == ["dataset", "evaluate", "report", "export"]
    for words in commands:
        run(*words, cwd=tmp_path)
    assert "paper@my model" in (tmp_path / "tables" / "report.md").read_text()
