"""Models that are built in. Exporting another one recompiles only its constants."""

import re
import shutil

import numpy as np
import pytest

import mdvsvm
from support import photo, write_y4m
from support.kit import (
    PAPER,
    RICH,
    call,
    deepened,
)


def odd_picture(folder, name, bit_depth):
    luma = deepened(photo(name)[3:, 6:], bit_depth)
    return write_y4m(folder / "picture.y4m", [[luma]], f"Cmono{bit_depth}")


@pytest.mark.parametrize("name", ["astronaut", "camera", "chelsea", "coffee"])
@pytest.mark.parametrize("bit_depth", [8, 10])
def test_the_shipped_model_gives_pythons_maps(kit, tmp_path, name, bit_depth):
    kit.assert_map_equals_pythons(odd_picture(tmp_path, name, bit_depth))


@pytest.mark.parametrize(
    ("choice", "profile"),
    [
        (None, mdvsvm.load_profile()),
        (("linear", "ovr", "paper"), RICH),
        (("quadratic", "ovr", "log"), PAPER),
        (("cubic", "ovo", "log"), PAPER),
        (("gaussian", "ovo", "multiscale"), RICH),
    ],
    ids=["shipped", "linear", "quadratic", "cubic", "gaussian"],
)
def test_every_kind_of_model_gives_pythons_answers(
    changing_kit, trained, tmp_path, choice, profile
):
    kit = changing_kit.holding(choice and trained(*choice), profile)
    assert set(re.findall(r"Building CXX object .*/(.*)\.o", kit.build_log)) <= {"exported.cpp"}
    chosen = ["--exclude-regex", "loop|shapes"] if choice else []  # which use no model or profile
    assert "100% tests passed" in call("ctest", "--output-on-failure", *chosen, cwd=kit.build)
    kit.assert_map_equals_pythons(odd_picture(tmp_path, "chelsea", 10))


def test_names_stay_text(rich_kit):
    assert RICH.name in call(rich_kit.qpmap, "--help")


@pytest.mark.parametrize("line", ["classes16", "energies8", "offsets32", "map64", "thresholds8"])
def test_the_check_notices_the_least_difference(kit, tmp_path, line):
    vectors = kit.folder / "tests" / "vectors"
    shutil.copy(vectors / "10bit.y4m", tmp_path)

    def nudged(found):
        value = np.float32(found[2])
        other = value + 1 if value.is_integer() else np.nextafter(value, np.float32(np.inf))
        return f"{found[1]}{other:.9g}"

    text = re.sub(rf"(?m)^({line} )(\S+)", nudged, (vectors / "10bit.txt").read_text())
    (tmp_path / "10bit.txt").write_text(text)
    assert f"{line}[0] is" in call(kit.build / "mdvsvm-check", tmp_path / "10bit", expect=1)
