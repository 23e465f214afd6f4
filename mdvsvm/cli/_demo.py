"""demo."""

from dataclasses import replace
from pathlib import Path

from mdvsvm.cli import _options as opt
from mdvsvm.cli._experiment_options import print_outcome
from mdvsvm.cli._train import print_scores


def demo(output: opt.OutputFolder = Path("demo"), jobs: opt.Jobs = None) -> None:
    """Run the whole flow on the shipped data: train, export, map, encode.

    \b
    Example:
      mdvsvm demo -o demo
    """
    from mdvsvm._base import say, shipped_path
    from mdvsvm.experiments import Outcome, Setup, evaluate
    from mdvsvm.maps import write_maps
    from mdvsvm.profile import load_profile
    from mdvsvm.training import train

    say("Training on the shipped, model-labelled blocks, and exporting to ONNX")
    model = train(
        None, output / "model", features="structure", kernel="linear", multiclass="ovo", jobs=jobs
    )
    print_scores(model)
    # This is the model that tuned was fitted with, though other library versions change its hash.
    tuned = replace(load_profile("tuned"), origin={})

    say("Mapping a photograph")
    qp_map, overlay = output / "astronaut-map.txt", output / "astronaut-overlay.png"
    photograph = shipped_path("data/samples/astronaut.png")
    write_maps(photograph, qp_map, model=model, profile=tuned, overlay=overlay)
    print(f"\nMap: {qp_map}\nOverlay: {overlay}\n")

    say("Encoding the shipped pictures with x265")
    outcome = evaluate(
        [shipped_path("data/samples")],
        output / "evaluation",
        profiles=["paper", tuned],
        setup=Setup(model=model, jobs=jobs),
    )
    assert isinstance(outcome, Outcome)
    print_outcome(outcome, as_json=False)
