import contextlib
import io
from fractions import Fraction

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from mdvsvm import MdvsvmError, MdvsvmWarning
from mdvsvm.media import Frame, ReadOptions, VideoFormat, find_inputs, open_clip
from mdvsvm.media import write_y4m as products_write_y4m
from mdvsvm.media._raw_names import describe_raw
from mdvsvm.media._y4m import read_y4m
from support import SAMPLES, moving_frames, photo, write_y4m

STEPS = {"420": (2, 2), "422": (1, 2), "444": (1, 1)}


def read(path, **options):
    with open_clip(path, ReadOptions(**options)) as clip:
        return clip.format, [[plane.copy() for plane in frame.planes] for frame in clip]


def random_frames(width, height, chroma, bit_depth, count=2):
    shapes = [(height, width)]
    if chroma in STEPS:
        shapes += [(-(-height // STEPS[chroma][0]), -(-width // STEPS[chroma][1]))] * 2
    random, dtype = np.random.default_rng(0), "<u2" if bit_depth > 8 else "u1"
    return [
        [random.integers(0, 2**bit_depth, s).astype(dtype) for s in shapes] for _ in range(count)
    ]


def assert_frames_equal(found, expected):
    for planes, others in zip(found, expected, strict=True):
        for plane, other in zip(planes, others, strict=True):
            np.testing.assert_array_equal(plane, other)


@pytest.mark.parametrize("size", [(1, 1), (7, 5), (34, 18)])
@pytest.mark.parametrize("bit_depth", [8, 10, 12, 16])
@pytest.mark.parametrize("chroma", ["400", "420", "422", "444"])
def test_every_layout_reads_alike_from_y4m_raw_and_ffmpeg(tmp_path, chroma, bit_depth, size):
    frames, depth = random_frames(*size, chroma, bit_depth), bit_depth if bit_depth > 8 else ""
    tag = f"mono{depth}" if chroma == "400" else f"{chroma}{'p' if depth else ''}{depth}"
    y4m = write_y4m(tmp_path / "a b:c,é.Y4M", frames, f"F50:1 C{tag}")
    raw = tmp_path / f"x_{size[0]}x{size[1]}_50fps_{bit_depth}bit_{chroma}.YUV"
    raw.write_bytes(b"".join(plane.tobytes() for planes in frames for plane in planes))
    with av.open(f"file:{y4m}") as source, av.open(f"file:{tmp_path}/a:b.nut", "w") as target:
        stream = target.add_stream("ffv1", 50, width=size[0], height=size[1])
        stream.pix_fmt = source.streams.video[0].pix_fmt
        for frame in (*source.decode(video=0), None):
            target.mux(stream.encode(frame))
    for path in (y4m, raw, tmp_path / "a:b.nut"):
        video, found = read(path)
        assert (video.width, video.height, video.chroma, video.bit_depth) == (
            *size,
            chroma,
            bit_depth,
        )
        assert_frames_equal(found, frames)
    products_write_y4m(tmp_path / "out.y4m", video, (Frame(p[0], tuple(p[1:])) for p in frames))
    assert_frames_equal(read(tmp_path / "out.y4m")[1], frames)


@pytest.mark.parametrize(
    ("tags", "frame_line"),
    [
        ("", b"FRAME\n"),
        ("C420mpeg2 It A0:0 F0:0", b"FRAME\n"),
        ("C420paldv X" + "y" * 30_000, b"FRAME Itpp Xcomment=1\n"),
    ],
)
def test_y4m_headers_as_they_come(tmp_path, tags, frame_line):
    frames = moving_frames()
    assert_frames_equal(read(write_y4m(tmp_path / "a.y4m", frames, tags, frame_line))[1], frames)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Name_1920x1080_50.yuv", (1920, 1080, 50, 8, "420")),
        ("A_3840x2160_60fps_10bit_420.yuv", (3840, 2160, 60, 10, "420")),
        ("sparks_480x270_60_10bit.yuv", (480, 270, 60, 10, "420")),
        ("a_1920X1080_10bit.yuv", (1920, 1080, 25, 10, "420")),
        ("a-1280x720p59.94-yuv422p10le.yuv", (1280, 720, Fraction(60000, 1001), 10, "422")),
        ("Beauty_1920x1080_120fps_420_8bit_YUV.yuv", (1920, 1080, 120, 8, "420")),
        ("Tango2_3840x2160_60Hz_10b_P444.yuv", (3840, 2160, 60, 10, "444")),
        ("Gray_Cat_352x288_444.yuv", (352, 288, 25, 8, "444")),
        ("room420_640x480_30_gray.yuv", (640, 480, 30, 8, "400")),
        ("park_joy_444_720p50.yuv", (1280, 720, 50, 8, "444")),
        ("a_64x64_60fps10bit422.yuv", (64, 64, 60, 10, "422")),
        ("a_64x64_420_8bit_50.yuv", (64, 64, 50, 8, "420")),
        ("a_64x64_29_97fps.yuv", (64, 64, Fraction(30000, 1001), 8, "420")),
        ("foreman_cif.yuv", (352, 288, 25, 8, "420")),
        ("crowd_run_1080p50.yuv", (1920, 1080, 50, 8, "420")),
    ],
)
def test_raw_yuv_is_described_by_its_name(name, expected):
    video = describe_raw(name, ReadOptions()).video
    assert (video.width, video.height, video.frame_rate, video.bit_depth, video.chroma) == expected


def test_options_win_over_the_name():
    options = ReadOptions(size=(64, 32), pix_fmt="yuv444p12le", frame_rate=Fraction(24))
    assert describe_raw("a_1920x1080_50.yuv", options).video == VideoFormat(
        64, 32, 12, "444", Fraction(24)
    )


@pytest.mark.parametrize(
    ("suffix", "mode"),
    [
        *((".png", mode) for mode in ("L", "LA", "P", "RGB", "RGBA")),
        *((".TIFF", mode) for mode in ("L", "P", "RGBA")),
        *((".BMP", mode) for mode in ("L", "P", "RGB")),
        (".pgm", "L"),
    ],
)
def test_a_grey_picture_is_the_same_in_any_format(tmp_path, suffix, mode):
    luma = photo()[:33, :47]
    Image.fromarray(luma).convert(mode).save(tmp_path / f"a:b é{suffix}")
    _, [[found, cb, cr]] = read(tmp_path / f"a:b é{suffix}")
    np.testing.assert_array_equal(found, luma)
    assert cb.shape == (17, 24)
    assert (cb == 128).all() and (cr == 128).all()


@pytest.mark.parametrize("suffix", [".png", ".tif", ".pgm"])
def test_sixteen_bit_grey_keeps_its_low_byte(tmp_path, suffix):
    [[luma]] = random_frames(20, 10, "400", 16, 1)
    Image.fromarray(luma).save(tmp_path / f"a{suffix}")
    video, frames = read(tmp_path / f"a{suffix}")
    assert video.bit_depth == 16
    np.testing.assert_array_equal(frames[0][0], luma)


@pytest.mark.parametrize(
    ("codec", "pix_fmt"), [("png", "rgb48be"), ("tiff", "rgb48le"), ("ppm", "rgb48be")]
)
def test_sixteen_bit_colour_keeps_its_low_byte(tmp_path, codec, pix_fmt):
    rgb = np.random.default_rng(0).integers(0, 65536, (10, 20, 3), np.uint16)
    encoder = av.CodecContext.create(codec, "w")
    encoder.width, encoder.height, encoder.pix_fmt = 20, 10, pix_fmt
    packets = encoder.encode(av.VideoFrame.from_ndarray(rgb, pix_fmt)) + encoder.encode(None)
    (tmp_path / f"50%d.{codec}").write_bytes(bytes(packets[0]))
    luma = read(tmp_path / f"50%d.{codec}")[1][0][0]
    np.testing.assert_allclose(luma, rgb @ [0.299, 0.587, 0.114], atol=0.501)


def test_rgb_becomes_what_jpeg_makes_of_it():
    _, [[luma, cb, _]] = read(SAMPLES / "coffee.png")
    expected = np.asarray(Image.open(SAMPLES / "coffee.png").convert("YCbCr"), float)
    np.testing.assert_allclose(luma, expected[..., 0], atol=1)
    np.testing.assert_allclose(cb, expected[..., 1].reshape(200, 2, 300, 2).mean((1, 3)), atol=1.5)


def test_a_jpeg_is_turned_as_its_camera_says(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(photo()[:40, :64]).save(tmp_path / "a.JPG", exif=exif, quality=100)
    np.testing.assert_allclose(
        read(tmp_path / "a.JPG")[1][0][0], np.rot90(photo()[:40, :64], -1), atol=2
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.y4m", b"", "is empty"),
        ("a.y4m", b"hello", "is not Y4M"),
        ("a.y4m", b"YUV4MPEG2 W8 H8\n", "holds no frames"),
        ("a.y4m", b"YUV4MPEG2 W8\n", "needs a width and a height"),
        ("a.y4m", b"YUV4MPEG2 W8 H8 C411\n", "C411"),
        ("a.y4m", b"YUV4MPEG2 W99999 H99999\nFRAME\n", "past the limit"),
        ("a.y4m", b"YUV4MPEG2 W8 H8 " + b"X" * 70_000, "past the limit"),
        ("a.y4m", b"YUV4MPEG2 W8 H8\nFRAME\n" + bytes(96) + b"FRA", "frame 2 is cut off"),
        ("a.y4m", b"YUV4MPEG2 W8 H8\nFRAME\n" + bytes(192), "does not begin with FRAME"),
        ("a.yuv", bytes(96), "needs its size"),
        ("a_8x8.yuv", bytes(100), "1 frames of 8x8 yuv420p and 4 bytes over"),
        ("a_8x8_10bit.yuv", b"\xff" * 192, "too large for 10 bits"),
        ("a_8x8_v210.yuv", bytes(96), "convert it first"),
        ("a_8x8_rgb24.raw", bytes(192), "convert it first"),
        ("a_8x8_50_10.yuv", bytes(192), "may be its bit depth"),
        ("a.txt", b"Only words.\n" * 999, "holds no video"),
        ("a.png", (SAMPLES / "camera.png").read_bytes()[:5000], "cannot be read as a picture"),
        ("a.pgm", b"P5 50000 50000 255\n", "past the limit"),
        ("a.mp4", b"not a video at all", "cannot be read as video"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(MdvsvmError, match=message) as caught:
        read(tmp_path / name)
    assert name in str(caught.value)


def test_frames_before_a_cut_can_still_be_read(tmp_path):
    (tmp_path / "a_8x8.yuv").write_bytes(bytes(200))
    with pytest.warns(MdvsvmWarning, match="8 bytes over"):
        assert len(read(tmp_path / "a_8x8.yuv", frames=2)[1]) == 2


def write_video(path, times, rotation=0):
    with av.open(path, "w") as container:
        stream = container.add_stream("ffv1" if path.suffix == ".mkv" else "png", rate=25)
        stream.width, stream.height, stream.pix_fmt = 96, 64, "gray"
        if rotation:
            stream.set_display_rotation(rotation)
        for time, planes in zip(times, moving_frames(count=len(times)), strict=True):
            frame = av.VideoFrame.from_ndarray(planes[0], "gray")
            frame.pts = time
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def test_a_cut_off_matroska_file_is_named(tmp_path):
    path = write_video(tmp_path / "a.mkv", range(12))
    assert len(read(path)[1]) == 12
    path.write_bytes(path.read_bytes()[:-9000])
    with pytest.raises(MdvsvmError, match=r"a\.mkv is cut off after frame"):
        read(path)


def test_uneven_frame_times_are_said_to_be_lost(tmp_path):
    with pytest.warns(MdvsvmWarning, match="not evenly spaced"):
        read(write_video(tmp_path / "a.mkv", [0, 1, 2, 3, 20, 21, 40]))


def test_video_is_turned_as_its_camera_says(tmp_path):
    video, frames = read(write_video(tmp_path / "a.mov", [0], rotation=-90))
    assert (video.width, video.height) == (64, 96)
    np.testing.assert_array_equal(frames[0][0], np.rot90(moving_frames()[0][0], -1))


def test_a_16k_frame_passes():
    assert (
        describe_raw("a_15360x8640.yuv", ReadOptions()).video.frame_bytes == 15360 * 8640 * 3 // 2
    )


def test_folders_give_their_media_once(tmp_path):
    for name in ("b.PNG", "sub/a.y4m", "notes.txt", "._b.PNG"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    with pytest.warns(MdvsvmWarning, match=r"skipped notes\.txt\."):
        found = find_inputs([tmp_path, tmp_path / "b.PNG"])
    assert found == [tmp_path / "b.PNG", tmp_path / "sub/a.y4m"]


@given(st.lists(st.from_regex(r"[WHFACIX][0-9:a-z-]{0,5}", fullmatch=True)), st.binary(max_size=40))
def test_any_y4m_gives_frames_of_its_stated_shape_or_our_error(tags, body):
    stream = io.BytesIO(" ".join(["YUV4MPEG2 W2 H2", *tags]).encode() + b"\nFRAME\n" + body)
    with contextlib.suppress(MdvsvmError):
        clip = read_y4m(stream, "a")
        for frame in clip:
            assert [plane.shape for plane in frame.planes] == clip.format.plane_shapes


@given(
    st.integers(1, 9),
    st.integers(1, 9),
    st.sampled_from([("mono", 0, 1), ("420jpeg", 2, 2), ("422", 2, 1), ("444", 1, 1)]),
    st.permutations(["F30000:1001", "A1:1", "Ip", "XYSCSS=ANY"]),
    st.integers(1, 3),
)
def test_any_valid_y4m_is_accepted_whole(width, height, layout, tags, count):
    tag, across, down = layout
    chroma_samples = across and 2 * -(-width // across) * -(-height // down)
    data = np.random.default_rng(0).bytes(width * height + chroma_samples)
    header = " ".join(["YUV4MPEG2", *tags, f"W{width} H{height} C{tag}\n"]).encode()
    frames = list(read_y4m(io.BytesIO(header + (b"FRAME\n" + data) * count), "a"))
    assert [b"".join(plane.tobytes() for plane in frame.planes) for frame in frames] == [
        data
    ] * count


@given(
    st.text("abcxyz_- ", max_size=9),
    st.integers(1, 9000),
    st.integers(1, 9000),
    st.integers(1, 240),
)
def test_any_title_leaves_a_raw_name_its_meaning(title, width, height, rate):
    video = describe_raw(f"{title}_{width}x{height}_{rate}.yuv", ReadOptions()).video
    assert video == VideoFormat(width, height, frame_rate=Fraction(rate))
