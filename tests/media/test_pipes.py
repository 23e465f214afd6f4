"""Pipes, standard input and numbered pictures give what a file gives."""

import contextlib
import io
import os
import signal
import subprocess
import sys
import threading

import av
import numpy as np
import pytest
from PIL import Image

from mdvsvm.encoding import EncoderSettings, encode
from mdvsvm.errors import MdvsvmError, MdvsvmWarning
from mdvsvm.experiments import evaluate, load_results
from mdvsvm.maps import write_maps
from mdvsvm.media import ReadOptions, open_clip
from mdvsvm.metrics import compare
from support import COMMAND, SAMPLES, moving_frames, run
from support.films import SAMPLE_RATE, add_film, mux_film, mux_tone, read, write_film

QUICK = EncoderSettings(crf=30, preset="ultrafast")


def fifo(path, data, until=None):
    """It stays open after `data` until the event `until` is set."""

    def feed():
        with contextlib.suppress(BrokenPipeError), path.open("wb", buffering=0) as pipe:
            pipe.write(data[:3])  # a reader must not judge by what comes first
            pipe.write(data[3:])
            if until:
                until.wait(60)

    os.mkfifo(path)
    threading.Thread(target=feed, daemon=True).start()
    return path


def assert_alike(one, other):
    assert one[0] == other[0]
    for first, second in zip(one[1], other[1], strict=True):
        assert all(map(np.array_equal, first, second))


@pytest.mark.parametrize("suffix", [".ts", ".mkv", ".mp4", ".mov", ".avi", ".nut", ".flv", ".h264"])
def test_any_container_comes_whole_through_a_pipe(tmp_path, monkeypatch, suffix):
    file = write_film(tmp_path / f"a{suffix}", moving_frames(count=30))
    expected = read(file)
    assert_alike(read(fifo(tmp_path / f"live{suffix}", file.read_bytes())), expected)
    # A size that is given for another input does not make it raw.
    assert_alike(read(fifo(tmp_path / "63", file.read_bytes()), size=(8, 8)), expected)
    with file.open() as given:
        monkeypatch.setattr(sys, "stdin", given)
        assert_alike(read("-"), expected)


@pytest.mark.parametrize("kind", ["png", "jpeg", "tiff", "bmp", "ppm", "webp"])
def test_a_picture_comes_through_a_pipe(tmp_path, kind):
    Image.open(SAMPLES / "coffee.png").crop((0, 0, 40, 30)).save(file := tmp_path / f"a.{kind}")
    assert_alike(read(fifo(tmp_path / "live", file.read_bytes())), read(file))


def test_a_pipe_is_read_where_descriptors_have_no_paths(tmp_path, monkeypatch):
    monkeypatch.setattr("mdvsvm.media._pipe._DESCRIPTORS", str(tmp_path / "absent"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    file = write_film(tmp_path / "a.mp4", moving_frames())
    assert_alike(read(fifo(tmp_path / "live", file.read_bytes())), read(file))
    assert not list((tmp_path / "temporary").iterdir())


def test_raw_video_comes_from_standard_input(monkeypatch):
    frames = [[np.full((32, 94), 0x47, np.uint8), *np.full((2, 16, 47), 128, np.uint8)]] * 3
    data = b"".join(plane.tobytes() for planes in frames for plane in planes)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert_alike((0, read("-", size=(94, 32))[1]), (0, frames))
    done = run("qpmap", "-", "-o", "-", input=bytes(range(16, 235)) * 99, text=False, expect=1)
    assert b"standard input" in done.stderr and b"--size" in done.stderr


def with_sound(path, count):
    with av.open(path, "w") as container:
        stream, pictures = add_film(container, moving_frames(count=count))
        sound = container.add_stream("aac", SAMPLE_RATE, layout="mono")
        mux_tone(container, sound, count / 25)
        mux_film(container, stream, pictures)
    return path


@pytest.mark.parametrize(("suffix", "frames"), [(".ts", None), (".mp4", None), (".mkv", 20)])
def test_a_pipe_is_encoded_as_its_file_is_with_its_sound(tmp_path, suffix, frames):
    file = with_sound(tmp_path / f"a{suffix}", 130)
    for source, name in ((file, "b.mp4"), (fifo(tmp_path / "live", file.read_bytes()), "c.mp4")):
        encode(source, tmp_path / name, QUICK, options=ReadOptions(frames), threads=1)
    assert (tmp_path / "b.mp4").read_bytes() == (tmp_path / "c.mp4").read_bytes()
    with av.open(tmp_path / "c.mp4") as container:
        assert container.streams.audio[0].frames > 30


def test_sound_that_is_lost_is_named(tmp_path):
    live = fifo(tmp_path / "live", with_sound(tmp_path / "a.mkv", 5).read_bytes())
    with pytest.warns(MdvsvmWarning, match="without the source's audio"):
        encode(live, tmp_path / "b.hevc", QUICK)


def test_a_stream_is_read_before_it_ends_and_ctrl_c_is_not_its_end(tmp_path):
    data, done = (
        write_film(tmp_path / "a.mkv", moving_frames(count=60)).read_bytes(),
        threading.Event(),
    )
    with open_clip(fifo(tmp_path / "live", data, done), ReadOptions(frames=2)) as clip:
        assert len(list(clip)) == 2
    done.set()
    command = [*COMMAND, "qpmap", "-", "-o", tmp_path / "map.txt"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(data)  # more than a pipe holds, so the reading has begun
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) != 0
    assert not (tmp_path / "map.txt").exists()


def numbered(folder, numbers, name="f_%03d.png"):
    photograph = Image.open(SAMPLES / "astronaut.png").convert("RGB")
    for number in numbers:
        photograph.crop((number, 99, number + 64, 147)).save(folder / (name % number))
    return folder / name


@pytest.mark.parametrize(
    ("name", "first"), [("f_%03d.png", 0), ("%d.bmp", 8), ("9%%_%02d.png", 98)]
)
def test_numbered_pictures_are_a_clip_in_the_order_of_their_numbers(tmp_path, name, first):
    numbers = range(first, first + 4)
    pattern = numbered(tmp_path, numbers, name)
    singly = [read(tmp_path / (name % number)) for number in numbers]
    expected = singly[0][0], [frames[0] for _, frames in singly]
    assert_alike(read(pattern), expected)
    assert read(pattern, frame_rate=50)[0].frame_rate == 50
    joined = b"".join((tmp_path / (name % number)).read_bytes() for number in numbers)
    assert_alike((0, read(fifo(tmp_path / "live", joined))[1]), (0, expected[1]))


def test_faults_of_numbered_pictures_are_named(tmp_path):
    with pytest.raises(MdvsvmError, match="no file has such a name"):
        read(tmp_path / "f_%03d.png")
    pattern = numbered(tmp_path, [1, 2, 5])
    with pytest.warns(MdvsvmWarning, match="between 2 and 5"):
        assert len(read(pattern)[1]) == 3
    for number in (3, 4):
        Image.new("RGBA", (64, 48)).save(tmp_path / f"f_00{number}.png")
    Image.new("L", (8, 8)).save(tmp_path / "f_006.png")
    with pytest.warns(MdvsvmWarning) as said, pytest.raises(MdvsvmError, match=r"6\.png is 8x8"):
        read(pattern)
    assert len(said) == 1  # of transparency
    with pytest.raises(MdvsvmError, match="also an input"):
        write_maps(pattern, tmp_path / "map.txt", overlay=tmp_path / "f_002.png")


def test_commands_take_numbered_pictures(tmp_path):
    pattern = numbered(tmp_path, range(1, 4))
    assert encode(pattern, tmp_path / "a.mp4", QUICK).frames == 3
    assert compare(pattern, tmp_path / "a.mp4", vmaf=False)["frames"] == 3
    evaluate([pattern], tmp_path / "results")
    results = load_results(tmp_path / "results")
    assert set(zip(results["clip"], results.frames, strict=True)) == {("f_%03d.png", 3)}
