"""Putting the kit's folder together."""

import hashlib
import re
import shutil
from importlib.metadata import version
from pathlib import Path

from mdvsvm._base import StrPath, write_text
from mdvsvm._text import check_format_version, read_json, write_json
from mdvsvm.export._constants import constants_source
from mdvsvm.export._folder import (
    describe,
    replacing_export,
    write_model,
    write_origin,
    write_profile,
)
from mdvsvm.export._sources import kit_sources
from mdvsvm.export._vectors import write_vectors
from mdvsvm.model import Model, load_model
from mdvsvm.profile import Profile, load_profile

FORMAT_VERSION = 1
_MARKER = "mdvsvm-kit.json"


def export_kit(
    folder: StrPath, model: Model | StrPath | None = None, profile: Profile | StrPath | None = None
) -> Path:
    """Write the kit: a self-contained CMake project with a model and a profile compiled in.

    Parameters
    ----------
    folder : path
        New, empty, or an earlier kit.
    model : Model, path or str, optional
        A loaded model, a model folder, or a shipped model's name. Default: the shipped model.
    profile : Profile, path or str, optional
        A loaded profile, a JSON file, or a shipped profile's name. Default: "tuned".

    Returns
    -------
    Path
        The folder.

    Examples
    --------
    >>> from mdvsvm.export import export_kit
    >>> (export_kit("kit", profile="paper") / "CMakeLists.txt").is_file()
    True
    """
    loaded_model, loaded_profile = load_model(model, "auto"), load_profile(profile)
    if (marker := Path(folder, _MARKER)).is_file():
        check_format_version(read_json(marker).get("format_version"), FORMAT_VERSION, "kit", folder)
    with replacing_export(folder, _MARKER, profile) as staging:
        _copy_sources(staging)
        _write_generated(staging, loaded_model, loaded_profile)
        write_vectors(staging / "tests" / "vectors", loaded_model, loaded_profile)
    return Path(folder)


def _copy_sources(kit: Path) -> None:
    # Contents alone: an installation's files may be read-only, and their times are older than a
    # build's.
    for name, file in kit_sources().items():
        (kit / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, kit / name)


def _write_generated(kit: Path, model: Model, profile: Profile) -> None:
    write_origin(kit, model, profile)
    write_model(kit / "model", model)
    list_text, description = write_profile(kit, profile), describe(model, profile)
    write_text(
        kit / "generated" / "exported.cpp", constants_source(model, profile, description, list_text)
    )
    release = re.split(r"\.?[^\d.]", version("mdvsvm"))[0]  # CMake takes no suffix such as rc1
    write_text(kit / "generated" / "version.txt", release + "\n")
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in model._files.items()}
    write_json(
        kit / _MARKER,
        {"format_version": FORMAT_VERSION, "description": description, "model_sha256": hashes},
    )
