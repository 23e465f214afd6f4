"""sample, and the dataset commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

from mdvsvm.cli import _options as opt
from mdvsvm.errors import MdvsvmError

app = opt.new_app(
    "Inspect, fill, join and export data sets.\n\n\b\nExample:\n  mdvsvm dataset info my-blocks"
)
DatasetPath = Annotated[
    Path, typer.Argument(metavar="DATASET", help="A data set's folder, or shipped.")
]
GrowingDataset = Annotated[
    Path,
    typer.Option("-o", "--output", metavar="DATASET", help="A new data set, or one to add to."),
]
Kind = Annotated[
    str | None,
    typer.Option("--kind", metavar="KIND", help="What a new labeller is: person (default), model."),
]
_DISPUTES_SHOWN = 10


def sample(
    inputs: opt.Inputs,
    output: opt.OutputFolder,
    per_size: Annotated[int, typer.Option(metavar="N", help="Blocks of each size.")] = 600,
    unsure: Annotated[
        bool, typer.Option("--unsure", help="Pick where the model is unsure, for training only.")
    ] = False,
    model: opt.ModelPath = None,
    seed: opt.Seed = 0,
    frames: opt.Frames = None,
    size: opt.Size = None,
    pix_fmt: opt.PixFmt = None,
) -> None:
    """Sample blocks to label, from pictures and video.

    The sample is even over inputs and levels of activity. It adds to an existing data set.

    \b
    Example:
      mdvsvm sample photos/ clip.y4m -o my-blocks --per-size 300
    """
    from mdvsvm.dataset import sample_blocks
    from mdvsvm.model import load_model

    if model is not None and not unsure:
        raise MdvsvmError("--model only serves --unsure: a random draw asks no model")
    unsure_of = load_model(model) if unsure else None
    options = opt.read_options(frames, size, pix_fmt)
    added = sample_blocks(
        inputs, output, per_size=per_size, seed=seed, options=options, unsure_of=unsure_of
    )
    print(f"Added {added} blocks to {output}")


@app.command()
def info(dataset: DatasetPath, json: opt.Json = False) -> None:
    """Count blocks and labels, measure agreement, and list the disputed blocks.

    \b
    Example:
      mdvsvm dataset info my-blocks
    """
    from mdvsvm.dataset import describe, open_dataset

    facts = describe(open_dataset(dataset))
    if json:
        opt.print_json(facts)
        return
    print(f"{facts['blocks']} blocks from {facts['sources']} source(s). {facts['description']}")
    if facts["unsure"]:
        print(f"{facts['unsure']} blocks were drawn where a model was unsure.")
    if facts["set_aside"]:
        print(f"{len(facts['set_aside'])} source(s) are set aside.")
    for header, rows in _info_tables(facts):
        if rows:
            print()
            opt.print_table(header, rows)
    disputed = len(facts["disputed"])
    rest = f" (the first {_DISPUTES_SHOWN} above; --json lists all)" * (disputed > _DISPUTES_SHOWN)
    print(f"\n{disputed} disputed{rest}, {facts['decided']} decided in review.")


def _info_tables(facts: dict[str, Any]) -> list[tuple[list[str], list[list[object]]]]:
    def kappa(value: float | None) -> str:
        return "-" if value is None else f"{value:.3f}"

    sizes = {f"{n}x{n}": counts for n, counts in facts["sizes"].items()} | {"All": facts}
    counts = [
        [
            name,
            c["blocks"],
            c["labelled"],
            *c["classes"].values(),
            c["ties"],
            kappa(c["fleiss_kappa"]),
        ]
        for name, c in sizes.items()
    ]
    labellers = [[name, *counts.values()] for name, counts in facts["labellers"].items()]
    pairs = [
        [
            " / ".join(p["labellers"]),
            p["blocks"],
            f"{100 * p['agreement']:.1f} %",
            kappa(p["kappa"]),
        ]
        for p in facts["cohen_kappa"]
    ]
    disputes = [
        [d["block"], d["image"], d["x"], d["y"], d["size"], ", ".join(sorted(d["labels"].values()))]
        for d in facts["disputed"][:_DISPUTES_SHOWN]
    ]
    return [
        (
            ["Size", "Blocks", "Labelled", "Plain", "Edge", "Texture", "Ties", "Fleiss' kappa"],
            counts,
        ),
        (["Labeller", "Kind", "Labelled", "Skipped"], labellers),
        (["Pair", "Blocks", "Agree", "Cohen's kappa"], pairs),
        (["Disputed block", "Image", "x", "y", "Size", "Labels"], disputes),
    ]


@app.command("import")
def import_(
    inputs: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT...",
            help="Label CSVs, files of Label Studio or labelme, or patch folders.",
        ),
    ],
    output: GrowingDataset,
    labeller: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Whose labels these are. Default: the input's name."),
    ] = None,
    kind: Kind = None,
    images: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The pictures' folder. Default: the CSV's.")
    ] = None,
    size: opt.Size = None,
    pix_fmt: opt.PixFmt = None,
) -> None:
    """Add labels from CSV files, or from folders of patches named by class.

    A CSV has the columns image, x, y, size and label, or block and label as in the index.csv of
    contact sheets. It may add frame, labeller, kind, role, draw and set_aside. Label Studio's JSON
    and CSV exports of classified patches are read as they are, and so are labelme's flags.

    \b
    Example:
      mdvsvm dataset import labels.csv -o my-blocks --labeller lab-a
    """
    from mdvsvm.dataset import import_labels

    options = opt.read_options(None, size, pix_fmt)
    counts = import_labels(
        inputs, output, labeller=labeller, kind=kind, images=images, options=options
    )
    names = ", ".join(f"{name} ({kind})" for name, kind in counts.kinds.items())
    by_whom = f", by {names}" if names else ""
    print(f"Added {counts.new_blocks} blocks and {counts.labels} labels to {output}{by_whom}")
    for count, remark in (
        (counts.replaced_labels, "Earlier labels replaced"),
        (counts.known_labels, "Labels that were there already"),
        (counts.without_label, "Rows or patches with no label"),
    ):
        if count:
            print(f"{remark}: {count}")


@app.command()
def merge(
    inputs: Annotated[list[Path], typer.Argument(metavar="DATASET...", help="Data sets' folders.")],
    output: GrowingDataset,
) -> None:
    """Join data sets that were sampled or labelled apart.

    \b
    Example:
      mdvsvm dataset merge copy-a copy-b -o joined
    """
    from mdvsvm.dataset import merge_datasets

    merged = merge_datasets(inputs, output)
    print(f"Added {merged.new_blocks} blocks and {merged.new_entries} label entries to {output}")


@app.command("set-aside")
def set_aside(
    dataset: DatasetPath,
    pictures: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PICTURE]...", help="Pictures, as blocks.csv names them."),
    ] = None,
    share: Annotated[
        float | None,
        typer.Option(metavar="F", help="Pick at random until this fraction is set aside."),
    ] = None,
    seed: opt.Seed = 0,
    undo: Annotated[bool, typer.Option("--undo", help="Put the named pictures back.")] = False,
) -> None:
    """Keep pictures out of training, for a final score, and list them.

    \b
    Example:
      mdvsvm dataset set-aside my-blocks --share 0.2
    """
    from mdvsvm.dataset import set_pictures_aside

    opened = set_pictures_aside(dataset, pictures or (), share=share, seed=seed, undo=undo)
    print(f"{len(opened.set_aside)} of {len(opened.sources)} pictures are set aside")
    for source in sorted(opened.set_aside):
        print(f"  {source}")


@app.command()
def export(dataset: DatasetPath, output: opt.OutputFolder) -> None:
    """Write the labels as CSV, and the blocks as PNG in folders named by class.

    \b
    Example:
      mdvsvm dataset export my-blocks -o exported
    """
    from mdvsvm.dataset import export_dataset, open_dataset

    opened = open_dataset(dataset)
    export_dataset(opened, output)
    print(f"Wrote labels.csv, votes.csv and {len(opened.blocks)} patches to {output}")


@app.command()
def sheets(
    dataset: DatasetPath,
    output: opt.OutputFolder,
    seed: opt.Seed = 0,
    unlabelled: Annotated[
        bool, typer.Option("--unlabelled", help="Only the blocks that have no label yet.")
    ] = False,
    disputed: Annotated[
        bool, typer.Option("--disputed", help="Only the disputed blocks, for decisions.")
    ] = False,
) -> None:
    """Write contact sheets for labelling offline. They show no feature and no prediction.

    \b
    Example:
      mdvsvm dataset sheets my-blocks -o sheets --seed 1
    """
    from mdvsvm.dataset import open_dataset, write_sheets

    count = write_sheets(
        open_dataset(dataset), output, seed=seed, only_unlabelled=unlabelled, only_disputed=disputed
    )
    print(f"Wrote {count} sheets and index.csv to {output}")
