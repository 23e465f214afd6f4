"""train."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mdvsvm._base import command_line
from mdvsvm.cli import _options as opt
from mdvsvm.features import DEFAULT_FEATURE_SET, FEATURE_SETS

if TYPE_CHECKING:
    from mdvsvm.model import Model


def train(
    output: opt.OutputFolder,
    dataset: Annotated[
        Path | None,
        typer.Argument(metavar="[DATASET]", help="Default: shipped, which is model-labelled."),
    ] = None,
    trials: Annotated[int, typer.Option(metavar="N", help="Trials of each search.")] = 30,
    features: Annotated[
        str,
        typer.Option(
            metavar="SET", help=f"{opt.one_of(FEATURE_SETS)} (the shipped model's, and the best)."
        ),
    ] = DEFAULT_FEATURE_SET,
    kernel: Annotated[
        str | None,
        typer.Option(metavar="K", help="linear, quadratic, cubic or gaussian. Default: search."),
    ] = None,
    multiclass: Annotated[
        str | None, typer.Option(metavar="M", help="ovo or ovr. Default: search.")
    ] = None,
    seed: opt.Seed = 0,
    jobs: opt.Jobs = None,
    json: opt.Json = False,
) -> None:
    """Train one SVM for each block size, and export them to ONNX.

    \b
    Example:
      mdvsvm train my-blocks -o my-model --features structure
    """
    from mdvsvm import training

    model = training.train(
        dataset,
        output,
        features=features,
        trials=trials,
        kernel=kernel,
        multiclass=multiclass,
        seed=seed,
        jobs=jobs,
    )
    if json:
        opt.print_json(model.info)
    else:
        print_scores(model)
        print(_next_steps(dataset, output))


def _next_steps(dataset: Path | None, output: Path) -> str:
    blocks, model = command_line(dataset or "shipped"), command_line(output)
    return (
        "\nNext, compare it with the shipped model, on blocks and in real encodes, and export it:\n"
        f"  mdvsvm dataset score {blocks} --model default --model {model}{_unseen(dataset)}\n"
        f"  mdvsvm evaluate YOUR-CLIPS -o results --profile paper --model default --model {model}\n"
        "  mdvsvm report results -o tables\n"
        f"  mdvsvm export --model {model} --profile paper --load masks"
    )


def _unseen(dataset: Path | None) -> str:
    from mdvsvm.dataset import open_dataset

    return " --set-aside" if open_dataset(dataset).set_aside else ""


def print_scores(model: "Model") -> None:
    from mdvsvm.training import provenance, score_table

    opt.print_table(*score_table(model.info))
    print(provenance(model.info))
    print(f"Model: {model.folder}\nReport: {model.folder / 'report.html'}")
