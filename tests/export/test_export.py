"""What `mdvsvm export` writes and refuses. tests/cpp/kit builds it."""

import json
import shutil
from dataclasses import replace

import numpy as np
import onnx
import pytest

import mdvsvm
from mdvsvm.export import export_kit
from support import ROOT, run
from support.docs import code_block


def test_the_kit_holds_the_very_core_model_and_lists(tmp_path):
    kit = tmp_path / "kit"
    assert "ctest" in run("export", "--profile", "paper", "--cpp", kit).stdout
    for folder, place in (("cpp/core", "core"), ("cpp/jnd", "jnd"), ("models/default", "model")):
        for file in (ROOT / folder).rglob("*.*"):
            if file.name not in ("report.html", "study.jsonl"):  # a training's records
                copy = kit / place / file.relative_to(ROOT / folder)
                assert copy.read_bytes() == file.read_bytes()
    run("scaling-list", "--profile", "paper", "-o", tmp_path / "lists.txt")
    assert (kit / "scaling_lists.txt").read_text() == (tmp_path / "lists.txt").read_text()
    assert mdvsvm.load_profile(kit / "profile.json") == mdvsvm.load_profile("paper")


def test_a_second_export_drops_stale_lists_and_keeps_the_users_files(tmp_path):
    export_kit(tmp_path, profile="paper")
    (tmp_path / "notes.txt").write_text("mine")
    export_kit(tmp_path, tmp_path / "model", "none")
    assert not (tmp_path / "scaling_lists.txt").exists()
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert not mdvsvm.load_profile(tmp_path / "profile.json").has_map


def test_a_profile_edited_inside_the_kit_is_not_overwritten(tmp_path):
    export_kit(tmp_path)
    (profile := tmp_path / "profile.json").write_text('{"centring": 1}')
    done = run("export", "--profile", profile, "--cpp", tmp_path, expect=1)
    assert "is also an input" in done.stderr
    assert profile.read_text() == '{"centring": 1}'


def test_other_folders_and_newer_kits_are_left_alone(tmp_path):
    (tmp_path / "CMakeLists.txt").write_text("mine")
    with pytest.raises(mdvsvm.MdvsvmError, match="already holds other files"):
        export_kit(tmp_path)
    (tmp_path / "mdvsvm-kit.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(mdvsvm.MdvsvmError, match="version 2"):
        export_kit(tmp_path)
    assert (tmp_path / "CMakeLists.txt").read_text() == "mine"


def test_an_unknown_graph_is_refused_and_nothing_is_written(tmp_path):
    model = shutil.copytree(ROOT / "models" / "default", tmp_path / "model")
    graph = onnx.load(model / "block16.onnx")
    next(node for node in graph.graph.node if node.op_type == "Sub").op_type = "Add"
    onnx.save(graph, model / "block16.onnx")
    done = run("export", "--model", model, "--cpp", tmp_path / "kit", expect=1)
    assert "block16.onnx holds a graph that the C++ core cannot run" in done.stderr
    assert list(tmp_path.iterdir()) == [model]


def test_a_name_that_is_not_utf8_still_gives_ascii_source(tmp_path):
    export_kit(tmp_path, profile=replace(mdvsvm.load_profile(), name="caf\udce9"))
    assert (tmp_path / "generated" / "exported.cpp").read_bytes().isascii()


def test_the_manuals_onnx_runtime_example(tmp_path, monkeypatch):
    export_kit(tmp_path / "kit")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(code_block("guides/export.md", "python"), names)
    np.testing.assert_array_equal(names["labels"], [0, 1, 2])
    expected = mdvsvm.load_model().scores(names["blocks"])
    np.testing.assert_allclose(names["scores"], expected, atol=1e-5)
