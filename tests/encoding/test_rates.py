"""Bit rates, two passes, caps, bit depths, standard output, and the encoders' own warnings."""

import csv
import json
import shutil
from dataclasses import replace

import av
import numpy as np
import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning, analyze, load_profile
from mdvsvm.encoding import EncoderSettings, encode, open_encoder, parse_options
from mdvsvm.experiments import Setup, evaluate, load_results, sweep
from mdvsvm.metrics import compare
from support import SAMPLES, moving_frames, run, write_y4m
from support.encoding import decoded_lumas
from support.experiments import make_clips

pytestmark = pytest.mark.filterwarnings("error::mdvsvm.MdvsvmWarning")
needs_x265 = pytest.mark.skipif(not shutil.which("x265"), reason="needs the x265 program")
PROGRAM = pytest.param("x265:x265", marks=needs_x265)
ENCODERS = ["x265", "x264", "svtav1", PROGRAM]
FRAMES, SECONDS = 60, 2


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    """A pan with fresh grain in each frame, so that any rate can be spent on it."""
    frames, random = moving_frames(128, 96, FRAMES), np.random.default_rng(0)
    for planes in frames:
        planes[0] = (planes[0] + random.normal(0, 4, (96, 128))).clip(0, 255).astype(np.uint8)
    return write_y4m(tmp_path_factory.mktemp("clip") / "clip.y4m", frames)


def packet_bits(path):
    with av.open(path) as container:
        return [8 * packet.size for packet in container.demux(video=0) if packet.size]


@pytest.mark.parametrize("encoder", ENCODERS)
@pytest.mark.parametrize("kbps", [60, 200])
def test_two_passes_meet_the_rate(tmp_path, clip, encoder, kbps):
    output = tmp_path / f"a{open_encoder(encoder).codec.suffixes[0]}"
    profile = "tuned" if encoder in ("x265", "x264") else "none"
    settings = EncoderSettings(bitrate_kbps=kbps, passes=2)
    encode(clip, output, settings, profile=profile, encoder=encoder, threads=1)
    assert sum(packet_bits(output)) / SECONDS / 1000 == pytest.approx(kbps, rel=0.05)
    assert [path.name for path in tmp_path.iterdir()] == [output.name]


@pytest.mark.filterwarnings("ignore::mdvsvm.MdvsvmWarning")  # of the rate, on so few frames
@pytest.mark.parametrize("encoder", ["x265", "x264"])
def test_the_map_takes_effect_in_the_second_pass(tmp_path, encoder):
    [[picture, *chroma]], random = moving_frames(256, 192, 1), np.random.default_rng(0)
    lumas = (picture + random.normal(0, 8, (8, 192, 256))).clip(0, 255).astype(np.uint8)
    source = write_y4m(tmp_path / "in.y4m", [[luma, *chroma] for luma in lumas])
    strong = replace(load_profile("paper"), lists=None)
    cells = {cell: each._replace(max_qstep=4) for cell, each in strong.elevation.items()}
    strong, errors = replace(strong, elevation=cells), []
    for profile in ("none", strong):
        settings = EncoderSettings(bitrate_kbps=3000, passes=2)
        encode(source, tmp_path / "a.mkv", settings, profile=profile, encoder=encoder, threads=1)
        squares = (decoded_lumas(tmp_path / "a.mkv") - lumas) ** 2
        errors.append(squares.reshape(8, 6, 32, 8, 32).mean(axis=(0, 2, 4)).ravel())
    offsets = np.mean([analyze(luma, profile=strong).qp_map.ravel() for luma in lumas], axis=0)
    assert np.corrcoef(np.log(errors[1] / errors[0]), offsets)[0, 1] > 0.85


def test_two_passes_take_a_pipe_and_give_standard_output(tmp_path, clip):
    command = ["--bitrate", 100, "--passes", 2, "--encoder", "x264", "--jobs", 1]
    run("encode", clip, "-o", tmp_path / "a.h264", *command)
    piped = run("encode", "-", "-o", "-", "--json", *command, input=clip.read_bytes(), text=False)
    assert piped.stdout == (tmp_path / "a.h264").read_bytes()
    assert json.loads(piped.stderr)["file_bytes"] == len(piped.stdout)


def test_a_rate_that_is_out_of_reach_is_told(tmp_path):
    flat = [[plane * 0 + 128 for plane in planes] for planes in moving_frames(count=10)]
    settings = EncoderSettings(bitrate_kbps=5000, passes=2)
    with pytest.warns(MdvsvmWarning) as caught:
        encode(write_y4m(tmp_path / "a.y4m", flat), tmp_path / "a.mp4", settings)
    assert "kbit/s, and not 5,000" in str(caught[-1].message)


@pytest.mark.parametrize("encoder", ["x265", "x264", PROGRAM])
def test_a_capped_crf_never_empties_its_buffer(tmp_path, clip, encoder):
    def least_fill_bits(**cap):
        settings = EncoderSettings(crf=15, **cap)
        encode(clip, tmp_path / "a.mkv", settings, profile="none", encoder=encoder, threads=1)
        fill = least = 60_000
        for bits in packet_bits(tmp_path / "a.mkv"):
            least, fill = min(least, fill - bits), min(fill - bits + 100_000 / 30, 60_000)
        return least

    assert least_fill_bits() < 0 <= least_fill_bits(max_bitrate_kbps=100, buffer_kbits=60)


def test_svtav1_takes_a_cap_and_says_that_it_has_no_buffer(tmp_path, clip):
    def kbps(**cap):
        settings = EncoderSettings(crf=5, **cap)
        summary = encode(clip, tmp_path / "a.obu", settings, profile="none", encoder="svtav1")
        return summary.kilobits_per_second

    with pytest.warns(MdvsvmWarning, match="SVT-AV1 has no buffer"):
        capped = kbps(max_bitrate_kbps=100, buffer_kbits=200)
    assert capped < 160 < 320 < kbps()


@pytest.mark.parametrize("encoder", ENCODERS)
def test_8_bits_are_coded_at_10(tmp_path, encoder):
    source = write_y4m(tmp_path / "in.y4m", moving_frames())
    settings = EncoderSettings(qp=12, bit_depth=10)
    encode(source, tmp_path / "a.mp4", settings, profile="none", encoder=encoder)
    with av.open(tmp_path / "a.mp4") as container:
        assert next(container.decode(video=0)).format.name == "yuv420p10le"
    assert compare(source, tmp_path / "a.mp4", vmaf=False)["psnr"] > 38


@pytest.mark.parametrize(
    ("encoder", "option", "text"),
    [
        ("x265", "vbv-bufsize=100", "x265 says: VBV bufsize set but maxrate unspecified"),
        ("x264", "vbv-bufsize=100", "x264 says: VBV bufsize set but maxrate unspecified"),
        ("svtav1", "film-grain=4", "svtav1 says: .*[Ff]ilm [Gg]rain"),
        pytest.param("x265:x265", "vbv-bufsize=100", "x265 says: VBV bufsize", marks=needs_x265),
    ],
)
def test_the_encoders_own_warning_reaches_the_user(tmp_path, capfd, encoder, option, text):
    source = SAMPLES / "camera.png"
    settings = EncoderSettings(crf=30, encoder_options=parse_options([option]))
    with pytest.warns(MdvsvmWarning, match=text):
        encode(source, tmp_path / "a.mp4", settings, profile="none", encoder=encoder)
    assert capfd.readouterr().err == ""


def test_an_experiment_gives_the_encoders_warning_once(tmp_path):
    options = ["--crf", "--x265", "vbv-bufsize=100", "--preset", "ultrafast"]
    done = run("evaluate", *make_clips(tmp_path, 1), "-o", tmp_path / "out", *options)
    assert done.stderr.count("VBV bufsize set but maxrate unspecified") == 1


CAP = {"max_bitrate_kbps": 6, "buffer_kbits": 6}


@pytest.mark.parametrize(
    ("settings", "encoder", "message"),
    [
        ({"crf": 20, "max_bitrate_kbps": 60}, "x265", "--max-bitrate needs a --buffer"),
        ({"crf": 20, "buffer_kbits": 60}, "x265", "give --max-bitrate too"),
        ({"qp": 20, **CAP}, "x265", "contradicts a fixed QP"),
        ({"bitrate_kbps": 9, **CAP}, "x265", "9 is above"),
        ({"crf": 20, "passes": 2}, "x265", "needs a --bitrate"),
        ({"bitrate_kbps": 9, "passes": 3}, "x265", "takes 1 or 2"),
        ({"bitrate_kbps": 0}, "x265", "at least 1"),
        ({"bitrate_kbps": 9, "crf": 20}, "x265", "exactly one"),
        ({"crf": 20, "bit_depth": 12}, "x264", "x264 codes 8 or 10 bits, not 12"),
        ({"crf": -1}, "x264", "from 0 to 51"),
        ({"crf": 64}, "svtav1", "from 0 to 63"),
        ({"crf": 30, "preset": "slow"}, "svtav1", "'slow' is not a preset of svtav1: use 0, 1"),
        ({"crf": 30, "preset": "6"}, "x265", "'6' is not a preset of x265: use ultrafast"),
        ({"bitrate_kbps": 3, **CAP}, "svtav1", "only with --crf"),
        ({"bitrate_kbps": 30, "gop": "ai"}, "svtav1", "crashes on a --bitrate in all intra"),
        ({"crf": 30, "gop": "ai", **CAP}, "svtav1", "in --gop ra or auto"),
        *(
            ({"crf": 20, "encoder_options": (("vbv-maxrate", "60"),)}, name, "needs vbv-bufsize")
            for name in ("x265", "x264")
        ),
        ({"crf": 20, "encoder_options": (("tbr", "60"),)}, "svtav1", "use --bitrate"),
        ({"crf": 20, "encoder_options": (("tuen", "2"),)}, "svtav1", "Error parsing option tuen"),
    ],
)
def test_what_cannot_be_honoured_is_refused(tmp_path, clip, settings, encoder, message):
    with pytest.raises(MdvsvmError, match=message):
        asked = EncoderSettings(**settings)
        encode(clip, tmp_path / "a.mp4", asked, profile="none", encoder=encoder)
    assert not any(tmp_path.iterdir())


def test_evaluate_takes_a_ladder_of_bit_rates(tmp_path, clip):
    ladder, out = [100, 200, 400, 800], tmp_path / "out"
    command = ["evaluate", clip, "-o", out, "--bitrate", "800,100,200,400", "--encoder", "x264"]
    command += ["--frames", 30, "--preset", "veryfast", "--json"]
    summary = json.loads(run(*command, "--passes", 2).stdout)
    assert (summary["rate_control"], summary["bitrates_kbps"]) == ("bitrate", ladder)
    assert summary["bd_rate_percent"]["auto"]["average"]["tuned"]["mean"] is not None
    rows = list(csv.DictReader((out / "encodes.csv").read_text().splitlines()))
    assert [int(row["bitrate_kbps"]) for row in rows] == ladder * 2
    assert [float(row["kbps"]) for row in rows] == pytest.approx(ladder * 2, rel=0.25)
    assert "100, 200, 400, 800 kbit/s, 2 passes" in (out / "report.html").read_text()
    table = load_results(out)
    assert (sorted(set(table.bitrate_kbps)), table.qp.isna().all()) == (ladder, True)
    # One pass, two passes and another depth are not taken for each other.
    again = (["--passes", 2], [], ["--bit-depth", 10])
    assert [json.loads(run(*command, *more).stdout)["encodes_run"] for more in again] == [0, 8, 8]


def test_bit_rates_are_refused_where_they_mean_nothing(tmp_path, clip):
    ladder = (40, 80, 160, 320)
    with pytest.raises(MdvsvmError, match="at least 4 bit rates"):
        Setup(bitrates_kbps=ladder[:3])
    with pytest.raises(MdvsvmError, match="takes the place of --qp and --crf"):
        Setup(bitrates_kbps=ladder, qps=(22, 27, 32, 37))
    with pytest.raises(MdvsvmError, match="--gop crf contradicts --bitrate"):
        evaluate([clip], tmp_path, gops=["crf"], setup=Setup(bitrates_kbps=ladder))
    with pytest.raises(MdvsvmError, match="only evaluate takes bit rates"):
        sweep([clip], tmp_path, setup=Setup(bitrates_kbps=ladder))
