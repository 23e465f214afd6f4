"""What an experiment hands back, and the parts that every report has."""

import itertools
import shutil
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mdvsvm._base import atomic_file, invocation
from mdvsvm._reporting import Report
from mdvsvm.bdrate import percent_text
from mdvsvm.encoding import level_text
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine._bench import Bench
from mdvsvm.experiments._engine._comparison import Comparison
from mdvsvm.experiments._engine._contenders import ANCHOR
from mdvsvm.experiments._engine._setup import RATE_DETAILS, RATES, Setup
from mdvsvm.metrics import MEAN, metric_title
from mdvsvm.profile import Profile, load_profile, save_profile

FORMAT_VERSION = 1
ABBREVIATIONS = (
    "BD-rate is the change of bit rate in % at equal quality, so negative is better. The mean is "
    "that of the BD-rates in SSIM, MS-SSIM (multi-scale SSIM) and PSNR-HVS-M (PSNR with contrast "
    "sensitivity and masking). VMAF-NEG is VMAF without its reward for sharpening. The GOPs are ai "
    "(all intra), ra (random access), ld (low delay), auto (the encoder's own choice) and crf "
    "(auto, under a constant rate factor)."
)


@dataclass(frozen=True)
class Outcome:
    """What `evaluate`, `sweep` and `tune` return.

    Attributes
    ----------
    summary : dict
        As in the folder's JSON file. "bd_rate_percent" has the BD-rates by GOP, and "failures"
        lists the encodes that failed.
    report : Path
        The file report.html.
    encodes_run : int
        The scored encodes of this run. The others came from the results database.
    comparisons : list
        One for each GOP. Its `percents` is a DataFrame of BD-rates in %, with a row for each
        profile and clip, and a column for each metric.
    """

    summary: dict[str, Any]
    report: Path
    encodes_run: int
    comparisons: list[Comparison] = field(repr=False)


def finish(bench: Bench, report: Path, comparisons: list[Comparison], **findings: Any) -> Outcome:
    setting, setup = bench.setting("auto"), bench.setup
    summary = {
        "format_version": FORMAT_VERSION,
        **invocation(),
        **{key: value for key, value in setting.items() if key not in ("gop", "levels")},
        "x265_options": setting["encoder_options"],  # under the name that released programs read
        "qps": [] if setup.bitrates_kbps else list(setup.qps),
        "bitrates_kbps": list(setup.bitrates_kbps),
        "models": {bench.model.name: bench.model.sha256},
        "anchor": ANCHOR.name,
        **findings,
        "bd_rate_percent": {comparison.gop: comparison.as_json() for comparison in comparisons},
        "failures": sorted(bench.failures.values()),
    }
    return Outcome(summary, report, bench.encodes_run, comparisons)


def with_origin(profile: Profile, bench: Bench) -> Profile:
    """A found profile, with the record of what it was fitted with."""
    fitted_with = {"model": bench.model.name, "model_sha256": bench.model.sha256}
    return replace(profile, origin=invocation() | fitted_with | {"encoder": bench.encoder_identity})


def replace_profile(profile: Profile, folder: Path) -> None:
    """Write profile.json. Another one that is there may have taken days, so it is kept."""
    path = folder / "profile.json"
    with suppress(MdvsvmError):
        if not path.exists() or load_profile(path) == profile:
            save_profile(profile, path)
            return
    names = (folder / f"profile-earlier-{number}.json" for number in itertools.count(1))
    kept = next(name for name in names if not name.exists())
    with atomic_file(kept) as staging:
        shutil.copyfile(path, staging)
    warn(f"the earlier {path} is kept as {kept.name}")
    save_profile(profile, path)


def setting_text(setting: dict[str, Any]) -> str:
    """Of what `Bench.setting` gives. That of older results has fewer keys."""
    encoder = [setting["encoder"], *[f"preset {setting['preset']}"] * bool(setting["preset"])]
    encoder += (f"{name}={value}" for name, value in setting.get("encoder_options", {}).items())
    levels = [level_text(setting["rate_control"], *setting["levels"])]
    levels += (
        text.format(setting[key])
        for key, text in RATE_DETAILS.items()
        if key in setting and setting[key] != getattr(Setup, key)
    )
    return f"{', '.join(encoder)}; {', '.join(levels)}; rate is {RATES[setting['rate']]}"


def start_report(title: str, outcome: Outcome, starred: str = MEAN) -> Report:
    summary, report = outcome.summary, Report(title)
    setting = summary | {"levels": summary["bitrates_kbps"] or summary["qps"]}
    anchor = "no masking" if summary["anchor"] == ANCHOR.name else summary["anchor"]
    report.paragraph(f"{setting_text(setting)}. BD-rates are against {anchor}.")
    models = (f"{name} (SHA-256 {sha256[:12]})" for name, sha256 in summary["models"].items())
    report.paragraph(
        f"Model: {', '.join(models)}. Made by mdvsvm {summary['version']}: {summary['command']}"
    )
    report.paragraph(
        f"{ABBREVIATIONS} Intervals are Student's, with the inputs as the sample, and need three "
        f"or more. A star marks the profile with the best {metric_title(starred)}."
    )
    if summary["failures"]:
        report.heading("Failed encodes")
        report.paragraph("These were not scored. The same command tries them again.")
        report.items(summary["failures"])
    return report


def add_summary(report: Report, comparison: Comparison, starred: str = MEAN) -> None:
    (header, rows), means = comparison.summary_table(), comparison.averages[starred].to_numpy()
    best = int(np.nanargmin(means)) if np.isfinite(means).sum() > 1 else None
    if best is not None:
        rows[best][0] += " ★"
    report.table(header, rows, best_row=best)
    if comparison.left_out:
        report.items(comparison.left_out)
    if doubts := comparison.doubts:
        report.folded_items(f"{len(doubts)} warning(s) of poor overlap", doubts)


def add_tables_by_clip(report: Report, comparison: Comparison) -> None:
    averages = comparison.averages
    for name, by_clip in comparison.by_clip().items():
        rows = [*by_clip.iterrows(), ("average", averages.T[name])]
        report.table(
            [f"{name}, {comparison.gop}", *map(metric_title, by_clip.columns)],
            [[clip, *map(percent_text, row)] for clip, row in rows],
            total_rows=1,
        )
