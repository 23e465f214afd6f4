"""report.html of an evaluation."""

import io
import itertools

from matplotlib.figure import Figure
from PIL import Image

from mdvsvm._base import track
from mdvsvm._reporting import Report, plot_text
from mdvsvm.bdrate import quality
from mdvsvm.encoding import level_text
from mdvsvm.experiments._engine import (
    ANCHOR,
    Bench,
    Comparison,
    Contender,
    Input,
    Outcome,
    add_summary,
    add_tables_by_clip,
    crop_as_png,
    start_report,
)
from mdvsvm.experiments._evaluate._crops import Crop, equal_size_crops
from mdvsvm.maps import draw_overlay
from mdvsvm.metrics import MEAN, METRICS

_NOT_PLOTTED = (MEAN, "psnr_chroma")
_MOST_CLIPS_PICTURED = 40  # more would make a page too large for a browser
_OVERLAY_PIXELS = 760
_ZOOM = 3


def write_evaluation_report(
    outcome: Outcome, bench: Bench, items: list[Input], contenders: list[Contender]
) -> None:
    report = start_report("Evaluation", outcome)
    report.heading("Averages")
    for comparison in outcome.comparisons:
        add_summary(report, comparison)
    report.heading("By clip")
    for comparison in outcome.comparisons:
        add_tables_by_clip(report, comparison)
    pictured = items[:_MOST_CLIPS_PICTURED]
    if len(pictured) < len(items):
        report.paragraph(f"Curves and pictures follow for the first {len(pictured)} clips.")
    lesser = {
        n for n, one in bench.encoder.rivals(bench.setup.preset).items() if not one.is_strongest
    }
    shown = [one for one in contenders if one.name not in lesser]
    crops = equal_size_crops(
        bench, pictured, outcome.comparisons, shown if shown[1:] else contenders
    )
    for item in track(pictured, "Drawing the report", len(pictured)):
        _add_clip(report, item, outcome.comparisons, bench, contenders, crops)
    report.save(outcome.report)


def _add_clip(
    report: Report,
    item: Input,
    comparisons: list[Comparison],
    bench: Bench,
    contenders: list[Contender],
    crops: dict[tuple[str, str], list[Crop]],
) -> None:
    video = item.format
    report.heading(item.name)
    report.paragraph(f"{video.width}×{video.height} {video.pix_fmt}, {item.frames} frame(s).")
    with item.source.open() as clip:
        frames = iter(clip)
        first = next(frames)
        middle = next(itertools.islice(itertools.chain([first], frames), item.frames // 2, None))
    for comparison in comparisons:
        report.heading(f"{comparison.gop}: curves, and the centre at equal size", 3)
        report.figure(_curves(item, comparison, contenders), "Rate-distortion curves")
        if own := crops.get((comparison.gop, item.name)):
            control = bench.setup.rate_control(comparison.gop)
            pictures = [(_caption(crop, control, own[0]), crop.png) for crop in own]
            pictures.append(("source", crop_as_png(middle, video, video)))
            report.flip((caption, _magnified(png)) for caption, png in pictures)
    for contender in contenders:
        if contender.profile.has_map:
            analysis = next(iter(item.analyses(bench.as_encoded(contender.profile))))
            overlay = draw_overlay(first.luma, video.bit_depth, analysis)
            overlay.thumbnail((_OVERLAY_PIXELS, _OVERLAY_PIXELS))
            report.gallery([(f"{contender.name}: the first frame's map", overlay)], exact=False)


def _caption(crop: Crop, rate_control: str, first: Crop) -> str:
    gap = "" if crop is first else f" ({crop.size_bytes / first.size_bytes - 1:+.1%})"
    return f"{crop.name}: {level_text(rate_control, crop.qp)}, {crop.size_bytes:,} bytes{gap}"


def _magnified(png: bytes) -> Image.Image:
    crop = Image.open(io.BytesIO(png))
    return crop.resize((_ZOOM * crop.width, _ZOOM * crop.height), Image.Resampling.NEAREST)


def _curves(item: Input, comparison: Comparison, contenders: list[Contender]) -> Figure:
    metrics = [METRICS[key] for key in comparison.percents.columns if key not in _NOT_PLOTTED]
    # Laid out by hand: the automatic way outlasts the encodes.
    figure = Figure(figsize=(2.6 * len(metrics), 3.3))
    figure.subplots_adjust(left=0.03, right=0.99, top=0.8, bottom=0.15, wspace=0.2)
    per_byte = item.kbps_per_byte if item.frames > 1 else 8 / item.pixels
    for axes, metric in zip(figure.subplots(1, len(metrics)), metrics, strict=True):
        for contender in contenders:
            curve = comparison.curves[contender.name, item.name]
            every = curve.points + (curve.further.points if curve.further else [])
            points = sorted((p for p in every if metric.key in p), key=lambda point: point["rate"])
            axes.plot(
                [point["rate"] * per_byte for point in points],
                [quality(metric.key, point[metric.key]) for point in points],
                "k.--" if contender is ANCHOR else ".-",
                linewidth=1,
            )
        axes.set_title(metric.title + ("" if metric.scale == "score" else ", dB"), fontsize=10)
        axes.set_xlabel("kbit/s" if item.frames > 1 else "bits a pixel")
        axes.locator_params(nbins=4)
    names = [plot_text(contender.name) for contender in contenders]
    figure.legend(figure.axes[0].lines, names, loc="upper center", ncols=10, frameon=False)
    return figure
