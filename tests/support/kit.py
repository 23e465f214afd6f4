"""Building the exported kit, and programs that use it, under AddressSanitizer and UBSan."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from mdvsvm import load_profile
from mdvsvm.export import export_kit
from mdvsvm.maps import write_maps
from mdvsvm.profile._lists import ListKey, ListRecipe, ListShape
from mdvsvm.profile._profile import TERMS, Cell
from support import ROOT

WARNINGS = "-Wall -Wextra -Wshadow -Wpedantic -Werror"
SANITIZERS = "-fsanitize=address,undefined -fno-sanitize-recover=all"
TOOLS = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
TOOLS["LSAN_OPTIONS"] = f"suppressions='{ROOT}/tests/support/leaks.txt':print_suppressions=0"

PAPER = load_profile("paper")
STORED_LOAD = ROOT / "tests" / "stored" / "v2" / "load"
_random = np.random.default_rng(2)
RICH = replace(
    PAPER,
    name='odd "name" \\ */ ??/ é\n#error',
    lists=ListRecipe(shapes={ListKey(8, "intra", "luma"): ListShape(strength=2.0)}),
    group_size=16,
    floor_elevation=False,
    weights={
        Cell(name, size): tuple(_random.normal(size=len(TERMS)))
        for name in ("plain", "edge", "texture")
        for size in (8, 16, 32)
    },
    mdv_knee=20,
    centring=0.7,
    max_offset=4,
    jnd_strength=0.6,
)


def call(*command, expect=0, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, env=os.environ | TOOLS, **options
    )
    text = (done.stdout + done.stderr).decode(errors="replace")
    assert done.returncode == expect, text
    assert "Sanitizer" not in text and "runtime error" not in text, text
    return text


def configure(source, build, flags, *definitions):
    flags = [f"-DCMAKE_{language}_FLAGS={WARNINGS} {flags}" for language in ("C", "CXX")]
    unoptimised = ["-G", "Ninja", "-DCMAKE_BUILD_TYPE=None"]
    call("cmake", "-S", source, "-B", build, *unoptimised, *flags, *definitions)


def build_kit(folder, profile):
    export_kit(folder, None, profile)
    configure(folder, folder / "build", SANITIZERS)
    call("cmake", "--build", folder / "build", "--parallel", 2)


class Kit:
    """A folder that `build_kit` has made. It `holds` a model and a profile."""

    def __init__(self, folder, holds=None):
        self.folder, self.build, self._holds = folder, folder / "build", holds
        self.qpmap, self.x265 = self.build / "mdvsvm-qpmap", self.build / "mdvsvm-x265"

    def holding(self, model, profile):
        if self._holds != (model, profile):
            export_kit(self.folder, model, profile)
            self.build_log = call("cmake", "--build", self.build, "--parallel", 2)
            self._holds = (model, profile)
        return self

    def linked(self, c_source, folder):
        flags = [*WARNINGS.split(), *SANITIZERS.split(), "-std=c99", f"-I{self.folder}/include"]
        libraries = [self.build / "libmdvsvm.a", "-lstdc++", "-lm", "-pthread"]
        call("cc", *flags, c_source, *libraries, "-o", folder / "user")
        return folder / "user"

    def assert_map_equals_pythons(self, clip):
        model, profile = self._holds
        ours, theirs = clip.with_suffix(".python"), clip.with_suffix(".kit")
        write_maps(clip, ours, model=model, profile=profile)
        call(self.qpmap, clip, theirs)
        assert theirs.read_bytes() == ours.read_bytes()


def build_user_project(folder, cmake_lines, flags, *definitions):
    (folder / "CMakeLists.txt").write_text(f"cmake_minimum_required(VERSION 3.18)\n{cmake_lines}")
    configure(folder, folder / "build", flags, *definitions)
    call("cmake", "--build", folder / "build", "--parallel", 2)
    return folder / "build" / "user"


def deepened(plane, bit_depth):
    low_bits = np.random.default_rng(0).integers(0, 2 ** (bit_depth - 8), plane.shape)
    return ((plane.astype(int) << (bit_depth - 8)) + low_bits).astype(
        "<u2" if bit_depth > 8 else "u1"
    )
