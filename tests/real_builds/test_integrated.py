"""Real x265 and HM builds. These run only for the programs that the environment names:

MDVSVM_TEST_X265, MDVSVM_TEST_HM   programs that were built with `mdvsvm integrate`
MDVSVM_TEST_STOCK_X265, _STOCK_HM  the same versions without it, in the same order

Each is a list like PATH. Where none is set, the tests of this folder are skipped.
"""

import os
import subprocess
from dataclasses import replace

import av
import pytest

from mdvsvm import MdvsvmError, load_profile
from mdvsvm.encoding import EncoderSettings, encode, open_encoder
from mdvsvm.experiments import Setup, evaluate
from mdvsvm.export import export_load
from support import moving_frames, write_y4m
from support.encoding import decoded_lumas
from support.experiments import make_clips
from support.real_builds import (
    as_raw_yuv,
    assert_errors_follow_the_map,
    assert_sweep_and_tune_run,
    clip_for,
    named,
    reconstructed_depths,
    steep_paper,
    with_stock,
)

ENCODERS = named("MDVSVM_TEST_")
X265S = [name for name in ENCODERS if name.startswith("x265")]
IN_LOOP, PAPER = load_profile("in-loop"), load_profile("paper")
CASES = [
    pytest.param(name, profile, id=f"{name}-{index}")
    for name in ENCODERS
    for index, profile in enumerate(
        [IN_LOOP, replace(IN_LOOP, group_size=64), replace(PAPER, offsets_by_coding_unit=True)]
    )
    if index < 2 or name not in X265S
]


@pytest.mark.parametrize("gop", ["ai", "ra", "ld"])
@pytest.mark.parametrize(("encoder", "profile"), CASES)
def test_ffmpeg_decodes_to_the_encoders_own_reconstruction(tmp_path, encoder, profile, gop):
    own = tmp_path / "own.yuv"
    option = ("recon" if encoder in X265S else "reconfile", str(own))
    for bit_depth in reconstructed_depths(encoder):
        settings = EncoderSettings(qp=27, gop=gop, encoder_options=(option,))
        source = clip_for(encoder, tmp_path, bit_depth)
        encode(source, tmp_path / "a.mp4", settings, profile=profile, encoder=encoder, threads=4)
        with av.open(tmp_path / "a.mp4") as container:
            frames = list(container.decode(video=0))
        assert frames[0].format.components[0].bits == bit_depth
        assert as_raw_yuv(frames) == own.read_bytes()


@pytest.mark.parametrize("pair", with_stock(), ids=str)
def test_without_the_variable_it_is_the_stock_encoder(tmp_path, pair):
    source = clip_for(pair[0], tmp_path)
    cases = [EncoderSettings(qp=27, gop=gop) for gop in ("ai", "ra", "ld")]
    if pair[0] in X265S:
        psy = (("psy-rd", "2"), ("psy-rdoq", "1"), ("aq-mode", "2"))
        cases += [EncoderSettings(crf=24, preset="slow", encoder_options=psy)]
    for settings in cases:
        for index, encoder in enumerate(pair):
            encode(source, tmp_path / f"{index}.hevc", settings, profile="none", encoder=encoder)
        assert (tmp_path / "0.hevc").read_bytes() == (tmp_path / "1.hevc").read_bytes()
    with pytest.raises(MdvsvmError, match="ignores MDVSVM_LOAD"):
        encode(source, tmp_path / "a.hevc", cases[0], profile="paper", encoder=pair[1])


@pytest.mark.parametrize("encoder", ENCODERS)
def test_its_own_analysis_puts_the_map_where_python_does(tmp_path, encoder):
    frames = moving_frames(256, 256, 1)
    source, lumas = write_y4m(tmp_path / "in.y4m", frames), []
    scale = 2 ** (open_encoder(encoder).abilities.bit_depths[0] - 8)
    for profile in ("none", steep_paper()):
        encode(
            source, tmp_path / "a.hevc", EncoderSettings(qp=22), profile=profile, encoder=encoder
        )
        lumas.append(decoded_lumas(tmp_path / "a.hevc")[0] / scale)
    assert_errors_follow_the_map(frames[0][0], *lumas, steep_paper())


@pytest.mark.parametrize("encoder", X265S)
def test_x265_applies_the_map_under_its_own_qp_and_alike_on_any_threads(tmp_path, encoder):
    source = clip_for(encoder, tmp_path, count=12)

    def stream(profile, *options):
        export_load(tmp_path / "masks", profile=profile)
        command = [
            encoder.partition(":")[2],
            source,
            "-o",
            tmp_path / "a.hevc",
            "--no-info",
            *options,
        ]
        environment = os.environ | {"MDVSVM_LOAD": str(tmp_path / "masks")}
        subprocess.run(command, env=environment, check=True, capture_output=True, timeout=60)
        return (tmp_path / "a.hevc").read_bytes()

    assert len(stream(PAPER, "--qp", "22")) < 0.97 * len(stream("contrast", "--qp", "22"))
    threads = [("--ctu", "32", "--pools", count, "--frame-threads", count) for count in "234"]
    assert len({stream(IN_LOOP, *options) for options in threads}) == 1


@pytest.mark.parametrize("encoder", ENCODERS)
def test_the_experiments_run_on_it_and_in_loop_gains(tmp_path, encoder):
    clips, setup = make_clips(tmp_path, 2, frames=1), Setup(encoder=encoder, rate="slices")
    outcome = evaluate(
        clips, tmp_path / "out", profiles=["in-loop", "tuned"], rivals=True, setup=setup
    )
    means = {
        n: row["mean"] for n, row in outcome.summary["bd_rate_percent"]["ai"]["average"].items()
    }
    assert len(set(means.values())) == len(means)
    assert min(means, key=means.get) == "in-loop"
    assert_sweep_and_tune_run(clips, tmp_path / "out", setup, "in-loop")
