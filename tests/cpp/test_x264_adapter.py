"""x264's adapter, built into our stand-in, against NumPy and SciPy."""

import re
import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.fft import dctn

from mdvsvm import analyze, load_profile
from mdvsvm.export import export_load, integrate
from mdvsvm.profile import EncoderOptions, ListKey, ListRecipe, ListShape, SliceSettings
from support import STAND_INS
from support.adapters import LUMA, run_with
from support.kit import call

INTRA = SliceSettings(power=0.8, scale=1.25, rdoq=1.5, chroma_rdoq=2)
LOPSIDED = {side: 12 + 7 * np.arange(side) + 2 * np.arange(side)[:, None] for side in (4, 8)}
SHAPES = {
    ListKey(side, mode, "luma"): ListShape(tuple(map(tuple, (rows + extra).tolist())))
    for side, rows in LOPSIDED.items()
    for mode, extra in (("intra", 0), ("inter", 3))
}
PROFILE = replace(
    load_profile("tuned"),
    name="key=int 1",
    lists_for={},
    group_size=16,
    lists=ListRecipe(shapes=SHAPES),
    in_loop={"i": INTRA, "p": SliceSettings(rdoq=0), "b": SliceSettings()},
    encoder_options=EncoderOptions(x264="psy=0:trellis=2", x265="unknown=1"),
)
OPEN = ("+", "+")
GIVEN_OFFSETS = np.array([0.5, *[0] * 23])


@pytest.fixture(scope="module")
def x264(tmp_path_factory):
    tree = shutil.copytree(STAND_INS / "x264", tmp_path_factory.mktemp("tree") / "x264")
    integrate("x264", tree)
    # Without optimisation, and with one path, the kit builds in a few seconds.
    quick = [f"-DMDVSVM_BUILDS_{path}=OFF" for path in ("VECTOR128", "AVX2", "AVX512")]
    quick.append("-DCMAKE_CXX_FLAGS_RELEASE=")
    call("cmake", "-S", "mdvsvm", "-B", "mdvsvm/build", *quick, cwd=tree)
    call("make", "-j2", cwd=tree)
    return tree / "x264"


@pytest.fixture(scope="module")
def masks(tmp_path_factory):
    return export_load(tmp_path_factory.mktemp("masks"), profile=PROFILE)


def run(program, *arguments, variable=None, status=0):
    """The warnings and errors, and then what each encoder shows."""
    done = run_with(program, variable, *arguments)
    assert done.returncode == status, done.stdout + done.stderr
    opening, *encoders = done.stdout.decode().split("encoder\n")
    said = re.findall(r"log [01] mdvsvm: (.*)", opening)
    return said, *(dict(map(shown_line, text.splitlines())) for text in encoders)


def shown_line(line):
    name, _, text = line.partition(" ")
    return name, text if name == "settings" else [float(word) for word in text.split()]


@pytest.fixture
def masked(x264, masks):
    return partial(run, x264, "mdvsvm", masks)


def weights(side):
    return (16 / LOPSIDED[side]) ** (2 * INTRA.power)


def weighted(width, height):
    side = min(width, height, 8)
    errors = LUMA[:height, :width].astype(float) - LUMA[:height, 1 : width + 1]
    parts = errors.reshape(height // side, side, -1, side).swapaxes(1, 2)
    return INTRA.scale * (dctn(parts, axes=(2, 3), norm="ortho") ** 2 * weights(side)).sum()


def test_the_program_has_the_option(x264):
    assert re.findall(r"(?m)^ *(?:--)?mdvsvm\b", call(x264)) == ["      --mdvsvm", "mdvsvm"]


def test_pkg_config_is_told_of_the_cpp_library(x264):
    call("./configure", cwd=x264.parent)
    assert x264.with_suffix(".pc").read_text() == "Libs: -lx264 -lstdc++ -lm\n"


def test_it_gets_map_lists_options_and_weights(masked):
    said, found = masked(*OPEN)
    qp_map = analyze(LUMA, profile=PROFILE).qp_map.ravel()
    assert qp_map.any() and not said
    assert found["offsets"] == found["second-pass-offsets"] == list(GIVEN_OFFSETS + qp_map)
    assert (found["options"], found["aq"]) == ([0, 2], [1, 0.0001])
    assert found["lists"] == [2, *LOPSIDED[4].flat, *(LOPSIDED[8] + 3).flat]
    assert re.fullmatch("stock mdvsvm=key_int_1:[0-9a-f]{8}", found["settings"])
    expected = [weighted(*shape) for shape in ((16, 16), (16, 8), (4, 8), (4, 4))]
    assert found["distortions"] == pytest.approx([*expected, 7], rel=2e-3, abs=1)
    assert found["trellis"] == [0, 0, 1, 2, 1, 2]


def test_both_trellises_weigh_each_error_against_lambda(masked):
    _, found = masked(*OPEN)
    wanted = INTRA.rdoq * weights(4).T.ravel()  # x264's coefficients are transposed
    assert np.array(found["cavlc"]) / 4096 == pytest.approx(wanted, rel=2e-3)
    for plane, own in (("luma", wanted), ("chroma", [INTRA.chroma_rdoq] * 16)):
        new_lambda, pairs = found[plane][0], np.reshape(found[plane][1:], (16, 2))
        for level in (0, 1):
            errors = -pairs[:, 0] - 3 * level * pairs[:, 1]
            plain = (10000 - 3 * level * 20000) ** 2 / 100000
            assert errors**2 / new_lambda / plain == pytest.approx(own, rel=3e-3)
        assert list(pairs[0]) == [-10000, 20000]


def test_a_small_change_of_qp_goes_through_lambda_alone(x264, masks, masked, tmp_path):
    wanted = np.arange(47, 53)
    qps, *lambdas = np.reshape(masked(*OPEN)[1]["qps"], (-1, 3)).T
    assert list(qps) == [47, 50, 50, 50, 50, 52]  # H.264 has no QP 52: that is an emergency
    for own in lambdas:
        assert own == pytest.approx(10000 * 2 ** ((wanted - qps) / 3), rel=3e-3)
    parts = {"map": replace(PROFILE, in_loop=None), "loop": PROFILE.without_map()}
    cases = [("mdvsvm", export_load(tmp_path / name, profile=p)) for name, p in parts.items()]
    for options in ((), *cases, *(("mdvsvm", masks, "subme", n) for n in ("5", "10"))):
        found = run(x264, *options, *OPEN)[1]["qps"]
        assert found == [value for qp in wanted for value in (qp, 10000, 10000)]


def test_each_encoder_of_a_process_has_its_own_masks(x264, masks, tmp_path):
    other = export_load(tmp_path, profile="contrast")
    _, first, plain, third = run(x264, "mdvsvm", masks, *OPEN, *OPEN, "mdvsvm", other, *OPEN)
    assert first == run(x264, "mdvsvm", masks, *OPEN, variable=other)[1]
    assert third == run(x264, *OPEN, variable=other)[1] != first
    assert (plain["settings"], plain["lists"], plain["aq"]) == ("stock", [0], [1, 1])
    assert (plain["options"], plain["offsets"]) == ([1, 1], list(GIVEN_OFFSETS))
    assert (plain["distortions"], plain["cavlc"]) == ([7] * 5, [4096] * 16)
    assert plain["luma"] == [100000, *[-10000, 20000] * 16]


@pytest.mark.parametrize(
    ("option", "name", "values", "warning"),
    [
        ("trellis 1", "options", [0, 1], "made for trellis=2"),  # though that is the default
        ("trellis 0", "options", [0, 0], "trellis, which is off"),
        ("trellis 2", "options", [0, 2], None),
        ("psy-rd 1", "options", [1, 2], "psy-rd works against"),
        ("psy-rd 0", "options", [0, 2], None),
        ("aq-mode 2", "aq", [2, 1], "aq-mode 2 adds to the QP map"),
        ("aq-mode 0", "aq", [1, 0.0001], "QP map still applies"),
        ("cqm 1", "lists", [1], "your own cqm stays"),
        ("cqm 0", "lists", [0], "your own cqm stays"),
        ("profile main", "lists", [0], "have no scaling lists"),
        ("qp 30", "aq", [1, 0.0001], None),
        ("qp 30", "range", [0, 51], None),
    ],
)
def test_the_users_option_stays_or_is_named(masked, option, name, values, warning):
    said, found = masked(*option.split(), *OPEN)
    assert found[name] == values
    assert warning in " ".join(said) if warning else not said


def test_a_change_keeps_the_profiles_options_and_warns_once(masked):
    said, found = masked("qp", "30", *OPEN, "reconfig", "1")
    assert (said, found["options"], found["range"]) == ([], [0, 2], [0, 51])
    said, found = masked(*OPEN, "reconfig", "0", "reconfig", "0")
    assert (len(said), found["options"]) == (1, [0, 0])


def test_a_second_pass_needs_the_first_ones_map(x264, masked, tmp_path):
    text = masked(*OPEN)[1]["settings"]
    assert f"statistics {text}\n" in run_with(x264, None, *masked.args[1:], *OPEN).stdout.decode()
    renamed = export_load(tmp_path / "renamed", profile=replace(PROFILE, name="renamed"))
    assert not run(x264, "mdvsvm", renamed, "first-pass", text, *OPEN)[0]
    other = export_load(tmp_path / "other", profile=replace(PROFILE, max_offset=3))
    for folder, first_pass in ((other, text), (renamed, "stock")):
        (said,) = run(x264, "mdvsvm", folder, "first-pass", first_pass, *OPEN, status=1)
        assert "give both the same folder" in said[0]
    assert b"this one has no masks" in run_with(x264, None, "first-pass", text, *OPEN).stderr


def test_what_it_cannot_do_is_refused(x264, masked, tmp_path):
    assert masked("qp", "0", *OPEN, status=1) == (["a lossless encode takes no masks"],)
    assert "is missing" in run(x264, "mdvsvm", tmp_path / "none", *OPEN, status=1)[0][0]
    run(x264, "mdvsvm", "", *OPEN, status=2)
    for profile, cause in (
        (replace(PROFILE, encoder_options=EncoderOptions("pys=0")), "option 'pys=0'"),
        (replace(PROFILE, encoder_options=EncoderOptions("zones=0")), "option 'zones=0'"),
        ("jnd-hevc-paper", "takes no JND suppression"),
    ):
        folder = export_load(tmp_path / "masks", profile=profile)
        assert cause in run(x264, "mdvsvm", folder, *OPEN, status=1)[0][0]
