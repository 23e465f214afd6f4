"""The example that gives maps and lists to libx265."""

import av
import numpy as np
import pytest

import mdvsvm
from mdvsvm.export import export_load
from support import moving_frames, write_y4m
from support.kit import PAPER, RICH, STORED_LOAD, call, deepened


def x265_errors(kit, clip, frames, *options):
    """The decoded luma less the source's."""
    if not kit.x265.exists():
        pytest.skip("libx265-dev is not installed")
    call(kit.x265, clip, stream := clip.with_suffix(".hevc"), *options)
    dtype, (height, width) = frames[0][0].dtype, frames[0][0].shape
    with av.open(stream) as container:
        planes = [frame.planes[0] for frame in container.decode(video=0)]
    decoded = [np.frombuffer(p, dtype).reshape(height, -1)[:, :width] for p in planes]
    assert len(decoded) == len(frames)
    return np.array(decoded, float) - [planes[0] for planes in frames]


@pytest.mark.parametrize("bit_depth", [8, 10])
def test_x265_is_coarser_where_the_map_says(kit, tmp_path, bit_depth):
    # Strong noise, which earns a large offset, in scattered groups among faint noise.
    random = np.random.default_rng(0)
    is_strong = np.kron(random.random((5, 7)) < 0.4, np.ones((32, 32)))[:136, :200]
    noise = random.uniform(-1, 1, (2, 136, 200)) * np.where(is_strong, 60, 3)
    grey = np.full((68, 100), 128)
    frames = [[deepened(p, bit_depth) for p in (128 + luma, grey, grey)] for luma in noise]
    clip = write_y4m(tmp_path / "in.y4m", frames, f"C420p{bit_depth}")
    masked, plain = (
        x265_errors(kit, clip, frames, "--qp", 12, "--no-lists", *option)[0, :128, :192]
        for option in ([], ["--no-map"])
    )
    errors = [(e**2).reshape(4, 32, 6, 32).mean(axis=(1, 3)) for e in (masked, plain)]
    seen_offsets = 3 * np.log2(errors[0] / errors[1])
    qp_map = mdvsvm.analyze(frames[0][0], profile=PAPER, bit_depth=bit_depth).qp_map[:4, :6]
    assert qp_map.min() == 0 and qp_map.max() >= 2
    # x265's choice of modes moves a single group's error by up to about one QP.
    assert abs(seen_offsets - qp_map).max() < 1.5
    assert abs(seen_offsets - qp_map).mean() < 0.3


def test_x265_takes_the_lists_and_small_frames(rich_kit, tmp_path):
    kit, frames = rich_kit, moving_frames(90, 40, 5)
    clip = write_y4m(tmp_path / "in.y4m", frames)
    with_lists, without = (
        x265_errors(kit, clip, frames, "--crf", 20, *option) for option in ([], ["--no-lists"])
    )
    assert (with_lists != without).any()
    assert max(with_lists.std(), without.std()) < 6
    write_y4m(clip, moving_frames(91, 41, 1))
    assert "x265 cannot encode" in call(kit.x265, clip, tmp_path / "odd.hevc", expect=1)
    assert not (tmp_path / "odd.hevc").exists()


def test_x265_gives_one_stream_whether_the_masks_are_loaded_or_built_in(rich_kit, clip, tmp_path):
    kit, frames = rich_kit, moving_frames(150, 100, 3)
    built_in, loaded, other = (
        x265_errors(kit, clip, frames, *option)
        for option in (
            [],
            ["--load", export_load(tmp_path / "same", None, RICH)],
            ["--load", STORED_LOAD],
        )
    )
    assert (built_in == loaded).all() and (built_in != other).any()
