"""The folder that the C++ library reads at run time, with mdvsvm_load."""

import re
from dataclasses import replace
from pathlib import Path

from mdvsvm._base import StrPath
from mdvsvm._text import check_format_version
from mdvsvm.export._folder import (
    describe,
    replacing_export,
    write_model,
    write_origin,
    write_profile,
)
from mdvsvm.export._settings import fixed_arrays, later_settings, one_line, setting_lines
from mdvsvm.model import Model, load_model
from mdvsvm.profile import EncoderOptions, Profile, load_profile

FORMAT_VERSION = 1
_SETTINGS = "mdvsvm-load.txt"
# Apart, because a kit that predates them refuses their lines, and works as before without them.
_OPTIONS = "encoder_options.txt"


def export_load(
    folder: StrPath,
    model: Model | StrPath | None = None,
    profile: Profile | StrPath | None = None,
    *,
    intra_only: bool = False,
) -> Path:
    """Write a load folder, which a kit or an integrated encoder reads at run time.

    Parameters
    ----------
    folder : path
        New, empty, or an earlier load folder.
    model : Model, path or str, optional
        A loaded model, a model folder, or a shipped model's name. Default: the shipped model.
    profile : Profile, path or str, optional
        A loaded profile, a JSON file, or a shipped profile's name. Default: "tuned".
    intra_only : bool, default=False
        Write HEVC's defaults as the inter lists, which cost no header bits.

    Returns
    -------
    Path
        The folder, with the ONNX files, the profile and its scaling lists.

    Examples
    --------
    >>> from mdvsvm.export import export_load
    >>> (export_load("masks", profile="in-loop") / "block16.onnx").is_file()
    True
    """
    loaded_model, loaded_profile = load_model(model), load_profile(profile)
    _refuse_newer(Path(folder))
    with replacing_export(folder, _SETTINGS, profile, [_OPTIONS]) as staging:
        write_origin(staging, loaded_model, loaded_profile)
        write_model(staging, loaded_model)
        write_profile(staging, loaded_profile, intra_only)
        bare = replace(loaded_profile, encoder_options=EncoderOptions())
        text = _settings_text(loaded_model, bare)
        (staging / _SETTINGS).write_bytes(text.encode(errors="replace"))
        options = later_settings(Profile(encoder_options=loaded_profile.encoder_options), ())
        if text := "".join(f"{line}\n" for line in setting_lines(options)):
            (staging / _OPTIONS).write_bytes(text.encode(errors="replace"))
    return Path(folder)


def _settings_text(model: Model, profile: Profile) -> str:
    features = model._feature_set
    arrays = fixed_arrays(profile)
    arrays.pop("jnd_suppression", None)  # its settings are written by name
    lines = [
        f"mdvsvm-load {FORMAT_VERSION}",
        f"description {one_line(describe(model, profile))}",
        f"feature_set {features.name} {features.version}",
        f"lists {'no' if profile.lists is None else 'yes'}",
        *(
            " ".join(["numbers", name, *(repr(float(value)) for value in values)])
            for name, values in arrays.items()
        ),
        *setting_lines(later_settings(profile, arrays)),
        "end",
    ]
    return "\n".join(lines) + "\n"


def _refuse_newer(folder: Path) -> None:
    earlier = folder / _SETTINGS
    if earlier.is_file() and (found := re.search(rb"mdvsvm-load (\d{1,9})", earlier.read_bytes())):
        check_format_version(int(found[1]), FORMAT_VERSION, "load folder", folder)
