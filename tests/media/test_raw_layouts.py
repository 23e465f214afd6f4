from fractions import Fraction

import av
import numpy as np
import pytest

from mdvsvm.errors import MdvsvmError, MdvsvmWarning
from mdvsvm.media import ReadOptions, find_inputs
from mdvsvm.media._raw_names import describe_raw
from support import moving_frames, run, without_progress, write_y4m
from support.films import av_frame, read

NTSC = Fraction(30000, 1001)


def planes_of(pix_fmt, width=34, height=18):
    frame = av.VideoFormat(pix_fmt, width, height)
    bits, random = frame.components[0].bits, np.random.default_rng(0)
    kind = "<u2" if bits > 8 else "u1"
    return [random.integers(0, 2**bits, (c.height, c.width)).astype(kind) for c in frame.components]


def stored_by_ffmpeg(planes, planar, pix_fmt):
    frame = av_frame(planes, planar).reformat(format=pix_fmt)
    context = av.CodecContext.create("rawvideo", "w")
    context.width, context.height, context.pix_fmt = frame.width, frame.height, pix_fmt
    return bytes(context.encode(frame)[0])


def assert_reads_as(planes, path, **options):
    [found] = read(path, **options)[1]
    for one, other in zip(found, planes, strict=True):
        np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize(
    ("planar", "pix_fmt"),
    [
        *(("yuv420p", name) for name in ("nv12", "nv21")),
        *(("yuv422p", name) for name in ("nv16", "yuyv422", "uyvy422", "yvyu422")),
        *(("yuv444p", name) for name in ("nv24", "nv42")),
        *(("yuv420p10le", name) for name in ("p010le", "p010be", "yuv420p10be")),
        *(("yuv422p10le", name) for name in ("p210le", "y210le")),
        ("yuv420p12le", "p012le"),
        ("yuv444p16le", "p416le"),
    ],
)
def test_ffmpegs_layouts_are_read_by_name_and_by_option(tmp_path, planar, pix_fmt):
    planes = planes_of(planar)
    for name in (f"a_34x18_{pix_fmt}.yuv", f"{pix_fmt.upper()}_34x18_30.yuv", "a.bin"):
        (tmp_path / name).write_bytes(stored_by_ffmpeg(planes, planar, pix_fmt))
        options = {"size": (34, 18), "pix_fmt": pix_fmt} if name == "a.bin" else {}
        assert_reads_as(planes, tmp_path / name, **options)


@pytest.mark.parametrize(
    ("name", "planar", "stored"),
    [
        *(
            (name, "yuv420p", lambda y, u, v: [y, np.dstack([u, v])])
            for name in (
                *("a_35x19.nv12", "a_35x19_yuv420p.NV12", "clipNV12_35x19.yuv", "a_35x19nv12.yuv"),
                *("a_35x19_yuv420pUVI.yuv", "a_35x19_420_semi-planar.yuv", "a_35x19_420_nv12.yuv"),
            )
        ),
        ("a_35x19_yuv422p10leUVI.yuv", "yuv422p10le", lambda y, u, v: [y, np.dstack([u, v])]),
        ("a_35x19_8bit_444_packed.yuv", "yuv444p", lambda y, u, v: [np.dstack([y, u, v])]),
        ("a_35x19.yv12", "yuv420p", lambda y, u, v: [y, v, u]),
        ("a_35x19_yvu420p.yuv", "yuv420p", lambda y, u, v: [y, v, u]),
        ("packed_hall_35x19_420_interlaced.yuv", "yuv420p", lambda y, u, v: [y, u, v]),
        (
            "a_35x19.uyvy",
            "yuv422p",
            lambda y, u, v: [np.dstack([u, y[:, ::2], v, np.roll(y, -1, 1)[:, ::2]])],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_names_and_odd_sides(tmp_path, name, planar, stored):
    planes = planes_of(planar, 35, 19)
    (tmp_path / name).write_bytes(b"".join(part.tobytes() for part in stored(*planes)))
    assert find_inputs([tmp_path]) == [tmp_path / name]
    assert_reads_as(planes, tmp_path / name)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a_8x8.v210", "v210 is not read"),
        ("a_8x8.rgb", "rgb is not read"),
        ("a_8x8_ayuv.yuv", "ayuv is not read"),
        ("a_8x8_yuv420sp.yuv", "yuv420sp is not read"),
        ("a_8x8_422_packed.yuv", "several orders"),
        ("a_8x8_nv12_10bit.yuv", "both nv12 and 10 bits"),
        ("nv12_8x8_yuv420p.yuv", "both nv12 and yuv420p"),
    ],
)
def test_what_is_not_read_or_not_clear_is_refused_by_name(name, message):
    with pytest.raises(MdvsvmError, match=message):
        describe_raw(name, ReadOptions())


def test_interleaved_samples_are_never_taken_for_planar_in_silence(tmp_path):
    [planes] = moving_frames(count=1)
    black = bytes([16]) * planes[0].size + bytes([128]) * (planes[0].size // 2)
    for name in ("a_96x64.yuv", "a_96x64.nv12"):
        (tmp_path / name).write_bytes(black + stored_by_ffmpeg(planes, "yuv420p", "nv12"))
    with pytest.warns(MdvsvmWarning, match="looks interleaved"):
        read(tmp_path / "a_96x64.yuv")
    with pytest.warns(MdvsvmWarning, match="its name says otherwise"):
        read(tmp_path / "a_96x64.nv12", pix_fmt="yuv420p", frames=1)
    (tmp_path / "P010_96x64.yuv").write_bytes(black[::-1] + planes[0].tobytes() + black[-3072:])
    with pytest.warns(MdvsvmWarning, match="top 10 bits"):
        read(tmp_path / "P010_96x64.yuv")


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        *(
            (name, 50)
            for name in (
                *("a_64x64_fps50_qp27", "a_64x64_qp27_fps50", "a_64x64_qp27fps50", "a_64x64x50"),
                *("a_fps50_64x64", "a_64x64_420_FPS-50", "a_64x64_qp_27_fps_50", "a_64x64@50"),
                *("a_64x64_50_fps_8bit", "a_64x64_qp_27_50", "a_1080p50_64x64", "a50fps_64x64"),
                *("a_64x64_300_frames_50", "a_64x64_framerate50", "a_64x64_50fps_300"),
            )
        ),
        *((f"a_64x64_{text}", NTSC) for text in ("fps29.97", "2997fps", "29p97", "30000_1001")),
        ("a_64x64_12.5fps", Fraction(25, 2)),
        ("a_64x64_qp_27", None),
        ("a_64x64_crf27_10bit", None),
    ],
)
def test_frame_rates_in_names(name, rate):
    video, _, is_stated = describe_raw(f"{name}.yuv", ReadOptions())
    assert (video.frame_rate, is_stated) == (rate or 25, rate is not None)


def test_a_rate_that_cannot_be_made_out_is_not_assumed_in_silence():
    with pytest.warns(MdvsvmWarning, match="25 is assumed"):
        describe_raw("a_64x64_fps12345.yuv", ReadOptions())


def test_options_for_raw_input_are_named_where_no_input_is_raw(tmp_path):
    frames = moving_frames(count=1, bit_depth=10)
    clip, raw = write_y4m(tmp_path / "a.y4m", moving_frames(count=1)), tmp_path / "b_96x64.yuv"
    raw.write_bytes(b"".join(plane.tobytes() for plane in frames[0]))
    options = ("--no-vmaf", "--pix-fmt", "yuv420p10le")
    assert "--bit-depth sets" in run("metrics", clip, clip, *options).stderr
    encoding = ("encode", clip, "-o", tmp_path / "a.hevc", "--crf", 30, *options[1:])
    assert "stays yuv420p" in run(*encoding).stderr
    assert not without_progress(run("metrics", clip, raw, *options).stderr)
