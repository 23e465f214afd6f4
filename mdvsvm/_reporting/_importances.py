"""The section of a report that says which parameters of a search mattered."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import optuna
from matplotlib.figure import Figure
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution
from optuna.importance import FanovaImportanceEvaluator, get_param_importances
from optuna.trial import FrozenTrial, TrialState

from mdvsvm._reporting._page import Report, new_figure, plot_text
from mdvsvm._reporting._study_file import STUDY_FILE, new_study

_LEAST_TRIALS = 10
_MOST_BARS = 15
_TREES = 32


def importances(study: optuna.Study, seed: int) -> dict[str, float]:
    """By fANOVA, each varied parameter's share, largest first; empty if the trials cannot tell.

    Left to itself, Optuna's fANOVA ignores pruned trials, which are the bad ones, ignores
    parameters that only some trials have, and takes logarithmic ranges as linear.
    """
    scored = [(trial, value) for trial in study.trials if (value := _value(trial)) is not None]
    if len(scored) < _LEAST_TRIALS or len({value for _, value in scored}) < 2:
        return {}
    random, trials = np.random.default_rng(seed), [trial for trial, _ in scored]
    ranges, columns = {}, {}
    for name in sorted({name for trial in trials for name in trial.params}):
        if tried := _tried(name, trials, random):
            ranges[name], columns[name] = tried
    if not ranges:
        return {}
    rows = [
        optuna.create_trial(
            params={name: column[row] for name, column in columns.items()},
            distributions=ranges,
            value=value,
        )
        for row, (_, value) in enumerate(scored)
    ]
    evaluator = FanovaImportanceEvaluator(n_trees=_TREES, seed=seed % 2**32)
    try:
        shares = get_param_importances(new_study("", "minimize", rows), evaluator=evaluator)
    except RuntimeError:  # no tree has found any variance
        return {}
    return {name: float(share) for name, share in shares.items()}


def _value(trial: FrozenTrial) -> float | None:
    value = trial.value if trial.state == TrialState.COMPLETE else None
    if trial.state == TrialState.PRUNED and trial.last_step is not None:
        value = trial.intermediate_values[trial.last_step]
    return value if value is not None and math.isfinite(value) else None


def _tried(
    name: str, trials: list[FrozenTrial], random: np.random.Generator
) -> tuple[BaseDistribution, list[Any]] | None:
    """The range that a parameter's values span, and its value in each trial; None if it has one."""
    known = {n: trial.params[name] for n, trial in enumerate(trials) if name in trial.params}
    declared = trials[min(known)].distributions[name]
    if getattr(declared, "log", False):
        known = {n: math.log(value) for n, value in known.items()}
    values = list(dict.fromkeys(known.values()))
    if len(values) < 2:
        return None
    # A trial that lacks the parameter would have scored the same with any value of it.
    column = [known.get(n, values[random.integers(len(values))]) for n in range(len(trials))]
    if isinstance(declared, CategoricalDistribution):
        return CategoricalDistribution(values), column
    return FloatDistribution(min(values), max(values)), column


def add_importances(report: Report, studies: Mapping[str, optuna.Study], seed: int) -> None:
    """One panel for each study, under its key as the title."""
    shares = {title: importances(study, seed) for title, study in studies.items()}
    report.heading("Which parameters mattered")
    varied = {name for own in shares.values() for name in own}
    if len(varied) == 1:
        report.paragraph(f"The search varied only {varied.pop()}.")
    elif varied:
        report.paragraph(
            "Each bar is a parameter's share of the variation between the trials' scores, within "
            "the range that was tried. It is estimated by fANOVA, from a random forest of the "
            "trials, and leaves out interactions. With few trials for each parameter, trust only "
            "the longest bars. Optuna's dashboard uses another method, and omits pruned trials."
        )
        report.figure(_bars(shares), "Parameter importances")
    else:
        report.paragraph(
            f"This cannot be told: it takes at least {_LEAST_TRIALS} trials that differ in their "
            "parameters and in their scores."
        )
    report.paragraph(f"To browse the trials, run optuna-dashboard {STUDY_FILE} in this folder.")


def _bars(shares: dict[str, dict[str, float]]) -> Figure:
    count = min(max(map(len, shares.values())), _MOST_BARS)
    figure = new_figure(max(4 * len(shares), 8), 1.1 + 0.3 * count)
    panels = figure.subplots(1, len(shares), squeeze=False, sharex=True)[0]
    for axes, (title, own) in zip(panels, shares.items(), strict=True):
        names, percents = [*map(plot_text, own)], [100 * share for share in own.values()]
        if len(own) > count:
            names[count - 1 :] = [f"the other {len(own) - count + 1}"]
            percents[count - 1 :] = [sum(percents[count - 1 :])]
        axes.bar_label(
            axes.barh(range(len(names)), percents, color="#0072b2"), fmt="%.0f", padding=3
        )
        axes.set_yticks(range(len(names)), names)
        axes.set(title=plot_text(title), xlabel="importance, %", ylim=(count - 0.4, -0.6))
        axes.margins(x=0.1)
        if not own:
            axes.text(0.5, 0.5, "cannot be told", ha="center", transform=axes.transAxes)
    return figure
