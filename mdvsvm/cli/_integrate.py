"""integrate."""

from pathlib import Path
from typing import Annotated

import typer

from mdvsvm.cli import _options as opt
from mdvsvm.export import HOSTS


def integrate(
    encoder: Annotated[str, typer.Argument(metavar="ENCODER", help=f"{opt.one_of(HOSTS)}.")],
    tree: Annotated[Path, typer.Argument(metavar="SOURCE_TREE", help="The encoder's source.")],
    undo: Annotated[bool, typer.Option("--undo", help="Take mdvsvm out again.")] = False,
) -> None:
    """Put mdvsvm into an encoder's source, which you then build as usual.

    The built encoder applies the folder that `mdvsvm export --load` writes, when its option
    --mdvsvm (not in HM and xavs) or the variable MDVSVM_LOAD names it. With neither, it is the
    stock encoder.

    \b
    Example:
      mdvsvm integrate x265 x265-source
    """
    from mdvsvm import export

    done = export.integrate(encoder, tree, undo=undo)
    if not done.changed:
        print(f"Nothing to change in {done.encoder}")
    elif undo:
        print(f"Took mdvsvm out of {done.encoder}")
    else:
        print(f"Wrote {len(done.changed)} file(s) in {done.encoder}. Now build it as usual.")
