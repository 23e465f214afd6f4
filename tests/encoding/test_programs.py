"""`x265:PATH` and `hm:PATH`, as far as a stock program shows. tests/real_builds has the rest."""

import shutil
from dataclasses import replace

import av
import pytest

from mdvsvm import MdvsvmError, load_profile
from mdvsvm.encoding import (
    EncoderSettings,
    Task,
    encode,
    open_encoder,
    parse_options,
    with_profile_options,
)
from mdvsvm.experiments import Setup, evaluate, load_results
from mdvsvm.media import open_clip
from mdvsvm.metrics import compare
from mdvsvm.profile import EncoderOptions
from support import SAMPLES, moving_frames, write_y4m
from support.experiments import make_clips

pytestmark = pytest.mark.skipif(not shutil.which("x265"), reason="needs the x265 program")


@pytest.mark.parametrize("bit_depth", [8, 10])
def test_the_program_gets_switches_values_and_colour_tags(tmp_path, bit_depth):
    tags = f"F30:1 C420{'p10' * (bit_depth > 8)} XCOLORRANGE=FULL"
    source, streams = write_y4m(tmp_path / "in.y4m", moving_frames(bit_depth=bit_depth), tags), []
    for options in ("sao=0", "no-sao", "sao=1:deblock=-1:-1"):
        settings = EncoderSettings(qp=22, encoder_options=parse_options([options]))
        encode(source, tmp_path / "a.mp4", settings, profile="none", encoder="x265:x265")
        streams.append((tmp_path / "a.mp4").read_bytes())
    assert streams[0] == streams[1] != streams[2]
    with av.open(tmp_path / "a.mp4") as container:
        frame = next(container.decode(video=0))
    assert (frame.color_range, frame.format.components[0].bits) == (2, bit_depth)
    assert compare(source, tmp_path / "a.mp4", vmaf=False)["psnr"] > 36


@pytest.mark.parametrize(
    ("option", "stated"),
    [
        ("deblock=0", b" deblock=0:0 "),
        ("deblock=-1", b" deblock=-1:-1 "),
        ("deblock=false", b" no-deblock "),
    ],
)
def test_deblock_means_to_the_program_what_it_means_to_the_library(tmp_path, option, stated):
    source = write_y4m(tmp_path / "in.y4m", moving_frames())
    settings = EncoderSettings(qp=32, encoder_options=parse_options([f"info=1:{option}"]))
    for encoder in ("x265", "x265:x265"):
        encode(source, tmp_path / "a.hevc", settings, profile="none", encoder=encoder)
        assert stated in (tmp_path / "a.hevc").read_bytes()


def test_its_own_aq_is_a_rival_at_fixed_qp_and_under_crf(tmp_path):
    clips, setup = make_clips(tmp_path, 1), Setup(encoder="x265:x265")
    outcome = evaluate(clips, tmp_path / "out", profiles=["aq2"], gops=["ld", "crf"], setup=setup)
    assert all(
        each["average"]["aq2"]["mean"] for each in outcome.summary["bd_rate_percent"].values()
    )
    sizes = load_results(tmp_path / "out").groupby(["gop", "rate_control"]).size()
    assert sizes.to_dict() == {("crf", "crf"): 8, ("ld", "qp"): 8}


def test_a_program_without_mdvsvm_is_found_out(tmp_path):
    with pytest.raises(MdvsvmError, match="ignores MDVSVM_LOAD: run `mdvsvm integrate x265`"):
        encode(
            SAMPLES / "camera.png", tmp_path / "a.hevc", EncoderSettings(qp=40), encoder="x265:x265"
        )
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("x265:gone/x265", "gone/x265 was not found"),
        ("x265:true", "does not say that it is x265"),
        ("hm:x265", "does not say that it is HM's encoder"),
    ],
)
def test_another_program_is_refused(choice, message):
    with pytest.raises(MdvsvmError, match=message):
        open_encoder(choice)


def test_the_options_that_in_loop_carries_leave_its_stored_keys_alone(tmp_path):
    encoder, carrying = open_encoder("x265:x265"), load_profile("in-loop")
    bare = replace(carrying, encoder_options=EncoderOptions())
    with open_clip(write_y4m(tmp_path / "in.y4m", moving_frames())) as clip:
        settings = EncoderSettings(crf=26)
        tasks = (
            Task(clip.format, with_profile_options(settings, each, encoder), each, 1)
            for each in (carrying, bare)
        )
        assert carrying != bare and encoder.recipe(next(tasks)) == encoder.recipe(next(tasks))
    settings = EncoderSettings(crf=26, encoder_options=(("mdvsvm", "masks"),))
    with pytest.raises(MdvsvmError, match="its masks by --profile"):
        encode(tmp_path / "in.y4m", tmp_path / "a.hevc", settings, encoder="x265:x265")
