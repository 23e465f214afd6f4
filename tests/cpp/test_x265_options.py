"""How x265's adapter settles x265's own options, in our stand-in."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from mdvsvm import Profile, analyze, load_profile
from mdvsvm.export import export_load
from mdvsvm.profile import EncoderOptions, SliceSettings
from support.adapters import LUMA, run_with, shown
from support.kit import call

IN_LOOP = load_profile("in-loop")


@pytest.fixture(scope="module")
def masks(tmp_path_factory):
    return export_load(tmp_path_factory.mktemp("masks"), profile=IN_LOOP)


def test_the_program_has_the_option(x265):
    assert re.search(r"(?s)--mdvsvm <folder>.*takes mdvsvm", call(x265, "help"))


def test_a_folder_alone_gives_the_profiles_options_and_is_named(x265, masks):
    found = shown(x265, masks)
    assert (found["psy"], found["options"], found["warnings"]) == ([0, 0], [1, 32, 2], [])
    assert re.fullmatch("stock mdvsvm=in-loop:[0-9a-f]{8}", found["settings"])
    assert found["first-pass"] == found["settings"]
    plain = shown(x265)
    assert (plain["psy"], plain["settings"], plain["first-pass"]) == ([2, 0], "stock", "stock")


def test_the_option_wins_over_the_variable_and_belongs_to_one_encoder(x265, masks, tmp_path):
    other = export_load(tmp_path, profile="contrast")
    assert shown(x265, other, None, f"mdvsvm={masks}") == shown(x265, masks)
    done = run_with(x265, None, f"mdvsvm={masks}", "next", "next", f"mdvsvm={other}")
    named = re.findall(r"settings stock(?: mdvsvm=([\w-]+))?", done.stdout.decode())
    assert named == ["in-loop", "", "contrast"]
    assert run_with(x265, None, "mdvsvm=").returncode == 1
    assert run_with(x265, masks, "zone", f"mdvsvm={other}").returncode == 1


@pytest.mark.parametrize(
    ("arguments", "name", "values", "warning"),
    [
        ("psy-rd=2", "psy", [2, 0], "made for psy-rd=0"),  # though that is the default
        ("grain=1", "psy", [4, 0], "made for psy-rd=0"),
        ("psy-rd=0", "psy", [0, 0], None),
        ("slow=1", "psy", [0, 0], None),
        ("slow=1 psy-rdoq=1", "psy", [0, 1], "made for psy-rdoq=0"),
        ("rdoq-level=0", "options", [1, 32, 2], "rdoq-level 0 becomes 2"),
        ("rdoq-level=1", "options", [1, 32, 1], None),
        ("aq-mode=2", "options", [1, 32, 2], "replaces your aq-mode"),
        ("qg-size=16", "options", [1, 32, 2], "replaces your qg-size"),
        ("qg-size=32", "options", [1, 32, 2], None),
        ("scaling-list=default", "options", [1, 32, 2], "replace your scaling-list"),
        ("ssim-rd=1", "psy", [0, 0], "ssim-rd works against"),
        ("analysis-load=a", "psy", [0, 0], "analysis-load brings"),
        ("qp=30 rd-refine=1", "refine", [1], None),
        ("zone", "options", [1, 32, 2], None),
        ("qp=30 zone", "options", [1, 32, 2], None),
        ("zone rdoq-level=1", "options", [1, 32, 1], None),
        ("zone rdoq-level=0 zone rdoq-level=0", "options", [1, 32, 2], "rdoq-level 0 becomes 2"),
        ("change", "options", [1, 32, 2], None),
        ("change aq-mode=0", "options", [1, 32, 2], "replaces your aq-mode"),
    ],
)
def test_the_users_option_stays_or_is_named(x265, masks, arguments, name, values, warning):
    found = shown(x265, masks, None, *arguments.split())
    assert found[name] == values
    assert [warning in each for each in found["warnings"]] == ([True] if warning else [])


def test_without_masks_the_options_are_x265s_own(x265):
    assert shown(x265, None, None, "qp=30", "rd-refine=1")["refine"] == [0]
    assert shown(x265, None, None, "rdoq-level=2", "change", "aq-mode=0")["options"] == [0, 16, 0]


def test_a_profile_without_options_warns_of_what_works_against_it(x265, tmp_path):
    no_rdoq = {**IN_LOOP.in_loop, "b": SliceSettings(rdoq=0)}
    profile = replace(IN_LOOP, in_loop=no_rdoq, encoder_options=EncoderOptions())
    found = shown(x265, export_load(tmp_path, profile=IN_LOOP), profile, "slow=1")
    assert found["psy"] == [2, 1]
    assert re.search("turns your rdoq-level off.*psy-rd works.*psy-rdoq w", str(found["warnings"]))


@pytest.mark.parametrize(("group_size", "cell"), [(8, 8), (32, 16)])
def test_the_map_is_added_on_the_grid_of_the_callers_offsets(x265, masks, group_size, cell):
    found = shown(x265, masks, None, "CALLERS_OFFSETS=1", f"qg-size={group_size}")
    qp_map = np.kron(analyze(LUMA, profile=IN_LOOP).qp_map, np.ones((32 // cell, 32 // cell)))
    assert qp_map.any() and found["options"][1] == group_size
    assert found["offsets"] == list(qp_map.ravel() + np.arange(qp_map.size))


def test_a_second_pass_must_have_the_first_ones_masks(x265, masks):
    own = f"FIRST_PASS={shown(x265, masks)['first-pass']}"
    assert not shown(x265, masks, None, own)["warnings"]
    assert not shown(x265, masks, None, own.replace("in-loop", "renamed"))["warnings"]
    for other in ("FIRST_PASS=stock", "FIRST_PASS=stock mdvsvm=in-loop:00000000"):
        done = run_with(x265, masks, other)
        assert (done.returncode, b"[error]: the first pass had" in done.stderr) == (2, True)
        assert "the first pass had" in shown(x265, masks, None, other, "cutree=0")["warnings"][0]
    done = run_with(x265, None, own)
    assert (done.returncode, b"this one has no masks" in done.stderr) == (0, True)


def test_rdoq_is_exact_at_the_shift_of_12_bits(x265, tmp_path):
    heavy = Profile(in_loop=dict.fromkeys("ipb", SliceSettings(rdoq=4)))
    found = shown(x265, tmp_path, heavy, "TWELVE_BITS=1")
    assert found["rdoq2"][1:] == [4 * 32767**2 * 2**19] * 16


def test_x265s_build_options_reach_the_kit(x265, tmp_path):
    options = "-DPRETEND=ENABLE_CET;CC_HAS_CET_FLAG;MSVC;STATIC_LINK_CRT;XCODE"
    for folder, chosen in ((tmp_path / "on", [options]), (tmp_path / "off", [])):
        call(
            *("cmake", "-S", x265.parents[1] / "source", "-B", folder, "-G", "Unix Makefiles"),
            *("-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *chosen),
        )
        commands = json.loads((folder / "compile_commands.json").read_text())
        kit = next(each["command"] for each in commands if each["file"].endswith("host.cpp"))
        linked = (folder / "CMakeFiles/cli.dir/link.txt").read_text()
        found = ["-fcf-protection=full" in kit, " /MT" in kit, "host.cpp.o" in linked]
        assert found == [bool(chosen)] * 3
