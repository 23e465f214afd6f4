"""What a test has found, in figures and in words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from mdvsvm.errors import MdvsvmError
from mdvsvm.metrics import METRICS
from mdvsvm.viewing._ballots import Ballot, read_ballots
from mdvsvm.viewing._comparison import Comparison, compare_choices, compare_marks, repeatability
from mdvsvm.viewing._jod import preference
from mdvsvm.viewing._plan import LEAST_OBSERVERS
from mdvsvm.viewing._test import COUNTED, REPEAT, ViewingTest, open_test
from mdvsvm.viewing._votes import load_votes, method_of, sound, with_role

_LEAST_FOR_A_VERDICT = 3  # observers
_LEAST_FOR_A_CORRELATION = 4  # comparisons
_SAME_SIZE = 0.02


@dataclass(frozen=True)
class Findings:
    method: str
    anchor: str
    votes: pd.DataFrame  # all of them
    comparison: Comparison
    observers: pd.DataFrame
    metrics: pd.DataFrame  # empty without the test's folder
    verdicts: list[str]
    notes: list[str]


def find(path: Path, anchor: str | None, *, screen: bool, keep_late: bool) -> Findings:
    """From a test's folder, or from a CSV of votes."""
    if not path.exists():
        raise MdvsvmError(f"{path}: no such file or folder")
    test = None if path.is_file() else open_test(path)
    votes = load_votes(path, everything=True)
    method, usable = method_of(votes), sound(votes, keep_late=keep_late)
    if (counted := with_role(usable, COUNTED)).empty:
        is_late = len(with_role(sound(votes, keep_late=True), COUNTED))
        hint = ": all were on late frames, which --keep-late allows" if is_late else " yet"
        raise MdvsvmError(f"{path} has no votes that count{hint}")
    anchor = _anchor(counted, anchor, test)
    comparison = (compare_choices if method == "pairs" else compare_marks)(counted, anchor, screen)
    ballots = read_ballots(test) if test else {}
    observers = pd.DataFrame(
        {
            "votes": counted["observer"].value_counts(sort=False),
            "agreement": comparison.agreement,
            "repeats": repeatability(with_role(usable, COUNTED, REPEAT), method),
        },
        pd.Index(counted["observer"].unique(), name="observer"),
    )
    if test:
        observers["late_showings"] = [len(ballots[name].late) for name in observers.index]
    observers["left_out"] = observers.index.isin(comparison.left_out)
    panel = len(observers) - len(comparison.left_out)
    return Findings(
        method,
        anchor,
        votes,
        comparison,
        observers,
        _agreement_of_metrics(comparison.gains, anchor, test) if test else pd.DataFrame(),
        list(_verdicts(comparison, anchor, panel, test)),
        [*_notes(votes, counted, comparison, panel), *(_unfinished(ballots, test) if test else ())],
    )


def _anchor(votes: pd.DataFrame, asked: str | None, test: ViewingTest | None) -> str:
    sides = [name for name in ("condition", "chosen", "other") if name in votes]
    names = sorted(set(votes[sides].to_numpy().ravel()))
    if asked is not None and asked not in names:
        raise MdvsvmError(f"the anchor {asked!r} is in no vote: use one of {', '.join(names)}")
    usual = [asked, *(test.conditions if test else ("none", "anchor")), names[0]]
    return str(next(name for name in usual if name in names))


def _verdicts(
    comparison: Comparison, anchor: str, panel: int, test: ViewingTest | None
) -> Iterator[str]:
    if panel < _LEAST_FOR_A_VERDICT:
        yield f"There is no conclusion from {panel} observer(s)."
        return
    is_jod = "jod" in comparison.overall
    for name, row in comparison.overall_gains.iterrows():
        size = _size_text(str(name), anchor, test) if test else ""
        yield _verdict(str(name), anchor + size, row["gain"], row["low"], row["high"], is_jod)
    for name, row in comparison.overall.iterrows() if not is_jod else ():
        yield _verdict(str(name), "the source", -row["dmos"], -row["high"], -row["low"], is_jod)


def _verdict(name: str, other: str, gain: float, low: float, high: float, is_jod: bool) -> str:
    if not math.isfinite(low):
        return f"Too few votes compare {name} with {other}."
    unit, digits = ("JOD", 2) if is_jod else ("points", 1)
    figures = f"{gain:+.{digits}f} {unit} ({low:+.{digits}f} to {high:+.{digits}f})"
    if low <= 0 <= high:
        return f"No difference was shown between {name} and {other}: {figures}."
    share = f", or {100 * preference(gain):.0f} % of the votes" if is_jod else ""
    return f"{name} looked {'better' if gain > 0 else 'worse'} than {other}: {figures}{share}."


def _size_text(name: str, anchor: str, test: ViewingTest) -> str:
    pairs = [[clip.encodes[each].stream_bytes for each in (name, anchor)] for clip in test.clips]
    ratios = [own / anchors for own, anchors in pairs if own and anchors]
    if len(ratios) < len(pairs):
        return ""
    if all(max(ratio, 1 / ratio) <= 1 + _SAME_SIZE for ratio in ratios):
        return ", at the same size"
    change = math.exp(np.log(ratios).mean()) - 1
    return f", with {100 * abs(change):.1f} % {'more' if change > 0 else 'fewer'} bytes"


def _agreement_of_metrics(gains: pd.DataFrame, anchor: str, test: ViewingTest) -> pd.DataFrame:
    """Over each clip's comparisons with the anchor, since metrics' scales differ between clips."""
    encodes, rows = {clip.name: clip.encodes for clip in test.clips}, {}
    gains = gains[gains["gain"].abs() > 1e-6]
    for key in dict.fromkeys(key for each in encodes.values() for key in each[anchor].scores):
        leads = [
            _lead(key, encodes[clip][condition].scores, encodes[clip][anchor].scores)
            for clip, condition in gains.index
        ]
        both = gains.assign(lead=np.array(leads, float)).dropna(subset="lead")
        agrees, is_clear = both["lead"] * both["gain"] > 0, both["low"] * both["high"] > 0
        varies = (
            len(both) >= _LEAST_FOR_A_CORRELATION and both[["lead", "gain"]].nunique().min() > 1
        )
        rows[key] = {
            "comparisons": len(both),
            "agreed": int(agrees.sum()),
            "clear": int(is_clear.sum()),
            "agreed_when_clear": int((agrees & is_clear).sum()),
            "spearman": both["lead"].corr(both["gain"], "spearman") if varies else math.nan,
        }
    return pd.DataFrame(rows.values(), pd.Index(rows, name="metric"))


def _lead(key: str, own: dict[str, float], anchors: dict[str, float]) -> float:
    first, second = own.get(key, math.nan), anchors.get(key, math.nan)
    if key in METRICS and METRICS[key].scale == "similarity":  # in decibels, as for BD-rate
        first, second = (-10 * math.log10(max(1 - each, 1e-10)) for each in (first, second))
    return first - second


def _notes(
    votes: pd.DataFrame, counted: pd.DataFrame, comparison: Comparison, panel: int
) -> Iterator[str]:
    kinds = set(votes["kind"]) if "kind" in votes else set()
    if kinds == {"model"}:
        yield "These votes are a model's or a script's. This is no test with people."
    elif "model" in kinds:
        yield "Models' votes are left out, since there are people's."
    if panel < LEAST_OBSERVERS:
        yield f"{panel} observer(s) count, and BT.500 asks for {LEAST_OBSERVERS}."
    if comparison.left_out:
        yield f"The screening left out {', '.join(map(str, comparison.left_out))}."
    in_spite = with_role(sound(votes, keep_late=True), COUNTED)
    if late := len(in_spite) - len(sound(in_spite)):
        fate = "kept" if len(counted) == len(in_spite) else "left out"
        yield f"{late} vote(s) on showings with late frames are {fate}."
    if "layout" in counted and counted.groupby("clip")["layout"].nunique().max() > 1:
        yield "Some saw a pair side by side, and others saw it in turn, on a smaller screen."


def _unfinished(ballots: dict[str, Ballot], test: ViewingTest) -> Iterator[str]:
    for name, ballot in ballots.items():
        if 0 < len(ballot.answers) < (trials := len(ballot.trials(test))):
            yield f"{name} has done {len(ballot.answers)} of {trials} trials."
