"""All of a cell's maps at once, against a fresh analysis under each set."""

from dataclasses import replace

import numpy as np
import pytest

from mdvsvm import analyze, load_profile
from mdvsvm.experiments import Grid, Setup
from mdvsvm.experiments._engine import open_bench
from mdvsvm.experiments._sweep._cell_maps import CellMaps
from mdvsvm.experiments._sweep._cell_search import prepare_cells
from mdvsvm.experiments._sweep._grid import CELLS, classified_energies
from support import moving_frames, write_y4m

PAPER, TUNED = load_profile("paper"), load_profile("tuned")
GRID = Grid((0, 25, 75, 100), (1.1, 1.3, 1.4, 2, 4))


def frames_of(has_bars):
    frames = [[plane.copy() for plane in each] for each in moving_frames(232, 200, 2)]
    for luma, *_ in frames * has_bars:
        luma[:36] = luma[-36:] = 16
    return frames


def fresh_maps(frames, profile):
    return np.array(
        [analyze(each[0], profile=profile, threads=1).qp_map.ravel() for each in frames]
    )


@pytest.mark.parametrize(
    ("base", "has_bars"),
    [
        (load_profile("contrast"), False),
        *((replace(PAPER, group_size=side), side == 32) for side in (8, 16, 32, 64)),
        (replace(PAPER, max_offset=2), False),
        (replace(PAPER, floor_elevation=False), False),
        (load_profile("jnd"), False),
        (TUNED, False),
        (TUNED, True),
    ],
)
def test_each_sets_map_is_the_cores(tmp_path, base, has_bars):
    frames = frames_of(has_bars)[:1]
    with open_bench(tmp_path, Setup(), "slices") as bench:
        [item] = bench.reader.read([write_y4m(tmp_path / "a.y4m", frames)])
        energies, [measures] = classified_energies([item]), item.measures(base)
        distinct = set()
        for cell in CELLS:
            others = {other: one for other, one in base.elevation.items() if other != cell}
            owns = [{}, *({cell: each.elevation} for each in GRID.sets(energies[cell])[::2])]
            off, *profiles = (replace(base, elevation=others | own) for own in owns)
            wanted = np.concatenate([fresh_maps(frames, each) for each in (off, *profiles)])
            np.testing.assert_array_equal(CellMaps(item, cell, off, profiles).of(measures), wanted)
            distinct |= {each.tobytes() for each in wanted}
    assert len(distinct) > 10


def test_sets_are_merged_only_if_every_frame_of_every_clip_agrees(tmp_path):
    flat = [np.full_like(plane, 128) for plane in frames_of(False)[0]]
    clips = [[flat, flat], [flat, *frames_of(False)]]
    with open_bench(tmp_path, Setup(), "slices") as bench:
        files = [write_y4m(tmp_path / f"{n}.y4m", each) for n, each in enumerate(clips)]
        with pytest.warns(match="blank"):
            items = bench.reader.read(files)
        cell = CELLS[-1]
        sets = GRID.sets(classified_energies(items)[cell])
        [search] = prepare_cells(bench, items, PAPER, {cell: sets})
    every, by_map = [*clips[0], *clips[1]], {}
    for each in sets:
        maps = fresh_maps(every, replace(PAPER, elevation=PAPER.elevation | {cell: each.elevation}))
        by_map.setdefault(maps.tobytes(), (maps, []))[1].append(each)
    off = fresh_maps(every, search.off.profile)
    assert [(one.sets, one.changed_share) for one in search.candidates] == [
        (own, (maps != off).mean()) for maps, own in by_map.values()
    ]
    assert 1 < len(by_map) < len(sets)
    assert search.offset_range == (0, max(maps.max() for maps, _ in by_map.values()))
