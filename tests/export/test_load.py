"""What `mdvsvm export --load` writes and refuses. tests/cpp/kit has C++ read it."""

import hashlib
import re
from dataclasses import replace

import pytest

import mdvsvm
from mdvsvm.export import export_kit, export_load, resolved_settings
from mdvsvm.profile import ListKey, ListRecipe, ListShape, SliceSettings, list_file_text
from support import ROOT, SAMPLES, run


def test_the_folder_holds_the_graphs_the_settings_and_the_lists(tmp_path):
    run("export", "--profile", "tuned", "--load", tmp_path)
    profile = mdvsvm.load_profile("tuned")
    graphs = b"".join((tmp_path / f"block{size}.onnx").read_bytes() for size in (8, 16, 32))
    assert hashlib.sha256(graphs).hexdigest() == mdvsvm.load_model().sha256
    assert (tmp_path / "scaling_lists.txt").read_text() == list_file_text(profile.lists)
    lines = re.findall(r"(?m)^numbers (\w+) (.*)", (tmp_path / "mdvsvm-load.txt").read_text())
    written = {name: list(map(float, text.split())) for name, text in lines}
    assert written == resolved_settings(profile)


def test_a_second_export_replaces_the_first(tmp_path):
    lists = (export_load(tmp_path, profile="paper") / "scaling_lists.txt").read_text()
    export_load(tmp_path, profile="paper", intra_only=True)
    assert (tmp_path / "scaling_lists.txt").read_text() != lists
    export_load(tmp_path, tmp_path, replace(mdvsvm.load_profile("none"), name="a\nend\n\udce9"))
    assert not (tmp_path / "scaling_lists.txt").exists()
    assert (tmp_path / "mdvsvm-load.txt").read_text().splitlines().count("end") == 1


def test_other_folders_and_newer_ones_are_left_alone(tmp_path):
    (tmp_path / "model.json").write_text("mine")
    with pytest.raises(mdvsvm.MdvsvmError, match="already holds other files"):
        export_load(tmp_path)
    (tmp_path / "mdvsvm-load.txt").write_text("mdvsvm-load 2\n")
    with pytest.raises(mdvsvm.MdvsvmError, match="version 2 is newer"):
        export_load(tmp_path)
    assert "give --cpp DIR, --load DIR or both" in run("export", expect=2).stderr


@pytest.mark.parametrize("export", [export_load, export_kit])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"centring": 2}, "'centring' is out of range: it must be a number from 0 to 1"),
        ({"mdv_knee": float("nan")}, "'mdv_knee' is out"),
        ({"group_size": 24}, "'group_size' .* must be 8, 16, 32 or 64"),
        ({"in_loop": dict.fromkeys("ipb", SliceSettings(scale=9))}, r"in_loop\.b\.scale' is out"),
        ({"lists": ListRecipe(shapes={ListKey(16, "intra", "luma"): ListShape(dc=0)})}, "not 0"),
    ],
)
def test_a_profile_from_python_is_checked_before_an_encoder_meets_it(
    tmp_path, export, change, cause
):
    with pytest.raises(mdvsvm.MdvsvmError, match=cause):
        export(tmp_path / "masks", profile=replace(mdvsvm.load_profile("paper"), **change))
    assert not list(tmp_path.iterdir())


def test_a_loaded_models_files_are_not_overwritten(tmp_path):
    options = ["--model", export_load(tmp_path), "--runtime", "onnx", "--format", "text"]
    done = run("qpmap", SAMPLES / "camera.png", "-o", tmp_path / "block8.onnx", *options, expect=1)
    assert "is also an input" in done.stderr


def test_the_package_takes_its_version_from_the_header():
    header = (ROOT / "cpp" / "include" / "mdvsvm.h").read_text()
    parts = re.findall(r"#define MDVSVM_VERSION_\w+ (\d+)", header)
    assert parts == re.findall(r"\d+", mdvsvm.__version__)[:3]


@pytest.mark.parametrize("option", ["--load", "--cpp"])
def test_lists_by_content_are_not_left_out_without_a_word(tmp_path, option):
    said = run("export", "--profile", "tuned", option, tmp_path).stderr
    assert re.search(r"warning: the lists by content .*screen.* are left out", said)
    assert run("export", "--profile", "paper", option, tmp_path).stderr == ""
