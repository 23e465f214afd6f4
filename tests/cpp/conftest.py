import shutil

import pytest

from mdvsvm.export import integrate
from support import STAND_INS
from support.kit import call


@pytest.fixture(scope="session")
def x265(tmp_path_factory):
    """Our stand-in for it, with the adapter."""
    tree = shutil.copytree(STAND_INS / "x265", tmp_path_factory.mktemp("tree") / "x265")
    integrate("x265", tree)
    call("cmake", "-S", "source", "-B", "build", cwd=tree)
    call("cmake", "--build", "build", "--parallel", "2", cwd=tree)
    return tree / "build" / "stand-in"
