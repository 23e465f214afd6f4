"""qpmap and scaling-list."""

from pathlib import Path
from typing import Annotated

import typer

from mdvsvm.cli import _options as opt
from mdvsvm.errors import MdvsvmError
from mdvsvm.maps import MAP_FORMATS


def qpmap(
    source: opt.Input,
    output: opt.OutputFile,
    map_format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="F",
            help=f"{opt.one_of(MAP_FORMATS)}. Default: by the suffix.",
        ),
    ] = None,
    overlay: Annotated[
        Path | None, typer.Option(metavar="PNG", help="Draw the first frame's classes and offsets.")
    ] = None,
    model: opt.ModelPath = None,
    runtime: opt.Runtime = None,
    profile: opt.ProfileName = None,
    frames: opt.Frames = None,
    size: opt.Size = None,
    pix_fmt: opt.PixFmt = None,
    jobs: opt.Jobs = None,
    json: opt.Json = False,
) -> None:
    """Write the QP offset map of every frame.

    \b
    Example:
      mdvsvm qpmap clip.y4m -o map.txt --overlay overlay.png
    """
    from mdvsvm._base import path_name
    from mdvsvm.maps import write_maps

    if json and str(output) == "-":
        raise MdvsvmError("--json and -o - would share standard output: drop one")
    summary = write_maps(
        source,
        output,
        map_format=map_format,
        model=opt.chosen_model(model, runtime),
        profile=profile,
        overlay=overlay,
        options=opt.read_options(frames, size, pix_fmt),
        threads=jobs,
    )
    if json:
        opt.print_json(vars(summary) | {"path": path_name()})
    elif str(output) != "-":
        print(
            f"Wrote {output}: {summary.frames} frame(s) of {summary.map_width}x"
            f"{summary.map_height} offsets, mean {summary.mean_offset:+.2f} ({path_name()} path)"
        )


def scaling_list(
    output: opt.OutputFile,
    profile: opt.ProfileName = None,
    distance_inches: Annotated[
        float | None,
        typer.Option(
            "--viewing-distance",
            min=0.1,
            max=10_000,
            metavar="INCHES",
            help="The viewing distance. The paper's is 12.23.",
        ),
    ] = None,
    pixels_per_inch: Annotated[
        float | None,
        typer.Option(
            "--ppi", min=1, max=10_000, metavar="PPI", help="Pixels per inch. The paper's are 600."
        ),
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option(
            "--for", metavar="INPUT", help="Write the lists that the profile has for this input."
        ),
    ] = None,
    model: opt.ModelPath = None,
    frames: opt.Frames = None,
    size: opt.Size = None,
    pix_fmt: opt.PixFmt = None,
) -> None:
    """Write a profile's scaling lists, for HM, x265 and Kvazaar.

    Viewing distance and pixel density shape the 4x4 lists that come from the contrast sensitivity
    function. Given without --profile, they apply to the profile contrast.

    \b
    Example:
      mdvsvm scaling-list --profile paper -o lists.txt
    """
    from mdvsvm._base import refuse_overwriting, write_text
    from mdvsvm._survey import with_its_lists
    from mdvsvm.media import files_of, open_clip, warn_of_unused_options
    from mdvsvm.model import load_model
    from mdvsvm.profile import list_file_text, load_profile

    refuse_overwriting(output, [profile, *(files_of(source) if source else ())])
    is_viewing_given = distance_inches is not None or pixels_per_inch is not None
    chosen = load_profile(profile or ("contrast" if is_viewing_given else None))
    if source is not None:
        options = opt.read_options(frames, size, pix_fmt)
        with open_clip(source, options) as clip:
            warn_of_unused_options(options, [clip])
            chosen = with_its_lists(clip, load_model(model), chosen, is_intra_only=False)[1]
    if chosen.lists is None:
        which = f" for {source}" if source else ""
        raise MdvsvmError(f"the profile {chosen.name} has no scaling lists{which}")
    recipe = chosen.lists.seen_from(distance_inches, pixels_per_inch)
    write_text(output, list_file_text(recipe))
    print(f"Wrote {output}")
