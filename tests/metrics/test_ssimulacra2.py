import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

from mdvsvm._base._machine import available_paths
from mdvsvm.errors import MdvsvmError, MdvsvmWarning
from mdvsvm.media import Frame, RgbFrame, VideoFormat
from mdvsvm.media._colour import RGB_COLOUR_TAGS, frame_from_rgb
from mdvsvm.media._rgb import rgb_of
from mdvsvm.metrics._ssimulacra2 import Ssimulacra2Meter, ssimulacra2
from support import SAMPLES
from support.ssimulacra2_reference import plain_ssimulacra2

CLOSE = 0.05


def saved(picture, kind, **options):
    file = io.BytesIO()
    Image.fromarray(picture).save(file, kind, **options)
    return file


def oracle(reference, distorted, peak=255):
    return plain_ssimulacra2(reference / peak, distorted / peak)


def photo(name="astronaut", width=261, height=230):
    return np.asarray(Image.open(SAMPLES / f"{name}.png").convert("RGB"))[-height:, :width]


def screen():
    picture = Image.new("RGB", (261, 230), "white")
    draw = ImageDraw.Draw(picture)
    draw.rectangle((0, 0, 90, 230), "black")
    for line, colour in enumerate(["red", "lime", "blue", "grey"] * 3):
        draw.text((3, 19 * line), "for line in lines: print(line, end='')", colour)
    return np.asarray(picture)


def noisy(picture, reach=12, peak=255):
    noise = np.random.default_rng(0).integers(-reach, reach + 1, picture.shape)
    return np.clip(picture + noise, 0, peak).astype(picture.dtype)


def one_sample_off(picture):
    changed = picture.copy()
    changed[40, 40, 1] ^= 1
    return changed


DISTORTIONS = {
    "slight": one_sample_off,
    "noise": noisy,
    "jpeg": lambda picture: np.asarray(Image.open(saved(picture, "jpeg", quality=30))),
    "blur": lambda picture: np.asarray(Image.fromarray(picture).filter(ImageFilter.BoxBlur(4))),
    "negative": lambda picture: 255 - picture,
}


@pytest.mark.parametrize(
    ("name", "width", "height", "score"),
    [
        ("coffee", 64, 64, 57.48),
        ("astronaut", 176, 144, 58.86),
        ("coffee", 320, 180, 64.93),
        ("chelsea", 451, 300, 64.26),
        ("astronaut", 512, 512, 52.43),
    ],
)
def test_it_gives_the_scores_of_cloudinarys_program(name, width, height, score):
    corner = np.asarray(Image.open(SAMPLES / f"{name}.png").convert("RGB"))[:height, :width]
    for metric in (ssimulacra2, oracle):
        assert metric(corner, corner // 16 * 16 + 8) == pytest.approx(score, abs=0.1)


@pytest.mark.parametrize("distortion", DISTORTIONS)
@pytest.mark.parametrize("name", ["astronaut", "camera", "chelsea", "coffee", "screen"])
def test_it_agrees_with_the_oracle(name, distortion):
    reference = screen() if name == "screen" else photo(name)
    distorted = DISTORTIONS[distortion](reference)
    expected = oracle(reference, distorted)
    assert ssimulacra2(reference, distorted) == pytest.approx(expected, abs=CLOSE)


@pytest.mark.parametrize(
    "size", [(1, 1), (7, 40), (8, 8), (9, 15), (15, 17), (128, 31), (129, 8), (133, 57), (390, 11)]
)
def test_small_and_odd_sizes_agree_with_the_oracle(size, each_path):
    reference = photo("coffee", *size)
    expected = oracle(reference, noisy(reference))
    assert ssimulacra2(reference, noisy(reference)) == pytest.approx(expected, abs=CLOSE)


def test_identical_pictures_score_100(each_path):
    assert ssimulacra2(photo(), photo()) == 100


def test_every_path_gives_the_same_bits(monkeypatch):
    scores = set()
    for path in available_paths():
        monkeypatch.setenv("MDVSVM_PATH", path)
        scores.add(ssimulacra2(photo(), noisy(photo())))
    assert len(scores) == 1


@pytest.mark.parametrize("bit_depth", [9, 10, 12, 16])
def test_deep_samples_keep_their_precision(bit_depth, each_path):
    peak = 2**bit_depth - 1
    reference = np.rint(photo(width=40, height=33) * (peak / 255)).astype(np.uint16)
    distorted = noisy(reference, 1 + peak // 1000, peak)
    expected = oracle(reference, distorted, peak)
    assert ssimulacra2(reference, distorted, bit_depth) == pytest.approx(expected, abs=CLOSE)


def test_views_and_other_types_score_as_their_copies():
    views = [picture[::-1, ::2, ::-1] for picture in (photo(), noisy(photo()))]
    assert ssimulacra2(*views) == ssimulacra2(views[0].copy(), views[1].astype(float))


@pytest.mark.parametrize(
    ("distorted", "bit_depth", "message"),
    [
        (np.zeros((8, 8)), 8, r"shape \(height, width, 3\)"),
        (np.zeros((8, 8, 4)), 8, r"shape \(height, width, 3\)"),
        (np.zeros((8, 9, 3)), 8, "differ in shape"),
        (np.zeros((0, 8, 3)), 8, "no pixels"),
        (np.full((8, 8, 3), 0.5), 8, "whole sample values"),
        (np.full((8, 8, 3), 1024), 10, "check bit_depth"),
        (np.zeros((8, 8, 3)), 17, "from 8 to 16"),
    ],
)
def test_bad_input_is_refused(distorted, bit_depth, message):
    with pytest.raises(MdvsvmError, match=message):
        ssimulacra2(np.zeros((8, 8, 3)), distorted, bit_depth)


def with_rgb(rgb):
    frame = RgbFrame(*frame_from_rgb(photo(), 8))
    frame.rgb = rgb
    return frame


FORMAT = VideoFormat(261, 230, colour=RGB_COLOUR_TAGS)


def measured(pairs, reference=FORMAT, distorted=FORMAT):
    meter = Ssimulacra2Meter(reference, distorted, ["ssimulacra2"])
    for pair in pairs:
        meter.add(*pair)
    return meter.finish()["ssimulacra2"]


def test_the_meter_averages_over_the_frames_own_rgb_of_either_depth():
    deep = noisy(photo()).astype(np.uint16) * 257
    pairs = [(with_rgb(photo()), with_rgb(distorted)) for distorted in (photo(), deep)]
    assert measured(pairs) == pytest.approx((100 + oracle(photo(), noisy(photo()))) / 2, abs=CLOSE)


def test_the_meter_converts_each_frame_without_rgb_by_its_own_format():
    frame = Frame(*frame_from_rgb(photo(), 8))
    converted = rgb_of(frame, FORMAT)
    assert measured([(frame, frame)]) == 100
    expected = ssimulacra2(photo().astype(np.uint16) * 257, converted, 16)
    assert measured([(with_rgb(photo()), frame)]) == pytest.approx(expected)
    grey, grey_format = Frame(frame.luma), replace(FORMAT, chroma="400")
    expected = ssimulacra2(converted, rgb_of(grey, grey_format), 16)
    assert measured([(frame, grey)], distorted=grey_format) == expected


def test_the_meter_says_when_it_has_nothing_to_measure():
    with pytest.warns(MdvsvmWarning, match="always 100"):
        Ssimulacra2Meter(VideoFormat(7, 64), VideoFormat(7, 64), ["ssimulacra2"])
