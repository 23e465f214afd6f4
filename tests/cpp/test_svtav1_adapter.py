"""The adapter, built into our stand-in for SVT-AV1, against NumPy and SciPy."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from scipy.fft import dct, dctn, dst

from mdvsvm import analyze, load_profile
from mdvsvm.export import export_load, integrate
from mdvsvm.profile import EncoderOptions, ListKey, ListRecipe, ListShape, SliceSettings
from support import STAND_INS
from support.adapters import LUMA, run_with

pytestmark = pytest.mark.filterwarnings("ignore:tuned-v1 was fitted")

ENTRIES = {
    "intra": np.add.outer(2 * np.arange(8), 12 + 7 * np.arange(8)),
    "inter": np.add.outer(5 * np.arange(8), 14 + np.arange(8)),
}
SLICES = {
    "i": SliceSettings(power=0.8, scale=1.25, rdoq=1.5, chroma_rdoq=0.75),
    "p": SliceSettings(power=0.5, scale=2, rdoq=1, chroma_rdoq=2),
    "b": SliceSettings(power=1, scale=1, rdoq=0, chroma_rdoq=1),
}
LAYERS = {"i": [], "p": ["--layer", "0"], "b": ["--layer", "2"]}
LISTS = ListRecipe(
    shapes={
        ListKey(8, mode, "luma"): ListShape(tuple(map(tuple, entries.tolist())))
        for mode, entries in ENTRIES.items()
    }
)
MAP = replace(load_profile("tuned-v1"), lists=None, group_size=8, max_offset=3)
PROFILE = replace(MAP, lists=LISTS, in_loop=SLICES)
BLOCK = np.s_[2:4, 4:8]  # the stand-in's, in units of 8x8


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    tree = shutil.copytree(STAND_INS / "svtav1", tmp_path_factory.mktemp("tree") / "svtav1")
    integrate("svtav1", tree)
    # Without optimisation, the kit builds in a few seconds.
    configure = ["cmake", "-S", ".", "-B", "build", "-DCMAKE_CXX_FLAGS_RELEASE="]
    for command in (configure, ["cmake", "--build", "build", "--parallel", "2"]):
        done = subprocess.run(command, cwd=tree, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        assert command is not configure or "c++" in done.stdout.partition("For pkg-config:")[2]
    return tree / "build" / "stand-in"


@pytest.fixture
def masks(tmp_path):
    return lambda profile, name="masks": str(export_load(tmp_path / name, profile=profile))


def encoders(program, *arguments, variable=None):
    """What each open encoder found, and the log."""
    done = run_with(program, variable, *arguments)
    assert done.returncode == 0, done.stderr
    found = [
        {name: list(map(float, rest)) for name, *rest in map(str.split, text.strip().splitlines())}
        for text in done.stdout.decode().split("end\n")[:-1]
    ]
    return *found, done.stderr.decode()


def offsets(profile):
    by_size = analyze(LUMA, profile=profile).offsets
    fine = sum(np.kron(each, np.ones((n // 8, n // 8))) for n, each in by_size.items()) / 3
    side = profile.group_size // 8
    means = fine.reshape(8 // side, side, -1, side).mean(axis=(1, 3))
    return np.kron(means, np.ones((side, side))).clip(-profile.max_offset, profile.max_offset)


def step_offsets(profile):
    return np.array([each.mean() / 3 for each in np.hsplit(offsets(profile), [8])])


def place_weights(profile, kind):
    taken = 0 if kind == "b" else np.repeat(step_offsets(profile), [8, 4])
    return 2 ** ((taken - offsets(profile)) / 3)


def distortions(errors, kind):
    """Of each 8x8 part."""
    entries, own = ENTRIES["intra" if kind == "i" else "inter"], SLICES[kind]
    parts = errors.reshape(len(errors) // 8, 8, -1, 8).swapaxes(1, 2)
    squares = dctn(parts, axes=(2, 3), norm="ortho") ** 2
    return (own.scale * (16 / entries) ** (2 * own.power) * squares).sum(axis=(2, 3))


def waves(name, side):
    identity = np.eye(side)
    sines, cosines = dst(identity, 4, axis=0, norm="ortho"), dct(identity, axis=0, norm="ortho")
    return {"identity": identity, "adst": sines, "dct": cosines}[name]


def transform_weights(kind, down, across):
    rows = [[distortions(np.outer(v, u), kind).sum() for u in across[:32]] for v in down[:32]]
    return np.array(rows)


def test_without_masks_it_gets_what_it_had(program):
    found, log = encoders(program)
    assert not log
    assert found.pop("matrices") == [0, 8, 15, 8, 15]
    assert (found.pop("indices"), found.pop("recoded")) == ([100, 100], [120, 120])
    assert found.pop("trellis0") == found.pop("trellis1") == [1] * 5
    assert found.pop("level") == [9]
    assert found.pop("beyond") == [100_000]
    assert {tuple(each) for each in found.values()} == {(7000,), (8000, 9000)}


@pytest.mark.parametrize("kind", SLICES)
def test_errors_are_weighed_by_place_and_frequency(program, masks, kind):
    found, _ = encoders(program, *LAYERS[kind], variable=masks(PROFILE))
    places, own = place_weights(PROFILE, kind), SLICES[kind]
    assert places.max() > 1.5 * places.min()

    def near(values):
        return pytest.approx(np.ravel(values).tolist(), rel=0.008)  # offsets are in 16ths

    errors = LUMA[:, :88].astype(float) - LUMA[:, 1:89]
    parts = distortions(errors, kind) * places[:, :11]
    assert found["pixels_32x16"] == near(parts[BLOCK].sum())
    assert found["pixels_deep"] == near(16 * parts[BLOCK].sum())
    assert found["pixels_8x32"] == near(parts[2:6, 4].sum())
    assert found["luma_plane"] == near(parts.sum())
    assert (found["pixels_alike"], found["chroma_plane"]) == ([0], [7000])

    def coefficient_errors(down, across, stride, rows, columns):
        given, kept = (9.0 * LUMA.ravel()[k : 1024 + k].reshape(-1, stride) for k in (0, 1))
        weights = places[BLOCK].mean() * transform_weights(kind, down[:rows], across[:columns])
        return [(weights * each[:rows, :columns] ** 2).sum() for each in (given - kept, given)]

    whole = coefficient_errors(waves("dct", 8), waves("dct", 16), 16, 8, 16)
    assert (found["light"], found["none_kept"]) == (near(whole), near([whole[1]] * 2))
    for name, wanted in {
        "rows_alone": (waves("identity", 8), waves("dct", 16), 16, 8, 16),
        "sines_down": (waves("adst", 8), waves("dct", 16), 16, 4, 8),
        "half_the_rows": (waves("dct", 64), waves("dct", 64), 32, 32, 32),
    }.items():
        assert found[name] == near(coefficient_errors(*wanted)), name
    assert found["beyond"] == near(100_000 * places[BLOCK].mean())
    assert found["chroma_pixels"] == [7000 * own.chroma_rdoq]
    assert found["chroma_coefficients"] == [8000 * own.chroma_rdoq, 9000 * own.chroma_rdoq]

    if own.rdoq:
        first = transform_weights(kind, waves("dct", 8)[:1], waves("dct", 16)[:5])
        assert found["trellis0"] == near(first * own.rdoq / own.scale * places[BLOCK].mean())
        assert found["trellis1"] == near([own.chroma_rdoq] * 5)
    else:
        assert "trellis0" not in found


@pytest.mark.parametrize("group_size", [8, 32])
def test_the_lowest_layers_steps_take_a_third_of_the_offsets(program, masks, group_size):
    by_brightness = dict.fromkeys(MAP.weights, (0, 0, 0, 0, 0, 40, 0))
    profile = replace(MAP, weights=by_brightness, group_size=group_size, max_offset=24)
    moves = 48 * step_offsets(profile) / 6
    assert abs(moves[0] - moves[1]) > 2
    found, _ = encoders(program, variable=masks(profile))
    assert found["indices"] == pytest.approx(100 + moves, abs=0.8)
    assert found["recoded"] == pytest.approx(120 + moves, abs=0.8)
    squares = (LUMA[16:32, 32:64].astype(float) - LUMA[16:32, 33:65]) ** 2
    parts = squares.reshape(2, 8, 4, 8).sum(axis=(1, 3)) * place_weights(profile, "i")[BLOCK]
    assert found["pixels_32x16"] == pytest.approx([parts.sum()], rel=0.008)
    assert encoders(program, *LAYERS["b"], variable=masks(profile))[0]["indices"] == [100, 100]


def test_all_intra_takes_the_settings_of_the_upper_layers(program, masks):
    folder = masks(PROFILE.without_map())
    layers = (encoders(program, "--layer", n, variable=folder)[0] for n in ("-2", "2", "-1"))
    all_intra, upper, key_frame = layers
    assert all_intra == upper != key_frame


def test_a_picture_that_is_coded_smaller_takes_the_offsets_of_its_source(program, masks):
    found, _ = encoders(program, *LAYERS["b"], "--width", "48", variable=masks(MAP))
    stretched = np.pad(2 ** (-offsets(MAP)[:, 1::2] / 3), ((0, 0), (0, 2)), mode="edge")
    assert found["beyond"] == pytest.approx([100_000 * stretched[BLOCK].mean()], rel=0.008)


def test_each_encoder_has_its_own_masks_and_the_option_wins(program, masks):
    first, second, variable = masks(PROFILE, "a"), masks(MAP, "b"), masks("contrast", "c")
    alone = [encoders(program, variable=folder)[0] for folder in (variable, first, second)]
    assert alone[0] != alone[1] != alone[2] != alone[0]
    arguments = ["+", "--mdvsvm", first, "+", "--mdvsvm", second]
    assert list(encoders(program, *arguments, variable=variable)[:-1]) == alone
    assert encoders(program, *arguments)[0] == encoders(program)[0]


def test_lists_choose_the_matrices_that_are_as_steep(program, masks):
    # Level 9 of AV1's 8x8 luma matrices runs from 31 to 71, and its mean entry is 42.
    ramp = ListShape(tuple(tuple(31 + (3 * (x + y)) // 2 for x in range(8)) for y in range(8)))
    shapes = {
        ListKey(8, "inter", "luma"): ramp,
        ListKey(8, "inter", "chroma"): ListShape(strength=0),
    }
    folder = masks(replace(MAP, lists=ListRecipe(shapes=shapes)))
    assert encoders(program, variable=folder)[0]["matrices"] == [1, 9, 9, 15, 15]
    for value in "01":
        found, log = encoders(program, "--enable-qm", value, variable=folder)
        assert found["matrices"] == [int(value), 8, 15, 8, 15]
        assert f"[warn]: mdvsvm: your enable-qm={value} stays" in log


def test_under_masks_a_lossless_frame_has_no_matrices(program, masks):
    lossless, folder = ["--layer", "5"], masks("contrast")  # as the stand-in has it
    assert encoders(program, *lossless, variable=folder)[0]["level"] == [15]
    assert encoders(program, *lossless)[0]["level"] == [9]
    assert encoders(program, variable=folder)[0]["level"] == [9]


@pytest.mark.parametrize(
    ("arguments", "matrices", "warning"),
    [
        ("", [1, 10, 12], None),
        ("--qm-min 10", [1, 10, 12], None),
        ("--enable-qm 0", [0, 10, 12], "made for enable-qm=1"),
        ("--qm-max 6", [1, 6, 6], "made for qm-max=12"),
        ("--qm-min 14", [1, 14, 14], "made for qm-min=10"),
        ("--tune 2", [1, 10, 12], "your tune works against the profile"),
        ("--enable-variance-boost 1", [1, 10, 12], "your enable-variance-boost works against"),
    ],
)
def test_the_profiles_options_give_way_to_the_users(program, masks, arguments, matrices, warning):
    options = EncoderOptions(svtav1="enable-qm=1:qm-min=10:qm-max=12")
    folder = masks(replace(PROFILE, encoder_options=options))
    found, log = encoders(program, *arguments.split(), "--mdvsvm", folder)
    assert found["matrices"][:3] == matrices
    assert warning in log if warning else "[warn]" not in log


@pytest.mark.parametrize(
    ("profile", "arguments", "message"),
    [
        (MAP, ["--lossless", "1"], "a lossless encode takes no masks"),
        (MAP, ["--mdvsvm", "nowhere"], "nowhere"),
        ("jnd-hevc-paper", [], "SVT-AV1 takes no JND suppression"),
        (replace(MAP, encoder_options=EncoderOptions(svtav1="qm-mni=1")), [], "qm-mni=1"),
    ],
)
def test_what_it_cannot_use_stops_it(program, masks, profile, arguments, message):
    done = run_with(program, masks(profile), *arguments)
    assert (done.returncode, done.stdout) == (1, b"")
    assert message in done.stderr.decode().partition("Svt[error]: mdvsvm: ")[2]
