"""The findings as a page and as tables."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mdvsvm._base import atomic_folder
from mdvsvm._reporting import Report, new_figure, plot_text
from mdvsvm._text import write_csv, write_json
from mdvsvm.metrics import metric_title
from mdvsvm.viewing._findings import Findings

_SUMMARY = "findings.json"
_ALL = "All inputs"
_SCALES = {
    "pairs": "JOD: higher is better, {anchor} is 0, and a lead of 1 wins three votes in four.",
    "dscqs": "DMOS: the source's mark less the encode's, in points of 100. Lower is better.",
}
_CONSISTENCY = {
    "pairs": "Agreement is the fraction of votes that agree with the others' scale, and repeats "
    "the fraction of pairs that got the same vote twice. A coin has 50 % of each.",
    "dscqs": "Agreement is the correlation with the others' mean, and repeats the mean change in "
    "points where a trial came twice.",
}

Table = tuple[list[str], list[list[str]]]


def write_report(findings: Findings, folder: Path) -> dict[str, Any]:
    """Returns what `findings.json` holds."""
    comparison = findings.comparison
    summary = {
        "method": findings.method,
        "anchor": findings.anchor,
        "verdicts": findings.verdicts,
        "notes": findings.notes,
        "scores": _records(comparison.scores),
        "overall": _records(comparison.overall.reset_index()),
        "observers": _records(findings.observers.reset_index()),
        "metrics": _records(findings.metrics.reset_index()),
    }
    with atomic_folder(folder, _SUMMARY) as staging:
        write_json(staging / _SUMMARY, summary)
        write_csv(staging / "scores.csv", _records(comparison.scores))
        write_csv(staging / "votes.csv", _records(findings.votes))
        _page(findings).save(staging / "report.html")
    return summary


def _records(table: pd.DataFrame) -> list[Any]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _page(findings: Findings) -> Report:
    report = Report("Viewing test")
    report.paragraph(" ".join(findings.notes))
    report.items(findings.verdicts)
    report.paragraph(
        "Intervals are of 95 %, each taken alone. They hold for other observers of these inputs, "
        "and not for other inputs. Where no difference was shown, one within the interval may "
        "still exist."
    )
    report.heading("Scores")
    report.paragraph(_SCALES[findings.method].format(anchor=findings.anchor))
    report.figure(_plot(findings), "Scores with their intervals")
    header, rows = score_table(findings)
    report.table(header, rows, total_rows=int(len(rows) > 1))
    report.heading("Observers")
    report.paragraph(_CONSISTENCY[findings.method])
    report.table(*observer_table(findings))
    report.heading("Metrics")
    if findings.metrics.empty:
        report.paragraph("A CSV of votes has no metrics' scores to compare with.")
    else:
        report.paragraph(
            f"Each input's comparisons with {findings.anchor}: how often the metric preferred what "
            "the observers did, in all and where their interval excludes 0; and the rank "
            "correlation of its differences with theirs."
        )
        report.table(*metric_table(findings))
    return report


def _with_overall(findings: Findings) -> pd.DataFrame:
    scores, overall = findings.comparison.scores, findings.comparison.overall
    scores = scores.sort_values("clip", kind="stable")
    if scores["clip"].nunique() > 1:
        scores = pd.concat([scores, overall.reset_index().assign(clip=_ALL)])
    if findings.method == "pairs":
        scores = scores[scores["condition"] != findings.anchor]
    return scores.rename(columns={"jod": "score", "dmos": "score"})


def _conditions(scores: pd.DataFrame, anchor: str) -> list[str]:
    return sorted(set(scores["condition"]), key=lambda name: (name != anchor, name))


def _number(value: float, pattern: str) -> str:
    return "–" if pd.isna(value) else format(value, pattern).replace("%", " %")


def score_table(findings: Findings) -> Table:
    scores = _with_overall(findings)
    unit, pattern = ("JOD", "+.2f") if findings.method == "pairs" else ("DMOS", ".1f")
    cells: dict[str, dict[str, str]] = {}
    for row in _records(scores):
        score, low, high = (_number(row[name], pattern) for name in ("score", "low", "high"))
        interval = "" if row["low"] is None else f" ({low} to {high})"
        cells.setdefault(row["clip"], {})[row["condition"]] = score + interval
    names = _conditions(scores, findings.anchor)
    rows = [[clip, *(own.get(name, "–") for name in names)] for clip, own in cells.items()]
    return [unit, *names], rows


def observer_table(findings: Findings) -> Table:
    agreement, repeats = (".0%", ".0%") if findings.method == "pairs" else (".2f", ".1f")
    rows = [
        [
            row["observer"],
            str(row["votes"]),
            _number(row["agreement"], agreement),
            _number(row["repeats"], repeats),
            _number(row.get("late_showings"), "d"),
            "left out" if row["left_out"] else "kept",
        ]
        for row in _records(findings.observers.reset_index())
    ]
    return ["Observer", "Votes", "Agreement", "Repeats", "Late showings", "Screening"], rows


def metric_table(findings: Findings) -> Table:
    rows = [
        [
            metric_title(row["metric"]),
            f"{row['agreed']} of {row['comparisons']}",
            f"{row['agreed_when_clear']} of {row['clear']}",
            _number(row["spearman"], "+.2f"),
        ]
        for row in _records(findings.metrics.reset_index())
    ]
    return ["Metric", "Agreed", "Where clear", "Spearman"], rows


def _plot(findings: Findings) -> Figure:
    scores = _with_overall(findings)
    clips, names = list(dict.fromkeys(scores["clip"])), _conditions(scores, findings.anchor)
    figure = new_figure(9, min(1.3 + 0.2 * len(clips) * (len(names) + 1), 60))
    axes = figure.subplots()
    for place, name in enumerate(names):
        own = scores[scores["condition"] == name]
        heights = np.array([clips.index(clip) for clip in own["clip"]])
        heights = heights + (place - (len(names) - 1) / 2) / (len(names) + 1)
        reach = [own["score"] - own["low"], own["high"] - own["score"]]
        axes.errorbar(own["score"], heights, xerr=reach, fmt="o", label=plot_text(name))
    axes.axvline(0, color="grey", linewidth=1)
    axes.set_yticks(range(len(clips)), map(plot_text, clips))
    axes.set_ylim(len(clips) - 0.5, -0.5)
    is_jod = findings.method == "pairs"
    axes.set_xlabel(f"JOD against {plot_text(findings.anchor)}" if is_jod else "DMOS")
    axes.grid(axis="x", alpha=0.3)
    figure.legend(loc="outside upper center", ncols=min(len(names), 5), frameon=False)
    return figure
