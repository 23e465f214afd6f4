"""One clip's rate-distortion curves."""

import itertools

from matplotlib.figure import Figure

from mdvsvm._reporting import plot_text
from mdvsvm.bdrate import quality
from mdvsvm.experiments._engine._comparison import Comparison
from mdvsvm.metrics import MEAN, METRICS

_NOT_PLOTTED = (MEAN, "psnr_chroma")
_PANEL_INCHES, _LEGEND_ROW_INCHES = 2.7, 0.22
_MOST_COLUMNS = 3
_MARKERS = "os^vDPX<>*"  # so that curves can be told apart in grey print


def rate_distortion_figure(comparison: Comparison, clip: str, unit: str, per_byte: float) -> Figure:
    """A panel for each metric. `per_byte` turns a curve's bytes into the `unit`."""
    metrics = [METRICS[key] for key in comparison.percents.columns if key not in _NOT_PLOTTED]
    names = [comparison.anchor, *comparison.percents.index.unique("profile")]
    rows, legend_rows = -(-len(metrics) // _MOST_COLUMNS), -(-len(names) // _MOST_COLUMNS)
    legend_inches = 0.15 + legend_rows * _LEGEND_ROW_INCHES
    height = rows * _PANEL_INCHES + legend_inches
    # Laid out by hand: the automatic way outlasts the encodes.
    figure = Figure(figsize=(3 * _MOST_COLUMNS, height))
    top, bottom = 1 - legend_inches / height, 0.5 / height
    figure.subplots_adjust(left=0.07, right=0.99, top=top, bottom=bottom, wspace=0.28, hspace=0.28)
    for place, metric in enumerate(metrics, 1):
        axes = figure.add_subplot(rows, _MOST_COLUMNS, place, xlabel=unit)
        for name, marker in zip(names, itertools.cycle(_MARKERS)):
            curve = comparison.curves[name, clip]
            every = curve.points + (curve.further.points if curve.further else [])
            points = sorted((p for p in every if metric.key in p), key=lambda point: point["rate"])
            axes.plot(
                [point["rate"] * per_byte for point in points],
                [quality(metric.key, point[metric.key]) for point in points],
                marker + ("k--" if name == comparison.anchor else "-"),
                linewidth=1,
                markersize=3,
            )
        axes.set_ylabel(metric.title + ("" if metric.scale == "score" else ", dB"))
        axes.locator_params(nbins=4)
    labels = list(map(plot_text, names))
    figure.legend(
        figure.axes[0].lines, labels, loc="upper center", ncols=_MOST_COLUMNS, frameon=False
    )
    return figure
