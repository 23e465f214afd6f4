"""Films that open on black or on a title."""

import io
import sys
from dataclasses import replace

import numpy as np
import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning, _survey, load_model, load_profile
from mdvsvm.encoding import EncoderSettings, encode
from mdvsvm.experiments import evaluate, load_results
from mdvsvm.experiments._engine._inputs import InputReader, refuse_overlap
from mdvsvm.experiments._engine._scratch import Scratch
from mdvsvm.media import ReadOptions, open_clip
from mdvsvm.metrics import compare
from support import lettering, photo, write_y4m
from support.films import write_film

pytestmark = pytest.mark.filterwarnings("ignore:.*and so not scored")
TUNED, MODEL = load_profile("tuned"), load_model()
GREY = np.full((48, 64), 128, np.uint8)
BLACK = [np.full((96, 128), 16, np.uint8)]
NOISY_BLACK = list(np.random.default_rng(0).integers(13, 20, (2, 96, 128), np.uint8))
TITLE = [lettering()[:96, :128]]


def film(count, name="astronaut"):
    return [photo(name)[60 + n :, 150 + 2 * n :][:96, :128] for n in range(count)]


def text(count):
    return [np.roll(lettering(), 3 * n, 0)[:96, :128] for n in range(count)]


def written(path, lumas):
    write = write_y4m if path.suffix == ".y4m" else write_film
    return write(path, [[luma, GREY, GREY] for luma in lumas])


def lists_for(source, frames=None):
    with open_clip(source, ReadOptions(frames)) as opened:
        clip, profile = _survey.with_its_lists(opened, MODEL, TUNED, False)
        return profile.lists, [frame.luma.copy() for frame in clip]


def pipe_in(monkeypatch, path):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))


@pytest.mark.parametrize(
    ("lumas", "lists"),
    [
        (BLACK + text(2), None),
        (NOISY_BLACK * 3 + TITLE, None),
        (film(1) + TITLE * 4, None),
        (film(34) + text(40), None),
        (TITLE + film(2), TUNED.lists),
        (TITLE * 10 + film(4), TUNED.lists),
        (text(34) + film(40) + BLACK * 9, TUNED.lists),
        (BLACK * 3, TUNED.lists),
    ],
)
def test_files_pipes_and_experiments_choose_alike_from_all_frames(
    tmp_path, monkeypatch, lumas, lists
):
    y4m, mkv = written(tmp_path / "a.y4m", lumas), written(tmp_path / "a.mkv", lumas)
    pipe_in(monkeypatch, y4m)
    for source in (y4m, mkv, "-"):
        chosen, frames = lists_for(source)
        assert chosen == lists
        np.testing.assert_array_equal(frames, lumas)
    [item] = InputReader(MODEL, ReadOptions(), Scratch(tmp_path, 10**7)).read([y4m])
    assert item.with_its_lists(TUNED, False).lists == lists
    assert item.first_frames(3).with_its_lists(TUNED, False).lists == lists_for(y4m, 3)[0]


def test_a_pipe_whose_opening_misleads_gets_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(_survey, "_MOST_FRAMES_AHEAD", 4)
    pipe_in(monkeypatch, written(tmp_path / "a.y4m", TITLE * 4 + film(6)))
    with pytest.warns(MdvsvmWarning, match="first 4 frames decided"):
        assert lists_for("-")[0] is None


def test_the_edges_of_bars_are_not_taken_for_lettering(tmp_path):
    sky = np.pad(np.full((56, 128), 230, np.uint8), [(20, 20), (0, 0)], constant_values=16)
    assert lists_for(written(tmp_path / "a.y4m", [sky, sky]))[0] == TUNED.lists


def test_encode_takes_the_lists_of_the_film_and_not_of_its_title(tmp_path):
    source = written(tmp_path / "a.y4m", TITLE + film(3))
    for name, profile in {"a.hevc": TUNED, "b.hevc": replace(TUNED, lists_for={})}.items():
        encode(source, tmp_path / name, EncoderSettings(crf=26), profile=profile, threads=1)
    assert (tmp_path / "a.hevc").read_bytes() == (tmp_path / "b.hevc").read_bytes()


def test_blank_frames_are_not_scored(tmp_path):
    source = written(tmp_path / "a.y4m", BLACK + film(3) + NOISY_BLACK)
    with pytest.warns(MdvsvmWarning, match="frames 1, 5-6 are blank"):
        evaluate([source], tmp_path / "out", gops=["ra"])
    encode(source, tmp_path / "a.hevc", EncoderSettings(qp=27), threads=1)
    with open_clip(tmp_path / "a.hevc") as clip:
        errors = [
            np.mean((a - b.luma.astype(float)) ** 2)
            for a, b in zip(film(3), list(clip)[1:4], strict=True)
        ]
    [psnr] = load_results(tmp_path / "out").query("profile == 'tuned' and qp == 27").psnr
    assert psnr == pytest.approx(np.mean(10 * np.log10(255**2 / np.array(errors))))
    with pytest.warns(MdvsvmWarning, match="Blank frames count in these means") as said:
        assert compare(source, tmp_path / "a.hevc", vmaf=False)["psnr"] > psnr + 2
    assert len(said) == 1


@pytest.mark.parametrize("crop_side", [None, 32])
@pytest.mark.parametrize(
    ("held_out", "is_same"),
    [
        (BLACK * 9 + TITLE * 9 + film(2, "coffee"), False),
        (BLACK + TITLE + film(4), True),
        (film(4)[2:], True),
        (NOISY_BLACK + film(6), True),
    ],
)
def test_clips_are_told_apart_by_all_their_frames(tmp_path, crop_side, held_out, is_same):
    reader = InputReader(MODEL, ReadOptions(), Scratch(tmp_path, 10**7))
    seen = reader.read([written(tmp_path / "a.y4m", BLACK + TITLE + film(4))], crop_side)
    unseen = reader.read([written(tmp_path / "b.mkv", held_out)])
    if is_same:
        with pytest.raises(MdvsvmError, match="is the same as"):
            refuse_overlap(seen, unseen)
    else:
        refuse_overlap(seen, unseen)
