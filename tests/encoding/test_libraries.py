"""What holds for x265 and x264 alike."""

import json
from dataclasses import replace
from fractions import Fraction

import av
import numpy as np
import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning, analyze, load_profile
from mdvsvm.encoding import EncoderSettings, Task, encode, open_encoder
from mdvsvm.encoding._backends._x26x import PRESETS
from mdvsvm.encoding._settings import parse_options
from mdvsvm.media import Frame, VideoFormat
from mdvsvm.metrics import compare
from support import SAMPLES, moving_frames, run, write_y4m
from support.encoding import decoded_lumas


@pytest.fixture(params=["x265", "x264"])
def encoder(request):
    return request.param


def bare_suffix(encoder):
    return open_encoder(encoder).codec.suffixes[0]


def noise_errors(tmp_path, encoder, settings, qp_map, bit_depth):
    """The mean squared error in each 32x32 group, on the 8-bit scale."""
    shape, scale = (3, 3, 128, 192), 2 ** (bit_depth - 8)
    video = VideoFormat(192, 128, bit_depth)
    noise = np.random.default_rng(0).integers(40 * scale, 215 * scale, shape).astype(video.dtype)
    frames = ((Frame(planes[0], tuple(planes[1:, ::2, ::2])), qp_map) for planes in noise)
    stream = tmp_path / f"a{bare_suffix(encoder)}"
    profile = replace(load_profile("paper"), lists=None)
    open_encoder(encoder).encode(Task(video, settings, profile), frames, stream)
    errors = ((decoded_lumas(stream) - noise[:, 0]) / scale) ** 2
    return errors.reshape(3, 4, 32, 6, 32).mean(axis=(0, 2, 4))


@pytest.mark.parametrize("bit_depth", [8, 10])
@pytest.mark.parametrize(
    "settings",
    [*(EncoderSettings(qp=22, gop=gop) for gop in ("ai", "ra", "ld")), EncoderSettings(crf=15)],
    ids=["ai", "ra", "ld", "crf"],
)
def test_an_offset_changes_the_error_in_its_region_and_no_other(
    tmp_path, encoder, settings, bit_depth
):
    qp_map = np.zeros((4, 6), np.int8)
    plain = noise_errors(tmp_path, encoder, settings, qp_map, bit_depth)
    qp_map[1, 4], qp_map[3, 1] = 6, -6
    # Six QP double the step, and so quadruple the error.
    measured = 3 * np.log2(noise_errors(tmp_path, encoder, settings, qp_map, bit_depth) / plain)
    np.testing.assert_allclose(measured, qp_map, atol=0.9)


def test_encode_applies_the_profiles_own_map(tmp_path, encoder):
    frames = moving_frames(256, 256, 1)
    source = write_y4m(tmp_path / "in.y4m", frames)
    strong = replace(load_profile("paper"), lists=None)
    strong = replace(
        strong, elevation={c: e._replace(max_qstep=4) for c, e in strong.elevation.items()}
    )
    errors = []
    for profile in ("none", strong):
        encode(source, tmp_path / "a.mkv", EncoderSettings(qp=22), profile=profile, encoder=encoder)
        squares = (decoded_lumas(tmp_path / "a.mkv")[0] - frames[0][0]) ** 2
        errors.append(squares.reshape(8, 32, 8, 32).mean(axis=(1, 3)).ravel())
    offsets = analyze(frames[0][0], profile=strong).qp_map.ravel()
    assert np.corrcoef(np.log(errors[1] / errors[0]), offsets)[0, 1] > 0.9


@pytest.mark.parametrize("suffix", [None, ".mp4", ".MKV"])
def test_frame_rate_and_colour_tags_survive(tmp_path, encoder, suffix):
    tagged = EncoderSettings(
        qp=4, x265_options=parse_options(["colorprim=9:transfer=16:colormatrix=9"])
    )
    tags = "F30000:1001 A4:3 C420p10 XCOLORRANGE=FULL"
    y4m = write_y4m(tmp_path / "in.y4m", moving_frames(count=10, bit_depth=10), tags)
    encode(y4m, tmp_path / "in.hevc", tagged, profile="none")
    output = tmp_path / f"a: é,b{suffix or bare_suffix(encoder)}"
    summary = json.loads(
        run(
            "encode",
            tmp_path / "in.hevc",
            "-o",
            output,
            "--crf",
            20,
            "--encoder",
            encoder,
            "--json",
        ).stdout
    )
    with av.open(f"file:{output}") as container:
        frames, stream = list(container.decode(video=0)), container.streams.video[0]
        assert stream.codec_context.framerate == Fraction(30000, 1001)
        assert stream.codec_context.sample_aspect_ratio == Fraction(4, 3)
    last = frames[-1]
    assert (last.color_range, last.color_primaries, last.color_trc, last.colorspace) == (
        2,
        9,
        16,
        9,
    )
    assert (last.format.name, len(frames), summary["frames"]) == ("yuv420p10le", 10, 10)
    assert not suffix or last.time - frames[0].time == pytest.approx(9.009 / 30, abs=1e-3)
    assert 0 < summary["slice_bytes"] < summary["file_bytes"] == output.stat().st_size
    assert compare(y4m, output, vmaf=False)["psnr"] > 33


@pytest.mark.filterwarnings("ignore::mdvsvm.MdvsvmWarning")
@pytest.mark.parametrize(
    ("width", "height", "tag", "bit_depth"),
    [
        *((*size, "420", 8) for size in ((1, 1), (17, 9), (33, 65), (130, 31), (70, 70))),
        *((67, 45, tag, 8) for tag in ("mono", "422", "444")),
        *((64, 48, f"420p{depth}", depth) for depth in (12, 16)),
    ],
)
def test_any_size_and_layout_decodes_to_the_picture(
    tmp_path, encoder, width, height, tag, bit_depth
):
    frames = moving_frames(width, height, 2, bit_depth)
    for planes in frames:
        planes[1:] = {"mono": [], "422": [planes[0][:, ::2]] * 2, "444": [planes[0]] * 2}.get(
            tag, planes[1:]
        )
    source = write_y4m(tmp_path / "in.y4m", frames, f"C{tag}")
    encode(source, tmp_path / "a.mp4", EncoderSettings(qp=10), encoder=encoder)
    assert compare(source, tmp_path / "a.mp4")["psnr"] > 38


def test_padding_is_announced(tmp_path):
    with pytest.warns(MdvsvmWarning, match="repeated to 452x300"):
        encode(SAMPLES / "chelsea.png", tmp_path / "a.hevc", EncoderSettings(qp=40))


@pytest.mark.parametrize("preset", PRESETS[:-2])
def test_every_preset_takes_the_map(tmp_path, encoder, preset):
    source = write_y4m(tmp_path / "in.y4m", moving_frames())
    assert (
        encode(
            source, tmp_path / "a.mp4", EncoderSettings(qp=30, preset=preset), encoder=encoder
        ).frames
        == 3
    )


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
@pytest.mark.parametrize("count", [1, 2, 20])
def test_reordered_frames_keep_their_times(tmp_path, encoder, suffix, count):
    source = write_y4m(tmp_path / "in.y4m", moving_frames(count=count), "F50:1")
    encode(source, tmp_path / f"a{suffix}", EncoderSettings(qp=20, gop="ra"), encoder=encoder)
    with av.open(tmp_path / f"a{suffix}") as container:
        assert container.duration == count * 20_000
        assert [frame.time for frame in container.decode(video=0)] == [n / 50 for n in range(count)]


def test_a_profile_that_needs_an_integrated_encoder_is_refused_by_name(tmp_path, encoder):
    by_unit = replace(load_profile("paper"), offsets_by_coding_unit=True)
    for profile, message in (
        ("in-loop", f"{encoder} takes no in-loop settings, which in-loop needs"),
        ("jnd-hevc-paper", f"{encoder} takes no JND suppression, which jnd-hevc-paper needs"),
        (by_unit, f"{encoder} takes no offsets for each coding unit, which paper needs"),
    ):
        with pytest.raises(MdvsvmError, match=message):
            encode(
                SAMPLES / "camera.png",
                tmp_path / "a.mp4",
                EncoderSettings(qp=30),
                profile=profile,
                encoder=encoder,
            )
