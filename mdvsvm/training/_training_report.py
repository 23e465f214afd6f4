"""report.html of a model folder."""

from pathlib import Path
from typing import Any

import numpy as np
import optuna
from matplotlib.figure import Figure

from mdvsvm._reporting import (
    Report,
    add_importances,
    draw_mdv,
    energy_box_plots,
    energy_boxes,
    new_figure,
)
from mdvsvm.dataset import LabelledBlocks
from mdvsvm.features import CLASS_COLOURS, CLASS_NAMES, BlockMeasures, measure_blocks
from mdvsvm.training._held_out import Answers
from mdvsvm.training._mistakes import add_learning_curve, add_mistakes
from mdvsvm.training._summary import provenance, sampling_notes, score_table

_Measured = list[tuple[LabelledBlocks, BlockMeasures]]


def write_report(
    path: Path,
    info: dict[str, Any],
    sets: list[LabelledBlocks],
    held_out: list[Answers],
    studies: list[optuna.Study],
) -> None:
    measured = [(labelled, measure_blocks(labelled.pixels_16_bit, 16, "log")) for labelled in sets]
    report = Report("Block classifier")
    report.paragraph(
        f"Feature set {info['feature_set']}, {info['search']['trials']} trials, "
        f"seed {info['search']['seed']}. {provenance(info)}"
    )
    report.heading("Accuracy")
    report.table(*score_table(info))
    report.paragraph(
        "Each block was predicted after a search and a fit of its own fold, which saw nothing of "
        "what the column 'On unseen' names. The interval resamples those units. The SVM listed is "
        "the exported one, for which no fold was held out."
    )
    if notes := sampling_notes(info):
        report.items(notes)
    report.figure(_confusion_matrices(info), "Confusion matrices")
    add_learning_curve(report, info)
    add_mistakes(report, sets, held_out)
    by_title = {study.study_name.replace("x", "×"): study for study in studies}
    add_importances(report, by_title, info["search"]["seed"])
    report.heading("Mean, variance and minimum of MDV")
    report.figure(_scatter(measured), "Feature scatter")
    report.heading("MDV by direction")
    report.paragraph("For each class, the block of median energy and its twelve values.")
    report.figure(_polar_plots(measured), "MDV polar plots")
    report.heading("Energy")
    energies = {
        (name, labelled.size): measures.energy[labelled.classes == index]
        for labelled, measures in measured
        for index, name in enumerate(CLASS_NAMES)
    }
    report.figure(energy_box_plots(energy_boxes(energies)), "Energy box plots")
    report.save(path)


def _confusion_matrices(info: dict[str, Any]) -> Figure:
    figure = new_figure(12, 3.4)
    for axes, (size, scores) in zip(figure.subplots(1, 3), info["sizes"].items(), strict=True):
        counts = np.array(scores["confusion"])
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
        for (row, column), count in np.ndenumerate(counts):
            colour = "white" if shares[row, column] > 0.5 else "black"
            axes.text(column, row, str(count), ha="center", va="center", color=colour)
        axes.set_xticks(range(3), CLASS_NAMES)
        axes.set_yticks(range(3), CLASS_NAMES)
        axes.set(title=f"{size}×{size}", xlabel="predicted", ylabel="labelled")
    return figure


def _scatter(measured: _Measured) -> Figure:
    figure = new_figure(12, 4.6)
    panels = figure.subplots(1, 3, subplot_kw={"projection": "3d"})
    for axes, (labelled, measures) in zip(panels, measured, strict=True):
        for index, name in enumerate(CLASS_NAMES):
            points = measures.features[labelled.classes == index][:2000]
            axes.scatter(*points.T, s=5, color=CLASS_COLOURS[index], label=name)
        axes.set(xlabel="ln(1 + mean)", ylabel="ln(1 + variance)", zlabel="ln(1 + minimum)")
        axes.set_title(f"{labelled.size}×{labelled.size}")
        axes.locator_params(nbins=5)
        axes.set_box_aspect(None, zoom=0.8)
    panels[0].legend(markerscale=3)
    return figure


def _polar_plots(measured: _Measured) -> Figure:
    figure = new_figure(12, 5.6)
    grid = figure.add_gridspec(3, 6, width_ratios=[1, 1.7] * 3)
    for row, (labelled, measures) in enumerate(measured):
        for index, name in enumerate(CLASS_NAMES):
            members = np.flatnonzero(labelled.classes == index)
            typical = members[np.argsort(measures.energy[members])[len(members) // 2]]
            picture = figure.add_subplot(grid[row, 2 * index])
            picture.imshow(labelled.pixels_16_bit[typical], cmap="gray", vmin=0, vmax=65280)
            picture.set(title=f"{name} {labelled.size}×{labelled.size}", xticks=[], yticks=[])
            polar = figure.add_subplot(grid[row, 2 * index + 1], projection="polar")
            draw_mdv(polar, measures.mdv[typical], CLASS_COLOURS[index])
    return figure
