"""report.html of a tuning run."""

import numpy as np
import optuna
from matplotlib.figure import Figure

from mdvsvm._reporting import add_importances, new_figure
from mdvsvm.bdrate import percent_text
from mdvsvm.experiments._engine import Outcome, add_summary, add_tables_by_clip, start_report
from mdvsvm.experiments._tune._goal import GOAL
from mdvsvm.experiments._tune._objective import UNSCORED_COST
from mdvsvm.experiments._tune._search import Search, Tried
from mdvsvm.profile import TERMS, Profile, SliceSettings


def write_tune_report(
    outcome: Outcome, search: Search, profile: Profile, study: optuna.Study
) -> None:
    aim = search.objective.goal.key
    summary, report = outcome.summary, start_report("Tuning", outcome, aim)
    report.heading("On the held-out inputs")
    report.paragraph(summary["verdict"])
    if aim == GOAL:
        report.paragraph(f"The goal is {summary['metric']}.")
    for comparison in outcome.comparisons:
        add_summary(report, comparison, aim)
    report.heading("On the searched inputs")
    report.paragraph(f"From {summary['start']}, on {', '.join(summary['inputs'])}.")
    if summary["notes"]:
        report.items(summary["notes"])
    start, found = summary["searched"]["start"], summary["searched"]["found"]
    rows = [[key, percent_text(start[key]), percent_text(found[key])] for key in start]
    report.table(["BD-rate %", "start", "found"], rows)
    report.figure(_history(search.history), "Cost of each trial")
    add_importances(report, {"": study}, search.seed)
    if options := profile.encoder_options.of(search.space.encoder_kind):
        report.heading(f"The options that it carries for {search.space.encoder_kind}")
        report.table(["Option", "value"], [list(pair) for pair in options.items()])
    if profile.weights:
        report.heading("The weights found")
        rows = [[str(cell), *map(str, weights)] for cell, weights in profile.weights.items()]
        report.table(["Cell", *TERMS], rows)
    if profile.in_loop:
        report.heading("The in-loop settings found")
        rows = [[kind.upper(), *map(str, each)] for kind, each in profile.in_loop.items()]
        report.table(["Slice type", *SliceSettings._fields], rows)
    if profile.suppression:
        report.heading("The JND suppression found")
        report.paragraph(f"Its strength is {profile.suppression.strength:g}; at 0 it is off.")
    for comparison in outcome.comparisons:
        report.heading(f"By clip: the held-out inputs, {comparison.gop}")
        add_tables_by_clip(report, comparison)
    report.save(outcome.report)


def _history(history: list[Tried]) -> Figure:
    figure = new_figure(9, 3.2)
    axes = figure.subplots()
    for is_centre, style, label in (
        (False, {"color": "#8a94a6"}, "a trial, estimated from its fraction of the inputs"),
        (True, {"color": "black", "linestyle": "-"}, "the centre, on all inputs"),
    ):
        own = [(n, one.cost) for n, one in enumerate(history) if one.is_centre == is_centre]
        numbers, costs = np.array(own).T
        scored = np.where(costs < UNSCORED_COST, costs, np.nan)
        axes.plot(numbers, scored, ".", label=label, **style)  # type: ignore[arg-type]
    axes.axhline(0, color="#0072b2", label="the baseline")
    axes.set(xlabel="trial", ylabel="points, with penalties")
    axes.legend()
    return figure
