"""Curves in the results of releases that stored only encodes, and no record of the model."""

import csv
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from mdvsvm._text import from_safe_cell
from mdvsvm.bdrate import LEAST_POINTS
from mdvsvm.experiments._engine import ANCHOR, UNKNOWN, StoredCurve

_SUMMARIES = ("evaluation.json", "sweep.json", "tune.json")


def earlier_curves(encodes: pd.DataFrame, folder: Path) -> Iterator[StoredCurve]:
    """`encodes` is what `load_results` gives, by key."""
    rows = encodes[encodes["model"] == UNKNOWN].dropna(subset=["qp", "gop"])
    rows = rows[rows["frames"] == rows.groupby(["clip", "gop"])["frames"].transform("max")]
    if rows.empty:
        return
    listed = _listed_names(folder)
    rows = rows.assign(
        frames_sha256=[recipe["frames_sha256"] for recipe in rows["recipe"]],
        preset=[_options(recipe).get("preset", "") for recipe in rows["recipe"]],
        profile=[_name(row, listed) for row in rows.to_dict("records")],
    )
    alike = ["encoder", "preset", "gop", "rate_control"]
    for (encoder, preset, gop, rate_control), group in rows.groupby(alike, sort=False):
        setting = {
            "encoder": encoder,
            "preset": preset or None,
            "gop": gop,
            "rate_control": rate_control,
        }
        for _, of_clip in group.groupby("frames_sha256", sort=False):
            levels = sorted(set(of_clip.loc[of_clip["profile"] == ANCHOR.name, "qp"].astype(int)))
            for profile, own in of_clip.groupby("profile", sort=False):
                is_usual = own["qp"].isin(levels)
                # The trials of a search share a name, and its uniform QPs are no profile.
                if own["qp"].is_unique and is_usual.sum() == len(levels) >= LEAST_POINTS:
                    yield StoredCurve(
                        setting | {"levels": levels, "rate": _counted_rate(folder)},
                        *(of_clip["clip"].iloc[0], str(profile), UNKNOWN, None, None),
                        *(own["frames_sha256"].iloc[0], None),
                        *(list(own.index[is_usual]), list(own.index[~is_usual])),
                        {},
                    )


def _options(recipe: dict[str, Any]) -> dict[str, str]:
    return options if isinstance(options := recipe.get("options"), dict) else {}


def _name(row: dict[Any, Any], listed: dict[tuple[str, int, int], str]) -> str:
    """The first release kept names only in encodes.csv. Without it, the recipe must do."""
    if pd.notna(row["profile"]):
        return str(row["profile"])
    if name := listed.get((row["clip"], row["stream_bytes"], row["slice_bytes"])):
        return name
    recipe, aq_mode = row["recipe"], _options(row["recipe"]).get("aq-mode", "0")
    parts = [f"lists {recipe['lists_sha256'][:6]}"] if recipe.get("lists_sha256") else []
    parts += ["a map"] if recipe["map_sha256"] else [f"aq{aq_mode}"] * (aq_mode != "0")
    return " + ".join(parts + ["a filter"] * ("jnd_filter" in recipe)) or ANCHOR.name


def _listed_names(folder: Path) -> dict[tuple[str, int, int], str]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        text = (folder / "encodes.csv").read_text(encoding="utf-8-sig")
        return {
            (
                from_safe_cell(row["clip"]),
                int(row["stream_size"]),
                int(row["slice_size"]),
            ): from_safe_cell(row["profile"])
            for row in reversed(list(csv.DictReader(text.splitlines())))
        }
    return {}


def _counted_rate(folder: Path) -> str:
    for name in _SUMMARIES:
        with suppress(OSError, ValueError, KeyError):
            return str(json.loads((folder / name).read_bytes())["rate"])
    return "stream"
