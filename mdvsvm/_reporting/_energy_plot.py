"""The box plots of energy by class and size, which training and sweep reports both show."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure
from numpy.typing import NDArray

from mdvsvm._reporting._page import new_figure
from mdvsvm.features import BLOCK_SIZES, CLASS_COLOURS, CLASS_NAMES

Boxes = dict[str, dict[str, Any]]  # by "class:size": what Matplotlib draws a box from, as JSON
_MOST_OUTLIERS = 100


def energy_boxes(energies: Mapping[Any, NDArray[Any]]) -> Boxes:
    """`energies` is keyed by (class name, size). Of many outliers, an even spread is kept."""
    boxes = {}
    for (name, size), values in energies.items():
        if len(values):
            [box] = boxplot_stats(values)
            outliers = np.sort(box["fliers"])[::-1][:: len(box["fliers"]) // _MOST_OUTLIERS + 1]
            marks = {key: round(float(box[key])) for key in ("whislo", "q1", "med", "q3", "whishi")}
            boxes[f"{name}:{size}"] = marks | {"fliers": outliers.round().tolist()}
    return boxes


def energy_box_plots(boxes: Boxes) -> Figure:
    figure = new_figure(10, 3.3)
    for axes, size in zip(figure.subplots(1, 3), BLOCK_SIZES, strict=True):
        for place, (name, colour) in enumerate(zip(CLASS_NAMES, CLASS_COLOURS, strict=True)):
            if box := boxes.get(f"{name}:{size}"):
                axes.bxp(
                    [box],
                    [place],
                    widths=0.55,
                    patch_artist=True,
                    manage_ticks=False,
                    boxprops={"facecolor": colour, "alpha": 0.7},
                    flierprops={"markersize": 2},
                    medianprops={"color": "black"},
                )
        axes.set_xticks(range(len(CLASS_NAMES)), CLASS_NAMES)
        axes.set(title=f"{size}×{size}", ylabel="energy", xlim=(-0.5, len(CLASS_NAMES) - 0.5))
    return figure
