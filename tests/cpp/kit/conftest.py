"""The exported kit, built once outside the checkout, under AddressSanitizer and UBSan."""

import shutil

import pytest
from filelock import FileLock

from support import moving_frames, write_y4m
from support.kit import PAPER, RICH, Kit, build_kit, call

_ORIGINAL = "the kit é"


@pytest.fixture(scope="session")
def _kits(made_once):
    def make(folder):
        build_kit(original := folder / _ORIGINAL, PAPER)
        call("cmake", "--install", original / "build", "--prefix", folder / "installed")
        objects = shutil.ignore_patterns("CMakeFiles")
        shutil.copytree(original, folder / "paper", ignore=objects)
        shutil.copytree(Kit(original).holding(None, RICH).folder, folder / "rich", ignore=objects)

    return made_once("kits", make)


@pytest.fixture(scope="session")
def kit(_kits):
    return Kit(_kits / "paper", (None, PAPER))


@pytest.fixture(scope="session")
def rich_kit(_kits):
    return Kit(_kits / "rich", (None, RICH))


@pytest.fixture(scope="session")
def installed_kit(_kits):
    return _kits / "installed"


@pytest.fixture
def changing_kit(_kits):
    """The one that can be built again, by one test at a time."""
    with FileLock(_kits / "changing.lock"):
        yield Kit(_kits / _ORIGINAL)


@pytest.fixture
def clip(tmp_path):
    return write_y4m(tmp_path / "in.y4m", moving_frames(150, 100, 3))
