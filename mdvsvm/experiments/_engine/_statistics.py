"""What a comparison's clips tell beyond their averages: intervals, times, and where errors go."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from mdvsvm.bdrate import LEAST_POINTS, Point, mean_interval, verdict_text
from mdvsvm.experiments._engine._class_errors import CLASS_ERROR_KEYS
from mdvsvm.experiments._engine._comparison import Comparison
from mdvsvm.experiments._engine._contenders import MODEL_MARK
from mdvsvm.metrics import MEAN


def time_ratios(comparison: Comparison) -> "pd.Series[float]":
    """By profile and clip: the encoder's processor time over the anchor's, at the same QPs."""

    def seconds(name: str, clip: str) -> float:
        results = comparison.curves[name, clip].results.values()
        return sum(each.encoder_seconds for each in results) or np.nan

    rows = comparison.percents.index
    return pd.Series(
        [seconds(name, clip) / seconds(comparison.anchor, clip) for name, clip in rows], rows
    )


def error_shifts(comparison: Comparison) -> pd.DataFrame:
    """By profile: the mean gain in luma PSNR at equal rate, in dB, in the blocks of each class."""
    curves, keys = comparison.curves, CLASS_ERROR_KEYS.values()
    gains = [
        [
            _bd_psnr(curves[comparison.anchor, row[1]].points, curves[row].points, key)
            for key in keys
        ]
        for row in comparison.percents.index
    ]
    table = pd.DataFrame(gains, comparison.percents.index, list(CLASS_ERROR_KEYS), dtype=float)
    return table.groupby(level="profile", sort=False).mean().dropna(how="all")


def _bd_psnr(anchor: Sequence[Point], test: Sequence[Point], key: str) -> float:
    curves = [{np.log(p["rate"]): p[key] for p in points if key in p} for points in (anchor, test)]
    if min(map(len, curves)) < LEAST_POINTS:
        return np.nan
    low, high = max(map(min, curves)), min(map(max, curves))
    if high <= low:
        return np.nan
    fits = (PchipInterpolator(*zip(*sorted(curve.items()), strict=True)) for curve in curves)
    before, after = (fit.integrate(low, high) for fit in fits)
    return float((after - before) / (high - low))


def model_differences(
    comparison: Comparison, profiles: Iterable[str], models: Sequence[str]
) -> list[dict[str, Any]]:
    """Under each profile, each later model against the first, paired by clip."""
    by_clip, found = comparison.by_clip(), []
    for profile, model in itertools.product(profiles, models[1:]):
        pair = [by_clip.get(f"{profile}{MODEL_MARK}{each}") for each in (models[0], model)]
        if pair[0] is None or pair[1] is None:
            continue
        changes = pair[1] - pair[0]
        verdict = verdict_text(
            models[0], model, mean_interval(-changes[MEAN]), "mean BD-rate", "inputs"
        )
        found.append(
            {
                "gop": comparison.gop,
                "profile": profile,
                "model": model,
                "against": models[0],
                "bd_rate_points": {key: mean_interval(changes[key])._asdict() for key in changes},
                "verdict": f"Under {profile}, in {comparison.gop}: {verdict}",
            }
        )
    return found
