"""What mdvsvm-qpmap reads, refuses and leaves behind."""

import signal
import subprocess
import time
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdvsvm
from mdvsvm.maps import write_maps
from support import moving_frames, photo, write_y4m
from support.kit import PAPER, call, deepened


@pytest.mark.parametrize(
    ("tags", "steps", "bit_depth", "shape"),
    [
        ("", (2, 2), 8, (67, 99)),
        ("C420paldv Ip A0:0 F0:0 X" + "y" * 9000, (2, 2), 8, (3, 5)),
        ("Cmono", None, 8, (1, 1)),
        ("C422p10 F30000:1001", (1, 2), 10, (45, 77)),
        ("C444P12\r", (1, 1), 12, (40, 33)),
        ("C420p16 XCOLORRANGE=FULL", (2, 2), 16, (65, 65)),
    ],
    ids=lambda value: str(value)[:12],
)
def test_y4m_variants_read_as_in_python(kit, tmp_path, tags, steps, bit_depth, shape):
    frames = []
    for top in (100, 200):
        luma = deepened(photo()[top:, 140:][: shape[0], : shape[1]], bit_depth)
        frames.append([luma] + ([luma[:: steps[0], :: steps[1]]] * 2 if steps else []))
    kit.assert_map_equals_pythons(write_y4m(tmp_path / "á: b,.Y4M", frames, tags, b"FRAME Ip\n"))


_HEADER_WORDS = st.sampled_from(
    ["W2", "W0", "W-1", "H3", "H", "Cmono", "C444", "C420p9", "C42", "C420pp", "F1:0", "Fx", "é"]
)


@settings(max_examples=40)
@given(st.lists(_HEADER_WORDS, max_size=2), st.sampled_from([0, 1, 4, 6, 12, 16, 24, 28]))
def test_the_reader_accepts_just_what_python_accepts(kit, tmp_path, words, body_bytes):
    header = " ".join(["YUV4MPEG2 W2 H2", *words]).encode() + b"\n"
    (clip := tmp_path / "in.y4m").write_bytes(header + (b"FRAME\n\0\1\0\1\0\1" * 3)[:body_bytes])
    try:
        write_maps(clip, tmp_path / "python.txt", profile=PAPER)
    except mdvsvm.MdvsvmError as error:
        assert call(kit.qpmap, clip, "-", expect=1).count(f"error: {error}") == 1
    else:
        assert call(kit.qpmap, clip, "-") == (tmp_path / "python.txt").read_text()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is not Y4M"),
        (b"YUV4MPEG2 W32768 H32768\nFRAME\n", "past the limit of 32,768"),
        (b"YUV4MPEG2 W999999999999999999 H999999999999999999\n", "past the limit of 32,768"),
        (b"YUV4MPEG2 W2 H2 X" + b"y" * 70_000, "past the limit of 65,536"),
        (b"YUV4MPEG2 W1 H1 Cmono10\nFRAME\n\0\4", "a sample of 1024, too large for 10 bits"),
        (b"YUV4MPEG2 W2 H1 Cmono\nFRAME\nabFRAME\na", "frame 2 is cut off after 1 of 2 bytes"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_is_named_and_leaves_the_old_output(kit, tmp_path, content, message):
    (tmp_path / "in.y4m").write_bytes(content)
    (tmp_path / "m.txt").write_text("old")
    assert message in call(kit.qpmap, tmp_path / "in.y4m", tmp_path / "m.txt", expect=1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.y4m", "m.txt"]
    assert (tmp_path / "m.txt").read_text() == "old"


def test_options_and_pipes(kit, clip, tmp_path):
    text = call(
        kit.qpmap, "-", "-", "--frames", 1, "--group-size", 64, "--jobs", 2, input=clip.read_bytes()
    )
    first = mdvsvm.analyze(moving_frames(150, 100)[0][0], profile=replace(PAPER, group_size=64))
    assert list(map(int, text.split())) == [3, 2, *first.qp_map.flat]
    assert "must be 8, 16" in call(kit.qpmap, clip, "-", "--group-size", 24, expect=1)
    assert "needs a whole number" in call(kit.qpmap, clip, "-", "--frames", expect=1)
    assert "is not an option" in call(kit.qpmap, clip, "-", "--frame", expect=1)
    assert "No such file" in call(kit.qpmap, tmp_path / "none.y4m", "-", expect=1)
    assert "Example:" in call(kit.qpmap, expect=2)


def test_the_input_is_not_overwritten_under_another_name(kit, clip, tmp_path):
    before = clip.read_bytes()
    (tmp_path / "link").symlink_to(clip)
    assert "is also an input" in call(kit.qpmap, clip, tmp_path / "link", expect=1)
    with clip.open("rb") as stream:
        assert "is also an input" in call(kit.qpmap, "-", clip, expect=1, stdin=stream)
    assert clip.read_bytes() == before


def test_an_interrupted_run_leaves_nothing(kit, clip, tmp_path):
    out = tmp_path / "out"
    with subprocess.Popen([kit.qpmap, "-", out / "m.txt"], stdin=subprocess.PIPE) as process:
        process.stdin.write(clip.read_bytes())
        process.stdin.flush()
        while process.poll() is None and not list(out.glob(".partial*")):
            time.sleep(0.01)
        process.terminate()
        assert process.wait() == -signal.SIGTERM
    assert not list(out.iterdir())


def test_the_next_run_removes_what_a_killed_one_left_and_spares_a_living_ones(kit, clip, tmp_path):
    out = tmp_path / "out"
    header, _, frames = clip.read_bytes().partition(b"\n")
    with subprocess.Popen([kit.qpmap, "-", out / "m.txt"], stdin=subprocess.PIPE) as process:
        # More than a pipe holds, so the program is at work when this returns.
        process.stdin.write(header + b"\n" + frames * (1 + 2**18 // len(frames)))
        process.stdin.flush()
        [partial] = out.iterdir()
        call(kit.qpmap, clip, out / "other.txt")
        process.kill()
    assert partial.exists()
    call(kit.qpmap, clip, out / "other.txt")
    assert list(out.iterdir()) == [out / "other.txt"]
