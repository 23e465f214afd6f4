"""evaluate, sweep and tune."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mdvsvm.cli import _experiment_options as shared
from mdvsvm.cli import _options as opt
from mdvsvm.errors import MdvsvmError

if TYPE_CHECKING:
    from mdvsvm.experiments import Setup


@shared.with_setup(rate="stream", is_search=False)
def evaluate(
    setup: "Setup",
    inputs: opt.Inputs,
    output: opt.OutputFolder,
    profiles: Annotated[
        list[str] | None,
        typer.Option(
            "--profile",
            metavar="P",
            help="A profile, or a baseline such as aq2 or contrast+aq2. "
            "Repeatable. Default: tuned, or the encoder's own profile.",
        ),
    ] = None,
    rivals: Annotated[
        bool, typer.Option("--rivals", help="Add all the encoder's baselines.")
    ] = False,
    anchor: shared.Anchor = "none",
    models: opt.ModelPaths = None,
    runtime: opt.Runtime = None,
    also: opt.Also = None,
    dry_run: shared.DryRun = False,
    gops: shared.Gops = None,
    json: opt.Json = False,
) -> None:
    """Measure BD-rates against no masking, from real encodes.

    Finished encodes are kept: run the same command to resume, or to add to it.

    \b
    Examples:
      mdvsvm evaluate clips/ -o results --profile paper --rivals --gop ai --gop ra
      mdvsvm evaluate clips/ -o results --profile paper --model default --model my-model
    """
    from mdvsvm import experiments
    from mdvsvm.model import load_model

    outcome = experiments.evaluate(
        inputs,
        output,
        profiles=profiles or (),
        gops=gops or (),
        rivals=rivals,
        also=also or (),
        models=[load_model(each, runtime) for each in models or ()],
        anchor=anchor,
        dry_run=dry_run,
        setup=setup,
    )
    if isinstance(outcome, experiments.Estimate):
        shared.print_estimate(outcome, json)
        return
    shared.print_outcome(outcome, json)


@shared.with_setup(rate="slices")
def sweep(
    setup: "Setup",
    inputs: opt.Inputs,
    output: opt.OutputFolder,
    cells: Annotated[
        list[str] | None,
        typer.Option("--cell", metavar="CLASS:N", help="Repeatable. Default: all six."),
    ] = None,
    search: Annotated[
        str, typer.Option(metavar="S", help="table (predict, then confirm), halving or exhaustive.")
    ] = "table",
    metric: Annotated[
        str, typer.Option(metavar="M", help="mean, or any metric that evaluate measures.")
    ] = "mean",
    base: Annotated[
        str,
        typer.Option("--base", "--profile", metavar="P", help="Gives the lists and other cells."),
    ] = "contrast",
    holdout: shared.Holdout = None,
    percentiles_from: Annotated[
        str, typer.Option(metavar="SOURCE", help="dataset, or clips as the model classifies them.")
    ] = "dataset",
    dataset: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Default: the shipped, model-labelled blocks."),
    ] = None,
    percentiles: Annotated[
        str, typer.Option(metavar="P,P,...", help="For MinE and MaxE; 0 and 100 are the whiskers.")
    ] = "0,25,50,75,100",
    max_qsteps: Annotated[
        str | None, typer.Option(metavar="S,S,...", help="Default: 1.1 to 2.5 in steps of 0.1.")
    ] = None,
    dry_run: shared.DryRun = False,
    gops: shared.Gops = None,
    json: opt.Json = False,
) -> None:
    """Search the paper's grid for MinE, MaxE and MaxQStep.

    After any interruption, the same command resumes, and ends with the same result.

    \b
    Example:
      mdvsvm sweep clips/ -o swept --cell texture:32 --holdout other.y4m
    """
    from mdvsvm import experiments
    from mdvsvm.experiments import Estimate, Grid, parameter_table

    if percentiles_from not in ("dataset", "clips"):
        raise MdvsvmError(f"--percentiles-from takes dataset or clips, not {percentiles_from!r}")
    outcome = experiments.sweep(
        inputs,
        output,
        cells=cells or (),
        search=search,
        gops=gops or (),
        metric=metric,
        base=base,
        holdout=holdout or (),
        dataset=dataset,
        percentiles_from_clips=percentiles_from == "clips",
        percentiles=shared.numbers([percentiles], "--percentiles"),
        max_qsteps=shared.numbers([max_qsteps], "--max-qsteps")
        if max_qsteps is not None
        else Grid.max_qsteps,
        dry_run=dry_run,
        setup=setup,
    )
    if isinstance(outcome, Estimate):
        shared.print_estimate(outcome, json)
        return
    if not json:
        opt.print_table(*parameter_table(outcome.summary))
        print(f"\nOn the {outcome.summary['scored_on']}:")
    shared.print_outcome(outcome, json, output / "profile.json", output / "sets.csv")


@shared.with_setup(rate="slices")
def tune(
    setup: "Setup",
    inputs: opt.Inputs,
    output: opt.OutputFolder,
    trials: Annotated[int, typer.Option(metavar="N", help="Profiles to try.")] = 120,
    metric: Annotated[
        str,
        typer.Option(
            metavar="M",
            help="Any metric, such as vmaf_neg, or a sum, such as '0.7*vmaf_neg+0.3*ssim'.",
        ),
    ] = "mean",
    space: Annotated[
        Path | None,
        typer.Option(metavar="FILE.toml", help="Your own ranges, constraints and encoder options."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            "--start",
            "--profile",
            metavar="P",
            help="Where to start. Default: tuned, or the encoder's own in-loop profile.",
        ),
    ] = None,
    holdout: shared.Holdout = None,
    crop: Annotated[
        int | None, typer.Option(metavar="PIXELS", help="Search on centre crops of this side.")
    ] = None,
    step: Annotated[
        float, typer.Option(metavar="X", help="The size of every step of the search.")
    ] = 1.0,
    share: Annotated[
        float, typer.Option(metavar="X", help="The fraction of the inputs that each trial uses.")
    ] = 1.0,
    classes: Annotated[bool, typer.Option(help="Let offsets differ by class.")] = True,
    in_loop: Annotated[
        bool, typer.Option("--in-loop", help="Add in-loop settings to a start that has none.")
    ] = False,
    by_content: Annotated[
        bool,
        typer.Option(
            "--by-content",
            help="Use other lists for screen content, small stills and all intra.",
        ),
    ] = False,
    seed: opt.Seed = 0,
    dry_run: shared.DryRun = False,
    gops: shared.Gops = None,
    json: opt.Json = False,
) -> None:
    """Search a whole profile, luma lists and offsets, for your clips.

    It validates on --holdout, or else on every fourth input, and resumes as sweep does.

    \b
    Examples:
      mdvsvm tune clips/ -o mine --gop ra --crop 256 --frames 9
      mdvsvm tune clips/ -o mine --crf --metric vmaf_neg --space space.toml
    """
    from mdvsvm import experiments
    from mdvsvm.experiments import Estimate

    outcome = experiments.tune(
        inputs,
        output,
        trials=trials,
        gops=gops or (),
        metric=metric,
        space=space,
        start=start,
        holdout=holdout or (),
        crop_side=crop,
        step=step,
        share=share,
        use_classes=classes,
        in_loop=in_loop,
        by_content=by_content,
        seed=seed,
        dry_run=dry_run,
        setup=setup,
    )
    if isinstance(outcome, Estimate):
        shared.print_estimate(outcome, json)
        return
    if not json:
        print(outcome.summary["verdict"] + "\n")
    shared.print_outcome(outcome, json, output / "profile.json", output / "trials.csv")
