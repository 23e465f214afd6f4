"""run and report."""

from pathlib import Path
from typing import Annotated

import typer

from mdvsvm.cli import _experiment_options as shared
from mdvsvm.cli import _options as opt


def run(
    experiment: Annotated[
        Path,
        typer.Argument(metavar="EXPERIMENT", help="A TOML file, or paper for the shipped one."),
    ],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="DIR", help="The folder to write.")
    ] = None,
    sequences: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the file's sequences lie.")
    ] = None,
    encoders: Annotated[
        list[str] | None,
        typer.Option("--encoder", metavar="E", help="As for evaluate. Repeatable."),
    ] = None,
    jobs: opt.Jobs = None,
    scheduler: shared.Scheduler = None,
    scratch: shared.Scratch = None,
    dry_run: shared.DryRun = False,
    json: opt.Json = False,
) -> None:
    """Run an evaluation, a sweep or a tuning that a file describes.

    Every run leaves such a file beside its results. The options here win over the file's.

    \b
    Examples:
      mdvsvm run results/repeat-evaluate.toml -o again
      mdvsvm run paper --sequences jct-vc --encoder hm:bin/TAppEncoderStatic -o results
    """
    from mdvsvm import experiments

    outcomes = experiments.run(
        experiment,
        output,
        sequence_folder=sequences,
        encoders=encoders or (),
        jobs=jobs,
        scheduler=scheduler,
        scratch=scratch,
        dry_run=dry_run,
    )
    for outcome in outcomes:
        if isinstance(outcome, experiments.Estimate):
            shared.print_estimate(outcome, json)
            continue
        if not json and "verdict" in outcome.summary:
            print(outcome.summary["verdict"] + "\n")
        shared.print_outcome(outcome, json)


def report(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="An experiment's folder.")],
    output: opt.OutputFolder,
    anchor: shared.Anchor = "none",
    rate: Annotated[
        str | None, typer.Option(metavar="R", help="stream or slices. Default: the experiment's.")
    ] = None,
) -> None:
    """Write tables and figures for print, from stored results.

    Tables come as Markdown, LaTeX and CSV, and figures as SVG and PDF. Nothing is encoded.

    \b
    Example:
      mdvsvm report results -o tables --anchor contrast+aq2
    """
    from mdvsvm import experiments

    path = experiments.report(results, output, anchor=anchor, rate=rate)
    print(f"Wrote {path}, {path.stem}.tex and tables.csv, with tables/ and figures/ beside them")
