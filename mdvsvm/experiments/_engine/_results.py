"""The table of finished encodes, as a DataFrame."""

import json
import math
from typing import Any

import pandas as pd

from mdvsvm._base import StrPath
from mdvsvm.errors import warn
from mdvsvm.experiments._engine._catalogue import StoredCurve, read_curves
from mdvsvm.experiments._engine._table import reading
from mdvsvm.metrics import METRICS, score_editions

UNKNOWN = "unknown"  # the model, in the results of releases that did not record it
_FIRST_COLUMNS = (
    *("clip", "class", "profile", "model", "gop", "rate_control", "qp"),
    *("encoder", "frames", "stream_bytes", "slice_bytes"),
)
_LAST_COLUMNS = (
    *("encoder_seconds", "total_seconds", "model_sha256", "version", "command", "key", "recipe"),
)
_QUERY = f"""
SELECT key, input AS clip, class, profile, coalesce(model, '{UNKNOWN}') AS model, model_sha256, gop,
    rate_control, qp, frames, recipe, stream_bytes, slice_bytes, scores, editions, encoder_seconds,
    total_seconds, version, command
FROM encodes LEFT JOIN names USING (key) LEFT JOIN editions USING (key)
    LEFT JOIN origins USING (key) LEFT JOIN runs USING (run)
ORDER BY clip, gop, profile, model, qp, key
"""


def load_results(folder: StrPath) -> pd.DataFrame:
    """Read every encode that `evaluate`, `sweep` and `tune` have stored in a folder.

    Profiles and models that come to the same encode share its row, under the names used last.
    Scores that an earlier release or another version of a plug-in computed stand apart, in a column
    such as `ssimulacra2_earlier`. `evaluate` has an example.

    Parameters
    ----------
    folder : path
        The results folder, or its results.sqlite.

    Returns
    -------
    DataFrame
        A row for each encode. The columns are `clip` and its `class`; `profile` and `model`
        ("unknown" in older results); `gop`, `rate_control` ("qp", "crf" or "bitrate"), `qp`,
        `encoder`, `frames`, `stream_bytes` and `slice_bytes`; one for each metric, with NaN where
        it was not measured; `psnr_plain`, `psnr_edge` and `psnr_texture`, in dB; `encoder_seconds`
        and `total_seconds` of CPU time; `model_sha256`, and the `version` and `command` of the run;
        and the `key` and `recipe` that identify the encode. Encodes that aimed at a bit rate have
        it in `bitrate_kbps`, and no `qp`.
    """
    with reading(folder) as table:
        records = [_record(dict(row)) for row in table.execute(_QUERY)]
    _set_earlier_scores_apart(records, folder)
    measured = dict.fromkeys(key for record in records for key in record)
    metrics = [key for key in METRICS if key in measured or not METRICS[key].is_costly]
    others = [key for key in measured if key not in (*_FIRST_COLUMNS, *METRICS, *_LAST_COLUMNS)]
    return pd.DataFrame(records, columns=[*_FIRST_COLUMNS, *metrics, *others, *_LAST_COLUMNS])


def load_curves(folder: StrPath) -> list[StoredCurve]:
    with reading(folder) as table:
        return read_curves(table)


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


def _set_earlier_scores_apart(records: list[dict[str, Any]], path: StrPath) -> None:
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
