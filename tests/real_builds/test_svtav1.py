"""Real SVT-AV1 builds. These run only for the programs that the environment names:

MDVSVM_TEST_SVTAV1         programs that were built with `mdvsvm integrate`
MDVSVM_TEST_STOCK_SVTAV1   the same versions without it, in the same order
"""

import os
import subprocess
from dataclasses import replace

import av
import numpy as np
import pytest

from mdvsvm import MdvsvmError, load_profile
from mdvsvm.encoding import EncoderSettings, encode
from mdvsvm.experiments import Setup, evaluate
from mdvsvm.export import export_load
from mdvsvm.metrics import psnr
from support import moving_frames, write_y4m
from support.encoding import decoded_lumas
from support.experiments import make_clips
from support.real_builds import (
    as_raw_yuv,
    assert_errors_follow_the_map,
    assert_sweep_and_tune_run,
    clip_for,
    named,
    with_stock,
)

ENCODERS = named("MDVSVM_TEST_", ["svtav1"])
IN_LOOP = load_profile("in-loop-svtav1")
MAP_ALONE = replace(IN_LOOP, lists=None, in_loop=None)
MODES = {
    "crf": "--crf 35",
    "finest": "--crf 1",
    "coarsest": "--crf 63",
    "fixed QP": "--rc 0 --aq-mode 0 --qp 30",
    "two passes": "--rc 1 --tbr 100 --passes 2",
    "one pass": "--rc 1 --tbr 100",
    "cap": "--crf 10 --mbr 100",
    "constant rate": "--rc 2 --tbr 100 --pred-struct 1",
    "real time": "--rtc 1 --rc 2 --tbr 100 --pred-struct 1 --preset 10",
    "all intra": "--crf 35 --keyint 1",
    "slow": "--crf 35 --preset 2",
    "fast": "--crf 35 --preset 12",
    "superblocks of 128": "--crf 60 --preset 4",
    "segments": "--crf 35 --aq-mode 1",
    "its own offsets": "--crf 35 --tune 2 --enable-variance-boost 1",
    "overlays": "--crf 35 --enable-overlays 1 --hierarchical-levels 3",
    "super-resolution": "--crf 35 --superres-mode 1 --superres-denom 12 --superres-kf-denom 14",
    "screen content": "--crf 35 --scm 1",
}
WITHOUT_RECONSTRUCTION = ("overlays", "super-resolution")  # the stock program's file is wrong there


def run(encoder, source, options, profile=None):
    """The stream, its frames as FFmpeg decodes them, and the encoder's own reconstruction."""
    folder = source.parent
    masks = ["--mdvsvm", export_load(folder / "masks", profile=profile)] if profile else []
    files = ["-i", source, "-b", folder / "a.ivf", "-o", folder / "own.yuv"]
    preset = [] if "--preset" in options else ["--preset", "6"]
    environment = os.environ | {"MDVSVM_LOAD": ""}
    done = subprocess.run(
        [encoder.partition(":")[2], *files, *preset, *masks, *options.split()],
        cwd=folder,
        env=environment,
        capture_output=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    with av.open(folder / "a.ivf") as container:
        decoded = as_raw_yuv(list(container.decode(video=0)))
    return (folder / "a.ivf").read_bytes(), decoded, (folder / "own.yuv").read_bytes()


@pytest.mark.parametrize("bit_depth", [8, 10])
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("encoder", ENCODERS)
def test_ffmpeg_decodes_to_the_encoders_own_reconstruction(tmp_path, encoder, mode, bit_depth):
    source = clip_for(encoder, tmp_path, bit_depth, count=18)
    if mode == "superblocks of 128":  # which SVT-AV1 takes only above 240p
        tags = "F30:1 C420" + "p10" * (bit_depth == 10)
        write_y4m(source, moving_frames(502, 342, 3, bit_depth), tags)
    stream, decoded, own = run(encoder, source, f"{MODES[mode]} --lp 4", IN_LOOP)
    if mode in WITHOUT_RECONSTRUCTION:
        pairs = zip(decoded_lumas(source), decoded_lumas(tmp_path / "a.ivf"), strict=True)
        assert min(psnr(one, other[:102, :150], bit_depth) for one, other in pairs) > 30
    else:
        assert decoded == own
    lists_alone = replace(IN_LOOP.without_map(), in_loop=None)
    assert stream != run(encoder, source, f"{MODES[mode]} --lp 4", lists_alone)[0]


@pytest.mark.parametrize("pair", with_stock(["svtav1"]), ids=str)
def test_without_masks_it_is_the_stock_encoder(tmp_path, pair):
    for number, options in enumerate(MODES.values()):
        source = clip_for(pair[0], tmp_path, 8 + number % 2 * 2, count=18)
        ours, stock = (run(encoder, source, f"{options} --lp 1")[0] for encoder in pair)
        assert ours == stock, options
    with pytest.raises(MdvsvmError, match="ignores MDVSVM_LOAD"):
        encode(source, tmp_path / "b.ivf", EncoderSettings(crf=35), encoder=pair[1])


@pytest.mark.parametrize("encoder", ENCODERS)
def test_the_stream_is_the_same_on_any_threads_and_by_any_way_to_the_masks(tmp_path, encoder):
    source = write_y4m(tmp_path / "in.y4m", moving_frames(320, 256, 18))
    streams = {run(encoder, source, f"--crf 35 --lp {n}", IN_LOOP)[0] for n in (1, 3, 5)}
    streams.add(run(encoder, source, "--crf 35 --svtav1-params mdvsvm=masks:lp=2")[0])
    assert len(streams) == 1
    decoded = decoded_lumas(tmp_path / "a.ivf")
    encode(source, tmp_path / "b.ivf", EncoderSettings(crf=35, preset="6"), encoder=encoder)
    assert np.array_equal(decoded_lumas(tmp_path / "b.ivf"), decoded)


@pytest.mark.parametrize("options", ["--crf 30", "--rc 1 --tbr 300 --passes 2"])
@pytest.mark.parametrize("encoder", ENCODERS)
def test_its_own_analysis_puts_the_map_where_python_does(tmp_path, encoder, options):
    frames = moving_frames(256, 256, 9)
    source = write_y4m(tmp_path / "in.y4m", frames)
    weights = {cell: tuple(3 * each for each in own) for cell, own in IN_LOOP.weights.items()}
    strong, lumas = replace(MAP_ALONE, weights=weights, group_size=32), []
    for profile in (MAP_ALONE.without_map(), strong):
        run(encoder, source, options, profile)
        lumas.append(decoded_lumas(tmp_path / "a.ivf")[0])
    assert_errors_follow_the_map(frames[0][0], *lumas, strong, least=0.7, margin=0.1)


@pytest.mark.parametrize("encoder", ENCODERS)
def test_a_callers_own_map_still_takes_effect(tmp_path, encoder):
    frames = moving_frames(256, 128, 5)
    source, halves = write_y4m(tmp_path / "in.y4m", frames), []
    for row in ("-40 -40 40 40", "40 40 -40 -40"):
        (tmp_path / "roi.txt").write_text(f"0 {row} {row}\n")
        _, decoded, own = run(encoder, source, "--crf 40 --roi-map-file roi.txt", IN_LOOP)
        assert decoded == own
        squares = (decoded_lumas(tmp_path / "a.ivf")[0] - frames[0][0].astype(float)) ** 2
        halves.append([half.mean() for half in np.hsplit(squares, 2)])
    assert halves[0][0] < halves[1][0] / 1.25
    assert halves[1][1] < halves[0][1] / 1.25


@pytest.mark.parametrize("encoder", ENCODERS)
def test_the_experiments_run_on_it_and_in_loop_gains(tmp_path, encoder):
    clips, out = make_clips(tmp_path, 2, frames=1), tmp_path / "out"
    setup = Setup(encoder=encoder, crf=True, rate="slices")
    outcome = evaluate(clips, out, profiles=[IN_LOOP, "contrast", "matrices"], setup=setup)
    averages = outcome.summary["bd_rate_percent"]["ai"]["average"]
    assert min(averages, key=lambda name: averages[name]["mean"]) == IN_LOOP.name
    assert_sweep_and_tune_run(clips, out, setup, IN_LOOP.name)
    assert "offsets/coarse" in (out / "trials.csv").read_text()
