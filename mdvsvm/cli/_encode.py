"""encode, metrics and bdrate."""

import sys
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from mdvsvm.cli import _options as opt
from mdvsvm.encoding import DEFAULT_PRESET
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.metrics import METRICS, metric_title


def encode(
    source: opt.Input,
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="FILE", help="The file to write; - is standard output."
        ),
    ],
    qp: Annotated[int | None, typer.Option(metavar="N", help="Fixed QP, for experiments.")] = None,
    crf: Annotated[
        float | None, typer.Option(metavar="N", help="Constant quality, for real use.")
    ] = None,
    bitrate: Annotated[
        int | None, typer.Option(metavar="KBPS", help="An average bit rate, in kbit/s.")
    ] = None,
    passes: opt.Passes = 1,
    max_bitrate: opt.MaxBitrate = None,
    buffer: opt.Buffer = None,
    bit_depth: opt.BitDepth = None,
    gop: Annotated[
        str | None,
        typer.Option(metavar="G", help="ai, ra, ld or auto. Default: ra with --qp, else auto."),
    ] = None,
    profile: opt.ProfileName = None,
    model: opt.ModelPath = None,
    runtime: opt.Runtime = None,
    encoder: opt.Encoder = None,
    preset: opt.Preset = DEFAULT_PRESET,
    encoder_options: opt.EncoderOptions = None,
    frames: opt.Frames = None,
    size: opt.Size = None,
    pix_fmt: opt.PixFmt = None,
    fps: opt.Fps = None,
    jobs: opt.Jobs = None,
    json: opt.Json = False,
) -> None:
    """Encode with a profile, to .mp4, .mkv or an elementary stream (.hevc, .ivf, ...).

    Time stamps, audio, subtitles and chapters are copied, with a warning for what is lost.

    \b
    Examples:
      mdvsvm encode clip.y4m -o clip.mp4 --crf 26
      mdvsvm encode clip.y4m -o clip.mp4 --bitrate 800 --passes 2
    """
    from mdvsvm import encoding

    settings = encoding.EncoderSettings(
        *(qp, crf, gop, preset),
        encoder_options=encoding.parse_options(encoder_options or []),
        bitrate_kbps=bitrate,
        passes=passes,
        max_bitrate_kbps=max_bitrate,
        buffer_kbits=buffer,
        bit_depth=bit_depth,
    )
    summary = encoding.encode(
        source,
        output,
        settings,
        model=opt.chosen_model(model, runtime),
        profile=profile,
        options=opt.read_options(frames, size, pix_fmt, fps),
        threads=jobs,
        encoder=encoder,
    )
    is_piped = str(output) == "-"
    with redirect_stdout(sys.stderr if is_piped else sys.stdout):
        if json:
            opt.print_json(asdict(summary))
        else:
            print(
                f"Wrote {'standard output' if is_piped else output}: {summary.frames} frame(s), "
                f"{summary.file_bytes:,} bytes ({summary.slice_bytes:,} in slices), "
                f"{summary.kilobits_per_second:,.1f} kbit/s"
            )


def metrics(
    reference: Annotated[Path, typer.Argument(metavar="REFERENCE", help="The source.")],
    distorted: Annotated[Path, typer.Argument(metavar="DISTORTED", help="An encode of it.")],
    vmaf: Annotated[bool, typer.Option(help="VMAF takes far longer than the rest.")] = True,
    also: opt.Also = None,
    frames: opt.Frames = None,
    size: opt.Size = None,
    pix_fmt: opt.PixFmt = None,
    distorted_pix_fmt: Annotated[
        str | None,
        typer.Option(metavar="FMT", help="Raw YUV: the layout of DISTORTED, if it has another."),
    ] = None,
    json: opt.Json = False,
) -> None:
    """Score a picture or video against its source.

    \b
    Example:
      mdvsvm metrics clip.y4m clip.mp4 --json
    """
    from mdvsvm.metrics import compare

    options = opt.read_options(frames, size, pix_fmt)
    scores = compare(
        reference,
        distorted,
        options=options,
        vmaf=vmaf,
        also=also or (),
        distorted_pix_fmt=distorted_pix_fmt,
    )
    if json:
        opt.print_json(scores)
        return
    rows = [[each.title, f"{scores[key]:.6g}"] for key, each in METRICS.items() if key in scores]
    opt.print_table(["Metric", f"Mean of {scores['frames']} frame(s)"], rows)


def bdrate(
    anchor: Annotated[Path, typer.Argument(metavar="ANCHOR.csv", help="The anchor's CSV file.")],
    test: Annotated[
        Path, typer.Argument(metavar="TEST.csv", help="The CSV file to compare with it.")
    ],
    json: opt.Json = False,
) -> None:
    """Give the BD-rate between two CSV files of rate and quality.

    A file has a column rate (or bitrate, kbps, bytes, bpp), a column for each metric (psnr, ssim,
    ms_ssim, psnr_hvs_m, vmaf, ...), and may have a column clip. Negative means that TEST is better.

    \b
    Example:
      mdvsvm bdrate anchor.csv test.csv
    """
    from mdvsvm.bdrate import compare_tables, percent_table, percent_text, plain_row, plain_rows

    results = compare_tables(anchor, test)
    notes = [
        f"{clip + ', ' if clip else ''}{metric}: {result.note}"
        + (", so it is left out" if result.percent is None else "")
        for clip, by_metric in results.items()
        for metric, result in by_metric.items()
        if result.note
    ]
    table = percent_table(results)
    percents, average = plain_rows(table), plain_row(table.mean())
    if all(percent is None for percent in average.values()):
        raise MdvsvmError(f"there is no BD-rate of {test} against {anchor}: {'; '.join(notes)}")
    for note in notes:
        warn(note)
    if json:
        opt.print_json({"bd_rate_percent": average, "by_clip": percents, "notes": notes})
        return
    rows = percents | ({"average": average} if len(percents) > 1 else {})
    opt.print_table(
        ["BD-rate, %", *map(metric_title, average)],
        [[clip or test.name, *map(percent_text, row.values())] for clip, row in rows.items()],
    )
