"""viewing prepare, serve and report."""

import re
from pathlib import Path
from typing import Annotated

import typer

from mdvsvm.cli import _options as opt
from mdvsvm.cli._label import Host, NoBrowser, Port, Token
from mdvsvm.encoding import DEFAULT_PRESET
from mdvsvm.errors import MdvsvmError

app = opt.new_app(
    "Let people compare encodes, in a blind test in the browser.\n\n"
    "\b\nExample:\n  mdvsvm viewing prepare clips/ -o my-test --profile none --profile tuned"
)
_GREY_SECONDS = {"dscqs": 3.0, "pairs": 1.0}


def _sides(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"([0-9]{1,9})[xX×]([0-9]{1,9})", text.strip())):
        raise MdvsvmError(f"--crop {text} is not a size such as 1280x720")
    return int(found[1]), int(found[2])


def _elsewhere(text: str) -> tuple[str, Path]:
    name, equals, place = text.partition("=")
    if not (name.strip() and equals and place):
        raise MdvsvmError(f"--encodes takes NAME=PATH, such as vvc=encodes/vvc, not {text}")
    return name.strip(), Path(place).expanduser()


@app.command()
def prepare(
    inputs: opt.Inputs,
    output: opt.OutputFolder,
    profiles: Annotated[
        list[str] | None,
        typer.Option(
            "--profile",
            metavar="P",
            help="A profile or a baseline, as in evaluate; repeatable. The first is the anchor. "
            "Default: none and the encoder's default.",
        ),
    ] = None,
    encodes: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=PATH",
            help="A folder of encodes from elsewhere, named as the inputs are; repeatable.",
        ),
    ] = None,
    method: Annotated[str, typer.Option(metavar="M", help="pairs or dscqs.")] = "pairs",
    equal: Annotated[
        str, typer.Option(metavar="WHAT", help="What the encodes share: size, or qp (or CRF).")
    ] = "size",
    qp: Annotated[int | None, typer.Option(metavar="N", help="The anchor's fixed QP.")] = None,
    crf: Annotated[
        float | None, typer.Option(metavar="N", help="The anchor's CRF. Default: 32; in AV1, 43.")
    ] = None,
    tolerance: Annotated[
        float,
        typer.Option(min=0.1, max=100, metavar="PERCENT", help="How far equal sizes may differ."),
    ] = 2.0,
    crop: Annotated[
        str | None,
        typer.Option(metavar="WxH", help="Take only the centre of inputs that are larger."),
    ] = None,
    difference: Annotated[
        float | None,
        typer.Option(
            min=0.01,
            max=100,
            metavar="D",
            help="The difference to plan for. Default: 0.5 JOD, or 5 points.",
        ),
    ] = None,
    distance: Annotated[
        float,
        typer.Option(
            min=0.5, max=20, metavar="H", help="The viewing distance, in picture heights."
        ),
    ] = 4.0,
    show: Annotated[
        float,
        typer.Option(
            min=0.01, max=60, metavar="SECONDS", help="Hold a picture, or loop a clip, this long."
        ),
    ] = 4.0,
    grey: Annotated[
        float | None,
        typer.Option(
            min=0,
            max=60,
            metavar="SECONDS",
            help="Mid-grey before each part. Default: 3, in pairs 1.",
        ),
    ] = None,
    seed: opt.Seed = 0,
    encoder: opt.Encoder = None,
    gop: Annotated[str | None, typer.Option(metavar="G", help="ai, ra, ld or auto.")] = None,
    preset: opt.Preset = DEFAULT_PRESET,
    encoder_options: opt.EncoderOptions = None,
    bit_depth: opt.BitDepth = None,
    model: opt.ModelPath = None,
    runtime: opt.Runtime = None,
    frames: opt.Frames = None,
    size: opt.Size = None,
    pix_fmt: opt.PixFmt = None,
    fps: opt.Fps = None,
    jobs: opt.Jobs = None,
) -> None:
    """Encode the inputs at equal size or equal QP, and plan the trials.

    \b
    Examples:
      mdvsvm viewing prepare clips/ -o my-test --profile aq2 --profile tuned --crf 30
      mdvsvm viewing prepare clips/ -o my-test --encodes a=folder-a --encodes b=folder-b
    """
    from mdvsvm import encoding, viewing

    chosen = encoding.open_encoder(encoder)
    has_level = (qp, crf) != (None, None)
    if not has_level:
        usual = chosen.codec.usual_qps[2]
        qp, crf = (None, usual) if chosen.abilities.crf and equal != "qp" else (usual, None)
    options = encoding.parse_options(encoder_options or [])
    asked = viewing.Preparation(
        chosen,
        encoding.EncoderSettings(qp, crf, gop, preset, (), options, bit_depth=bit_depth),
        profiles=profiles or (),
        elsewhere=[_elsewhere(text) for text in encodes or ()],
        equal=equal,
        matches_elsewhere=bool(encodes) and not has_level,
        tolerance=tolerance / 100,
        model=opt.chosen_model(model, runtime),
        read_options=opt.read_options(frames, size, pix_fmt, fps),
        crop=None if crop is None else _sides(crop),
        threads=jobs,
        seed=seed,
    )
    method = method.lower()
    grey = _GREY_SECONDS.get(method, 0) if grey is None else grey
    test = viewing.prepare(
        inputs, output, asked, viewing.Presentation(method, distance, show, grey)
    )
    rows = [
        [clip.name, name, each.setting, f"{each.stream_bytes:,}" if each.stream_bytes else "–"]
        for clip in test.clips
        for name, each in clip.encodes.items()
    ]
    opt.print_table(["Input", "Condition", "Setting", "Bytes"], rows)
    print("", *viewing.describe_plan(test, difference), sep="\n")
    print(f"Wrote {output}. Next: mdvsvm viewing serve {output}")


@app.command()
def serve(
    test: Annotated[Path, typer.Argument(metavar="TEST", help="The folder that prepare wrote.")],
    observer: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who watches. Default: the page asks.")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind", metavar="KIND", help="What a new observer is: person (default), model."
        ),
    ] = None,
    port: Port = None,
    host: Host = "127.0.0.1",
    token: Token = None,
    no_browser: NoBrowser = False,
) -> None:
    """Show the trials in the browser, and keep the votes.

    \b
    Example:
      mdvsvm viewing serve my-test
    """
    from mdvsvm import _web, viewing

    site = viewing.site_of(test, observer, kind)
    _web.serve(site, host=host, port=port, token=token, open_browser=not no_browser)


@app.command()
def report(
    votes: Annotated[
        Path, typer.Argument(metavar="TEST | VOTES.csv", help="A test's folder, or a CSV file.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="Default: TEST/report, VOTES-report."),
    ] = None,
    anchor: Annotated[
        str | None, typer.Option(metavar="NAME", help="What the others are compared with.")
    ] = None,
    screening: Annotated[bool, typer.Option(help="Leave out careless observers.")] = True,
    keep_late: Annotated[
        bool, typer.Option("--keep-late", help="Count votes on showings with late frames.")
    ] = False,
    json: opt.Json = False,
) -> None:
    """Score the votes, and compare the metrics with them.

    A CSV file has the columns observer, clip, chosen and other; or observer, clip, condition,
    reference_score and test_score.

    \b
    Example:
      mdvsvm viewing report my-test
    """
    from mdvsvm import viewing
    from mdvsvm._base import refuse_overwriting

    findings = viewing.find(votes, anchor, screen=screening, keep_late=keep_late)
    output = output or (
        votes / "report" if votes.is_dir() else Path(f"{votes.with_suffix('')}-report")
    )
    refuse_overwriting(output / "votes.csv", [votes])
    summary = viewing.write_report(findings, output)
    if json:
        opt.print_json(summary)
        return
    for table in (viewing.score_table, viewing.observer_table, viewing.metric_table):
        header, rows = table(findings)
        if rows:
            opt.print_table(header, rows)
            print()
    print(*findings.notes, *findings.verdicts, f"Wrote {output / 'report.html'}", sep="\n")
