"""Other people's programs and projects, which use the kit."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

import mdvsvm
from mdvsvm.export import export_kit, export_load
from mdvsvm.profile import Suppression
from support import ROOT, photo
from support.docs import code_block
from support.kit import (
    PAPER,
    RICH,
    SANITIZERS,
    TOOLS,
    build_user_project,
    call,
)


def test_a_cpp11_encoder_adds_the_kit_as_a_subdirectory(tmp_path):
    export_kit(tmp_path / "kit", profile=RICH)
    shutil.copy(ROOT / "tests" / "support" / "kit_user.cpp", tmp_path)
    program = build_user_project(
        tmp_path,
        """project(user CXX)
        set(CMAKE_CXX_STANDARD 11)
        add_subdirectory(kit)
        add_executable(user kit_user.cpp)
        target_link_libraries(user PRIVATE mdvsvm::mdvsvm)""",
        "",
    )
    assert not list((tmp_path / "build").rglob("mdvsvm-qpmap"))
    luma = photo()[40:168, 160:352]
    found = mdvsvm.analyze(luma[::-1], profile=RICH)
    classes, energies, offsets = (
        g[32][2:, 2:4] for g in (found.classes, found.energy, found.offsets)
    )
    ctu = [np.bincount(classes.ravel()).argmax(), energies.sum(), offsets.mean()]
    numbers = list(map(float, call(program, input=luma.tobytes()).split()))
    assert numbers == pytest.approx([*ctu, 0], rel=1e-5)


def test_a_host_in_c99_gets_its_own_folder_log_and_settings(kit, tmp_path, monkeypatch):
    monkeypatch.setitem(TOOLS, "MDVSVM_LOAD", str(tmp_path / "another folder"))
    profile = replace(RICH, name="rich", suppression=Suppression(strength=0.25))
    folder, luma = export_load(tmp_path / "load", None, profile), photo()[100:164, 180:276]
    program = kit.linked(ROOT / "tests" / "support" / "host_user.c", tmp_path)
    text = call(program, folder, input=luma.tobytes())
    refused, opened, *lines = text.splitlines()
    assert refused == f"refused 0 {folder}: toy takes no scaling lists"
    assert re.fullmatch("opened 2 mdvsvm .* profile rich", opened)
    qp_map = mdvsvm.analyze(luma, profile=profile).qp_map.ravel()
    inter_16 = profile.lists.build()[16, "inter", "luma"]
    assert abs(qp_map).max() > 1
    assert {name: list(map(float, words)) for name, *words in map(str.split, lines)} == {
        "added": [100 + qp_map[0], *qp_map[1:]],
        "bundle": list(qp_map),
        "clipped": list(qp_map.clip(-1, 1)),
        "list": [inter_16.dc, *np.ravel(inter_16.rows)],
        "strength": [0.25],
    }


def test_the_manuals_c99_example_builds_with_find_package(installed_kit, tmp_path):
    (tmp_path / "user.c").write_text(code_block("guides/export.md", "c"))
    program = build_user_project(
        tmp_path,
        """project(user C)
        set(CMAKE_C_STANDARD 99)
        find_package(mdvsvm 0.1 REQUIRED)
        add_executable(user user.c)
        target_link_libraries(user PRIVATE mdvsvm::mdvsvm)""",
        SANITIZERS,
        f"-DCMAKE_PREFIX_PATH={installed_kit}",
    )
    luma = np.resize(photo("camera")[200:], (288, 512))[:, :352].copy()
    found = mdvsvm.analyze(luma, profile=PAPER)
    numbers = re.findall(r"-?[\d.]+", call(program, input=luma.tobytes()))
    expected = [found.classes[16][2, 4], found.energy[16][2, 4], found.offsets[16][2, 4]]
    assert list(map(float, numbers)) == pytest.approx([*expected, found.qp_map[1, 2]], abs=0.5)
