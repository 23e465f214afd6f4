"""report.html of an evaluation."""

import io
import itertools

from PIL import Image

from mdvsvm._base import track
from mdvsvm._reporting import Report
from mdvsvm.bdrate import percent_text
from mdvsvm.encoding import level_text
from mdvsvm.experiments._engine import (
    Bench,
    Comparison,
    Contender,
    Input,
    Outcome,
    add_summary,
    add_tables_by_clip,
    crop_as_png,
    error_shifts,
    rate_distortion_figure,
    start_report,
)
from mdvsvm.experiments._evaluate._crops import Crop, equal_size_crops
from mdvsvm.maps import draw_overlay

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
    if differences := outcome.summary["model_differences"]:
        report.heading("Models")
        report.items(each["verdict"] for each in differences)
    _add_error_shifts(report, outcome.comparisons)
    report.heading("By clip")
    for comparison in outcome.comparisons:
        add_tables_by_clip(report, comparison)
    pictured = items[:_MOST_CLIPS_PICTURED]
    if len(pictured) < len(items):
        report.paragraph(f"Curves and pictures follow for the first {len(pictured)} clips.")
    lesser = {
        n for n, one in bench.encoder.rivals(bench.setup.preset).items() if not one.is_strongest
    }
    shown = [one for one in contenders if one is contenders[0] or one.name not in lesser]
    crops = equal_size_crops(
        bench, pictured, outcome.comparisons, shown if shown[1:] else contenders
    )
    report.heading("Curves and pictures")
    report.paragraph(
        "Under each clip's curves is the centre of its middle frame, magnified, from encodes of "
        "about equal size. Click their names, or use the arrow keys, to flip between them: "
        "the pictures lie in one place, so that what differs seems to move."
    )
    for item in track(pictured, "Drawing the report", len(pictured)):
        _add_clip(report, item, outcome.comparisons, bench, contenders, crops)
    report.save(outcome.report)


def _add_error_shifts(report: Report, comparisons: list[Comparison]) -> None:
    shifts = {each.gop: table for each in comparisons if not (table := error_shifts(each)).empty}
    if shifts:
        report.heading("Where the error goes")
        report.paragraph(
            "The change of luma PSNR in dB against the anchor, at equal rate, in the 16×16 blocks "
            "that the shipped model calls plain, edge or texture. Negative means more error there."
        )
    for gop, table in shifts.items():
        rows = [[name, *map(percent_text, row)] for name, row in table.iterrows()]
        report.table([f"dB, {gop}", *table.columns], rows)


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
        axis = (
            ("kbit/s", item.kbps_per_byte) if item.frames > 1 else ("bits a pixel", 8 / item.pixels)
        )
        report.figure(
            rate_distortion_figure(comparison, item.name, *axis), "Rate-distortion curves"
        )
        if own := crops.get((comparison.gop, item.name)):
            control = bench.setup.rate_control(comparison.gop)
            pictures = [(_caption(crop, control, own[0]), crop.png) for crop in own]
            pictures.append(("source", crop_as_png(middle, video, video)))
            report.flip((caption, _magnified(png)) for caption, png in pictures)
    for contender in contenders:
        if contender.profile.has_map:
            seen = bench.reader.seen_by(contender.model, item)
            analysis = next(seen.analyses(bench.as_encoded(contender.profile), [0]))
            overlay = draw_overlay(first.luma, video.bit_depth, analysis)
            overlay.thumbnail((_OVERLAY_PIXELS, _OVERLAY_PIXELS))
            report.gallery([(f"{contender.name}: the first frame's map", overlay)], exact=False)


def _caption(crop: Crop, rate_control: str, first: Crop) -> str:
    gap = "" if crop is first else f" ({crop.size_bytes / first.size_bytes - 1:+.1%})"
    return f"{crop.name}: {level_text(rate_control, crop.qp)}, {crop.size_bytes:,} bytes{gap}"


def _magnified(png: bytes) -> Image.Image:
    crop = Image.open(io.BytesIO(png))
    return crop.resize((_ZOOM * crop.width, _ZOOM * crop.height), Image.Resampling.NEAREST)
