"""From stored encodes back to comparisons."""

import itertools
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine import (
    CLASS_ERROR_KEYS,
    MODEL_MARK,
    Comparison,
    Curve,
    Result,
    StoredCurve,
    load_curves,
    load_results,
    scored,
)
from mdvsvm.experiments._publish._earlier import earlier_curves
from mdvsvm.metrics import MEAN, METRICS, reported_keys


@dataclass(frozen=True)
class Section:
    """Profiles that were measured alike, on the same clips."""

    setting: dict[str, Any]
    comparison: Comparison
    stored: dict[tuple[str, str], StoredCurve]  # by contender and clip; the anchor's too

    def of_clip(self, clip: str) -> StoredCurve:
        return self.stored[self.comparison.anchor, clip]

    @property
    def clips(self) -> list[str]:
        return list(self.comparison.percents.index.unique("clip"))

    @property
    def contenders(self) -> dict[str, StoredCurve]:
        """One curve of each, the anchor's first."""
        return {name: curve for (name, _), curve in self.stored.items()}


def sections_of(folder: Path, anchor: str, rate: str | None) -> Iterator[Section]:
    """`rate` is what to count, in place of what each run did."""
    encodes = load_results(folder).set_index("key")
    recorded = load_curves(folder)
    known = {key for curve in recorded for key in curve.keys}
    curves = [each for each in earlier_curves(encodes, folder) if not known >= set(each.keys)]
    by_setting: dict[str, list[StoredCurve]] = {}
    for curve in curves + recorded:
        setting = curve.setting | {"rate": rate or curve.setting["rate"]}
        by_setting.setdefault(json.dumps(setting, sort_keys=True), []).append(curve)
    names, is_empty = set(), True
    for text, own in by_setting.items():
        stored = _latest(own)
        names |= {name for name, _ in stored}
        for part in _comparable(stored, anchor):
            is_empty = False
            yield Section(setting := json.loads(text), _compared(part, encodes, setting), part)
    if is_empty:
        raise MdvsvmError(
            f"{folder} holds nothing to compare with the anchor {anchor}: it has curves of "
            f"{', '.join(sorted(names)) or 'no profile'}"
        )


def _latest(curves: list[StoredCurve]) -> dict[tuple[str, str], StoredCurve]:
    """By contender and clip. A clip that has changed since takes its older curves with it."""
    frames = {curve.clip: curve.frames_sha256 for curve in curves}
    current = [curve for curve in curves if curve.frames_sha256 == frames[curve.clip]]
    models = {(curve.model, curve.model_sha256) for curve in current if curve.model_sha256}

    def labelled(curve: StoredCurve) -> tuple[str, StoredCurve]:
        if curve.model_sha256 is None or len(models) == 1:
            return curve.profile, curve
        if sum(name == curve.model for name, _ in models) > 1:  # retrained under the same name
            curve = curve._replace(model=f"{curve.model}-{curve.model_sha256[:6]}")
        return f"{curve.profile}{MODEL_MARK}{curve.model}", curve

    return {(name, curve.clip): curve for name, curve in map(labelled, current)}


def _comparable(
    stored: dict[tuple[str, str], StoredCurve], anchor: str
) -> Iterator[dict[tuple[str, str], StoredCurve]]:
    """Groups of contenders that have the same clips, each after the anchor's curves."""
    matches = (name for (name, _), curve in stored.items() if anchor in (name, curve.profile))
    if (anchor_name := next(matches, None)) is None:
        return
    clips: dict[str, list[str]] = {}
    for name, clip in stored:
        if (anchor_name, clip) in stored:
            clips.setdefault(name, []).append(clip)
        else:
            warn(f"{clip} has no curve of the anchor {anchor_name}, so it is left out")
    in_order, groups = clips.pop(anchor_name), dict[frozenset[str], list[str]]()
    for name, own in clips.items():
        groups.setdefault(frozenset(own), []).append(name)
    for shared, names in groups.items():
        pairs = itertools.product(
            [anchor_name, *names], (each for each in in_order if each in shared)
        )
        yield {pair: stored[pair] for pair in pairs}


def _compared(
    stored: dict[tuple[str, str], StoredCurve], encodes: pd.DataFrame, setting: dict[str, Any]
) -> Comparison:
    def curve_of(keys: list[str]) -> Curve:
        curve = Curve()
        for row in encodes.loc[keys].to_dict("records"):
            scores = {
                key: row[key]
                for key in (*METRICS, *CLASS_ERROR_KEYS.values())
                if pd.notna(row.get(key))
            }
            sizes, seconds = (row["stream_bytes"], row["slice_bytes"]), row["encoder_seconds"]
            curve.add(
                len(curve.points),
                Result(*sizes, scores, seconds, row["total_seconds"]),
                setting["rate"],
            )
        return curve

    curves = {pair: curve_of(each.keys) for pair, each in stored.items()}
    for pair, each in stored.items():
        curves[pair].further = curve_of(each.further_keys) if each.further_keys else None
    anchor = next(iter(stored))[0]
    # A metric is shown if some clip has it for every contender.
    by_clip: dict[str, set[str]] = {}
    for (_, clip), curve in curves.items():
        by_clip[clip] = by_clip.get(clip, set(METRICS)).intersection(*curve.points)
    measured = set[str]().union(*by_clip.values())
    further = [key for key, each in METRICS.items() if each.is_costly and not each.is_reported]
    keys = [key for key in reported_keys(further) if key in measured or key == MEAN]
    return scored(setting["gop"], curves, anchor, keys)
