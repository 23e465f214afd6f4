"""Running a stand-in, and reading what it prints."""

import os
import re
import subprocess
from pathlib import Path

from mdvsvm.export import export_load
from support import photo

LUMA = photo()[100:164, 180:276]


def run_with(program, folder, *arguments):
    environment = {name: value for name, value in os.environ.items() if name != "MDVSVM_LOAD"}
    environment |= {"MDVSVM_LOAD": str(folder)} if folder else {}
    return subprocess.run(
        [program, *arguments], input=LUMA.tobytes(), capture_output=True, env=environment
    )


def shown(program, folder=None, profile=None, *arguments):
    if profile:
        export_load(folder, profile=profile)
    done = run_with(program, folder, *arguments)
    assert done.returncode == 0, done.stderr
    assert done.stderr.startswith(b"mdvsvm [info]") if folder else not done.stderr
    lines = dict(line.partition(" ")[::2] for line in done.stdout.decode().splitlines())
    lists = lines.pop("scaling-list", None)
    texts = {name: lines.pop(name, None) for name in ("settings", "first-pass")}
    texts["warnings"] = re.findall(r"\[warning\]: (.*)", done.stderr.decode())
    numbers = {name: [float(word) for word in text.split()] for name, text in lines.items()}
    return numbers | texts | {"lists": lists and Path(lists).read_text()}
