"""Options and output that several commands share."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, get_args

import typer

from mdvsvm.encoding import DEFAULT_ENCODER, encoder_summaries
from mdvsvm.metrics import METRICS
from mdvsvm.profile import DEFAULT_PROFILE, shipped_profiles

if TYPE_CHECKING:
    from mdvsvm.media import ReadOptions
    from mdvsvm.model import Model


def one_of(choices: Iterable[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}"


Input = Annotated[
    Path,
    typer.Argument(
        metavar="INPUT",
        help="A picture, a video, numbered pictures (frame_%04d.png), or a pipe such as -.",
    ),
]
Inputs = Annotated[
    list[Path], typer.Argument(metavar="INPUT...", help="Pictures, videos, or folders of them.")
]
OutputFile = Annotated[
    Path, typer.Option("-o", "--output", metavar="FILE", help="The file to write.")
]
OutputFolder = Annotated[
    Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write.")
]
ModelPath = Annotated[
    Path | None,
    typer.Option(
        "--model", metavar="MODEL", help="A folder or a shipped name. Default: the shipped model."
    ),
]
OneModel = Annotated[  # a list, so that a second one is refused, and not taken in silence
    list[Path] | None, get_args(ModelPath)[1]
]
ModelPaths = Annotated[
    list[Path] | None,
    typer.Option(
        "--model",
        metavar="MODEL",
        help="A folder or a shipped name; by default the shipped model, default. Repeat it to "
        "compare models with the first.",
    ),
]
Runtime = Annotated[
    str | None,
    typer.Option(
        "--runtime",
        metavar="R",
        help="onnx classifies with ONNX Runtime. Default: auto, the C++ core where it can.",
    ),
]
ProfileName = Annotated[
    str | None,
    typer.Option(
        "--profile",
        metavar="P",
        help=f"A JSON file, or {one_of(shipped_profiles())}. Default: {DEFAULT_PROFILE}.",
    ),
]
Frames = Annotated[
    int | None, typer.Option("--frames", min=1, metavar="N", help="Read only the first N frames.")
]
Size = Annotated[str | None, typer.Option("--size", metavar="WxH", help="Raw YUV: its size.")]
PixFmt = Annotated[
    str | None,
    typer.Option(
        "--pix-fmt", metavar="FMT", help="Raw YUV: its layout, such as yuv420p10le or nv12."
    ),
]
Fps = Annotated[
    str | None,
    typer.Option(
        "--fps",
        metavar="RATE",
        help="Raw YUV and numbered pictures: the frame rate, such as 30000/1001.",
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", min=1, metavar="N", help="Processors to use. Default: all."),
]
Seed = Annotated[
    int, typer.Option("--seed", min=0, max=2**32 - 1, metavar="S", help="The random seed.")
]
Preset = Annotated[
    str,
    typer.Option(
        "--preset",
        metavar="NAME",
        help="The encoder's preset, such as slow or 6. medium stands for its default.",
    ),
]
Passes = Annotated[
    int, typer.Option("--passes", metavar="N", help="With 2, --bitrate is met more closely.")
]
MaxBitrate = Annotated[
    int | None,
    typer.Option("--max-bitrate", metavar="KBPS", help="A cap on the bit rate. Needs --buffer."),
]
Buffer = Annotated[
    int | None,
    typer.Option("--buffer", metavar="KBITS", help="The buffer over which the cap holds."),
]
BitDepth = Annotated[
    int | None,
    typer.Option("--bit-depth", metavar="N", help="The stream's bit depth. Default: the input's."),
]
Encoder = Annotated[
    str | None,
    typer.Option(
        "--encoder",
        metavar="E",
        help=one_of(f"{usage} ({summary})" for usage, summary in encoder_summaries().items())
        + f". Default: {DEFAULT_ENCODER}.",
    ),
]
EncoderOptions = Annotated[
    list[str] | None,
    typer.Option(
        *("--encoder-options", "--x265", "--x265-params", "--x264", "--x264-params"),
        "--svtav1-params",
        metavar="K=V:K=V",
        help="Further options of the encoder's own.",
    ),
]
Also = Annotated[
    list[str] | None,
    typer.Option(
        "--also",
        metavar="M,M",
        help="Further metrics: "
        + one_of(key for key, metric in METRICS.items() if not metric.is_reported)
        + ".",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def new_app(help_text: str) -> typer.Typer:
    # Plain help: Rich would take most of the time that --help is allowed.
    return typer.Typer(
        help=help_text,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )


def read_options(
    frames: int | None, size: str | None, pix_fmt: str | None, fps: str | None = None
) -> "ReadOptions":
    from mdvsvm.media import parse_read_options

    return parse_read_options(frames, size, pix_fmt, fps)


def chosen_model(model: Path | None, runtime: str | None) -> "Model | Path | None":
    """Without --runtime the model stays unopened, since not every command comes to need it."""
    from mdvsvm.model import load_model

    return model if runtime is None else load_model(model, runtime)


def print_json(result: object) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """The first column flush left, the others flush right."""
    lines = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *others in lines:
        cells = (cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True))
        print("  ".join([first.ljust(widths[0]), *cells]).rstrip())
