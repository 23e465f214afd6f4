"""What the tests on real encoders share."""

import os
import re
from dataclasses import replace

import numpy as np

from mdvsvm import analyze, load_profile
from mdvsvm.encoding import open_encoder
from mdvsvm.experiments import sweep, tune
from support import moving_frames, write_y4m


def named(prefix, kinds=("x265", "hm")):
    return [
        f"{kind}:{path}"
        for kind in kinds
        for path in os.environ.get(f"{prefix}{kind.upper()}", "").split(os.pathsep)
        if path
    ]


def with_stock(kinds=("x265", "hm")):
    """Each integrated build for which a stock one is named, with that one."""
    return [
        pair
        for kind in kinds
        for pair in zip(
            named("MDVSVM_TEST_", [kind]), named("MDVSVM_TEST_STOCK_", [kind]), strict=False
        )
    ]


def reconstructed_depths(encoder):
    """An x265 program writes a whole `--recon` file only at the depth that it names first."""
    opened = open_encoder(encoder)
    if not encoder.startswith("x265"):
        return opened.abilities.bit_depths
    return [int(re.search(r"\b(\d+)bit", opened.answer_to("--version"))[1])]


def clip_for(encoder, folder, bit_depth=None, count=5):
    """Of a size that is no multiple of the CTU, nor of the least coding unit; and tagged."""
    bit_depth = bit_depth or open_encoder(encoder).abilities.bit_depths[0]
    tags = "F30:1 C420" + (f"p{bit_depth}" if bit_depth > 8 else "") + " XCOLORRANGE=LIMITED"
    return write_y4m(folder / "in.y4m", moving_frames(150, 102, count, bit_depth), tags)


def as_raw_yuv(frames):
    sample_bytes = 1 if frames[0].format.components[0].bits == 8 else 2
    planes = (
        np.frombuffer(plane, np.uint8).reshape(-1, plane.line_size)[
            : plane.height, : plane.width * sample_bytes
        ]
        for frame in frames
        for plane in frame.planes
    )
    return b"".join(plane.tobytes() for plane in planes)


def steep_paper():
    """A map alone, and a strong one."""
    paper = load_profile("paper")
    steep = {cell: each._replace(max_qstep=4) for cell, each in paper.elevation.items()}
    return replace(paper, lists=None, elevation=steep)


def assert_errors_follow_the_map(luma, plain, masked, profile, least=0.8, margin=0.15):
    """From `plain` to `masked`, errors grow by the map of `luma`, and less so by a shifted one."""
    before, after = (
        ((each - luma.astype(float)) ** 2).reshape(8, 32, 8, 32).mean(axis=(1, 3)).ravel()
        for each in (plain, masked)
    )
    qp_map, added = analyze(luma, profile=profile).qp_map, np.log(after / before)
    shifted = (np.roll(qp_map, step, axis) for step in (-1, 1) for axis in (0, 1))
    own, *others = (np.corrcoef(added, each.ravel())[0, 1] for each in (qp_map, *shifted))
    assert own > max(least, max(others) + margin), (own, others)


def assert_sweep_and_tune_run(clips, folder, setup, start):
    grid = {"cells": ["edge:32"], "percentiles": (0, 50), "max_qsteps": (2.5,)}
    assert not sweep(clips, folder, setup=replace(setup, crf=False), **grid).summary["failures"]
    summary = tune(clips, folder, trials=2, setup=setup).summary
    assert (summary["start"], list(summary["failures"])) == (start, [])
