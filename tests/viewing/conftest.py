import shutil

import pytest
from PIL import Image

from support import SAMPLES, moving_frames, run, write_y4m


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    """A picture with odd sides, and a clip."""
    folder = tmp_path_factory.mktemp("inputs")
    Image.open(SAMPLES / "coffee.png").crop((200, 100, 391, 231)).save(folder / "cup.png")
    write_y4m(folder / "pan.y4m", moving_frames(128, 96, 6))
    return folder


@pytest.fixture(scope="session")
def _prepared(tmp_path_factory, inputs):
    made = {}

    def get(method):
        if method not in made:
            made[method] = tmp_path_factory.mktemp(method) / "test"
            timing = ["--show", 0.05, "--grey", 0]
            run("viewing", "prepare", inputs, "-o", made[method], "--method", method, *timing)
        return made[method]

    return get


@pytest.fixture
def prepared(_prepared, tmp_path):
    """prepared(method) gives a fresh test of none and tuned, at equal size."""
    return lambda method: shutil.copytree(_prepared(method), tmp_path / method)
