"""The part of the report that shows what to label next."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray
from PIL import Image, ImageOps

from mdvsvm._reporting import Report, new_figure
from mdvsvm.dataset import TIE, LabelledBlocks
from mdvsvm.features import CLASS_COLOURS, CLASS_NAMES
from mdvsvm.training._held_out import Answers

_MISTAKES_SHOWN = 16  # of each size
_PICTURES_LISTED = 10
_MAGNIFIED_PIXELS = 128
_LONGEST_NAME = 18
_REVIEW_LINK = "http://127.0.0.1:8765/?view=review&block="


def add_learning_curve(report: Report, info: dict[str, Any]) -> None:
    report.heading("Learning curve")
    report.paragraph(
        "Each fold's SVM was fitted again on parts of its training data. Where a curve still "
        "rises at its end, more pictures will help."
    )
    report.figure(_learning_curves(info), "Learning curves")


def _learning_curves(info: dict[str, Any]) -> Figure:
    figure = new_figure(12, 3.2)
    panels = figure.subplots(1, 3, sharey=True)
    for axes, (size, scores) in zip(panels, info["sizes"].items(), strict=True):
        counts = [point["trained_on"] for point in scores["learning_curve"]]
        axes.semilogx(counts, [100 * p["accuracy"] for p in scores["learning_curve"]], marker="o")
        axes.set_xticks(counts, [f"{count:.0f}" for count in counts])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set(title=f"{size}×{size}", xlabel=f"{scores['held_out']} trained on")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("accuracy, %")
    return figure


def worst_mistakes(classes: NDArray[np.int64], answers: Answers) -> NDArray[np.intp]:
    """The rows that are wrong, first those whose own class is furthest behind."""
    wrong = np.flatnonzero((classes != TIE) & (answers.predicted != classes))
    return wrong[np.argsort(-answers.leads[wrong], kind="stable")]


def add_mistakes(report: Report, sets: list[LabelledBlocks], held_out: list[Answers]) -> None:
    report.heading("Worst mistakes")
    report.paragraph(
        "The held-out blocks of which the model was surest and wrong. Check their labels, then "
        "label more pictures like theirs, or sample where the model is unsure. While "
        "`mdvsvm label` has this data set open on port 8765, a click on a block opens it in Review."
    )
    tallies: dict[str, list[bool]] = {}
    for labelled, answers in zip(sets, held_out, strict=True):
        predicted, wrong = answers.predicted, worst_mistakes(labelled.classes, answers)
        report.heading(f"{labelled.size}×{labelled.size}", 3)
        if len(wrong):
            shown = wrong[:_MISTAKES_SHOWN]
            links = [_REVIEW_LINK + labelled.blocks[row].id for row in shown]
            report.gallery((_card(labelled, row, predicted[row]) for row in shown), links=links)
        else:
            report.paragraph("There was none.")
        for row in np.flatnonzero(labelled.is_random & (labelled.classes != TIE)):
            is_wrong = predicted[row] != labelled.classes[row]
            tallies.setdefault(labelled.blocks[row].source, []).append(is_wrong)
    report.heading("The pictures with most mistakes", 3)
    worst = sorted(tallies.items(), key=lambda item: -sum(item[1]))[:_PICTURES_LISTED]
    report.table(
        ["Picture", "Random blocks", "Wrong", "Share"],
        [[name, len(each), sum(each), f"{100 * np.mean(each):.0f} %"] for name, each in worst],
    )


def _card(labelled: LabelledBlocks, row: int, predicted: int) -> tuple[str, Image.Image]:
    block = labelled.blocks[row]
    name = (
        block.source if len(block.source) <= _LONGEST_NAME else f"…{block.source[-_LONGEST_NAME:]}"
    )
    frame = f", frame {block.frame}" if block.frame else ""
    caption = (
        f"{CLASS_NAMES[labelled.classes[row]]}, called {CLASS_NAMES[predicted]}\n"
        f"{name}\nat {block.x}, {block.y}{frame}"
    )
    picture = Image.fromarray((labelled.pixels_16_bit[row] >> 8).astype(np.uint8))
    magnified = picture.resize((_MAGNIFIED_PIXELS,) * 2, Image.Resampling.NEAREST).convert("RGB")
    return caption, ImageOps.expand(magnified, 3, CLASS_COLOURS[labelled.classes[row]])
