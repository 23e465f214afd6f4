"""Real x264 builds, which MDVSVM_TEST_X264 and MDVSVM_TEST_STOCK_X264 name, each a list like PATH.

The test of FFmpeg needs an `ffmpeg` that links libx264, and a build with --enable-shared.
"""

import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
import pytest

from mdvsvm import MdvsvmError, load_profile
from mdvsvm.encoding import EncoderSettings, encode, open_encoder
from mdvsvm.experiments import Setup, evaluate
from mdvsvm.export import export_load
from mdvsvm.media import open_clip
from mdvsvm.profile import EncoderOptions, SliceSettings
from support import moving_frames, write_y4m
from support.encoding import decoded_lumas
from support.experiments import make_clips
from support.real_builds import (
    as_raw_yuv,
    assert_errors_follow_the_map,
    assert_sweep_and_tune_run,
    clip_for,
    named,
    steep_paper,
    with_stock,
)

SHIPPED, PAPER = load_profile("in-loop-x264"), load_profile("paper")
STEEP = steep_paper()
RATES = {
    "qp": {"qp": 27},
    "crf": {"crf": 26},
    "two passes": {"bitrate_kbps": 200, "passes": 2},
    "cap": {"crf": 20, "max_bitrate_kbps": 150, "buffer_kbits": 100},
}


@pytest.fixture(params=named("MDVSVM_TEST_", ["x264"]))
def encoder(request):
    return request.param


@pytest.fixture
def x264(encoder, tmp_path):
    """Runs the program itself, and returns its stream without the settings text, and its log."""
    source = write_y4m(tmp_path / "in.y4m", moving_frames(150, 100, 12), "F30:1 C420")

    def run(profile, options="", program=encoder, status=0, **variables):
        masks = ["--mdvsvm", export_load(tmp_path / "masks", profile=profile)] if profile else []
        command = [program.partition(":")[2], source, "-o", "a.264", *masks, *options.split()]
        environment = {"MDVSVM_LOAD": "", **variables}
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | environment, capture_output=True, timeout=120
        )
        assert bool(done.returncode) == status, done.stderr
        stream = (tmp_path / "a.264").read_bytes()
        text = rb"\x06\x05\xff*.{17}x264 - core[^\0]*"
        return re.sub(text, b"", stream, flags=re.DOTALL), done.stderr.decode()

    return run


def decoded(path):
    with av.open(path) as container:
        return list(container.decode(video=0))


@pytest.mark.parametrize("threads", ["sliced-threads=0", "sliced-threads=1", "cabac=0"])
@pytest.mark.parametrize("rate", RATES)
@pytest.mark.filterwarnings("error:.*mdvsvm")
def test_ffmpeg_decodes_to_the_encoders_own_reconstruction(tmp_path, encoder, rate, threads):
    options = (("dump-yuv", str(own := tmp_path / "own.yuv")), tuple(threads.split("=")))
    settings = EncoderSettings(**RATES[rate], encoder_options=options)
    for bit_depth in open_encoder(encoder).abilities.bit_depths:
        tags = "F30:1 C420" + "p10" * (bit_depth == 10)
        source = write_y4m(tmp_path / "in.y4m", moving_frames(150, 134, 9, bit_depth), tags)
        encode(source, tmp_path / "a.mp4", settings, profile=SHIPPED, encoder=encoder, threads=2)
        frames = decoded(tmp_path / "a.mp4")
        assert frames[0].format.components[0].bits == bit_depth
        assert as_raw_yuv(frames) == own.read_bytes()


@pytest.mark.parametrize(
    "options",
    ["--tff", "--preset veryslow", "--qp 1", "--output-depth 10 --crf 51"],
)
def test_so_it_does_under_unusual_options(x264, tmp_path, options):
    x264(SHIPPED, f"{options} --dump-yuv own.yuv")
    assert as_raw_yuv(decoded(tmp_path / "a.264")) == (tmp_path / "own.yuv").read_bytes()


@pytest.mark.parametrize(("tag", "step"), [("444", 1), ("422", 2), ("mono", None)])
def test_other_chroma_and_full_range_are_kept(tmp_path, encoder, tag, step):
    lumas = [planes[0] for planes in moving_frames(150, 102)]
    frames = [[luma, *[luma[::-1, ::step]] * (2 if step else 0)] for luma in lumas]
    source = write_y4m(tmp_path / "in.y4m", frames, f"F30:1 C{tag} XCOLORRANGE=FULL")
    settings = EncoderSettings(crf=12, encoder_options=(("chroma-qp-offset", "0"),))
    with pytest.warns(match="your chroma-qp-offset=0 stays"):
        encode(source, tmp_path / "a.264", settings, profile=SHIPPED, encoder=encoder)
    with open_clip(tmp_path / "a.264") as clip:
        assert clip.format.colour.full_range
        for given, frame in zip(frames, clip, strict=True):
            for plane, coded in zip(given, frame.planes, strict=False):
                assert np.abs(plane.astype(int) - coded).mean() < 2.5


@pytest.mark.parametrize("pair", with_stock(["x264"]), ids=str)
def test_without_a_folder_it_is_the_stock_encoder(tmp_path, pair):
    source = clip_for(pair[0], tmp_path, count=12)
    for options in (
        "--threads 3",
        "--preset slower --tune film --output-depth 10",
        "--qp 20 --no-cabac --sliced-threads --threads 2 --profile main",
        "--zones 3,6,b=0.5,trellis=2 --pass 1 --bitrate 200",
        "--zones 3,6,b=0.5,trellis=2 --pass 2 --bitrate 200",
    ):
        streams = []
        for index, name in enumerate(pair):
            command = [name.partition(":")[2], source, "-o", "a.264", "--stats", f"{index}.log"]
            subprocess.run([*command, *options.split()], cwd=tmp_path, check=True, timeout=120)
            # x264 names its revision there, with an M after any change.
            text = rb"\xff*.(.{16}x264 - core \d+)[^-]*"
            streams.append(re.sub(text, rb"\1", (tmp_path / "a.264").read_bytes(), flags=re.DOTALL))
        assert streams[0] == streams[1]
    with pytest.raises(MdvsvmError, match="ignores MDVSVM_LOAD"):
        encode(source, tmp_path / "a.264", EncoderSettings(qp=27), profile=PAPER, encoder=pair[1])


@pytest.mark.parametrize("depth", ["", "--output-depth 10"])
@pytest.mark.parametrize("coder", ["", "--no-cabac"])
def test_each_weight_acts_and_alike_on_every_path(x264, depth, coder):
    def stream(options="", variables=(), profile=SHIPPED, **settings):
        loop = dict.fromkeys("ipb", SliceSettings(**settings)) if settings else None
        common = f"--cpu-independent {depth} {coder} {options}"
        return x264(replace(profile, in_loop=loop), common, **dict(variables))[0]

    # At a power of 0 every weight is 1, which leaves the QPs that are kept under a map.
    lists = SHIPPED.without_map()
    assert stream(profile=lists, power=0) == stream(profile=lists)
    assert stream(power=0) != stream()
    weighted = stream(power=1)
    assert stream("--no-asm", {"MDVSVM_PATH": "portable"}, power=1) == weighted
    assert len(stream(power=1, scale=3)) > len(weighted) < len(stream(power=1, rdoq=3))
    assert len(stream(power=1, chroma_rdoq=8)) > len(weighted)
    assert stream("--subme 5", power=1) != stream("--subme 5")  # the trellis alone


def test_its_own_analysis_puts_the_map_where_python_does(tmp_path, encoder):
    frames = moving_frames(256, 256, 1)
    source, lumas = write_y4m(tmp_path / "in.y4m", frames), []
    for profile in ("none", STEEP):
        encode(source, tmp_path / "a.264", EncoderSettings(qp=22), profile=profile, encoder=encoder)
        lumas.append(decoded_lumas(tmp_path / "a.264")[0])
    assert_errors_follow_the_map(frames[0][0], *lumas, STEEP)


def test_the_map_applies_under_x264s_own_qp_also_in_a_zone(x264):
    assert len(x264(STEEP, "--qp 22")[0]) < 0.9 * len(x264(None, "--qp 22")[0])
    assert x264(STEEP, "--qp 22 --zones 2,5,b=1,nr=0")[0] == x264(STEEP, "--qp 22")[0]


def test_zones_keep_the_profiles_options_unless_they_name_them(x264):
    profile = replace(SHIPPED, encoder_options=EncoderOptions("psy=0:trellis=2"))
    usual, log = x264(profile)
    assert "[warning]" not in log
    assert x264(profile, "--zones 0,5,b=1,nr=0")[0] == usual
    assert x264(profile, "--zones 0,5,b=1,trellis=1")[0] != usual
    assert x264(profile, "--zones 2,3,b=1,trellis=0/6,7,b=1,trellis=0")[1].count("is off") == 1


def test_the_folder_alone_gives_what_mdvsvm_encodes(x264, encoder, tmp_path):
    x264(SHIPPED, "--crf 26 --threads 1", MDVSVM_LOAD="nowhere")
    assert b" mdvsvm=in-loop-x264:" in (tmp_path / "a.264").read_bytes()
    settings, output = EncoderSettings(crf=26), tmp_path / "b.264"
    encode(tmp_path / "in.y4m", output, settings, profile=SHIPPED, encoder=encoder, threads=1)
    assert as_raw_yuv(decoded(output)) == as_raw_yuv(decoded(tmp_path / "a.264"))


def test_a_second_pass_needs_the_first_ones_folder(x264):
    x264(None, "--pass 1 --bitrate 200")
    assert "give both the same folder" in x264(SHIPPED, "--pass 2 --bitrate 200", status=1)[1]
    for number in "12":
        assert "[warning]: mdvsvm" not in x264(SHIPPED, f"--pass {number} --bitrate 200")[1]


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ("--tune film", "psy-rd works against"),
        ("--tune ssim", "adds to the QP map"),
        ("--preset veryfast", "trellis, which is off"),
        ("--preset ultrafast", "need H.264's High profile"),
        ("--profile main", "have no scaling lists"),
    ],
)
def test_what_works_against_the_profile_is_named(x264, options, warning):
    log = x264(SHIPPED, options)[1]
    assert warning in log
    assert ("profile Main" in log) == ("main" in options)


def test_ffmpeg_writes_a_masked_and_a_plain_output_at_once(encoder, tmp_path):
    folder = Path(encoder.partition(":")[2]).parent
    if not (shutil.which("ffmpeg") and list(folder.glob("libx264.so.*"))):
        pytest.skip("it needs ffmpeg, and the shared library beside the program")
    source = clip_for(encoder, tmp_path, count=12)
    export_load(tmp_path / "masks", profile=SHIPPED)
    masked = "-c:v libx264 -x264-params mdvsvm=masks"

    def ffmpeg(outputs):
        command = ["ffmpeg", "-y", "-i", source, *outputs.split()]
        environment = os.environ | {"LD_LIBRARY_PATH": str(folder), "MDVSVM_LOAD": ""}
        subprocess.run(command, cwd=tmp_path, env=environment, check=True, timeout=120)
        return [(tmp_path / name).read_bytes() for name in outputs.split() if name.endswith(".264")]

    both = ffmpeg(f"{masked} a.264 -c:v libx264 b.264")
    assert [b" mdvsvm=in-loop-x264:" in stream for stream in both] == [True, False]
    assert both == ffmpeg(f"{masked} a.264") + ffmpeg("-c:v libx264 b.264")


def test_the_experiments_run_on_it(tmp_path, encoder):
    clips, setup = make_clips(tmp_path, 2, frames=1), Setup(encoder=encoder, rate="slices", jobs=1)
    profiles = [SHIPPED, "contrast+aq2"]
    outcome = evaluate(clips, tmp_path / "out", profiles=profiles, setup=setup)
    means = outcome.summary["bd_rate_percent"]["ai"]["average"]
    assert means[SHIPPED.name]["mean"] < means["contrast+aq2"]["mean"]
    assert_sweep_and_tune_run(clips, tmp_path / "out", setup, SHIPPED.name)
