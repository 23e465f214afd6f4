"""label, and the options of every command that serves a page."""

import gc
from typing import Annotated

import typer

from mdvsvm.cli import _options as opt
from mdvsvm.cli._dataset import DatasetPath, Kind

Port = Annotated[
    int | None,
    typer.Option(min=0, max=65535, metavar="P", help="Default: the usual one, or the next free."),
]
Host = Annotated[
    str, typer.Option(metavar="ADDRESS", help="0.0.0.0 lets in other machines, with a token.")
]
Token = Annotated[
    str | None,
    typer.Option(
        "--token",
        envvar="MDVSVM_TOKEN",
        metavar="TEXT",
        help="The secret in the link. Default: random beyond loopback, else none.",
    ),
]
NoBrowser = Annotated[
    bool, typer.Option("--no-browser", help="Print the link, but do not open it.")
]


def label(
    dataset: DatasetPath,
    labeller: Annotated[
        str | None, typer.Option(metavar="NAME", help="Your name. Default: the page asks.")
    ] = None,
    kind: Kind = None,
    model: opt.ModelPath = None,
    runtime: opt.Runtime = None,
    unsure_first: Annotated[
        bool,
        typer.Option("--unsure-first", help="Start with the blocks the model is least sure of."),
    ] = False,
    seed: opt.Seed = 0,
    port: Port = None,
    host: Host = "127.0.0.1",
    token: Token = None,
    no_browser: NoBrowser = False,
) -> None:
    """Label blocks in the browser, one key a block, and review the disputed ones.

    \b
    Example:
      mdvsvm label my-blocks --labeller lab-a
    """
    # Starting makes millions of lasting objects, which the collector would search again and again.
    gc.disable()
    from mdvsvm._web import serve
    from mdvsvm.labelling import Desk, DeskSettings, site_of

    chosen = opt.chosen_model(model, runtime)
    desk = Desk(dataset, DeskSettings(labeller, kind, chosen, unsure_first, seed))
    gc.freeze()
    gc.enable()
    serve(site_of(desk), host=host, port=port, token=token, open_browser=not no_browser)
