"""Users' rate-distortion tables."""

import math
import os
import re
from dataclasses import dataclass, replace

from mdvsvm._base import StrPath
from mdvsvm._text import Row, Table, column_key, read_table
from mdvsvm.bdrate._clip_names import clip_column, clip_names
from mdvsvm.bdrate._headings import (
    KNOWN_METRICS,
    SIMILARITIES,
    RateUnit,
    metric_of,
    rate_columns,
    rate_unit,
)
from mdvsvm.bdrate._rate import BdRate, Point, bd_rate, quality
from mdvsvm.bdrate._x265_log import read_x265_log
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.metrics import MEAN, METRICS, PERCEPTUAL

# Ratios of rate at equal quality. No encoder explains the first, and bits for bytes give 8.
_ABSURD_RATIO, _DOUBTFUL_RATIO = 100, 6
_MISSING = re.compile(r"[-–—−]+|#?n/?a|-?nan|none|null", re.IGNORECASE)


@dataclass(frozen=True)
class Curves:
    rate_unit: RateUnit | None
    metrics: dict[str, str]  # the heading of each
    points: dict[str, list[Point]]  # by clip; under "" where the table has no clip column
    unused_headings: list[str]
    is_log: bool = False  # x265's, whose clips bear the names of files


def read_curves(path: StrPath) -> Curves:
    log = read_x265_log(path)
    table = log or read_table(path, ["rate"], is_header=_is_header)
    rate, *others = rate_columns(table.columns)
    if others:
        both = " and ".join(repr(table.headings[column]) for column in (rate, others[0]))
        raise MdvsvmError(f"{path}: two columns mean 'rate', {both}: keep one")
    table = _with_units_in_header(table, rate)
    table = _without_missing_scores(table)
    metrics = _metric_columns(table)
    # A row with no numbers may still name the clip of the rows below it.
    rows = [row for row in table.rows if any(map(row.cells.get, (rate, *metrics.values())))]
    if not rows:
        raise MdvsvmError(f"{path} has no rows under its header")
    spare = [column for column in table.headings if column not in (rate, *metrics.values())]
    clip = clip_column(table, rows, spare)
    names = clip_names(table, rows, clip) if clip else {}
    unit, rates = _rates(table, rows, rate)
    points: dict[str, list[Point]] = {}
    for row, value in zip(rows, rates, strict=True):
        scores = {
            key: _score(table, row, key, one) for key, one in metrics.items() if row.cells[one]
        }
        points.setdefault(names.get(row.line, ""), []).append({"rate": value, **scores})
    headings = {key: table.headings[column] for key, column in metrics.items()}
    # A log has every metric's column, and SSIM twice.
    unused = [table.headings[one] for one in spare if one != clip and not (log and metric_of(one))]
    return Curves(unit, headings, points, unused, log is not None)


def _is_header(keys: list[str]) -> bool:
    """A title such as "File size" has no second heading beside it."""
    return bool(rate_columns(keys)) and sum(map(bool, keys)) > 1


def _with_units_in_header(table: Table, rate: str) -> Table:
    """Units may have a row of their own, under the headings."""
    if not table.rows or rate_unit(table.rows[0].cells[rate]) is None:
        return table
    units, *rows = table.rows
    headings = {
        column: f"{heading} {units.cells[column]}".strip()
        if column != rate or rate_unit(heading) is None
        else heading
        for column, heading in table.headings.items()
    }
    return replace(table, headings=headings, rows=rows)


def _without_missing_scores(table: Table) -> Table:
    """A mark for "not measured" becomes an empty cell, and a metric that has no score goes."""
    metrics = [column for column in table.columns if metric_of(column)]
    rows = [
        Row(
            row.line, row.cells | {one: "" for one in metrics if _MISSING.fullmatch(row.cells[one])}
        )
        for row in table.rows
    ]
    empty = [column for column in metrics if rows and not any(row.cells[column] for row in rows)]
    if empty and empty == metrics:
        raise MdvsvmError(f"{table.path} holds no scores: x265 logs them with --psnr or --ssim")
    return replace(table, rows=rows, columns=[one for one in table.columns if one not in empty])


def _metric_columns(table: Table) -> dict[str, str]:
    """The column of each metric."""
    columns: dict[str, str] = {}
    for column in table.columns:
        if (metric := metric_of(column)) is None:
            continue
        other = columns.setdefault(metric, column)
        is_also_in_decibels = metric in SIMILARITIES and other.endswith("_db") != column.endswith(
            "_db"
        )
        if other != column and not is_also_in_decibels:
            both = " and ".join(repr(table.headings[each]) for each in (other, column))
            raise MdvsvmError(f"{table.path}: two columns mean {metric!r}, {both}: keep one")
        if column.endswith("_db"):  # in which more of its digits count
            columns[metric] = column
    if not columns:
        raise MdvsvmError(f"{table.path}: no column is a metric: use {', '.join(KNOWN_METRICS)}")
    return columns


def _rates(table: Table, rows: list[Row], column: str) -> tuple[RateUnit | None, list[float]]:
    """In the heading's unit, else in that of the first cell that has one."""
    quantities = [table.quantity(row, column) for row in rows]
    units = [rate_unit(written) for _, written in quantities]
    heading_unit = rate_unit(table.headings[column])
    common, rates = heading_unit or next(filter(None, units), None), []
    for row, (value, written), unit in zip(rows, quantities, units, strict=True):
        if value <= 0:
            raise table.error(row, f"the rate is {row.cells[column]}, but must be positive")
        unit = unit if written else heading_unit
        if (written and not unit) or (common and not (unit and unit.kind == common.kind)):
            raise table.error(row, f"the rate {row.cells[column]!r} is not in the others' unit")
        rates.append(value * (unit.bits / common.bits) if unit and common else value)
    return common, rates


def _score(table: Table, row: Row, metric: str, column: str) -> float:
    score, unit = table.quantity(row, column)
    if unit.lower() not in ("", "db"):
        raise table.error(row, f"{column} is {row.cells[column]!r}, which is not a score")
    if metric not in SIMILARITIES:
        return score
    if unit or column_key(table.headings[column]).endswith("_db"):
        score = 1 - 10 ** (-max(score, 0) / 10)
    elif score > 1:
        raise table.error(row, f"{column} is above 1: if it is in dB, head it {column}_db")
    # `bd_rate` takes to dB only the similarities that are ours.
    return score if metric in METRICS else quality("ssim", score)


def compare_tables(anchor_path: StrPath, test_path: StrPath) -> dict[str, dict[str, BdRate]]:
    """BD-rates by clip and metric, for the metrics that both tables hold."""
    anchor, test = read_curves(anchor_path), read_curves(test_path)
    anchor, test = _with_clips_paired(anchor, test)
    scale, has_units = 1.0, False
    if anchor.rate_unit and test.rate_unit:
        if anchor.rate_unit.kind != test.rate_unit.kind:
            raise MdvsvmError(
                f"{anchor_path} has its rate in {anchor.rate_unit.name}, "
                f"but {test_path} in {test.rate_unit.name}"
            )
        scale, has_units = test.rate_unit.bits / anchor.rate_unit.bits, True
    metrics = [metric for metric in anchor.metrics if metric in test.metrics]
    if not metrics:
        raise MdvsvmError(f"{anchor_path} and {test_path} have no metric in common")
    for path, curves in ((anchor_path, anchor), (test_path, test)):
        lone = (heading for key, heading in curves.metrics.items() if key not in metrics)
        unused = [*map(repr, curves.unused_headings), *(f"{h!r} (only here)" for h in lone)]
        if unused:
            warn(f"{path}: these columns are not used: {', '.join(unused)}")
    if set(PERCEPTUAL) <= set(metrics):
        metrics.append(MEAN)
    results = {}
    for clip in anchor.points | test.points:
        points = [{**point, "rate": point["rate"] * scale} for point in test.points.get(clip, [])]
        results[clip] = {
            metric: _questioned(bd_rate(anchor.points.get(clip, []), points, metric), has_units)
            for metric in metrics
        }
    return results


def _with_clips_paired(anchor: Curves, test: Curves) -> tuple[Curves, Curves]:
    """A log calls a clip foreman.y4m, where a table may say foreman, or nothing."""
    is_single = len(anchor.points) == len(test.points) == 1 and (anchor.is_log or test.is_log)
    names = [os.path.splitext(name)[0] for one in (anchor, test) for name in one.points]
    if is_single and len(set(names) - {"", "-"}) > 1:
        warn(f"the curves are of different inputs, {' and '.join([*anchor.points, *test.points])}")

    def renamed(curves: Curves, other: Curves) -> Curves:
        points = {}
        for name, own in curves.points.items():
            stem = os.path.splitext(name)[0]
            is_stem_meant = curves.is_log and stem in other.points and stem not in points
            points["" if is_single else stem if is_stem_meant else name] = own
        return replace(curves, points=points)

    return renamed(anchor, test), renamed(test, anchor)


def _questioned(result: BdRate, has_units: bool) -> BdRate:
    if result.percent is None:
        return result
    ratio = 1 + result.percent / 100
    times = max(ratio, 1 / ratio) if ratio > 0 else math.inf
    note = (
        f"the rates differ {times:,.0f}-fold at equal quality, and seem to be in different units: "
        "state each unit in its heading, as kbps, bps or bytes"
    )
    if times > _ABSURD_RATIO:
        return BdRate(None, note)
    return BdRate(result.percent, note) if times > _DOUBTFUL_RATIO and not has_units else result
