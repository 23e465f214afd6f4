"""dataset score."""

from typing import Annotated, Any

import typer

from mdvsvm.cli import _options as opt
from mdvsvm.cli._dataset import DatasetPath


def score(
    dataset: DatasetPath,
    models: opt.ModelPaths = None,
    runtime: opt.Runtime = None,
    set_aside: Annotated[
        bool, typer.Option("--set-aside", help="Score the pictures set aside, and not the others.")
    ] = False,
    json: opt.Json = False,
) -> None:
    """Give a model's accuracy and confusion on the labelled blocks that were drawn at random.

    \b
    Examples:
      mdvsvm dataset score my-blocks --model my-model
      mdvsvm dataset score shipped --set-aside --model default --model my-model
    """
    from mdvsvm.model import load_model
    from mdvsvm.training import compare_models

    chosen = [load_model(each, runtime) for each in models or ()] or [load_model(None, runtime)]
    compared = compare_models(dataset, chosen, set_aside=set_aside)
    first, *others = compared["models"].values()
    if json:
        opt.print_json(compared if others else first)
        return
    for scores in (first, *others):
        _print_scores(scores)
        print(end="\n" * bool(others))
    for difference in compared["differences"]:
        print(difference["verdict"])


def _print_scores(scores: dict[str, Any]) -> None:
    from mdvsvm.training import percent

    sizes = {f"{n}x{n}": each for n, each in scores["sizes"].items() if each["blocks"]}
    sizes["All"] = scores
    opt.print_table(
        ["Size", "Accuracy", "Blocks", "Ties left out", "On agreed", "Edge recall on agreed"],
        [
            [
                name,
                percent(each["accuracy"]),
                each["blocks"],
                each["ties_left_out"],
                percent(each["accuracy_on_agreed"]),
                percent(each["found_on_agreed"]["edge"]),
            ]
            for name, each in sizes.items()
        ],
    )
    print()
    opt.print_table(
        ["Size", "Labelled", *(f"Predicted {label}" for label in scores["classes"])],
        [
            [name, label, *counts]
            for name, each in sizes.items()
            for label, counts in zip(scores["classes"], each["confusion"], strict=True)
        ],
    )
    labellers = ", ".join(f"{name} ({kind})" for name, kind in scores["labellers"].items())
    print(f"\nModel: {scores['model']}\nLabels by {labellers}")
    if scores["scored_set_aside"]:
        print(f"Scored only the {scores['sources_set_aside']} picture(s) set aside.")
    elif scores["sources_set_aside"]:
        print(f"Left out {scores['sources_set_aside']} picture(s) set aside: see --set-aside.")
    if scores["unsure_blocks"]:
        print(f"Left out {scores['unsure_blocks']} block(s) drawn where a model was unsure.")
