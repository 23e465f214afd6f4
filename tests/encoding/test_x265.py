from dataclasses import replace

import av
import numpy as np
import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning, load_profile
from mdvsvm.encoding import CODECS, EncoderSettings, encode
from mdvsvm.encoding._settings import parse_options
from mdvsvm.profile import _list_file
from mdvsvm.profile._lists import ListKey, ListRecipe, ListShape, default_list
from support import SAMPLES, moving_frames, run, write_y4m
from support.encoding import decoded_lumas


@pytest.mark.parametrize(
    ("option", "message"),
    [
        *((o, "ignore the QP map") for o in ("qp=30", "hevc-aq", "aq_strength=0.0", "aq-mode=0")),
        ("lossless=1", "ignore the QP map"),
        ("qpmin=40:qpmax=40", "x265 ignores the QP map under these options"),
        ("input-csp=i444", "would contradict"),
        ("qg-size=8", "past the end"),
        ("scaling-list=default", "would replace"),
        ("bframse=3", "Unknown option: bframse"),
        ("me=sideways", "Invalid value"),
    ],
)
def test_harmful_options_are_refused_and_nothing_is_written(tmp_path, option, message):
    settings = EncoderSettings(qp=30, x265_options=parse_options([option]))
    with pytest.raises(MdvsvmError, match=message):
        encode(SAMPLES / "camera.png", tmp_path / "a.hevc", settings, profile="paper")
    assert not any(tmp_path.iterdir())


def test_option_values_may_hold_colons():
    assert parse_options(["sar=4:3:--no-sao:deblock=-1:-1"]) == (
        ("sar", "4:3"),
        ("no-sao", "1"),
        ("deblock", "-1:-1"),
    )


def test_a_temporary_folder_with_colons_and_quotes_still_carries_the_lists(tmp_path, monkeypatch):
    settings, source = EncoderSettings(qp=30), SAMPLES / "camera.png"
    encode(source, tmp_path / "a.hevc", settings, profile="contrast")
    (tmp_path / "a:b='c' \\d").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "a:b='c' \\d"))
    encode(source, tmp_path / "b.hevc", settings, profile="contrast")
    assert (tmp_path / "a.hevc").read_bytes() == (tmp_path / "b.hevc").read_bytes()


RAMP = ListShape(strength=2)
FAULTY_LISTS = {
    "equal at 32": {(32, "intra"): RAMP, (32, "inter"): RAMP},
    "DC apart from the default": {(16, "intra"): ListShape(dc=40)},
    "DC apart from each other": {(16, "intra"): RAMP, (16, "inter"): replace(RAMP, dc=60)},
    "inter 32 equal to intra chroma": {
        (32, "intra"): ListShape(strength=0.5, scale=3),
        (32, "inter"): ListShape(default_list(ListKey(16, "intra", "chroma")).rows),
    },
}


@pytest.mark.parametrize("fault", FAULTY_LISTS)
@pytest.mark.filterwarnings("ignore:.*the stream does not decode")
def test_lists_that_trip_x265_are_repaired(tmp_path, monkeypatch, fault):
    recipe = ListRecipe(shapes={ListKey(*key, "luma"): s for key, s in FAULTY_LISTS[fault].items()})
    profile = replace(load_profile("none"), lists=recipe)
    frames = moving_frames(256, 256, 3)
    for index, planes in enumerate(frames):  # a fade, so that inter blocks have a DC residual
        planes[0] = (planes[0] * (1 - 0.1 * index * np.linspace(0, 1, 256))).astype(np.uint8)
    source = write_y4m(tmp_path / "in.y4m", frames)
    settings = EncoderSettings(qp=27, gop="ld", x265_options=(("hash", "1"),))

    def decodes_as_encoded():
        encode(source, tmp_path / "a.hevc", settings, profile=profile)
        try:
            with av.open(tmp_path / "a.hevc") as container:
                container.streams.video[0].options = {"err_detect": "crccheck+explode"}
                return len(list(container.decode(video=0))) == 3
        except av.FFmpegError:
            return False

    with pytest.warns(MdvsvmWarning, match="its last entry is now"):
        assert decodes_as_encoded()
    monkeypatch.setattr(_list_file, "_fault", lambda key, lists: None)
    assert not decodes_as_encoded()


def test_the_default_lists_are_x265s(tmp_path):
    source = write_y4m(tmp_path / "in.y4m", moving_frames(128, 128))
    ours = replace(load_profile("none"), lists=ListRecipe("default"))
    encode(source, tmp_path / "a.hevc", EncoderSettings(qp=12), profile=ours)
    own = EncoderSettings(qp=12, x265_options=(("scaling-list", "default"),))
    encode(source, tmp_path / "b.hevc", own, profile="none")
    np.testing.assert_array_equal(*map(decoded_lumas, (tmp_path / "a.hevc", tmp_path / "b.hevc")))


def test_slice_bytes_leave_out_parameter_sets_and_start_codes(tmp_path):
    sps, idr, trail = b"\x42\x01abc", b"\x28\x01defg", b"\x02\x01h"
    (tmp_path / "a").write_bytes(b"\0\0\0\1" + sps + b"\0\0\1" + idr + b"\0\0\0\1" + trail)
    assert CODECS["hevc"].slice_bytes(tmp_path / "a") == 9


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "a.hevc"], "exactly one of --qp and --crf"),
        (["-o", "a.hevc", "--qp", 52], "from 0 to 51"),
        (["-o", "a.avi", "--qp", 30], "must end in"),
        (["-o", "a.hevc", "--qp", 30, "--gop", "xx"], "not a GOP"),
    ],
)
def test_bad_arguments_are_explained(tmp_path, arguments, message):
    assert (
        message in run("encode", SAMPLES / "camera.png", *arguments, expect=1, cwd=tmp_path).stderr
    )
