"""BD-rates of several contenders on several inputs, against the anchor."""

import hashlib
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from mdvsvm._base import invocation
from mdvsvm._text import json_text
from mdvsvm.bdrate import Interval, mean_interval, percent_table, percent_text, plain_rows
from mdvsvm.experiments._engine._bench import Bench
from mdvsvm.experiments._engine._catalogue import StoredCurve
from mdvsvm.experiments._engine._contenders import ANCHOR, Contender
from mdvsvm.experiments._engine._inputs import Input
from mdvsvm.experiments._engine._overlap import curve_bd_rate, extend_poor_overlaps
from mdvsvm.experiments._engine._trial import Curve, Trial
from mdvsvm.metrics import MAX_DECIBELS, MEAN, metric_title, reported_keys
from mdvsvm.profile import profile_content


@dataclass(frozen=True, eq=False)
class Comparison:
    """For one GOP."""

    gop: str
    curves: dict[tuple[str, str], Curve]  # by contender and input; the anchor's too
    percents: pd.DataFrame  # a row for each (profile, clip), and a column for each metric
    left_out: list[str] = field(default_factory=list)  # why a figure is missing
    doubts: list[str] = field(default_factory=list)  # why a figure is to be doubted
    anchor: str = ANCHOR.name

    @property
    def complete(self) -> pd.DataFrame:
        """`percents`, but only for the clips that every profile has a figure for."""
        return self.percents.where(self.percents.notna().groupby(level="clip").transform("all"))

    @property
    def averages(self) -> pd.DataFrame:
        """By profile, over the clips that every profile has a figure for, so that rows compare."""
        return self.complete.groupby(level="profile", sort=False).mean()

    def intervals(self, profile: str) -> dict[str, Interval]:
        """Of its averages, by metric."""
        own = self.complete.xs(profile, level="profile")
        return {str(key): mean_interval(percents) for key, percents in own.items()}

    def by_clip(self) -> dict[str, pd.DataFrame]:
        """For each profile."""
        groups = self.percents.groupby(level="profile", sort=False)
        return {str(name): rows.droplevel("profile") for name, rows in groups}

    def summary_table(self) -> tuple[list[str], list[list[str]]]:
        rows, averages = [], self.averages
        for name, by_clip in self.by_clip().items():
            means = by_clip[MEAN].dropna()
            worst = f"{means.max():+.2f} {means.idxmax()}" if len(means) else "n/a"
            interval = self.intervals(name)[MEAN].range_text()
            rows.append([name, *map(percent_text, averages.T[name]), interval, worst])
        titles = [*map(metric_title, averages.columns), "mean's 95 % interval", "worst mean"]
        return [f"BD-rate %, {self.gop}", *titles], rows

    def as_json(self) -> dict[str, object]:
        return {
            "average": plain_rows(self.averages),
            "interval_95": {
                name: {key: [each.low, each.high] for key, each in self.intervals(name).items()}
                for name in self.by_clip()
            },
            "by_clip": {name: plain_rows(rows) for name, rows in self.by_clip().items()},
            "notes": self.left_out + self.doubts,
        }


def comparison_trials(
    inputs: Sequence[Input],
    tested: Sequence[Contender],
    gops: Sequence[str],
    also: Sequence[str] = (),
    anchor: Contender = ANCHOR,
) -> list[Trial]:
    return [
        Trial(item, contender, gop, frozenset(reported_keys(also)), wants_crop=True)
        for gop, item, contender in itertools.product(gops, inputs, [anchor, *tested])
    ]


def compare(
    bench: Bench,
    inputs: Sequence[Input],
    tested: Sequence[Contender],
    gops: Sequence[str],
    title: str = "Encoding",
    also: Sequence[str] = (),
    anchor: Contender = ANCHOR,
) -> list[Comparison]:
    trials = comparison_trials(inputs, tested, gops, also, anchor)
    curves: dict[str, dict[tuple[str, str], Curve]] = {gop: {} for gop in gops}
    measured = list(zip(trials, bench.curves(trials, title), strict=True))
    for trial, curve in measured:
        curves[trial.gop][trial.contender.name, trial.input.name] = curve
    anchors = [curves[trial.gop][anchor.name, trial.input.name] for trial in trials]
    extend_poor_overlaps(bench, measured, anchors)
    bench.catalogue.put_curves(_to_store(bench, *pair) for pair in measured if pair[1].points)
    return [scored(gop, curves[gop], anchor.name, reported_keys(also)) for gop in gops]


def _to_store(bench: Bench, trial: Trial, curve: Curve) -> StoredCurve:
    item, name, needs_model = trial.input, bench.name_of(trial, 0), trial.contender.needs_model
    settings = profile_content(replace(trial.contender.profile, description="", origin={}))
    profile_sha256 = hashlib.sha256(json_text(settings).encode()).hexdigest()
    return StoredCurve(
        setting=bench.setting(trial.gop),
        clip=item.name,
        profile=name.profile,
        model=name.model if needs_model else None,
        model_sha256=name.model_sha256 if needs_model else None,
        class_name=item.class_name,
        frames_sha256=item.hashes[-1],
        kbps_per_byte=item.kbps_per_byte if item.frames > 1 else None,
        keys=curve.keys,
        further_keys=curve.further.keys if curve.further else [],
        made_by=invocation() | {"profile_sha256": profile_sha256},
    )


def scored(
    gop: str, curves: dict[tuple[str, str], Curve], anchor: str, keys: list[str]
) -> Comparison:
    """`curves` are by contender and input, and `keys` name the metrics."""
    contenders, clips = (dict.fromkeys(part) for part in zip(*curves, strict=True))
    rows = [(name, clip) for name in contenders for clip in clips if name != anchor]
    results = {
        (name, clip): {
            key: curve_bd_rate(curves[anchor, clip], curves[name, clip], key) for key in keys
        }
        for name, clip in rows
    }
    comparison = Comparison(
        gop, curves, percent_table(results).rename_axis(["profile", "clip"]), anchor=anchor
    )
    affected: dict[tuple[str, str, str, bool], list[str]] = {}
    for (name, clip), key in itertools.product(rows, keys):
        if key == "psnr_chroma" and _is_grey(curves[anchor, clip]):
            continue
        if note := (result := results[name, clip][key]).note:
            affected.setdefault((clip, key, note, result.percent is None), []).append(name)
    for (clip, key, note, is_left_out), names in affected.items():
        text = f"{clip}, {gop}, {metric_title(key)} ({', '.join(names)}): {note}"
        if is_left_out:
            comparison.left_out.append(f"{text}, so it is left out of the averages")
        else:
            comparison.doubts.append(text)
    return comparison


def _is_grey(anchor: Curve) -> bool:
    """Then there is no chroma to lose, and that it has no BD-rate needs no warning."""
    scores = [point.get("psnr_chroma", MAX_DECIBELS) for point in anchor.points]
    return bool(scores) and min(scores) >= MAX_DECIBELS
