"""AV1 through SVT-AV1 and through a template, and VVC through a template.

The streams in vvc/ are `moving_frames(64, 64, 5)`, as uvg266 coded them with --gop 8.
"""

import re
import struct
import sys
from fractions import Fraction
from pathlib import Path

import av
import pytest
from av.sidedata.sidedata import Type

from mdvsvm import MdvsvmError, MdvsvmWarning
from mdvsvm.encoding import CODECS, EncoderSettings, encode
from mdvsvm.encoding._backends._template import load_template
from mdvsvm.experiments import Setup, evaluate, load_results
from mdvsvm.metrics import compare
from support import SAMPLES, moving_frames, run, without_progress, write_y4m
from support.experiments import make_clips
from support.films import SAMPLE_RATE, add_film, mux_film, mux_tone, write_film

VVC_STREAMS = Path(__file__).with_name("vvc")
UVG266_PSNR = {22: 41.8954, 27: 37.2385, 32: 33.6381, 37: 30.5955}  # as it printed them
# A program that writes IVF, with FFmpeg's own muxer.
AV1_PROGRAM = """
import os, sys
os.environ["SVT_LOG"] = "1"
import av
source, output, *parameters = sys.argv[1:]
with av.open(source) as clip, av.open(output, "w", format="ivf") as ivf:
    options = {"preset": "8", "svtav1-params": ":".join(parameters)}
    stream = ivf.add_stream("libsvtav1", 30, options)
    stream.width, stream.height = clip.streams.video[0].width, clip.streams.video[0].height
    for frame in clip.decode(video=0):
        frame.pict_type = 0
        ivf.mux(stream.encode(frame))
    ivf.mux(stream.encode(None))
print("Warning: only a toy")
"""
AV1_TEMPLATE = f"""
codec = "av1"
command = ['{sys.executable}', "program.py", "{{input}}", "{{output}}", "lp=1"]
[rate_arguments]
crf = ["crf={{crf}}"]
bitrate = ["rc=1", "tbr={{bitrate}}"]
[rivals]
Tune-SSIM = ["tune=2"]
"""
# A program that gives the stored stream, and as many trailing zeros as its last argument says.
VVC_PROGRAM = """
import pathlib, sys
stored = pathlib.Path(sys.argv[1]).read_bytes()
pathlib.Path(sys.argv[3]).write_bytes(stored + bytes(int(sys.argv[-1])))
"""
VVC_TEMPLATE = f"""
codec = "vvc"
command = [
  '{sys.executable}', "program.py", '{VVC_STREAMS}/qp{{qp}}.266', "{{input}}", "{{output}}", "0"
]
rivals.padded = ["4"]
"""


def template_in(folder, text, program):
    (folder / "program.py").write_text(program)
    (folder / "encoder.toml").write_text(text)
    return folder / "encoder.toml"


def to_av1(source, output, **settings):
    asked = EncoderSettings(**settings or {"crf": 20})
    return encode(source, output, asked, profile="none", encoder="svtav1", threads=1)


def frames_of(path):
    with av.open(path) as container:
        return list(container.decode(video=0))


@pytest.mark.filterwarnings("error::mdvsvm.MdvsvmWarning")
@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".ivf", ".obu"])
def test_av1_goes_into_each_container_with_its_rate_and_colours(tmp_path, suffix):
    tags = "F25:1 A4:3 C420p10 XCOLORRANGE=FULL"
    source = write_y4m(tmp_path / "in.y4m", moving_frames(count=20, bit_depth=10), tags)
    summary = to_av1(source, output := tmp_path / f"a{suffix}")
    frames = frames_of(output)
    assert [frame.time for frame in frames] == pytest.approx([n / 25 for n in range(20)])
    assert (frames[-1].color_range, frames[-1].format.name) == (2, "yuv420p10le")
    assert compare(source, output, vmaf=False)["psnr"] > 36
    assert 0 < summary.slice_bytes < summary.file_bytes == output.stat().st_size
    with av.open(output) as container:
        is_wide = container.streams.video[0].sample_aspect_ratio == Fraction(4, 3)
    assert is_wide == (suffix in (".mp4", ".mkv"))


@pytest.mark.filterwarnings("error::mdvsvm.MdvsvmWarning")
@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".ivf"])
def test_av1_keeps_hdr10(tmp_path, suffix):
    display = r"G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)"
    tags = "colorprim=9:transfer=16:colormatrix=9:log-level=error"
    options = {"x265-params": f"master-display={display}:max-cll=1000,400:{tags}"}
    facts = {"codec": "libx265", "pix_fmt": "yuv420p10le", "options": options}
    source = write_film(tmp_path / "in.mp4", moving_frames(bit_depth=10), **facts)
    to_av1(source, tmp_path / f"a{suffix}")
    first = frames_of(tmp_path / f"a{suffix}")[0]
    terms = struct.unpack_from("=20i", first.side_data[Type.MASTERING_DISPLAY_METADATA])
    assert [top / bottom for top, bottom in zip(terms[::2], terms[1::2], strict=True)] == (
        pytest.approx([0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.329, 0.005, 1000], abs=1e-4)
    )
    assert struct.unpack("=2I", first.side_data[Type.CONTENT_LIGHT_LEVEL]) == (1000, 400)
    assert (first.color_primaries, first.color_trc, first.colorspace) == (9, 16, 9)


def test_av1_keeps_sound_and_ivf_names_its_loss(tmp_path):
    with av.open(tmp_path / "in.mkv", "w") as container:
        film = add_film(container, moving_frames())
        sound = container.add_stream("aac", SAMPLE_RATE, layout="mono")
        mux_film(container, *film)
        mux_tone(container, sound, 0.12)
    to_av1(tmp_path / "in.mkv", tmp_path / "a.mp4")
    with av.open(tmp_path / "a.mp4") as container:
        assert [each.type for each in container.streams] == ["video", "audio"]
    with pytest.warns(MdvsvmWarning, match="without the source's audio"):
        to_av1(tmp_path / "in.mkv", tmp_path / "a.ivf")


@pytest.mark.parametrize(
    ("width", "height", "tag", "gop"),
    [(17, 9, "420", "ra"), (67, 45, "mono", "ai"), (67, 45, "422", "ld"), (67, 45, "444", "ra")],
)
@pytest.mark.filterwarnings("ignore:AV1 cannot hold|svtav1 codes only|chroma is not scored")
@pytest.mark.filterwarnings("ignore:svtav1 says. Restoration Filtering is unsupported")
def test_any_size_and_layout_becomes_av1(tmp_path, width, height, tag, gop):
    frames = moving_frames(width, height, 2)
    for planes in frames:
        ramp = planes[0] * 0 + range(100, 100 + width)
        own = {"mono": [], "422": [ramp[:, ::2]] * 2, "444": [ramp] * 2}
        planes[1:] = [plane.astype("u1") for plane in own.get(tag, planes[1:])]
    source = write_y4m(tmp_path / "in.y4m", frames, f"C{tag}")
    to_av1(source, tmp_path / "a.mp4", qp=8, gop=gop)
    assert compare(source, tmp_path / "a.mp4", vmaf=False)["psnr"] > 38
    if tag != "420":
        blue = frames_of(tmp_path / "a.mp4")[0].reformat(format="yuv444p").to_ndarray()[1]
        assert blue[20, 40] == pytest.approx(128 if tag == "mono" else 140, abs=2)


def test_svtav1_encodes_without_masks_by_default_and_refuses_them_by_name(tmp_path):
    command = ["encode", SAMPLES / "camera.png", "--crf", 40, "--encoder", "svtav1"]
    piped = run(*command, "-o", "-", text=False)
    assert (piped.stdout[:4], len(without_progress(piped.stderr.decode()))) == (b"DKIF", 2)
    assert b"svtav1 cannot take tuned, so it encodes without masking" in piped.stderr
    refused = run(*command, "-o", tmp_path / "a.mp4", "--profile", "tuned", expect=1)
    assert "svtav1 takes no QP map, which tuned needs" in refused.stderr
    assert "must end in .ivf, .mp4 or .mkv" in run(*command, "-o", "a.hevc", expect=1).stderr


def test_av1s_bytes_leave_out_ivf_and_its_slices_leave_out_headers(tmp_path):
    source, av1 = write_y4m(tmp_path / "in.y4m", moving_frames(count=5)), CODECS["av1"]
    for name in ("a.ivf", "a.obu"):
        to_av1(source, tmp_path / name)
    bare = (tmp_path / "a.obu").read_bytes()
    assert av1.stream_bytes(tmp_path / "a.ivf") == len(bare)
    assert (tmp_path / "a.ivf").stat().st_size == 32 + 5 * 12 + len(bare)
    assert bare[:3] == b"\x12\x00\x0a"  # a delimiter, then the sequence header and its length
    assert av1.slice_bytes(tmp_path / "a.ivf") == len(bare) - 5 * 2 - (2 + bare[3])


@pytest.mark.filterwarnings("ignore:svtav1 says. Tune MS_SSIM overrides")
def test_evaluate_compares_svtav1s_own_tools_at_av1s_qps(tmp_path):
    clips, setup = make_clips(tmp_path, 1, frames=3), Setup(encoder="svtav1", crf=True, preset="8")
    summary = evaluate(clips, tmp_path / "out", setup=setup).summary
    assert summary["qps"] == [27, 35, 43, 51]
    assert re.fullmatch(r"SVT-AV1 v\d.*, PyAV .*", summary["encoder"])
    average = summary["bd_rate_percent"]["auto"]["average"]
    assert list(average) == [
        *("tune-vq", "tune-ssim", "tune-ms-ssim"),
        *("matrices", "variance-boost", "matrices+ssim+boost"),
    ]
    assert len({0, *(row["psnr"] for row in average.values())}) == 7
    [row] = load_results(tmp_path / "out").query("profile == 'none' and qp == 43").itertuples()
    encoded = to_av1(clips[0], tmp_path / "a.obu", crf=43)
    assert (row.stream_bytes, row.slice_bytes) == (encoded.file_bytes, encoded.slice_bytes)
    assert row.ssim == compare(clips[0], tmp_path / "a.obu", vmaf=False)["ssim"]


@pytest.mark.filterwarnings("ignore:svtav1 says. Non-RTC M10")
def test_the_rivals_that_svtav1_refuses_under_a_bit_rate_are_left_out(tmp_path):
    setup = Setup(encoder="svtav1", bitrates_kbps=(50, 100, 200, 400), preset="10")
    summary = evaluate(make_clips(tmp_path, 1), tmp_path / "out", setup=setup).summary
    average = summary["bd_rate_percent"]["auto"]["average"]
    assert (list(average), summary["failures"]) == (["tune-vq", "matrices", "variance-boost"], [])


def test_a_template_measures_an_av1_program_as_the_library_is_measured(tmp_path):
    template, clips = template_in(tmp_path, AV1_TEMPLATE, AV1_PROGRAM), make_clips(tmp_path, 1)

    def figures(encoder, *profiles):
        setup = Setup(encoder=encoder, crf=True, rate="slices")
        outcome = evaluate(clips, tmp_path / "out", profiles=profiles, setup=setup)
        return outcome.summary["bd_rate_percent"]["auto"]["average"]

    with pytest.warns(MdvsvmWarning, match="says: only a toy"):
        assert figures(template)["Tune-SSIM"] == figures("svtav1", "tune-ssim")["tune-ssim"]
    for settings, message in (
        (EncoderSettings(qp=30), "has no rate_arguments for a fixed QP"),
        (EncoderSettings(bitrate_kbps=30, passes=2), "takes no --passes 2"),
    ):
        with pytest.raises(MdvsvmError, match=message):
            encode(clips[0], tmp_path / "a.mp4", settings, profile="none", encoder=template)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('command = ["{input}{output}{qp}"]\nrate_arguments.crf = ["{crf}"]', "belongs under"),
        ('command = ["{input}{output}"]\nrate_arguments.crf = ["30"]', "{crf} under crf"),
        ('command = ["{input}{output}{qp}"]\ncodec = "vp9"', "one of hevc, h264, av1, vvc"),
        ('command = ["{input}{output}{qp}"]\nrivals = ["a"]', "rivals must be a table"),
    ],
)
def test_faulty_rates_and_rivals_of_a_template_are_explained(tmp_path, text, message):
    with pytest.raises(MdvsvmError, match=message):
        load_template(template_in(tmp_path, text, ""))


def test_a_template_measures_a_vvc_program(tmp_path):
    source = write_y4m(tmp_path / "in.y4m", moving_frames(64, 64, 5))
    setup = Setup(encoder=template_in(tmp_path, VVC_TEMPLATE, VVC_PROGRAM))

    outcome = evaluate([source], tmp_path / "out", setup=setup)
    assert outcome.summary["bd_rate_percent"]["ra"]["average"]["padded"]["psnr"] == pytest.approx(
        0.5, abs=0.1
    )
    rows = list(load_results(tmp_path / "out").query("profile == 'none'").itertuples())
    assert {row.qp: row.psnr for row in rows} == pytest.approx(UVG266_PSNR, abs=1e-3)
    for row in rows:
        stream = (VVC_STREAMS / f"qp{row.qp}.266").read_bytes()
        pictures = stream.split(b"\0\0\1")[3:]  # after the SPS and the PPS
        assert (row.stream_bytes, len(pictures)) == (len(stream), 5)
        assert row.slice_bytes == sum(len(unit.rstrip(b"\0")) for unit in pictures)


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".266"])
@pytest.mark.filterwarnings("ignore:the frame rates differ.*a.266")
def test_encode_writes_vvc(tmp_path, suffix):
    source = write_y4m(tmp_path / "in.y4m", moving_frames(64, 64, 5), "F25:1")
    template, output = template_in(tmp_path, VVC_TEMPLATE, VVC_PROGRAM), tmp_path / f"a{suffix}"
    encode(source, output, EncoderSettings(qp=27), profile="none", encoder=template)
    assert compare(source, output, vmaf=False)["psnr"] == pytest.approx(UVG266_PSNR[27], abs=1e-3)
    times = [each.time for each in frames_of(output)]
    assert suffix == ".266" or times == [n / 25 for n in range(5)]
