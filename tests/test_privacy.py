"""ONNX Runtime sends telemetry unless a variable is set before its import."""

import os
import subprocess
import sys

import pytest

from support.docs import code_block

# It ends the program at the import, so that no failure of this test can send anything.
WATCH = """
import os, sys

class Watch:
    def find_spec(self, name, *rest):
        if name == "onnxruntime":
            print(os.environ.get("ORT_DISABLE_TELEMETRY"), flush=True)
            os._exit(0)

sys.meta_path.insert(0, Watch())
"""
LOAD = "import mdvsvm; mdvsvm.load_model(runtime='onnx').predict([[[0] * 8] * 8])"


def setting_at_import(program, **variables):
    others = {name: value for name, value in os.environ.items() if not name.startswith("ORT_")}
    command = [sys.executable, "-c", WATCH + program]
    return subprocess.check_output(command, env=others | variables, text=True).strip()


@pytest.mark.parametrize(
    "program",
    [LOAD, "import mdvsvm.model._runtime", code_block("guides/export.md", "python")],
    ids=["a model", "a worker that unpickles", "the manual"],
)
def test_telemetry_is_off_before_the_import(program):
    assert setting_at_import(program) == "1"


def test_the_users_own_setting_stands():
    assert setting_at_import(LOAD, ORT_DISABLE_TELEMETRY="0") == "0"
