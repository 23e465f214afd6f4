"""What makes a picture look otherwise in a viewer than its samples say."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from PIL import Image, ImageCms

from mdvsvm.errors import warn

_MOST_LEVELS_FROM_SRGB = 3  # the many profiles that are called sRGB differ by their rounding
_SAID: ContextVar[set[str] | None] = ContextVar("said", default=None)


@contextmanager
def not_repeating(said: set[str]) -> Iterator[None]:
    """For the pictures of one clip, of which the first that has a fault stands for all."""
    token = _SAID.set(said)
    try:
        yield
    finally:
        _SAID.reset(token)


def _warn_of(name: str, fault: str) -> None:
    said = _SAID.get()
    if said is None or fault not in said:
        warn(f"{name}: {fault}")
    if said is not None:
        said.add(fault)


def warn_of_transparency(name: str) -> None:
    _warn_of(name, "its transparency is ignored, so hidden pixels count as if they were shown")


def warn_of_pages(name: str, count: int) -> None:
    if count > 1:
        warn(f"{name} holds {count} pages or frames: only the first is read")


def check_icc_profile(data: bytes | None, name: str) -> None:
    """A profile is judged by what it does to colours, since sRGB goes by many names."""
    if not data:
        return
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(data))
        title = ImageCms.getProfileDescription(profile).strip() or "without a name"
        if _acts_as_srgb(profile):
            return
    except (OSError, ImageCms.PyCMSError):
        title = "unreadable"
    _warn_of(name, f"its ICC profile ({title}) is not applied: the samples are taken as sRGB")


def _acts_as_srgb(profile: ImageCms.ImageCmsProfile) -> bool:
    space = profile.profile.xcolor_space.strip()
    if space not in ("RGB", "GRAY"):
        return False
    levels = np.arange(0, 256, 17, dtype=np.uint8)
    # Away from the gamut's edge, where the least rounding moves a dark channel far.
    colours = np.stack(np.meshgrid(*[levels[4:-1:2]] * 3), axis=-1).reshape(1, -1, 3)
    greys = Image.fromarray(levels[None])
    samples = Image.fromarray(np.hstack([colours, np.asarray(greys.convert("RGB"))]))
    given = samples if space == "RGB" else greys
    shown = ImageCms.profileToProfile(
        given, profile, ImageCms.createProfile("sRGB"), outputMode="RGB"
    )
    errors = np.asarray(shown, int) - np.asarray(given.convert("RGB"))
    return bool(np.abs(errors).max() <= _MOST_LEVELS_FROM_SRGB)
