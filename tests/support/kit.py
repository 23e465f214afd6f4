"""Building the exported kit, and programs that use it, under AddressSanitizer and UBSan."""

import os
import subprocess
import sys
from pathlib import Path

from mdvsvm.export import export_kit
from mdvsvm.maps import write_maps
from support import ROOT

WARNINGS = "-Wall -Wextra -Wshadow -Wpedantic -Werror"
SANITIZERS = "-fsanitize=address,undefined -fno-sanitize-recover=all"
TOOLS = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
TOOLS["LSAN_OPTIONS"] = f"suppressions='{ROOT}/tests/support/leaks.txt':print_suppressions=0"


def call(*command, expect=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, env=TOOLS, **options)
    text = (done.stdout + done.stderr).decode(errors="replace")
    assert done.returncode == expect, text
    assert "Sanitizer" not in text and "runtime error" not in text, text
    return text


def configure(source, build, flags, *definitions):
    flags = [f"-DCMAKE_{language}_FLAGS={WARNINGS} {flags}" for language in ("C", "CXX")]
    unoptimised = ["-G", "Ninja", "-DCMAKE_BUILD_TYPE=None"]
    call("cmake", "-S", source, "-B", build, *unoptimised, *flags, *definitions)


class Kit:
    def __init__(self, folder):
        self.folder, self.build = folder, folder / "build"
        self.qpmap, self.x265 = self.build / "mdvsvm-qpmap", self.build / "mdvsvm-x265"
        export_kit(folder)
        configure(folder, self.build, SANITIZERS)
        call("cmake", "--build", self.build, "--parallel", 2)
        self._holds = None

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
