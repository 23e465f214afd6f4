"""report.html of a sweep."""

from typing import Any

import pandas as pd

from mdvsvm._reporting import Report, energy_box_plots
from mdvsvm.bdrate import percent_text
from mdvsvm.experiments._engine import (
    Comparison,
    Outcome,
    add_summary,
    add_tables_by_clip,
    start_report,
)
from mdvsvm.experiments._sweep._cell_search import LEAST_VISIBLE_SHARE, CellSearch, scored_keys
from mdvsvm.experiments._sweep._plots import (
    predicted_against_real,
    predicted_heat_maps,
    sweep_curves,
)
from mdvsvm.metrics import metric_title


def parameter_table(summary: dict[str, Any]) -> tuple[list[str], list[list[str]]]:
    rows = []
    for cell, finding in summary["cells"].items():
        values = [f"{value:g}" for value in (finding["elevation"] or {}).values()] or ["-"] * 3
        best, off = finding["bd_rate_percent"], finding["bd_rate_percent_off"]
        scores = (best and best[summary["metric"]], off.get(summary["metric"]))
        gain = None if None in scores else scores[0] - scores[1]
        rows.append(
            [cell, finding["energy_range"] or "-", *values, percent_text(gain), finding["verdict"]]
        )
    return ["Cell", "Range", "MinE", "MaxE", "MaxQStep", "Against off", "Verdict"], rows


def write_sweep_report(
    outcome: Outcome,
    searches: list[CellSearch],
    sets: list[dict[str, Any]],
    searched: list[Comparison],
) -> None:
    summary, report = outcome.summary, start_report("Sweep", outcome, outcome.summary["metric"])
    report.paragraph(
        f"Search: {summary['search']}, on {metric_title(summary['metric'])}, with other cells "
        f"held at {summary['base']}. Searched inputs: {', '.join(summary['inputs'])}."
    )
    if summary["notes"]:
        report.items(summary["notes"])
    report.heading(f"The combined profile, on the {summary['scored_on']}")
    if not summary["holdout"]:
        report.paragraph("No inputs were held out (--holdout), so these results are optimistic.")
    for comparison in outcome.comparisons:
        add_summary(report, comparison, summary["metric"])
    report.heading("Best parameters")
    report.table(*parameter_table(summary))
    keys = scored_keys(summary["metric"])
    report.heading("Gain by cell")
    report.paragraph(
        "Each cell's best set, on the searched inputs. A set vanishes if it changes less than "
        f"{LEAST_VISIBLE_SHARE:.0%} of the map's groups; such sets are not ranked."
    )
    report.table(
        [
            "Cell",
            *(metric_title(name) for name in keys),
            "Sets",
            "Distinct maps",
            "Vanishing sets",
        ],
        [
            [
                cell,
                *(percent_text((finding["bd_rate_percent"] or {}).get(name)) for name in keys),
                *(finding[key] for key in ("sets", "distinct_maps", "vanishing_sets")),
            ]
            for cell, finding in summary["cells"].items()
        ],
    )
    _add_grid(report, searches, pd.DataFrame(sets), summary["metric"])
    report.heading(f"Energy, from the {summary['percentiles_from']}")
    report.figure(energy_box_plots(summary["energy_boxes"]), "Energy box plots")
    for title, comparisons in (
        (summary["scored_on"], outcome.comparisons),
        ("searched inputs", searched),
    ):
        for comparison in comparisons:
            report.heading(f"By clip: the {title}, {comparison.gop}")
            add_tables_by_clip(report, comparison)
    report.save(outcome.report)


def _add_grid(report: Report, searches: list[CellSearch], sets: pd.DataFrame, metric: str) -> None:
    if all(each.predicted_gain is None for search in searches for each in search.candidates):
        report.heading("BD-rate against MaxQStep")
        report.paragraph(
            "Against the cell turned off, on the same material. A set is drawn as scored in the "
            "last round that it reached: hollow marks were scored on a part of the material."
        )
        report.figure(sweep_curves(sets, metric), "BD-rate against MaxQStep")
        return
    report.heading("The predicted grid")
    report.paragraph(
        "These are predictions from encodes at uniform QPs, in points against the cell turned "
        "off. Only the ringed sets were encoded, and a star marks the one that was chosen. Grey "
        "sets vanish in the map."
    )
    report.figure(predicted_heat_maps(searches, metric), "Heat maps of the predicted grid")
    report.heading("Predicted against real")
    report.paragraph("The sets that were encoded. On the line, the prediction was right.")
    report.figure(predicted_against_real(searches, metric), "Predicted against real")
