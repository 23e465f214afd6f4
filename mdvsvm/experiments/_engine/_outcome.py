"""What an experiment hands back, and the parts that every report has."""

import itertools
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mdvsvm._base import atomic_file
from mdvsvm._reporting import Report
from mdvsvm.bdrate import percent_text
from mdvsvm.encoding import level_text
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine._bench import Bench
from mdvsvm.experiments._engine._comparison import Comparison
from mdvsvm.experiments._engine._setup import RATES, Setup
from mdvsvm.metrics import metric_title
from mdvsvm.profile import Profile, load_profile, save_profile

FORMAT_VERSION = 1
_RATE_DETAILS = {
    "passes": "{} passes",
    "max_bitrate_kbps": "capped at {} kbit/s",
    "buffer_kbits": "with a buffer of {} kbit",
    "bit_depth": "{} bits",
}


@dataclass(frozen=True)
class Outcome:
    """What `evaluate`, `sweep` and `tune` return."""

    summary: dict[str, Any]  # as in the JSON file; "failures" lists the encodes that failed
    report: Path
    encodes_run: int  # the scored ones of this run; the others came from the table
    comparisons: list[Comparison] = field(repr=False)  # one for each GOP


def finish(bench: Bench, report: Path, comparisons: list[Comparison], **findings: Any) -> Outcome:
    setup = bench.setup
    options = setup.settings(setup.levels[0], "ai").options
    summary = {
        "format_version": FORMAT_VERSION,
        "encoder": bench.encoder_identity,
        "preset": setup.preset if bench.encoder.abilities.presets else None,
        "encoder_options": options,
        "x265_options": options,  # the same, under the name that released programs read
        "rate_control": setup.rate_control("auto"),
        "qps": [] if setup.bitrates_kbps else list(setup.qps),
        "bitrates_kbps": list(setup.bitrates_kbps),
        **{key: getattr(setup, key) for key in _RATE_DETAILS},
        "rate": bench.rate,
        **findings,
        "bd_rate_percent": {comparison.gop: comparison.as_json() for comparison in comparisons},
        "failures": sorted(bench.failures.values()),
    }
    return Outcome(summary, report, bench.encodes_run, comparisons)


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


def start_report(title: str, outcome: Outcome) -> Report:
    summary, report = outcome.summary, Report(title)
    preset = f", preset {summary['preset']}" if summary["preset"] else ""
    options = "".join(f", {name}={value}" for name, value in summary["encoder_options"].items())
    levels = [level_text(summary["rate_control"], *summary["bitrates_kbps"], *summary["qps"])]
    levels += (
        text.format(summary[key])
        for key, text in _RATE_DETAILS.items()
        if summary[key] != getattr(Setup, key)
    )
    report.paragraph(
        f"{summary['encoder']}{preset}{options}; {', '.join(levels)}; rate is "
        f"{RATES[summary['rate']]}. BD-rates are in % against no masking, and negative is better. "
        "The mean is that of SSIM, MS-SSIM and PSNR-HVS-M."
    )
    if summary["failures"]:
        report.heading("Failed encodes")
        report.paragraph("These were not scored. The same command tries them again.")
        report.items(summary["failures"])
    return report


def add_summary(report: Report, comparison: Comparison) -> None:
    report.table(*comparison.summary_table())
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
