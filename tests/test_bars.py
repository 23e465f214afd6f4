"""Black bars do not move the picture's offsets, and what only resembles them is left alone."""

import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from mdvsvm import analyze, load_model, load_profile
from mdvsvm.analysis import Analyzer
from support import photo

TUNED = load_profile("tuned")
GRAIN = np.random.default_rng(1).integers(16, 56, (256, 384), np.uint8)  # so unlike a bar
PICTURE = photo("chelsea")[:256, 40:424] // 4 * 3 + GRAIN


def boxed(picture, rows=0, columns=0, noise=0, black=16):
    shape = (picture.shape[0] + 2 * rows, picture.shape[1] + 2 * columns)
    frame = np.random.default_rng(0).normal(black, noise, shape).round().clip(0).astype(np.uint8)
    frame[rows : shape[0] - rows, columns : shape[1] - columns] = picture
    return frame


def centring_of(luma, bit_depth=8):
    """What is taken off the middle block, and the mean offset of the whole frame."""
    plain = analyze(luma, profile=replace(TUNED, centring=0), bit_depth=bit_depth).offsets
    middle = tuple(side // 16 for side in luma.shape)
    taken = plain[8][middle] - analyze(luma, bit_depth=bit_depth).offsets[8][middle]
    return taken, TUNED.centring * np.mean([grid.mean() for grid in plain.values()])


@pytest.mark.parametrize(("rows", "columns"), [(64, 0), (0, 96), (32, 224)])
@pytest.mark.parametrize(("noise", "black"), [(0, 0), (0, 16), (2, 16)])
def test_bars_on_the_grid_leave_the_pictures_map_as_it_is(rows, columns, noise, black):
    found = analyze(boxed(PICTURE, rows, columns, noise, black)).qp_map
    expected = np.pad(analyze(PICTURE).qp_map, [[rows // 32] * 2, [columns // 32] * 2])
    assert expected.any()
    np.testing.assert_array_equal(found, expected)


def as_jpeg(frame):
    Image.fromarray(frame).save(file := io.BytesIO(), "jpeg", quality=80)
    return np.array(Image.open(file))


def with_subtitle(frame):
    frame[-30:-20, 170:210:2] = 235
    return frame


@pytest.mark.parametrize(("rows", "columns"), [(45, 0), (52, 0), (0, 77)])
@pytest.mark.parametrize("change", [np.copy, as_jpeg, with_subtitle])
def test_bars_off_the_grid_hardly_move_the_centring(rows, columns, change):
    frame = change(boxed(PICTURE, rows, columns, noise=1))
    bare = centring_of(frame[rows : rows + 256, columns : columns + 384])[0]
    taken, of_all = centring_of(frame)
    assert abs(taken - bare) < 0.05 < abs(of_all - bare)
    assert centring_of(frame.astype(np.uint16) << 2, 10)[0] == pytest.approx(taken, abs=1e-3)


def test_what_only_resembles_bars_counts_as_picture():
    rows, columns = np.indices(PICTURE.shape)
    for luma in (
        np.where(rows < 64, 16, PICTURE),  # a night sky
        np.where(np.hypot(rows - 128, columns - 192) < 110, PICTURE, 16),  # a thing on black
        boxed(PICTURE, 4, 4),  # a rim
        boxed(PICTURE, 64, black=60),
        np.pad(PICTURE, [(32, 96), (64, 64)]),  # a window on a desktop
        np.full_like(PICTURE, 16),
    ):
        taken, of_all = centring_of(luma)
        assert taken == pytest.approx(of_all, abs=1e-4)


def test_kept_measures_know_of_the_bars():
    frame = boxed(PICTURE, 45)
    measurer, other = (
        Analyzer(load_model(), profile, *frame.shape[::-1])
        for profile in (load_profile("none"), TUNED)
    )
    kept = other.analysis_of(measurer.measure(frame, 8))
    np.testing.assert_array_equal(kept.qp_map, analyze(frame).qp_map)
