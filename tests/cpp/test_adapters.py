"""The adapters, built into our stand-ins for x265, HM and xavs, against NumPy and SciPy."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from scipy.fft import dctn

from mdvsvm import Profile, analyze, jnd, load_profile
from mdvsvm.export import export_load, integrate
from mdvsvm.profile import ListKey, ListShape, SliceSettings, Suppression, list_file_text
from support import STAND_INS
from support.adapters import LUMA, run_with, shown
from support.suppression_reference import (
    AVS,
    AVS_NORMS,
    HARD,
    ROLLED,
    SOFT,
    blocks,
    coefficients,
    hevc_distortion,
    in_hevc,
    suppressed,
    thresholds,
    visible_squares,
)

INTRA = SliceSettings(power=0.8, scale=1.25, rdoq=1.5)
LOPSIDED = {
    ListKey(side, "intra", "luma"): ListShape(
        tuple(tuple(12 + 7 * x + 2 * y for x in range(side)) for y in range(side))
    )
    for side in (4, 8)
}
PAPER = load_profile("paper")
PROFILE = replace(
    load_profile("tuned-v1"),
    lists=replace(PAPER.lists, shapes=LOPSIDED),
    in_loop={"i": INTRA, "p": SliceSettings(rdoq=0), "b": SliceSettings()},
)


def build(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def hm(tmp_path_factory):
    tree = shutil.copytree(STAND_INS / "hm", tmp_path_factory.mktemp("tree") / "hm")
    integrate("hm", tree)
    # Without optimisation, the kit builds in a few seconds.
    build(tree, "cmake", "-S", "mdvsvm", "-B", "mdvsvm/build", "-DCMAKE_CXX_FLAGS_RELEASE=")
    build(tree / "build/linux/app/TAppEncoder", "make", "-j2")
    return tree / "build/linux/app/TAppEncoder/stand-in"


@pytest.fixture(scope="module")
def xavs(tmp_path_factory):
    tree = shutil.copytree(STAND_INS / "xavs", tmp_path_factory.mktemp("tree") / "xavs")
    integrate("xavs", tree)
    build(tree, "cmake", "-S", "mdvsvm", "-B", "mdvsvm/build", "-DCMAKE_CXX_FLAGS_RELEASE=")
    build(tree, "make", "-j2")
    return tree / "xavs"


def weights(side):
    return (16 / np.array(LOPSIDED[side, "intra", "luma"].values)) ** (2 * INTRA.power)


def errors(size):
    return LUMA[:size, :size].astype(float) - LUMA[:size, 1 : size + 1]


def weighted(size):
    side = min(size, 8)
    parts = errors(size).reshape(size // side, side, -1, side).swapaxes(1, 2)
    return INTRA.scale * (dctn(parts, axes=(2, 3), norm="ortho") ** 2 * weights(side)).sum()


RDOQ_COSTS = np.rint(4096 * INTRA.rdoq * weights(4)).ravel().tolist()


def test_without_the_variable_both_get_what_they_had(x265, hm):
    found = shown(x265)
    assert (found["options"], found["offsets"], found["lists"]) == ([2, 16, 0], [], None)
    assert found["distortions"] == [(errors(n) ** 2).sum() for n in (4, 8, 16, 32, 64, 4, 8)]
    assert found["rdoq2"] == [0, *[4096] * 16]
    found = shown(hm)
    assert (found["options"], found["units"], found["lists"]) == ([0, 0], [0, 1] * 6, None)
    assert (found["distortions"], found["rdoq2"]) == ([7] * 5, [0, *[4096] * 16])


def test_x265_gets_map_lists_and_weights(x265, tmp_path):
    found = shown(x265, tmp_path, PROFILE)
    qp_map = analyze(LUMA, profile=PROFILE).qp_map
    assert qp_map.any()
    assert found["offsets"] == qp_map.repeat(2, 0).repeat(2, 1).ravel().tolist()
    assert (found["options"], found["lists"]) == ([1, 32, 2], list_file_text(PROFILE.lists))
    wanted = [weighted(size) for size in (4, 8, 16, 32, 64, 4, 8)]
    assert found["distortions"] == pytest.approx(wanted, rel=1e-3, abs=1)
    assert found["chroma"][0] == (errors(8) ** 2).sum()
    assert (found["rdoq2"], found["rdoq1"]) == ([2, *RDOQ_COSTS], [0, *[4096] * 16])


def test_lists_alone_leave_x265_its_own_adaptive_quantisation(x265, tmp_path):
    found = shown(x265, tmp_path, load_profile("contrast"))
    assert (found["options"], found["offsets"], bool(found["lists"])) == ([2, 16, 0], [], True)


def test_hm_gets_lists_and_weights_on_the_8_bit_scale(hm, tmp_path):
    found = shown(hm, tmp_path, PROFILE)
    assert found["lists"] == list_file_text(PROFILE.lists)
    wanted = [weighted(size) for size in (4, 8, 16, 32, 64)]
    assert found["distortions"] == pytest.approx(wanted, rel=1e-3, abs=1)
    assert (found["chroma"], found["rdoq2"]) == ([7], [1, *RDOQ_COSTS])


def test_hm_gets_offsets_for_each_group_with_their_lambda(hm, tmp_path):
    found, qp_map = shown(hm, tmp_path, PROFILE), analyze(LUMA, profile=PROFILE).qp_map.ravel()
    assert (found["options"], found["units"][::2]) == ([1, 1], qp_map.tolist())
    assert found["units"][1::2] == pytest.approx(2 ** (qp_map / 3))
    assert found["lambda"] == [1]


def test_hm_gets_offsets_for_each_ctu_or_coding_unit(hm, tmp_path):
    by_ctu = replace(PROFILE, group_size=64)
    found, qp_map = shown(hm, tmp_path / "a", by_ctu), analyze(LUMA, profile=by_ctu).qp_map
    assert (found["options"], found["units"][::2]) == ([1, 0], qp_map[0, [0, 0, 1] * 2].tolist())
    found = shown(hm, tmp_path / "b", replace(PROFILE, offsets_by_coding_unit=True))
    own = np.floor(analyze(LUMA, profile=PROFILE).offsets[32] + 0.5).clip(-10, 10).ravel().tolist()
    assert (found["options"], found["units"][::2], found["units"][1::2]) == ([1, 3], own, [1] * 6)


def test_what_cannot_be_honoured_stops_the_encoder(x265, hm, tmp_path):
    for program, status in ((x265, 2), (hm, 1)):
        done = run_with(program, tmp_path / "gone")
        assert (done.returncode, b"mdvsvm [error]: " in done.stderr) == (status, True)
        assert b"gone" in done.stderr
    export_load(tmp_path / "a", profile=replace(PAPER, offsets_by_coding_unit=True))
    done = run_with(x265, tmp_path / "a")
    assert (done.returncode, b"no offsets for each coding unit" in done.stderr) == (2, True)


def rounded(values):
    return pytest.approx(values, abs=0.51, rel=1e-5)


def test_without_the_variable_nothing_is_suppressed(x265, hm, xavs):
    in_order = np.concatenate([coefficients(n * n) for n in (4, 8, 16, 32, 4, 4)]).tolist()
    assert shown(x265)["suppressed2"] == shown(hm)["suppressed2"] == in_order
    found = shown(xavs)
    assert found["suppressed1"] == [*coefficients(64)] * 2 + [*coefficients(256)] * 2
    assert (found["distortions1"], found["lambda1"], found["listed"]) == ([7] * 3, [30], [5])


@pytest.mark.parametrize("settings", [SOFT, HARD])
def test_hevc_suppresses_at_every_size_and_by_pixels_with_transform_skip(
    x265, hm, tmp_path, settings
):
    still, moving = in_hevc(settings), in_hevc(settings, ROLLED)
    assert 0.05 < (still == 0).mean() < 0.95 and (abs(still - moving) > 1).any()
    found = shown(x265, tmp_path, Profile(suppression=settings))
    assert (found["suppressed2"], found["suppressed1"]) == (rounded(still), rounded(moving))
    found = shown(hm, tmp_path)
    assert found["suppressed2"] == rounded(still)
    turned = 32 * settings.strength * jnd.namm(LUMA)[32:36, 48:52][::-1, ::-1]
    assert found["turned"] == rounded(suppressed(turned, settings.rule))


def test_hevc_decides_by_the_jnd_distortion_only_if_asked(x265, hm, tmp_path):
    places = [(4, 32, 48), (8, 32, 48), (16, 32, 48), (32, 0, 32), (64, 0, 32), (4, 0, 32)]
    wanted = [hevc_distortion(*place) for place in [*places, (8, 32, 48)]]
    found = shown(x265, tmp_path, Profile(suppression=SOFT))
    assert found["distortions"] == rounded(wanted)
    found = shown(hm, tmp_path)
    assert (found["distortions"], found["chroma"]) == (pytest.approx(wanted[:5], abs=1), [7])
    assert shown(hm, tmp_path, Profile(suppression=HARD))["distortions"] == [7] * 5


def test_xavs_gets_thresholds_in_its_transform_the_distortion_and_the_equivalent_qp(xavs, tmp_path):
    found = shown(xavs, tmp_path, Profile(suppression=SOFT._replace(lambda_from="equivalent_qp")))
    for kind, luma, other in ((2, ROLLED, None), (1, LUMA, ROLLED)):
        limits = thresholds(SOFT, 8, luma, other)[2:4, 6:8]
        scaled = limits * np.outer(AVS_NORMS, AVS_NORMS) / 32
        wanted = [suppressed(each) for each in (scaled[0, 1], scaled[1, 0], scaled, scaled)]
        assert found[f"suppressed{kind}"] == rounded(np.concatenate(wanted))

        own = luma[16:32, 48:64].astype(int)
        errors, matrix = own - luma[16:32, 49:65], AVS / AVS_NORMS[:, None]
        wanted = [visible_squares(errors[8 * row :], limits[row:], matrix) for row in (0, 1)]
        assert found[f"distortions{kind}"] == rounded([*wanted, 7])

        residuals = blocks(own, 8) - np.floor(blocks(own, 8).mean((2, 3), keepdims=True) + 0.5)
        residuals = residuals.astype(int) * (other is None)  # the roll is predicted exactly
        assert found[f"lambda{kind}"] == [jnd.equivalent_qp(residuals, limits, 30, "avs")]
    assert found["lambda2"] != [30]
    found = shown(xavs, tmp_path, Profile(suppression=HARD))
    assert (found["distortions2"], found["lambda2"]) == ([7] * 3, [30])


def refusal(program, folder, profile=None, *arguments):
    if profile:
        export_load(folder, profile=profile)
    done = run_with(program, folder, *arguments)
    assert done.returncode == (2 if program.parents[1].name == "x265" else 1)
    return done.stderr.decode().partition("mdvsvm [error]: ")[2]


def test_suppression_that_cannot_be_honoured_stops_the_encoder(x265, hm, xavs, tmp_path):
    by_qp = Profile(suppression=Suppression(lambda_from="equivalent_qp"))
    assert all("equivalent QP" in refusal(each, tmp_path, by_qp) for each in (x265, hm))
    assert "one frame at a time" in refusal(xavs, tmp_path, None, "a second thread")
    for profile, cause in (
        ("contrast", "no scaling lists"),
        (replace(load_profile("paper"), lists=None), "no QP map"),
        (Profile(in_loop=load_profile("in-loop").in_loop), "no in-loop settings"),
    ):
        assert cause in refusal(xavs, tmp_path, profile)


@pytest.mark.parametrize(
    ("lines", "name"),
    [
        ("jnd_suppression.strength 1e30", "'jnd_suppression.strength' is out of range"),
        ("jnd_suppression.rule medium", "must be one of soft, hard, not 'medium'"),
        ("numbers jnd_suppression 0 0 1", "needs 7 number(s) for 'jnd_suppression'"),
        ("numbers jnd_suppression 0 0 1e30 40 0 0 0", "'jnd_suppression.strength' is out of range"),
    ],
)
def test_damaged_settings_stop_the_encoder(xavs, tmp_path, lines, name):
    settings = export_load(tmp_path, profile="none") / "mdvsvm-load.txt"
    settings.write_text(settings.read_text().replace("\nend", f"\n{lines}\nend"))
    assert name in refusal(xavs, tmp_path)


def test_suppression_travels_by_name_and_the_second_releases_numbers_mean_the_same(xavs, tmp_path):
    settings = Suppression("wei", "hard", 0.75, 40, 3.5, "jnd", "equivalent_qp")
    by_name = shown(xavs, tmp_path, Profile(suppression=settings))
    file = tmp_path / "mdvsvm-load.txt"
    assert "\njnd_suppression.viewing_distance 3.5\n" in file.read_text()
    numbers = "numbers jnd_suppression 1.0 1.0 0.75 40.0 3.5 1.0 1.0\n"
    file.write_text(re.sub(r"(?m)(^jnd_suppression.*\n)+", numbers, file.read_text()))
    assert by_name == shown(xavs, tmp_path) != shown(xavs)


def test_open_encoders_keep_their_own_masks(x265, tmp_path):
    folders = [
        export_load(tmp_path / "a", profile=PROFILE),
        "",
        export_load(tmp_path / "b", profile=replace(PAPER, suppression=SOFT)),
    ]

    def output(first, *others):
        further = (word for each in others for word in ("next", f"MDVSVM_LOAD={each}"))
        lines = run_with(x265, first, *further).stdout.splitlines()
        return [line for line in lines if not line.startswith(b"first-pass")]

    alone = [output(folder) for folder in folders]
    assert len(set(map(tuple, alone))) == 3
    assert output(*folders) == [line for lines in alone for line in lines]


def symbols(program):
    listing = subprocess.run(["nm", "-C", program], capture_output=True, text=True).stdout
    return re.findall(r"(?m)^[0-9a-f]+ (\w) (.*mdvsvm.*)", listing)


def test_a_build_has_only_the_parts_that_its_adapter_uses(hm, xavs):
    of_parts = {"mdvsvm_analyze_8", "mdvsvm_distortion_8", "mdvsvm_suppress_16"}
    for top, wanted in ((hm.parents[4], of_parts), (xavs.parent, {"mdvsvm_suppress_16"})):
        built = {name for _, name in symbols(top / "mdvsvm/build/libmdvsvm.a")}
        assert built & of_parts == wanted
