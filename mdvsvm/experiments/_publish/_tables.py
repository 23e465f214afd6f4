"""A section's tables: by sequence, by class and overall."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mdvsvm._reporting import Document
from mdvsvm.bdrate import Interval, mean_interval, percent_text, plain_row
from mdvsvm.experiments._engine import error_shifts, model_differences, time_ratios
from mdvsvm.experiments._publish._stored import Section
from mdvsvm.metrics import metric_title

_TIME = "time"
_NO_CLASS = "other"


class Row(NamedTuple):
    scope: str  # "sequence", "class", "overall", or "classes" for the mean of the classes' means
    class_name: str
    clip: str
    intervals: dict[str, Interval]  # by metric
    time_ratio: float


def rows_of(section: Section, name: str) -> Iterator[Row]:
    """One contender's. Means cover the clips on which every contender has a figure."""
    comparison = section.comparison
    shown, counted = comparison.by_clip()[name], comparison.complete.loc[name]
    log_times = np.log(time_ratios(comparison).loc[name])

    def row(scope: str, class_name: str, clip: str, percents: Any, logs: Any) -> Row:
        intervals = {key: mean_interval(percents[key]) for key in shown.columns}
        return Row(scope, class_name, clip, intervals, float(np.exp(logs.mean())))

    classes = pd.Series(
        {clip: section.of_clip(clip).class_name or _NO_CLASS for clip in shown.index}
    )
    has_classes = classes.nunique() > 1
    for class_name, members in classes.groupby(classes, sort=False):
        label, clips = str(class_name) * has_classes, list(members.index)
        for clip in clips:
            yield row("sequence", label, clip, shown.loc[[clip]], log_times[[clip]])
        if has_classes:
            yield row("class", label, "", counted.loc[clips], log_times[clips])
    if has_classes:
        by_class = row(
            "classes", "", "", counted.groupby(classes).mean(), log_times.groupby(classes).mean()
        )
        # Classes are chosen, and are no sample.
        means = {
            key: each._replace(low=None, high=None) for key, each in by_class.intervals.items()
        }
        yield by_class._replace(intervals=means)
    yield row("overall", "", "", counted, log_times)


def add_tables(document: Document, section: Section, stem: str) -> list[dict[str, Any]]:
    """Returns their figures as records, for a CSV file."""
    comparison = section.comparison
    by_name = {name: list(rows_of(section, name)) for name in comparison.by_clip()}
    titles = [*map(metric_title, comparison.percents.columns), _TIME]
    document.table(
        f"{stem}-summary",
        f"BD-rate in % against {comparison.anchor}: the mean of {len(section.clips)} sequence(s), "
        "with half the width of its 95 % interval.",
        ["Profile", *titles],
        [
            [name, *map(_with_reach, rows[-1].intervals.values()), _ratio(rows[-1])]
            for name, rows in by_name.items()
        ],
    )
    for number, (name, rows) in enumerate(by_name.items(), 1):
        _add_by_sequence(
            document,
            f"{stem}-profile-{number}",
            f"{name} against {comparison.anchor}",
            titles,
            rows,
        )
    _add_models(document, section)
    if not (shifts := error_shifts(comparison)).empty:
        document.table(
            f"{stem}-errors",
            f"Where the error goes: the change of luma PSNR in dB against {comparison.anchor}, at "
            "equal rate, in each class of 16×16 blocks.",
            ["Profile", *shifts.columns],
            [[str(name), *map(percent_text, row)] for name, row in shifts.iterrows()],
        )
    for note in comparison.left_out:
        document.paragraph(f"{note}.")
    return [record for name, rows in by_name.items() for record in _records(section, name, rows)]


def _add_by_sequence(
    document: Document, stem: str, title: str, titles: list[str], rows: list[Row]
) -> None:
    labels = {"class": "Average", "classes": "Average of the classes", "overall": "Average of all"}
    lines = [
        [
            row.class_name if place == 0 or rows[place - 1].class_name != row.class_name else "",
            row.clip or labels[row.scope],
            *(percent_text(each.mean) for each in row.intervals.values()),
            _ratio(row),
        ]
        for place, row in enumerate(rows)
    ]
    totals = [place for place, row in enumerate(rows) if row.scope != "sequence"]
    if any(each.low is not None for each in rows[-1].intervals.values()):
        for label, end in (("95 % interval, from", 1), ("to", 2)):
            lines.append(
                ["", label, *(percent_text(each[end]) for each in rows[-1].intervals.values()), ""]
            )
    first = 0 if any(row.class_name for row in rows) else 1
    document.table(
        stem,
        f"BD-rate in % of {title}.",
        ["Class", "Sequence", *titles][first:],
        [line[first:] for line in lines],
        text_columns=2 - first,
        totals=totals,
    )


def _add_models(document: Document, section: Section) -> None:
    curves = [each for each in section.contenders.values() if each.model_sha256]
    models = list(dict.fromkeys(str(each.model) for each in curves))
    profiles = dict.fromkeys(each.profile for each in curves)
    for difference in model_differences(section.comparison, profiles, models):
        document.paragraph(difference["verdict"])


def _with_reach(interval: Interval) -> str:
    if interval.mean is None or interval.high is None:
        return percent_text(interval.mean)
    return f"{interval.mean:+.2f} ± {interval.high - interval.mean:.2f}"


def _ratio(row: Row) -> str:
    return "n/a" if np.isnan(row.time_ratio) else f"{row.time_ratio:.2f}"


def _records(section: Section, name: str, rows: list[Row]) -> Iterator[dict[str, Any]]:
    curve, setting = section.contenders[name], section.setting
    for row in rows:
        record = {key: setting[key] for key in ("encoder", "preset", "gop", "rate_control", "rate")}
        record |= {
            "anchor": section.comparison.anchor,
            "profile": curve.profile,
            "model": curve.model,
        }
        record |= {"scope": row.scope, "class": row.class_name, "clip": row.clip}
        record |= {key: each.mean for key, each in row.intervals.items()}
        record |= plain_row(pd.Series({"time_ratio": row.time_ratio}))
        for key, each in row.intervals.items():
            record |= {f"{key}_low": each.low, f"{key}_high": each.high}
        yield record
