"""The table of finished encodes, as a DataFrame."""

import json
import math
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from mdvsvm._base import StrPath
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine._table import FILE_NAME, NAME_COLUMNS, read_rows
from mdvsvm.metrics import METRICS, score_editions

_FIRST_COLUMNS = ("clip", *NAME_COLUMNS, "encoder", "frames", "stream_bytes", "slice_bytes")
_LAST_COLUMNS = ("encoder_seconds", "total_seconds", "key", "recipe")


def load_results(folder: StrPath) -> pd.DataFrame:
    """Every encode that `evaluate`, `sweep` and `tune` have stored in `folder`, one to a row.

    The columns are clip, profile, gop, rate_control ("qp", "crf" or "bitrate"), qp, encoder,
    frames, stream_bytes, slice_bytes, one for each metric (NaN where it was not measured),
    encoder_seconds and total_seconds of processor time, and the key and recipe that identify it.
    Encodes that aimed at a bit rate have it in a column bitrate_kbps, and no qp.
    Profiles that come to the same encode share its row, under the name that was used last.
    Scores that an earlier release computed otherwise stand apart, as in ssimulacra2_earlier.
    """
    path = Path(folder) if Path(folder).is_file() else Path(folder, FILE_NAME)
    if not path.is_file():
        raise MdvsvmError(f"{folder} holds no results: it has no {FILE_NAME}")
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", 60, uri=True)) as table:
            records = [_record(row) for row in read_rows(table, path)]
    except sqlite3.DatabaseError as error:
        raise MdvsvmError(f"{path} is not a results table: {error}") from None
    _set_earlier_scores_apart(records, path)
    measured = dict.fromkeys(key for record in records for key in record)
    metrics = [key for key in METRICS if key in measured or not METRICS[key].is_costly]
    others = [key for key in measured if key not in (*_FIRST_COLUMNS, *METRICS, *_LAST_COLUMNS)]
    return pd.DataFrame(records, columns=[*_FIRST_COLUMNS, *metrics, *others, *_LAST_COLUMNS])


def _record(row: dict[str, Any]) -> dict[str, Any]:
    recipe, scores = json.loads(row.pop("recipe")), json.loads(row.pop("scores"))
    known = {name: value for name, value in row.items() if value is not None}
    if known.get("rate_control") == "bitrate":
        known["bitrate_kbps"] = known.pop("qp")
    return {
        **_told_by(recipe.get("options")),
        **known,
        **scores,
        "encoder": recipe["encoder"],
        "recipe": recipe,
    }


def _set_earlier_scores_apart(records: list[dict[str, Any]], path: Path) -> None:
    """A row does not hold its frames' size, so their other rows tell which editions are due."""
    editions = [json.loads(record.pop("editions", "{}")) for record in records]
    due: dict[str, dict[str, str]] = {}
    for record, own in zip(records, editions, strict=True):
        due.setdefault(record["recipe"]["frames_sha256"], {}).update(own | score_editions())
    outdated = set()
    for record, own in zip(records, editions, strict=True):
        for metric, edition in due[record["recipe"]["frames_sha256"]].items():
            if metric in record and own.get(metric) != edition:
                record[f"{metric}_earlier"], record[metric] = record[metric], math.nan
                outdated.add(metric)
    for metric in sorted(outdated):
        warn(
            f"{path}: an earlier release computed {metric} otherwise, so its scores are under "
            f"{metric}_earlier. The command that made them measures them again"
        )


def _told_by(options: object) -> dict[str, Any]:
    """For rows that were stored without names: what x265's options, or a template's, give away."""
    if isinstance(options, list):
        return {"rate_control": "qp", "qp": options[0], "gop": options[1]}
    if not isinstance(options, dict) or "crf" not in options:
        return {}
    return {
        "rate_control": "qp" if options.get("qcomp") == "1" else "crf",
        "qp": int(options["crf"]),
        "gop": {"1": "ai", "32": "ra", "-1": "ld"}.get(options.get("keyint", ""), "auto"),
    }
