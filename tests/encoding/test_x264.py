import json
from dataclasses import replace

import av
import numpy as np
import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning, load_profile
from mdvsvm.encoding import EncoderSettings, encode, parse_options
from mdvsvm.experiments import Setup, evaluate, load_results, tune
from mdvsvm.media import open_clip
from mdvsvm.metrics import compare
from mdvsvm.profile import ListKey, ListRecipe, ListShape
from support import SAMPLES, moving_frames, run, write_y4m
from support.experiments import SMALL_GRID, make_clips


@pytest.mark.parametrize("size", [4, 8])
def test_a_matrix_coarsens_its_own_frequencies_and_not_their_transpose(tmp_path, size):
    luma = np.random.default_rng(0).integers(90, 166, (128, 128), np.uint8)
    source = write_y4m(tmp_path / "in.y4m", [[luma, luma[::2, ::2], luma[::2, ::2]]])
    coarse_across = {
        ListKey(side, "intra", "luma"): ListShape(
            ((16,) * (side // 2) + (48,) * (side // 2),) * side
        )
        for side in (4, 8)
    }
    profile = replace(load_profile("none"), lists=ListRecipe(shapes=coarse_across))
    only = "8x8dct=0" if size == 4 else "partitions=i8x8"
    settings = EncoderSettings(qp=24, encoder_options=parse_options([f"{only}:no-deblock"]))
    encode(source, tmp_path / "a.h264", settings, profile=profile, encoder="x264")
    with open_clip(tmp_path / "a.h264") as clip:
        spectrum = np.abs(np.fft.fft2(next(iter(clip)).luma - luma.astype(float))) ** 2
    assert spectrum[:20, 44:64].mean() > 4 * spectrum[44:64, :20].mean()


def test_the_stream_has_no_banner_and_its_slices_are_counted(tmp_path):
    [clip] = make_clips(tmp_path, 1, frames=4)
    summary = encode(
        clip, tmp_path / "a.264", EncoderSettings(qp=27), profile="none", encoder="x264"
    )
    assert b"x264" not in (tmp_path / "a.264").read_bytes()
    assert 30 < summary.file_bytes - summary.slice_bytes < 70


def test_a_fixed_qp_holds_still(tmp_path):
    [clip] = make_clips(tmp_path, 1, frames=6)
    settings = EncoderSettings(qp=30, gop="ld")
    encode(clip, tmp_path / "a.264", settings, profile="none", encoder="x264")
    with av.open(tmp_path / "a.264") as container:
        container.streams.video[0].options = {"export_side_data": "venc_params"}
        maps = [f.side_data["VIDEO_ENC_PARAMS"].qp_map() for f in container.decode(video=0)]
    assert [np.unique(each).tolist() for each in maps[1:]] == [[30]] * 5


def test_twelve_bits_are_encoded_at_ten(tmp_path):
    source = write_y4m(tmp_path / "in.y4m", moving_frames(bit_depth=12), "C420p12")
    with pytest.warns(MdvsvmWarning, match="12-bit samples are encoded at 10 bits"):
        encode(source, tmp_path / "a.mkv", EncoderSettings(qp=10), encoder="x264")
    assert compare(source, tmp_path / "a.mkv", vmaf=False)["psnr"] > 38


@pytest.mark.parametrize(
    ("option", "message"),
    [
        *((o, "would make x264 ignore the QP map") for o in ("qp=30", "aq-mode=0")),
        ("qpmin=40:qpmax=40", "x264 ignores the QP map under these options"),
        ("cqm=jvt", "would replace"),
        ("bframse=3", "bframse"),
        ("me=sideways", "sideways"),
    ],
)
def test_harmful_options_are_refused_and_nothing_is_written(tmp_path, option, message):
    settings = EncoderSettings(qp=30, encoder_options=parse_options([option]))
    with pytest.raises(MdvsvmError, match=message):
        encode(SAMPLES / "camera.png", tmp_path / "a.264", settings, encoder="x264")
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "a.hevc", "--qp", 30, "--encoder", "x264"], "must end in .h264"),
        (["-o", "a.mp4", "--qp", 0, "--encoder", "x264"], "lossless"),
        (["-o", "a.mp4", "--qp", 30, "--encoder", "x263"], "'x263' is not an encoder: use x265"),
    ],
)
def test_bad_arguments_are_explained(tmp_path, arguments, message):
    done = run("encode", SAMPLES / "camera.png", *arguments, expect=1, cwd=tmp_path)
    assert message in done.stderr


def test_every_rival_is_an_encode_of_its_own_and_the_masks_gain(tmp_path):
    clips, setup = make_clips(tmp_path, 1), Setup(encoder="x264", crf=True, rate="slices")
    outcome = evaluate(clips, tmp_path / "out", profiles=["tuned"], rivals=True, setup=setup)
    average = outcome.summary["bd_rate_percent"]["auto"]["average"]
    assert list(average) == [
        *("tuned", "aq1", "aq2", "aq3", "h264-lists", "contrast+aq2", "x264-default", "x264-ssim")
    ]
    assert average.pop("x264-ssim") == average["aq2"]
    assert len({row["mean"] for row in average.values()}) == len(average)
    assert average["tuned"]["psnr_hvs_m"] < -3
    assert load_results(tmp_path / "out")["encoder"].str.match(r"x264 core \d+").all()


@pytest.mark.filterwarnings("ignore:the earlier .* is kept as")
def test_sweep_and_tune_run_on_it(tmp_path):
    clips = make_clips(tmp_path, 2, frames=1)
    swept = run("sweep", *clips, "-o", tmp_path / "a", *SMALL_GRID, "--encoder", "x264", "--json")
    assert json.loads(swept.stdout)["cells"]["edge:32"]["bd_rate_percent"]["mean"] < 0
    tuned = tune(clips, tmp_path / "a", trials=2, setup=Setup(encoder="x264"))
    assert list(tuned.summary["bd_rate_percent"]["ai"]["average"]) == [
        "found",
        "start",
        "contrast+aq2",
    ]
    assert load_results(tmp_path / "a")["encoder"].str.startswith("x264").all()
