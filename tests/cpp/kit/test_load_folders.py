"""Models and profiles that a built kit loads."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

import mdvsvm
from mdvsvm.export import export_load
from mdvsvm.maps import write_maps
from mdvsvm.training import _proof
from support import moving_frames, photo, write_y4m
from support.classifiers import fitted, stock_folder
from support.docs import code_block
from support.kit import RICH, STORED_LOAD, call


def test_one_build_loads_other_models_and_profiles(kit, trained, tmp_path, monkeypatch):
    monkeypatch.setattr(_proof, "FURTHER_ROWS", 300)
    own = mdvsvm.save_model(tmp_path / "own", fitted(SVC(), "log"), "log")
    clip = write_y4m(tmp_path / "in.y4m", moving_frames(150, 100, 2, 10), "C420p10")
    maps, folder = set(), tmp_path / "the masks é"
    for model in (trained("linear", "ovr", "paper"), trained("cubic", "ovo", "log"), own):
        for profile in (RICH, replace(mdvsvm.load_profile("tuned"), group_size=8)):
            export_load(folder, model, profile)
            write_maps(clip, tmp_path / "python.txt", model=model, profile=profile)
            call(kit.qpmap, "--load", folder, clip, tmp_path / "kit.txt")
            assert (tmp_path / "kit.txt").read_bytes() == (tmp_path / "python.txt").read_bytes()
            maps.add((tmp_path / "kit.txt").read_bytes())
    assert len(maps) == 6


def test_the_stored_load_folder_still_opens(kit, tmp_path):
    clip = write_y4m(tmp_path / "in.y4m", moving_frames(64, 64, 1))
    # The map of tests/test_stored_formats.py.
    expected = "4 4\n0 1 1 0\n0 1 -1 -1\n2 2 1 2\n1 1 -1 1\n"
    assert call(kit.qpmap, clip, "-", "--load", STORED_LOAD) == expected
    assert "profile v1" in call(kit.qpmap, "--help", "--load", STORED_LOAD)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("mdvsvm-load.txt", b"load 1", b"load 2", "format version '2', newer than this build"),
        ("mdvsvm-load.txt", b"\nend\n", b"", "is cut off"),
        ("mdvsvm-load.txt", b"centring 0.5", b"centring 0,5", "'0,5' in 'centring'"),
        ("mdvsvm-load.txt", b"centring 0.5", b"centring 7", "out of range"),
        ("mdvsvm-load.txt", b"weights 0.0", b"weights", "needs 63 number(s) for 'weights'"),
        ("mdvsvm-load.txt", b"multiscale", b"wavelets", "wants the feature set 'wavelets'"),
        ("block16.onnx", b"multiscale", b"", "is not a valid model file"),
        ("block32.onnx", b"log_range", b"log_other", "do not belong together"),
        (
            "mdvsvm-load.txt",
            b"\nend",
            b"\nweights.edge.8.later 1\nend",
            "'weights.edge.8.later' is no",
        ),
        ("mdvsvm-load.txt", b"\nend", b"\ncentring 1\nend", "has 'centring' twice"),
        ("mdvsvm-load.txt", b"\nend", b"\nin_loop yes\nend", "512 number(s) for 'loop_lists'"),
        ("scaling_lists.txt", None, None, "is missing"),
        *(
            ("scaling_lists.txt", b"R8X8_LUMA =\n16,", b"R8X8_LUMA =\n" + typed, message)
            for typed, message in [
                (
                    b"0,",
                    "'0' in 'INTER8X8_LUMA', whose entries must be whole numbers from 8 to 255",
                ),
                (b"300,", "'300' in 'INTER8X8_LUMA'"),
                (b"-16,", "'-16' in 'INTER8X8_LUMA'"),
                (b"1e1,", "'1e1' in 'INTER8X8_LUMA'"),
                (b"", "63 entries in 'INTER8X8_LUMA', not 64"),
                (b"16,16,", "65 entries in 'INTER8X8_LUMA', not 64"),
            ]
        ),
        ("scaling_lists.txt", b"V_DC =\n16", b"V_DC =\n0", "'0' in 'INTRA16X16_CHROMAV_DC'"),
        ("scaling_lists.txt", b"INTER32X32_LUMA_DC", b"INTER32_DC", "lacks 'INTER32X32_LUMA_DC'"),
        ("scaling_lists.txt", b"INTER8X8_LUMA", b"INTRA8X8_LUMA", "has 'INTRA8X8_LUMA' twice"),
        ("scaling_lists.txt", b"A4X4_LUMA =\n", b"A4X4_LUMA = ", "which an encoder would skip"),
    ],
)
def test_a_bad_load_folder_is_named(kit, clip, tmp_path, name, old, new, message):
    file = shutil.copytree(STORED_LOAD, tmp_path / "load") / name
    file.write_bytes(file.read_bytes().replace(old, new)) if old else file.unlink()
    text = call(kit.qpmap, clip, "-", "--load", file.parent, expect=1)
    assert f"error: {file} " in text and message in text


def test_a_load_folder_may_hold_later_settings_and_is_not_overwritten(kit, clip, tmp_path):
    folder = shutil.copytree(STORED_LOAD, tmp_path / "load")
    text = (folder / "mdvsvm-load.txt").read_text().replace("end\n", "numbers later 1 2\nend\n")
    (folder / "mdvsvm-load.txt").write_text(text, encoding="utf-8-sig", newline="\r\n")
    lists = (folder / "scaling_lists.txt").read_text().replace(",", ", ")
    (folder / "scaling_lists.txt").write_text(f"# mine\n{lists}", newline="\r\n")
    maps = [call(kit.qpmap, clip, "-", "--load", each) for each in (folder, STORED_LOAD)]
    assert maps[0] == maps[1]
    output = folder / "block8.onnx"
    assert "is also an input" in call(kit.qpmap, clip, output, "--load", folder, expect=1)


def test_the_manuals_callback_stands_in_for_a_graph_that_the_core_lacks(kit, clip, tmp_path):
    # A tree with the example's own rule, which is on the first feature.
    rows = np.outer([1, 3, 5], np.eye(9)[0])
    trees = dict.fromkeys((8, 16, 32), DecisionTreeClassifier().fit(rows, [0, 2, 1]))
    folder = export_load(tmp_path / "load", stock_folder(tmp_path / "tree", trees), RICH)
    assert "needs ONNX Runtime" in call(kit.qpmap, clip, "-", "--load", folder, expect=1)
    luma = np.resize(photo("camera")[200:], (288, 512))[:, :352].copy()

    def run_example(source, expect=0):
        (tmp_path / "user.c").write_text(source)
        return call(
            kit.linked(tmp_path / "user.c", tmp_path), folder, input=luma.tobytes(), expect=expect
        )

    example, expected = (
        code_block("guides/own-classifier.md", "c"),
        mdvsvm.analyze(luma, folder, RICH),
    )
    assert len(set(expected.classes[8].flat)) == 3
    assert list(map(int, run_example(example).split())) == list(expected.qp_map.flat)
    skipping_a_row = example.replace("row = 0", "row = 1")
    assert "classifier failed" in run_example(skipping_a_row, expect=1)
