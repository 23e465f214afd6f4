"""`encode` gives back the user's video, and names whatever it cannot."""

import struct
from fractions import Fraction

import av
import numpy as np
import pytest
from av.sidedata.sidedata import Type
from av.stream import Disposition

from mdvsvm import MdvsvmWarning
from mdvsvm.encoding import CODECS, EncoderSettings, encode
from mdvsvm.encoding._signalling import with_signalling
from mdvsvm.media import ColourTags, Playback, ReadOptions, VideoFormat, chroma_location
from support import moving_frames, photo, write_y4m
from support.films import SAMPLE_RATE, add_film, mux_film, mux_tone, read, write_film

pytestmark = pytest.mark.filterwarnings("error::mdvsvm.MdvsvmWarning")
each_container = pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
each_encoder = pytest.mark.parametrize("encoder", ["x265", "x264"])


def encoded(source, suffix, encoder="x264", frames=None):
    output = source.with_name(
        f"out{suffix or CODECS['hevc' if '5' in encoder else 'h264'].suffixes[0]}"
    )
    settings, options = EncoderSettings(qp=30, preset="veryfast"), ReadOptions(frames)
    encode(source, output, settings, profile="none", encoder=encoder, options=options, threads=1)
    return output


def times_of(path):
    with av.open(path) as container:
        return [frame.time for frame in container.decode(video=0)]


def sound_of(path, track=0):
    with av.open(path) as container:
        frames = list(container.decode(audio=track))
    return frames[0].time, np.hstack([frame.to_ndarray() for frame in frames])


def packets_of(path, track):
    with av.open(path) as container:
        return [bytes(packet) for packet in container.demux(audio=track) if packet.size]


def first_frame(path):
    with av.open(path) as container:
        return next(container.decode(video=0))


@each_container
@each_encoder
@pytest.mark.parametrize("frames", [None, 14])
def test_every_frame_keeps_its_time(tmp_path, suffix, encoder, frames):
    edges = np.cumsum([0, *[1] * 8, *[4] * 8, 30, 1, 9]).tolist()
    output = encoded(write_film(tmp_path / "a.mp4", edges=edges), suffix, encoder, frames)
    seconds = np.array(edges[: frames and frames + 1]) / 25
    np.testing.assert_allclose(times_of(output), seconds[:-1], atol=1e-6)
    with av.open(output) as container:
        assert container.duration == round(seconds[-1] * 1e6)


def test_matroskas_rounding_does_not_make_the_rate_vary(tmp_path):
    source = write_film(tmp_path / "a.mkv", moving_frames(count=9), rate=Fraction(30000, 1001))
    np.testing.assert_allclose(times_of(encoded(source, ".mp4")), np.arange(9) * 1001 / 30000)


def test_an_avi_with_b_frames_keeps_its_order(tmp_path):
    source = write_film(tmp_path / "a.avi", moving_frames(count=12), options={"bf": "3"})
    np.testing.assert_allclose(np.diff(times_of(encoded(source, ".mp4"))), 0.04)


def test_frames_under_one_stamp_all_stay(tmp_path):
    with av.open(tmp_path / "a.mkv", "w") as container:
        stream, pictures = add_film(container, moving_frames(count=5), "ffv1")
        for picture, start in zip(pictures, [0, 1, 1, 2, 3], strict=True):
            [packet] = stream.encode(picture)
            packet.pts = packet.dts = start
            container.mux(packet)
    with pytest.warns(MdvsvmWarning, match="stands still or goes back at 1 frame"):
        output = encoded(tmp_path / "a.mkv", ".mp4")
    np.testing.assert_allclose(times_of(output), [0, 0.04, 0.041, 0.08, 0.12])


def test_a_bare_stream_says_that_it_loses_the_times(tmp_path):
    with pytest.warns(MdvsvmWarning, match="not evenly spaced"):
        encoded(write_film(tmp_path / "a.mp4", edges=[0, 1, 5, 6]), None)


def write_with_sound(path, codecs=("aac",), start_frames=0, sound_start_seconds=0):
    with av.open(path, "w") as container:
        film = add_film(container, moving_frames(count=25))
        tracks = [container.add_stream(codec, SAMPLE_RATE, layout="mono") for codec in codecs]
        tracks[0].metadata["language"], container.metadata["title"] = "deu", "Ein Film"
        mux_film(container, *film, range(start_frames, start_frames + 26))
        for track in tracks:
            mux_tone(container, track, 1, sound_start_seconds)
    return path


@each_container
@pytest.mark.parametrize(
    ("name", "codec"), [("a.mp4", "aac"), ("a.mkv", "libopus"), ("a.mkv", "flac")]
)
def test_sound_is_copied_sample_for_sample(tmp_path, suffix, name, codec):
    source = write_with_sound(tmp_path / name, [codec, "aac"])
    output = encoded(source, suffix)
    for track in range(2):
        (start, before), (new_start, after) = sound_of(source, track), sound_of(output, track)
        assert new_start == pytest.approx(start, abs=1e-3)
        assert packets_of(output, track) == packets_of(source, track)
        if (codec, suffix) != ("libopus", ".mp4"):  # whose lead-in Matroska has rounded
            np.testing.assert_array_equal(after[:, :SAMPLE_RATE], before[:, :SAMPLE_RATE])
    np.testing.assert_allclose(times_of(output), times_of(source))
    with av.open(output) as container:
        assert (container.metadata["title"], container.streams.audio[0].language) == (
            "Ein Film",
            "deu",
        )


@each_container
@pytest.mark.parametrize(("start_frames", "sound_start_seconds"), [(255, 10), (0, 0.2)])
def test_a_broadcast_starts_at_zero_and_stays_in_step(
    tmp_path, suffix, start_frames, sound_start_seconds
):
    source = write_with_sound(tmp_path / "a.ts", ["aac"], start_frames, sound_start_seconds)
    output = encoded(source, suffix)
    lags = [times_of(path)[0] - sound_of(path)[0] for path in (source, output)]
    start = min(sound_of(output)[0], times_of(output)[0])
    assert (start, lags[1]) == pytest.approx((0, lags[0]), abs=1e-3)


def test_sound_ends_with_the_frames_that_were_asked_for(tmp_path):
    output = encoded(write_with_sound(tmp_path / "a.mp4"), ".mp4", frames=10)
    assert sound_of(output)[1].size / SAMPLE_RATE == pytest.approx(0.4, abs=0.03)


def write_with_everything(path):
    srt = path.with_suffix(".srt")
    srt.write_text("1\n00:00:00,040 --> 00:00:00,100\nHello\n")
    with av.open(path, "w") as container, av.open(srt) as text:
        film = add_film(container, moving_frames())
        sound = container.add_stream("pcm_u8", SAMPLE_RATE, layout="mono")
        subtitles = container.add_stream_from_template(text.streams[0])
        container.add_attachment("a.ttf", "font/ttf", b"font")
        chapter = {"id": 1, "start": 0, "end": 3, "time_base": Fraction(1, 25)}
        container.set_chapters([chapter | {"metadata": {"title": "One"}}])
        mux_film(container, *film)
        mux_tone(container, sound, 0.12)
        (cue := next(text.demux())).stream = subtitles
        container.mux(cue)
    return path


def test_matroska_keeps_subtitles_fonts_and_chapters(tmp_path):
    with av.open(encoded(write_with_everything(tmp_path / "a.mkv"), ".mkv")) as container:
        assert [stream.type for stream in container.streams] == [
            "video",
            "audio",
            "subtitle",
            "attachment",
        ]
        assert container.streams.attachments[0].data == b"font"
        assert container.chapters()[0]["metadata"] == {"title": "One"}
        cue = next(container.demux(subtitles=0))
        assert (bytes(cue), cue.pts, cue.duration) == (b"Hello", 40, 60)


def test_what_the_output_cannot_hold_is_named(tmp_path):
    source = write_with_everything(tmp_path / "a.mkv")
    lost = r"without the source's audio \(.*pcm_u8\), subtitles \(.*\), attachment \(.*a\.ttf\)"
    with (
        pytest.warns(MdvsvmWarning, match=f"{lost}$"),
        av.open(encoded(source, ".mp4")) as container,
    ):
        assert container.chapters()[0]["metadata"] == {"title": "One"}
    with pytest.warns(MdvsvmWarning, match=f"{lost}, chapters$"):
        encoded(source, None)


@each_container
def test_a_cover_is_kept_behind_the_film(tmp_path, suffix):
    with av.open(tmp_path / "a.mp4", "w") as container:
        cover = add_film(container, [[photo()[:48, :48]]], "png", "gray")
        cover[0].disposition = Disposition.attached_pic
        for film in (cover, add_film(container, moving_frames())):
            mux_film(container, *film)
    with av.open(encoded(tmp_path / "a.mp4", suffix)) as container:
        assert [stream.name for stream in container.streams] == ["h264", "png"]
        np.testing.assert_array_equal(
            next(container.decode(video=1)).to_ndarray(), photo()[:48, :48]
        )


@each_encoder
@pytest.mark.parametrize("suffix", [".mp4", ".mkv", None])
def test_hdr10_and_chroma_location_are_kept(tmp_path, encoder, suffix):
    display = r"G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,1)"
    tags = "colorprim=9:transfer=16:colormatrix=9:chromaloc=2:log-level=error"
    options = {"x265-params": f"master-display={display}:max-cll=1000,400:{tags}"}
    facts = {"codec": "libx265", "pix_fmt": "yuv420p10le", "options": options}
    source = write_film(tmp_path / "a.mp4", moving_frames(bit_depth=10), **facts)
    output = encoded(source, suffix, encoder)
    before, after = first_frame(source), first_frame(output)
    for kind in (Type.MASTERING_DISPLAY_METADATA, Type.CONTENT_LIGHT_LEVEL):
        assert bytes(after.side_data[kind]) == bytes(before.side_data[kind])
    assert struct.unpack("=2I", after.side_data[Type.CONTENT_LIGHT_LEVEL]) == (1000, 400)
    assert (after.color_primaries, after.color_trc, after.colorspace) == (9, 16, 9)
    with av.open(output) as container:
        assert chroma_location(container.streams.video[0]) == 2


@pytest.mark.parametrize(("tag", "location"), [("420mpeg2", 0), ("420jpeg", 1), ("420paldv", 2)])
def test_a_y4ms_chroma_location_is_kept(tmp_path, tag, location):
    source = write_y4m(tmp_path / "a.y4m", moving_frames(), f"C{tag}")
    with av.open(source) as before, av.open(encoded(source, ".mp4", "x265")) as after:
        assert [chroma_location(each.streams.video[0]) for each in (before, after)] == [
            location
        ] * 2


def test_rgb_keeps_its_primaries_and_transfer_and_names_our_matrix(tmp_path):
    frames = [[planes[0]] * 3 for planes in moving_frames(bit_depth=10)]
    facts = {"codec": "ffv1", "pix_fmt": "gbrp10le", "color_primaries": 9, "color_trc": 16}
    output = encoded(write_film(tmp_path / "a.mkv", frames, **facts), ".mp4")
    assert read(output)[0].colour == ColourTags(True, 9, 16, 6)


@pytest.mark.parametrize("codec", ["hevc", "h264"])
def test_the_stream_of_an_encoder_that_states_no_colours_gets_them(tmp_path, codec):
    library = {"codec": "libx265", "options": {"x265-params": "log-level=error"}}
    stream = write_film(tmp_path / f"a.{codec}", **(library if codec == "hevc" else {}))
    before = read(stream)[1][-1][0]
    video = VideoFormat(96, 64, colour=ColourTags(True, 9, 18, 9), pixel_aspect=Fraction(4, 3))
    found, frames = read(with_signalling(stream, CODECS[codec], video, Playback()))
    assert (found.colour, found.pixel_aspect) == (video.colour, video.pixel_aspect)
    np.testing.assert_array_equal(frames[-1][0], before)


@each_container
@pytest.mark.parametrize(("field", "code"), [("top", 2), ("bottom", 3)])
def test_the_field_order_is_kept_and_told(tmp_path, suffix, field, code):
    y4m = write_y4m(tmp_path / "a.y4m", moving_frames(), f"I{field[0]}")
    for source in (y4m, write_film(tmp_path / "a.mkv", codec="ffv1", field_order=code)):
        with pytest.warns(MdvsvmWarning, match=f"interlaced, {field} field first"):
            output = encoded(source, suffix, "x265")
        with av.open(output) as container:
            assert container.streams.video[0].field_order == code


def test_metadata_that_cannot_be_kept_is_named(tmp_path):
    source = write_film(tmp_path / "a.mp4", options={"x264-params": "frame-packing=3"})
    with pytest.warns(MdvsvmWarning, match="without the stereoscopic layout"):
        encoded(source, ".mp4")
