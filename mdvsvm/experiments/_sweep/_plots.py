"""The plots in a sweep's report."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mdvsvm._reporting import new_figure
from mdvsvm.experiments._sweep._cell_search import CellSearch
from mdvsvm.metrics import metric_title


def _panels(cells: Sequence[object]) -> tuple[Figure, list[Axes]]:
    columns = min(3, len(cells))
    rows = math.ceil(len(cells) / columns)
    figure = new_figure(1.5 + 3.7 * columns, 3.4 * rows)
    return figure, [
        figure.add_subplot(rows, columns, index, title=str(cell), xlabel="MaxQStep")
        for index, cell in enumerate(cells, 1)
    ]


def _in_order(energy_ranges: Iterable[str]) -> list[str]:
    return sorted(
        set(energy_ranges), key=lambda name: list(map(float, re.findall(r"[\d.]+", name)))
    )


def sweep_curves(sets: pd.DataFrame, metric: str) -> Figure:
    """From the rows of sets.csv."""
    cells, ranges, lines = list(sets["cell"].unique()), _in_order(sets["energy_range"]), {}
    figure, panels = _panels(cells)
    for cell, axes in zip(cells, panels, strict=True):
        axes.set(ylabel=f"{metric_title(metric)} BD-rate, points")
        axes.axhline(0, color="black", linewidth=0.8)
        visible = sets[(sets["cell"] == cell) & ~sets["status"].str.startswith("vanishes")]
        for name, own in visible.sort_values("max_qstep").groupby("energy_range"):
            style: dict[str, Any] = {"color": f"C{ranges.index(str(name))}", "linewidth": 0.9}
            predicted = own.get("predicted_against_off", own["max_qstep"] * np.nan).astype(float)
            axes.plot(own["max_qstep"], predicted, ":", **style)
            real = own.dropna(subset="against_off")
            points, style["markersize"] = (real["max_qstep"], real["against_off"]), 4
            marks = "o" if predicted.notna().any() else "o-"
            (lines[name],) = axes.plot(*points, marks, mfc="white", **style)
            axes.plot(*(each[real["material"] == 1] for each in points), "o", **style)
        if visible.empty:
            axes.text(0.5, 0.6, "vanishes in the map", ha="center", transform=axes.transAxes)
    if shown := [name for name in ranges if name in lines]:
        figure.legend([lines[name] for name in shown], shown, loc="outside right center")
    return figure


def predicted_heat_maps(searches: list[CellSearch], metric: str) -> Figure:
    figure, panels = _panels([search.cell for search in searches])
    candidates = [candidate for search in searches for candidate in search.candidates]
    ranges = _in_order(each.energy_range for one in candidates for each in one.sets)
    steps = sorted({each.elevation.max_qstep for one in candidates for each in one.sets})
    reach = max(abs(one.predicted_gain or 0) for one in candidates) or 1
    for search, axes in zip(searches, panels, strict=True):
        gains = np.full((len(ranges), len(steps)), np.nan)
        for candidate in search.visible:
            for each in candidate.sets:
                place = ranges.index(each.energy_range), steps.index(each.elevation.max_qstep)
                gains[place] = candidate.predicted_gain
                if candidate.material:
                    mark = "*" if candidate is search.best else "o"
                    axes.plot(*place[::-1], mark, markersize=9, mfc="white", mec="black")
        image = axes.imshow(gains, cmap="RdBu_r", vmin=-reach, vmax=reach, aspect="auto")
        shown = range(0, len(steps), -(-len(steps) // 8))
        axes.set_xticks(shown, [f"{steps[index]:g}" for index in shown])
        axes.set_yticks(range(len(ranges)), ranges)
        axes.set_facecolor("#b8bec9")
    figure.colorbar(image, ax=panels, label=f"predicted {metric_title(metric)} BD-rate, points")
    return figure


def predicted_against_real(searches: list[CellSearch], metric: str) -> Figure:
    figure, title = new_figure(6, 4.2), f"{metric_title(metric)} BD-rate, points"
    axes = figure.add_subplot(xlabel=f"predicted {title}", ylabel=f"real {title}")
    for search in searches:
        pairs = np.array([(one.predicted_gain, one.gain) for one in search.visible], float)
        axes.plot(*pairs.reshape(-1, 2).T, "o", label=str(search.cell))
    axes.axline((0, 0), slope=1, color="black", linewidth=0.8)
    figure.legend(loc="outside right center")
    return figure
