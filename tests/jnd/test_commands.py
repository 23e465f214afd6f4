import csv
import json
from functools import partial

import numpy as np
import pytest
from PIL import Image

from mdvsvm import MdvsvmError, jnd
from mdvsvm.encoding import EncoderSettings, encode
from mdvsvm.experiments import Setup, evaluate
from mdvsvm.jnd._clips import JndSettings, with_filtered, with_noise
from mdvsvm.jnd._write import write_changed, write_thresholds
from mdvsvm.media import open_clip
from mdvsvm.metrics import compare
from support import SAMPLES, moving_frames, photo, run, write_y4m
from support import jnd_reference as reference
from support.docs import code_block

FRAMES = moving_frames(150, 100, 3)


@pytest.fixture
def clip(tmp_path):
    return write_y4m(tmp_path / "in.y4m", FRAMES, "F300:1")


def planes_of(path):
    with open_clip(path) as opened:
        return [frame.planes for frame in opened]


def test_map_writes_each_frames_thresholds_with_its_motion(tmp_path, clip):
    out = tmp_path / "t.npz"
    done = run("jnd", "map", clip, "-o", out, "--model", "wei", "--block-size", 4, "--json")
    lumas = [planes[0] for planes in FRAMES]
    expected = [
        jnd.wei(lumas[now], block_size=4, previous=lumas[other], frame_rate=300)
        for now, other in ((0, 1), (1, 0), (2, 1))
    ]
    np.testing.assert_array_equal(np.load(out)["thresholds"], expected)
    summary = json.loads(done.stdout)
    assert summary["mean_threshold"] == pytest.approx(np.mean(expected))
    assert Image.open(summary["picture"]).size == (150, 100)


def test_the_picture_shows_the_thresholds(tmp_path):
    summary = write_thresholds(SAMPLES / "camera.png", tmp_path / "t.png", JndSettings("namm"))
    [thresholds] = np.load(tmp_path / "t.png.npz")["thresholds"]
    np.testing.assert_array_equal(thresholds, jnd.namm(photo("camera")))
    shown = np.asarray(Image.open(tmp_path / "t.png")) / 255 * summary.white_threshold
    np.testing.assert_allclose(shown, np.minimum(thresholds, summary.white_threshold), atol=0.1)


def test_inject_adds_each_pixels_threshold_and_reports_the_files_psnr(tmp_path):
    out = tmp_path / "noisy.png"
    done = run("jnd", "inject", SAMPLES / "camera.png", "-o", out, "--model", "namm", "--json")
    source = photo("camera")
    noise = np.asarray(Image.open(out)).astype(int) - source
    assert json.loads(done.stdout)["psnr"] == pytest.approx(
        10 * np.log10(255**2 / (noise**2).mean())
    )
    is_unclipped = (source > 40) & (source < 215)
    assert abs(abs(noise) - jnd.namm(source))[is_unclipped].max() <= 0.5
    assert abs(np.sign(noise)[is_unclipped].mean()) < 0.02


@pytest.mark.parametrize("model", ["dct", "wei"])
def test_block_noise_is_seeded_and_as_large_as_each_threshold(tmp_path, model):
    frames = [[planes[0] // 2 + 1024, *planes[1:]] for planes in moving_frames(96, 64, 1, 12)]
    source = write_y4m(tmp_path / "in.y4m", frames, "C420p12")
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        change = partial(with_noise, settings=JndSettings(model), seed=seed)
        write_changed(source, tmp_path / f"{name}.y4m", change)
    a, b, c = ((tmp_path / f"{name}.y4m").read_bytes() for name in "abc")
    assert a == b != c
    [(luma, *chroma)] = planes_of(tmp_path / "a.y4m")
    noise = reference.coefficients(luma.astype(int) - frames[0][0], 8) / 16
    np.testing.assert_allclose(abs(noise), getattr(jnd, model)(frames[0][0], 12), atol=0.1)
    np.testing.assert_array_equal(chroma, frames[0][1:])


@pytest.mark.parametrize("model", ["namm", "dct", "wei"])
def test_the_filter_takes_faint_detail_and_leaves_strong(tmp_path, model):
    checks = np.indices((32, 64)).sum(axis=0) % 2 * 2 - 1
    luma = (128 + checks * np.repeat([1, 55], 32)).astype(np.uint8)
    source = write_y4m(tmp_path / "in.y4m", [[luma]], "Cmono")
    strong = {}
    for soft in (False, True):
        change = partial(with_filtered, settings=JndSettings(model), soft=soft)
        write_changed(source, tmp_path / "out.y4m", change)
        [(filtered,)] = planes_of(tmp_path / "out.y4m")
        assert (filtered[8:24, 8:24] == 128).all()
        strong[soft] = ((filtered - 128.0) * checks)[8:24, 40:56].mean()
    assert strong[False] > 50 and strong[True] < strong[False] - 2


def test_evaluate_scores_the_filtered_encode_against_the_unfiltered_source(tmp_path, clip):
    profiles, setup = ["jnd-filter-wei", "jnd"], Setup(preset="ultrafast", jobs=1)
    evaluate([clip], tmp_path / "out", profiles=profiles, gops=["ld"], setup=setup)
    rows = csv.DictReader((tmp_path / "out" / "encodes.csv").read_text().splitlines())
    at_22 = {row["profile"]: row for row in rows if row["qp"] == "22"}
    run("jnd", "filter", clip, "-o", tmp_path / "f.y4m", "--model", "wei")
    settings = EncoderSettings(qp=22, gop="ld", preset="ultrafast")
    summary = encode(tmp_path / "f.y4m", tmp_path / "f.hevc", settings, profile="none", threads=1)
    assert int(at_22["jnd-filter-wei"]["stream_size"]) == summary.file_bytes
    against_source = compare(clip, tmp_path / "f.hevc", vmaf=False)["psnr"]
    assert float(at_22["jnd-filter-wei"]["psnr"]) == pytest.approx(against_source)
    for name in profiles:
        assert int(at_22[name]["stream_size"]) < int(at_22["none"]["stream_size"])


def test_failures_leave_nothing_and_inputs_stay(tmp_path, clip):
    settings = JndSettings("namm")
    change = partial(with_filtered, settings=settings)
    picture = tmp_path / "t.npz.png"
    Image.fromarray(FRAMES[0][0]).save(picture)
    cut = tmp_path / "cut.y4m"
    cut.write_bytes(clip.read_bytes()[:-5])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for call, message in (
        (lambda: write_changed(clip, clip, change), "is also an input"),
        (lambda: write_thresholds(picture, tmp_path / "t.npz", settings), "is also an input"),
        (lambda: write_changed(clip, tmp_path / "o.png", change), "is a video"),
        (lambda: write_changed(clip, tmp_path / "o.mp4", change), "must end in .y4m"),
        (lambda: write_changed(cut, tmp_path / "o.y4m", change), "frame 3 is cut off"),
        (lambda: write_thresholds(cut, tmp_path / "o.npz", settings), "frame 3 is cut off"),
        (lambda: JndSettings("namm", viewing_distance=3), "no viewing distance"),
        (lambda: JndSettings("watson"), "use namm, dct, wei"),
    ):
        with pytest.raises(MdvsvmError, match=message):
            call()
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_manuals_example():
    names = {}
    exec(code_block("guides/jnd.md", "python"), names)
    assert 0 < np.count_nonzero(names["kept"]) < np.count_nonzero(names["coefficients"])
