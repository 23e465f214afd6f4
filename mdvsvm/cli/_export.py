"""export."""

from pathlib import Path
from typing import Annotated

import typer

from mdvsvm._base import command_line
from mdvsvm.cli import _options as opt
from mdvsvm.errors import MdvsvmError, warn


def export(
    folder: Annotated[
        Path | None,
        typer.Option("--cpp", metavar="DIR", help="A new or empty folder, or an earlier kit."),
    ] = None,
    load: Annotated[
        Path | None,
        typer.Option("--load", metavar="DIR", help="The folder that a kit reads at run time."),
    ] = None,
    model: opt.ModelPath = None,
    profile: opt.ProfileName = None,
) -> None:
    """Write a C++ kit, or a model and a profile for a kit to load.

    The kit (--cpp) is a CMake project for encoder builds, with a model and a profile built in. It
    needs only a C++17 compiler, and its ctest checks that it gives exactly Python's answers. Once
    built, it takes any other model and profile from a folder that --load wrote.

    \b
    Examples:
      mdvsvm export --profile paper --cpp kit
      mdvsvm export --model my-model --load masks
    """
    from mdvsvm.export import export_kit, export_load
    from mdvsvm.model import load_model
    from mdvsvm.profile import load_profile

    if folder is None and load is None:
        raise typer.BadParameter("give --cpp DIR, --load DIR or both")
    if folder and load and folder.resolve() == load.resolve():
        raise MdvsvmError("--cpp and --load each need a folder of their own")
    loaded, chosen = load_model(model), load_profile(profile)
    if chosen.lists_for:
        warn(
            f"the lists by content of the profile {chosen.name} ({', '.join(chosen.lists_for)}) "
            "are left out: an encoder needs its lists before it has seen a frame, so it gets the "
            "general ones. `mdvsvm encode` chooses for each input"
        )
    if folder is not None:
        export_kit(folder, loaded, profile)
        source, build = command_line(folder), command_line(folder / "build")
        print(f"Wrote {folder}. To build and check it:")
        print(f"  cmake -S {source} -B {build} && cmake --build {build} --parallel")
        print(f"  (cd {build} && ctest)")
    if load is None:
        return
    export_load(load, loaded, profile)
    print(f"Wrote {load}")
    if not loaded.runs_in_core:
        warn(
            "the C++ core cannot run this model by itself, so the kit or the encoder must be "
            "built with MDVSVM_ONNXRUNTIME, which points to ONNX Runtime"
        )
