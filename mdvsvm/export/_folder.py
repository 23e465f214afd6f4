"""What a kit and a load folder have in common."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from mdvsvm import _core
from mdvsvm._base import StrPath, atomic_folder, invocation, refuse_overwriting
from mdvsvm._text import write_json
from mdvsvm.errors import MdvsvmError
from mdvsvm.model import Model
from mdvsvm.profile import (
    MAX_ENTRY,
    MIN_ENTRY,
    Profile,
    changed_settings,
    list_file_text,
    named_settings,
    save_profile,
)

_LIST_FILE = "scaling_lists.txt"


def describe(model: Model, profile: Profile) -> str:
    return f"mdvsvm {version('mdvsvm')}, model {model.name}, profile {profile.name}"


def write_origin(folder: Path, model: Model, profile: Profile) -> None:
    profile._warn_of_another_model(model.name, model.sha256)
    used = {"model": model.name, "model_sha256": model.sha256, "profile": profile.name}
    write_json(folder / "origin.json", invocation() | used)


def write_model(folder: Path, model: Model) -> None:
    folder.mkdir(exist_ok=True)
    for name, content in model._files.items():
        (folder / name).write_bytes(content)


def write_profile(folder: Path, profile: Profile, intra_only: bool = False) -> str:
    """Returns the text of the scaling lists, which is empty where there are none."""
    _check_ranges(profile)
    save_profile(profile, folder / "profile.json")
    if profile.lists is None:
        return ""
    text = list_file_text(profile.lists, intra_only=intra_only)
    (folder / _LIST_FILE).write_bytes(text.encode())
    return text


def _check_ranges(profile: Profile) -> None:
    """One that was built in Python has met no reader yet, and would fail only in the encoder."""
    known = named_settings(Profile)  # a subclass may have more, for a kit of its own
    try:
        _core.Settings({k: value for k, value in changed_settings(profile).items() if k in known})
    except ValueError as error:
        raise MdvsvmError(f"the profile cannot be exported: {error}") from None
    for key, each in profile.lists.build().items() if profile.lists else ():
        if not MIN_ENTRY <= each.dc <= MAX_ENTRY:
            raise MdvsvmError(
                f"the profile cannot be exported: dc of its {key.mode} {key.component} list of "
                f"size {key.size} must be from {MIN_ENTRY} to {MAX_ENTRY}, not {each.dc}"
            )


@contextmanager
def replacing_export(
    folder: StrPath, marker: str, profile_source: object, optional: Iterable[str] = ()
) -> Iterator[Path]:
    """Yield a folder to fill, which then becomes `folder` or updates an earlier export there."""
    with atomic_folder(folder, marker, obsolete=[_LIST_FILE, *optional]) as staging:
        yield staging
        for new in staging.rglob("*"):
            old = Path(folder, new.relative_to(staging))
            if old.is_file() and new.read_bytes() != old.read_bytes():
                refuse_overwriting(old, [profile_source])
