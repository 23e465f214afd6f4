"""Options and output that evaluate, sweep and tune share."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mdvsvm._base import DEFAULT_SCRATCH_LIMIT_MB, duration_text, size_text
from mdvsvm.cli import _options as opt
from mdvsvm.encoding import DEFAULT_PRESET, parse_options
from mdvsvm.errors import MdvsvmError, warn

if TYPE_CHECKING:
    from mdvsvm.experiments import Estimate, Outcome, Setup

_MOST_NOTES_PRINTED = 5

Gops = Annotated[
    list[str] | None,
    typer.Option(
        "--gop",
        metavar="G",
        help="ai, ra, ld, auto, or crf (auto under CRF). Repeatable. Default: ai for pictures, "
        "else ra.",
    ),
]
Qps = Annotated[
    list[str] | None,
    typer.Option(
        "--qp",
        "--qps",
        metavar="N,N,...",
        help="Four or more. Default: 22,27,32,37; in AV1, 27,35,43,51.",
    ),
]
Crf = Annotated[
    bool,
    typer.Option("--crf", help="Take the QPs as CRF values, under the encoder's rate control."),
]
Bitrates = Annotated[
    list[str] | None,
    typer.Option("--bitrate", metavar="KBPS,KBPS,...", help="Four or more, in place of the QPs."),
]
Rate = Annotated[
    str, typer.Option("--rate", metavar="R", help="Count the whole stream, or only slices.")
]
Anchor = Annotated[
    str, typer.Option("--anchor", metavar="P", help="The profile that BD-rates are taken against.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
Timeout = Annotated[
    float | None,
    typer.Option(
        "--timeout", min=0.1, max=1e6, metavar="SECONDS", help="When an encode counts as hung."
    ),
]
Scratch = Annotated[
    Path | None,
    typer.Option("--scratch", metavar="DIR", help="For temporary files. Default: the system's."),
]
ScratchLimit = Annotated[
    int,
    typer.Option(
        "--scratch-limit", min=0, metavar="MB", help="The most that is kept there to save work."
    ),
]
Holdout = Annotated[
    list[Path] | None,
    typer.Option("--holdout", metavar="INPUT", help="An input to validate on; repeatable."),
]
DryRun = Annotated[
    bool,
    typer.Option("--dry-run", help="Only print the encodes, time, memory and disk needed."),
]


def numbers(texts: list[str], option: str) -> tuple[float, ...]:
    words = [word for text in texts for word in re.split(r"[,\s]+", text.strip())]
    if not all(re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", word) for word in words):
        raise MdvsvmError(f"{option} takes numbers with commas between them, not {' '.join(texts)}")
    return tuple(map(float, words))


def _rising(texts: list[str], option: str) -> tuple[int, ...]:
    levels = numbers(texts, option)
    if any(level % 1 for level in levels):
        raise MdvsvmError(f"{option} takes whole numbers")
    return tuple(sorted(map(int, levels)))


def _setup(
    qps: Qps = None,
    crf: Crf = False,
    bitrates: Bitrates = None,
    passes: opt.Passes = 1,
    max_bitrate: opt.MaxBitrate = None,
    buffer: opt.Buffer = None,
    bit_depth: opt.BitDepth = None,
    rate: Rate = "",  # each command has a default of its own
    encoder: opt.Encoder = None,
    preset: opt.Preset = DEFAULT_PRESET,
    encoder_options: opt.EncoderOptions = None,
    models: opt.ModelPaths = None,
    runtime: opt.Runtime = None,
    frames: opt.Frames = None,
    size: opt.Size = None,
    pix_fmt: opt.PixFmt = None,
    fps: opt.Fps = None,
    jobs: opt.Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = None,
    scratch: Scratch = None,
    scratch_limit: ScratchLimit = DEFAULT_SCRATCH_LIMIT_MB,
) -> "Setup":
    from mdvsvm.experiments import Setup

    return Setup(
        qps=_rising(qps, "--qp") if qps else Setup.qps,
        crf=crf,
        bitrates_kbps=_rising(bitrates, "--bitrate") if bitrates else (),
        passes=passes,
        max_bitrate_kbps=max_bitrate,
        buffer_kbits=buffer,
        bit_depth=bit_depth,
        rate=rate,
        encoder=encoder,
        preset=preset,
        encoder_options=parse_options(encoder_options or []),
        model=opt.chosen_model(models[0] if models else None, runtime),
        read_options=opt.read_options(frames, size, pix_fmt, fps),
        jobs=jobs,
        scheduler=scheduler,
        timeout_seconds=timeout,
        scratch=scratch,
        scratch_limit_mb=scratch_limit,
    )


def with_setup(
    rate: str, *, is_search: bool = True
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command the options of `_setup` in place of its first parameter, the Setup.

    The command may name any of them too.
    """
    shared = dict(inspect.signature(_setup).parameters)
    shared["rate"] = shared["rate"].replace(default=rate)
    if is_search:
        del shared["bitrates"], shared["passes"]
        shared["models"] = shared["models"].replace(annotation=opt.OneModel)

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = dict(list(inspect.signature(command).parameters.items())[1:])

        @functools.wraps(command)
        def run(**given: Any) -> None:
            if is_search and len(given["models"] or ()) > 1:
                raise MdvsvmError("a search takes one --model: evaluate compares several")
            setup = _setup(**{name: given[name] for name in shared})
            command(setup, **{name: given[name] for name in own})

        parameters = list((own | shared).values())
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate


def print_estimate(estimate: "Estimate", as_json: bool) -> None:
    if as_json:
        opt.print_json(asdict(estimate))
        return
    print(
        f"{estimate.encodes} encodes, {estimate.done_already} of them done already. The rest take "
        f"about {duration_text(estimate.wall_seconds)} here "
        f"({duration_text(estimate.processor_seconds)} of CPU time).\n"
        f"The run needs about {size_text(estimate.memory_bytes)} of memory, "
        f"{size_text(estimate.scratch_bytes)} of scratch space, and "
        f"{size_text(estimate.results_bytes)} for its results."
    )


def print_outcome(outcome: "Outcome", as_json: bool, *files: Path) -> None:
    # What is left out of an average matters more than a doubtful overlap, so it comes first.
    notes = [
        *outcome.summary.get("notes", ()),
        *(note for each in outcome.comparisons for note in each.left_out),
        *(note for each in outcome.comparisons for note in each.doubts),
    ]
    for note in notes[:_MOST_NOTES_PRINTED]:
        warn(note)
    if len(notes) > _MOST_NOTES_PRINTED:
        warn(f"the report names {len(notes) - _MOST_NOTES_PRINTED} more doubtful curves")
    if as_json:
        opt.print_json(outcome.summary | {"encodes_run": outcome.encodes_run})
    else:
        for comparison in outcome.comparisons:
            opt.print_table(*comparison.summary_table())
            print()
        for difference in outcome.summary.get("model_differences", ()):
            print(difference["verdict"] + "\n")
        for file in (*files, outcome.report):
            print(f"Wrote {file}")
    if failures := outcome.summary["failures"]:
        raise MdvsvmError(
            f"{len(failures)} encode(s) failed and were not scored: the same command retries them"
        )
