"""What follows from the schema: the generated C++, the keys of stored results, and tune's space."""

import hashlib
import json
import runpy
from dataclasses import dataclass
from typing import Annotated

import pytest

from mdvsvm import MdvsvmError, Profile, analyze, load_model, load_profile
from mdvsvm.experiments._tune import _space
from mdvsvm.export import export_kit, export_load, resolved_settings
from mdvsvm.export._constants import constants_source
from mdvsvm.export._schema_source import schema_sources
from mdvsvm.profile import SliceSettings, _json, named_settings, save_profile
from mdvsvm.profile._schema import Rule
from support import ROOT, moving_frames, write_y4m
from support.docs import code_block
from support.kit import call, configure


def test_the_generated_sources_are_current():
    for name, text in schema_sources().items():
        assert (ROOT / "cpp/config/generated" / name).read_text() == text, "run `make schema`"


def test_the_manuals_list_of_settings_is_current_and_names_every_one():
    manual = (ROOT / "docs/reference/settings.md").read_text("utf-8")
    generator = runpy.run_path(str(ROOT / "docs/_tools/settings_page.py"))
    assert manual == generator["settings_page"](), "run `make schema`"
    keys = {name.rpartition(".")[2] for name in named_settings(Profile)}
    assert [key for key in keys if f"`{key}`" not in manual and f"# {key}\n" not in manual] == []


@pytest.mark.parametrize(
    ("content", "digest"),
    [
        ({}, "3c162211d54a"),
        (
            {
                "offsets_by": "coding_unit",
                "rounding": "none",
                "weights": {"edge": {"16": {"energy": 2}}},
                "elevation": {
                    "texture": {"8": {"min_energy": 1, "max_energy": 9.5, "max_qstep": 2}}
                },
            },
            "86e9213b5479",
        ),
        ({"in_loop": {"i": {"power": 1, "rdoq": 0.5}}, "scaling_lists": {}}, "deffb360f209"),
        (
            {"jnd_suppression": {"rule": "hard", "viewing_distance": 3}, "mdv_knee": 24},
            "4afe3c0d4717",
        ),
    ],
)
def test_stored_results_keep_the_keys_that_the_second_release_gave(content, digest):
    profile = _json.parse_profile(content, "a", "a")
    hashed = repr(sorted(resolved_settings(profile).items()))
    assert hashlib.sha256(hashed.encode()).hexdigest()[:12] == digest


@pytest.mark.parametrize("value", [True, "1", float("nan"), 10**400, -0.1, [1]], ids=type)
def test_a_number_is_no_other_thing(value):
    with pytest.raises(MdvsvmError, match="a: centring must be a number from 0 to 1, not"):
        _json.parse_profile({"centring": value}, "a", "a")


def test_whole_numbers_and_words_are_read_kindly():
    content = {"Max_Offset ": 3.0, "group_size": 16.0, "rounding": " None"}
    assert _json.parse_profile(content, "a", "a") == Profile(
        max_offset=3, group_size=16, floor_elevation=False
    )
    with pytest.raises(MdvsvmError, match=r"max_offset must be a whole number .* not 2\.5"):
        _json.parse_profile({"max_offset": 2.5}, "a", "a")


def test_the_core_names_a_value_that_no_file_could_have_had():
    with pytest.raises(ValueError, match=r"'in_loop\.i\.power' .* from 0 to 2, not '3'"):
        analyze(moving_frames(32, 32)[0][0], profile=Profile(in_loop={"i": SliceSettings(3)}))


def test_a_misspelt_name_in_tunes_space_is_an_error(monkeypatch):
    start = load_profile("in-loop")
    with pytest.raises(MdvsvmError, match="no 'loop/i/powr': did you mean 'loop/i/power'"):
        _space.moved(start, {"loop/i/powr": 0})
    with pytest.raises(MdvsvmError, match="did you mean 'activity'"):
        _space.with_offsets(start, 24, {"activty": 1})
    monkeypatch.setitem(_space._CLASS_STEPS, "edge/level", {"egde/constant": 0.6})
    with pytest.raises(MdvsvmError, match="did you mean 'edge/constant'"):
        _space.with_offsets(start, 24, {})
    monkeypatch.setitem(_space._LIST_STEPS, "lists/inter/levle", 0.05)
    with pytest.raises(MdvsvmError, match="did you mean 'lists/inter/level'"):
        _space.dimensions()


def test_the_manuals_new_setting_travels_from_json_to_the_analyzer_in_c(tmp_path, monkeypatch):
    lines = code_block("development/extending.md", "diff").splitlines()
    row, old_code, new_code = (line[1:] for line in lines if line[:2] in ("+ ", "- "))
    kit = export_kit(tmp_path / "kit")
    names = {"Annotated": Annotated, "Rule": Rule, "Profile": Profile, "__name__": __name__}
    exec(f"class WithToy(Profile):\n{row}", names)
    with_toy = dataclass(frozen=True)(names["WithToy"])
    monkeypatch.setattr(_json, "Profile", with_toy)

    def loaded(**content):
        (tmp_path / "toy.json").write_text(json.dumps(content))
        return load_profile(tmp_path / "toy.json")

    with pytest.raises(MdvsvmError, match="bias must be a number from -6 to 6, not 7"):
        loaded(bias=7)
    save_profile(loaded(Bias=2), tmp_path / "saved.json")
    assert load_profile(tmp_path / "saved.json").bias == 2
    assert resolved_settings(loaded()) == resolved_settings(Profile())
    assert resolved_settings(loaded(bias=2)) != resolved_settings(Profile())
    unused = export_load(tmp_path / "unused", profile=loaded())
    assert "bias" not in (unused / "mdvsvm-load.txt").read_text()

    for name, text in schema_sources(with_toy).items():
        (kit / "config/generated" / name).write_text(text)
    queries = kit / "core/queries.cpp"
    queries.write_text(queries.read_text().replace(old_code, new_code))
    constants = constants_source(load_model(), loaded(bias=-3), "toy", "")
    (kit / "generated/exported.cpp").write_text(constants)
    one_path = [f"-DMDVSVM_BUILDS_{path}=OFF" for path in ("VECTOR128", "AVX2", "AVX512")]
    configure(kit, kit / "build", "", *one_path)
    call("cmake", "--build", kit / "build", "--target", "mdvsvm-qpmap", "--parallel", 2)

    clip = write_y4m(tmp_path / "a.y4m", moving_frames(64, 32, 1))
    qpmap = [kit / "build/mdvsvm-qpmap", clip, "-"]
    folder = export_load(tmp_path / "used", profile=loaded(bias=2))
    assert call(*qpmap) == "2 1\n-3 -3\n"
    assert call(*qpmap, "--load", folder) == "2 1\n2 2\n"
    assert call(*qpmap, "--load", unused) == "2 1\n0 0\n"
    settings = folder / "mdvsvm-load.txt"
    settings.write_text(settings.read_text().replace("bias 2.0", "bias 7"))
    assert "must be a number from -6 to 6, not '7'" in call(*qpmap, "--load", folder, expect=1)
