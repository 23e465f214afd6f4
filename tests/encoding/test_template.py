import contextlib
import json
import re
import shutil
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mdvsvm import MdvsvmError
from mdvsvm.encoding._backends._template import PLACEHOLDERS, load_template
from mdvsvm.experiments import Setup, evaluate
from support import ROOT, run
from support.experiments import (
    SMALL_GRID,
    encodes_at_usual_qps,
    evaluated_anew,
    make_clips,
    stored_encodes,
)

# A real encoder process that takes a map file and a list file, and misbehaves when a file says so.
ENCODER = """
import os, pathlib, sys, time
from dataclasses import replace
import numpy as np
from mdvsvm import load_profile
from mdvsvm.encoding import EncoderSettings, Task, open_encoder
from mdvsvm.media import open_clip

source, output, qp, gop, *rest = sys.argv[1:]
files = dict(zip(rest[::2], rest[1::2]))
for fault in pathlib.Path().glob(f"*-at-{qp}") if files else ():
    if "once" in fault.name:
        fault.unlink()
    if "hang" in fault.name:
        time.sleep(600)
    sys.exit("out of luck")
with open_clip(source) as clip:
    frames, maps = list(clip), [None] * clip.frame_count
if "--map" in files:
    numbers = np.array(open(files["--map"]).read().split(), int).reshape(len(frames), -1)
    maps = [row[2:].reshape(row[1], row[0]) for row in numbers]
options = (("scaling-list", files["--lists"]),) if "--lists" in files else ()
profile = replace(load_profile("paper" if "--map" in files else "none"), lists=None)
task = Task(clip.format, EncoderSettings(int(qp), gop=gop, encoder_options=options), profile)
open_encoder("x265").encode(task, zip(frames, maps), pathlib.Path(output))
"""
TEMPLATE = f"""
command = ['{sys.executable}', "encoder; one.py", "{{input}}", "{{output}}", "{{qp}}", "{{gop}}"]
map_arguments = ["--map", "{{map}}"]
list_arguments = ["--lists", "{{lists}}"]
"""


@pytest.fixture
def template(tmp_path):
    (tmp_path / "encoder; one.py").write_text(ENCODER)
    (tmp_path / "encoder.toml").write_bytes(TEMPLATE.replace("\n", "\r\n").encode("utf-16"))
    return tmp_path / "encoder.toml"


def test_a_template_gives_the_built_in_result_and_a_changed_encoder_is_run_again(
    tmp_path, template
):
    clips = make_clips(tmp_path, 1)

    def evaluated(encoder):
        setup = Setup(encoder=encoder, rate="slices")
        return evaluated_anew(clips, tmp_path / "out", profiles=["paper"], setup=setup)

    (external, first), (built_in, second) = evaluated(template), evaluated(None)
    assert external.summary["bd_rate_percent"] == built_in.summary["bd_rate_percent"]
    assert (first, second, evaluated(template)[1]) == (8, 8, 0)
    (tmp_path / "encoder; one.py").write_text(ENCODER + "# rebuilt")
    assert evaluated(template)[1] == 8


def test_failures_are_retried_then_reported_and_never_scored(tmp_path, template):
    for name in ("crash-once-at-22", "crash-at-32"):
        (tmp_path / name).touch()
    command = ["evaluate", *make_clips(tmp_path, 1), "-o", tmp_path / "out", "--profile", "paper"]
    command += ["--encoder", template, "--json"]
    summary = json.loads(run(*command, expect=1).stdout)
    [failure] = summary["failures"]
    assert re.search("paper, ra, QP 32 failed 3 times: .* out of luck", failure)
    assert set(summary["bd_rate_percent"]["ra"]["average"]["paper"].values()) == {None}
    assert encodes_at_usual_qps(tmp_path / "out") == stored_encodes(tmp_path / "out") == 7
    assert not list(tmp_path.glob("*-once-*"))

    # Only the encode that hangs is left, so no other can be late on a busy machine.
    (tmp_path / "crash-at-32").rename(tmp_path / "hang-at-32")
    [failure] = json.loads(run(*command, "--timeout", 1, expect=1).stdout)["failures"]
    assert re.search("QP 32 failed 3 times: .* did not end within 1 s", failure)
    assert stored_encodes(tmp_path / "out") == 7

    (tmp_path / "hang-at-32").unlink()
    assert json.loads(run(*command).stdout)["encodes_run"] == stored_encodes(tmp_path / "out") - 7
    assert encodes_at_usual_qps(tmp_path / "out") == 8


def test_a_sweep_runs_on_a_template(tmp_path, template):
    grid = [*SMALL_GRID[:2], "--percentiles", "0,50", "--max-qsteps", "2.5"]
    command = ["sweep", *make_clips(tmp_path, 1), *grid, "--search", "exhaustive", "--json"]
    external = json.loads(run(*command, "-o", tmp_path / "a", "--encoder", template).stdout)
    assert external["cells"] == json.loads(run(*command, "-o", tmp_path / "b").stdout)["cells"]


@pytest.mark.skipif(not shutil.which("x265"), reason="needs the x265 program")
def test_the_manuals_template_drives_the_x265_program(tmp_path):
    manual = (ROOT / "docs" / "reference" / "templates.md").read_text()
    (tmp_path / "x265.toml").write_text(re.search(r"```toml\n(# x265.*?)```", manual, re.DOTALL)[1])
    clips, setup = make_clips(tmp_path, 1), Setup(encoder=tmp_path / "x265.toml", rate="slices")
    outcome = evaluate(clips, tmp_path / "out", profiles=["contrast"], gops=["ai"], setup=setup)
    assert outcome.summary["bd_rate_percent"]["ai"]["average"]["contrast"]["psnr_hvs_m"] < -2
    with pytest.raises(MdvsvmError, match=r"has no \{map\}"):
        evaluate(clips, tmp_path / "out", profiles=["paper"], setup=setup)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('command = "x265 {input}"', "must be a list of arguments"),
        ('command = ["x", "{input}", "{output}"]', "needs the placeholder {qp}"),
        ('command = ["x", "{input.parent}"]', "unknown placeholder {input.parent}"),
        ('command = ["x", "{"]', "stray brace"),
        ('comand = ["x"]', "did you mean 'command'"),
        ('command = ["C:\\Users\\x"]', "line 1.*single quotes"),
        ("format_version = 2", "template format version 2 is newer"),
    ],
)
def test_a_faulty_template_is_explained(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(MdvsvmError, match=f"a.toml.*{message}"):
        load_template(tmp_path / "a.toml")


def test_encode_takes_a_template_and_a_pipe(tmp_path, template):
    [clip] = make_clips(tmp_path, 1, frames=9)
    command = ["--qp", 30, "--profile", "paper", "--jobs", 1]
    run("encode", clip, "-o", tmp_path / "a.mp4", *command)
    with clip.open("rb") as pipe:
        run("encode", "-", "-o", tmp_path / "b.mp4", *command, "--encoder", template, stdin=pipe)
    assert (tmp_path / "a.mp4").read_bytes() == (tmp_path / "b.mp4").read_bytes()
    done = run("encode", clip, "-o", "c.mp4", "--crf", 30, "--encoder", template, expect=1)
    assert "the template encoder.toml takes no --crf" in done.stderr


def loaded_argument(folder, argument):
    (folder / "a.toml").write_text(f'command = ["{{input}}{{output}}{{qp}}", "{argument}"]')
    return load_template(folder / "a.toml").command[1]


@given(st.text("{}qp:!.[]0 ", max_size=8))
def test_an_accepted_argument_can_always_be_filled_in(tmp_path, argument):
    with contextlib.suppress(MdvsvmError):
        accepted = loaded_argument(tmp_path, argument)
        assert len(accepted.format_map(dict.fromkeys(PLACEHOLDERS, ""))) <= len(argument)


@given(
    st.lists(st.sampled_from([*(f"{{{name}}}" for name in PLACEHOLDERS), "{{", "}}", *"q=:!. "]))
)
def test_any_mix_of_text_and_placeholders_is_accepted(tmp_path, parts):
    assert loaded_argument(tmp_path, "".join(parts)) == "".join(parts)
