"""The exported kit, built outside the checkout under AddressSanitizer and UBSan.

The core is compiled once: exporting another model to the same folder recompiles only its constants.
"""

import re
import shutil
import signal
import subprocess
import time
from dataclasses import replace

import av
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

import mdvsvm
from mdvsvm.export import export_kit, export_load
from mdvsvm.maps import write_maps
from mdvsvm.profile import Suppression
from mdvsvm.profile._lists import ListKey, ListRecipe, ListShape
from mdvsvm.profile._profile import TERMS, Cell
from mdvsvm.training import _proof
from support import ROOT, moving_frames, photo, write_y4m
from support.classifiers import fitted, stock_folder
from support.docs import code_block
from support.kit import SANITIZERS, TOOLS, Kit, build_user_project, call

PAPER = mdvsvm.load_profile("paper")
STORED_LOAD = ROOT / "tests" / "stored" / "v2" / "load"
_random = np.random.default_rng(2)
RICH = replace(
    PAPER,
    name='odd "name" \\ */ ??/ é\n#error',
    lists=ListRecipe(shapes={ListKey(8, "intra", "luma"): ListShape(strength=2.0)}),
    group_size=16,
    floor_elevation=False,
    weights={
        Cell(name, size): tuple(_random.normal(size=len(TERMS)))
        for name in ("plain", "edge", "texture")
        for size in (8, 16, 32)
    },
    mdv_knee=20,
    centring=0.7,
    max_offset=4,
    jnd_strength=0.6,
)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return Kit(tmp_path_factory.mktemp("export") / "the kit é")


@pytest.fixture
def kit(built):
    return built.holding(None, PAPER)


@pytest.fixture
def clip(tmp_path):
    return write_y4m(tmp_path / "in.y4m", moving_frames(150, 100, 3))


def deepened(plane, bit_depth):
    low_bits = np.random.default_rng(0).integers(0, 2 ** (bit_depth - 8), plane.shape)
    return ((plane.astype(int) << (bit_depth - 8)) + low_bits).astype(
        "<u2" if bit_depth > 8 else "u1"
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
def test_every_kind_of_model_gives_pythons_answers(built, trained, tmp_path, choice, profile):
    kit = built.holding(choice and trained(*choice), profile)
    assert set(re.findall(r"Building CXX object .*/(.*)\.o", kit.build_log)) <= {"exported.cpp"}
    assert "100% tests passed" in call("ctest", "--output-on-failure", cwd=kit.build)
    kit.assert_map_equals_pythons(odd_picture(tmp_path, "chelsea", 10))


def test_one_build_loads_other_models_and_profiles(kit, trained, tmp_path, monkeypatch):
    monkeypatch.setattr(_proof, "FURTHER_ROWS", 300)
    own = mdvsvm.save_model(tmp_path / "own", fitted(SVC(), "log"), "log")
    clip = write_y4m(tmp_path / "in.y4m", moving_frames(150, 100, 2, 10), "C420p10")
    maps, folder = set(), tmp_path / "the masks é"
    for model in (trained("linear", "ovr", "paper"), trained("cubic", "ovo", "log"), own):
        for profile in (RICH, replace(mdvsvm.load_profile("tuned"), group_size=8)):
            export_load(folder, model, profile)
            write_maps(clip, tmp_path / "python.txt", model=model, profile=profile)
            call(kit.qpmap, "--load", folder, clip, tmp_path / "kit.txt")
            assert (tmp_path / "kit.txt").read_bytes() == (tmp_path / "python.txt").read_bytes()
            maps.add((tmp_path / "kit.txt").read_bytes())
    assert len(maps) == 6


def test_the_stored_load_folder_still_opens(kit, tmp_path):
    clip = write_y4m(tmp_path / "in.y4m", moving_frames(64, 64, 1))
    # The map of tests/test_stored_formats.py.
    expected = "4 4\n0 1 1 0\n0 1 -1 -1\n2 2 1 2\n1 1 -1 1\n"
    assert call(kit.qpmap, clip, "-", "--load", STORED_LOAD) == expected
    assert "profile v1" in call(kit.qpmap, "--help", "--load", STORED_LOAD)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("mdvsvm-load.txt", b"load 1", b"load 2", "format version '2', newer than this build"),
        ("mdvsvm-load.txt", b"\nend\n", b"", "is cut off"),
        ("mdvsvm-load.txt", b"centring 0.5", b"centring 0,5", "'0,5' in 'centring'"),
        ("mdvsvm-load.txt", b"centring 0.5", b"centring 7", "out of range"),
        ("mdvsvm-load.txt", b"weights 0.0", b"weights", "needs 63 number(s) for 'weights'"),
        ("mdvsvm-load.txt", b"multiscale", b"wavelets", "wants the feature set 'wavelets'"),
        ("block16.onnx", b"multiscale", b"", "is not a valid model file"),
        ("block32.onnx", b"log_range", b"log_other", "do not belong together"),
        (
            "mdvsvm-load.txt",
            b"\nend",
            b"\nweights.edge.8.later 1\nend",
            "'weights.edge.8.later' is no",
        ),
        ("mdvsvm-load.txt", b"\nend", b"\ncentring 1\nend", "has 'centring' twice"),
        ("mdvsvm-load.txt", b"\nend", b"\nin_loop yes\nend", "512 number(s) for 'loop_lists'"),
        ("scaling_lists.txt", None, None, "is missing"),
        *(
            ("scaling_lists.txt", b"R8X8_LUMA =\n16,", b"R8X8_LUMA =\n" + typed, message)
            for typed, message in [
                (
                    b"0,",
                    "'0' in 'INTER8X8_LUMA', whose entries must be whole numbers from 8 to 255",
                ),
                (b"300,", "'300' in 'INTER8X8_LUMA'"),
                (b"-16,", "'-16' in 'INTER8X8_LUMA'"),
                (b"1e1,", "'1e1' in 'INTER8X8_LUMA'"),
                (b"", "63 entries in 'INTER8X8_LUMA', not 64"),
                (b"16,16,", "65 entries in 'INTER8X8_LUMA', not 64"),
            ]
        ),
        ("scaling_lists.txt", b"V_DC =\n16", b"V_DC =\n0", "'0' in 'INTRA16X16_CHROMAV_DC'"),
        ("scaling_lists.txt", b"INTER32X32_LUMA_DC", b"INTER32_DC", "lacks 'INTER32X32_LUMA_DC'"),
        ("scaling_lists.txt", b"INTER8X8_LUMA", b"INTRA8X8_LUMA", "has 'INTRA8X8_LUMA' twice"),
        ("scaling_lists.txt", b"A4X4_LUMA =\n", b"A4X4_LUMA = ", "which an encoder would skip"),
    ],
)
def test_a_bad_load_folder_is_named(kit, clip, tmp_path, name, old, new, message):
    file = shutil.copytree(STORED_LOAD, tmp_path / "load") / name
    file.write_bytes(file.read_bytes().replace(old, new)) if old else file.unlink()
    text = call(kit.qpmap, clip, "-", "--load", file.parent, expect=1)
    assert f"error: {file} " in text and message in text


def test_a_load_folder_may_hold_later_settings_and_is_not_overwritten(kit, clip, tmp_path):
    folder = shutil.copytree(STORED_LOAD, tmp_path / "load")
    text = (folder / "mdvsvm-load.txt").read_text().replace("end\n", "numbers later 1 2\nend\n")
    (folder / "mdvsvm-load.txt").write_text(text, encoding="utf-8-sig", newline="\r\n")
    lists = (folder / "scaling_lists.txt").read_text().replace(",", ", ")
    (folder / "scaling_lists.txt").write_text(f"# mine\n{lists}", newline="\r\n")
    maps = [call(kit.qpmap, clip, "-", "--load", each) for each in (folder, STORED_LOAD)]
    assert maps[0] == maps[1]
    output = folder / "block8.onnx"
    assert "is also an input" in call(kit.qpmap, clip, output, "--load", folder, expect=1)


def test_the_manuals_callback_stands_in_for_a_graph_that_the_core_lacks(kit, clip, tmp_path):
    # A tree with the example's own rule, which is on the first feature.
    rows = np.outer([1, 3, 5], np.eye(9)[0])
    trees = dict.fromkeys((8, 16, 32), DecisionTreeClassifier().fit(rows, [0, 2, 1]))
    folder = export_load(tmp_path / "load", stock_folder(tmp_path / "tree", trees), RICH)
    assert "needs ONNX Runtime" in call(kit.qpmap, clip, "-", "--load", folder, expect=1)
    luma = np.resize(photo("camera")[200:], (288, 512))[:, :352].copy()

    def run_example(source, expect=0):
        (tmp_path / "user.c").write_text(source)
        return call(
            kit.linked(tmp_path / "user.c", tmp_path), folder, input=luma.tobytes(), expect=expect
        )

    example, expected = (
        code_block("guides/own-classifier.md", "c"),
        mdvsvm.analyze(luma, folder, RICH),
    )
    assert len(set(expected.classes[8].flat)) == 3
    assert list(map(int, run_example(example).split())) == list(expected.qp_map.flat)
    skipping_a_row = example.replace("row = 0", "row = 1")
    assert "classifier failed" in run_example(skipping_a_row, expect=1)


def test_a_host_in_c99_gets_its_own_folder_log_and_settings(kit, tmp_path, monkeypatch):
    monkeypatch.setitem(TOOLS, "MDVSVM_LOAD", str(tmp_path / "another folder"))
    profile = replace(RICH, name="rich", suppression=Suppression(strength=0.25))
    folder, luma = export_load(tmp_path / "load", None, profile), photo()[100:164, 180:276]
    program = kit.linked(ROOT / "tests" / "support" / "host_user.c", tmp_path)
    text = call(program, folder, input=luma.tobytes())
    refused, opened, *lines = text.splitlines()
    assert refused == f"refused 0 {folder}: toy takes no scaling lists"
    assert re.fullmatch("opened 2 mdvsvm .* profile rich", opened)
    qp_map = mdvsvm.analyze(luma, profile=profile).qp_map.ravel()
    inter_16 = profile.lists.build()[16, "inter", "luma"]
    assert abs(qp_map).max() > 1
    assert {name: list(map(float, words)) for name, *words in map(str.split, lines)} == {
        "added": [100 + qp_map[0], *qp_map[1:]],
        "bundle": list(qp_map),
        "clipped": list(qp_map.clip(-1, 1)),
        "list": [inter_16.dc, *np.ravel(inter_16.rows)],
        "strength": [0.25],
    }


def test_names_stay_text(built):
    assert RICH.name in call(built.holding(None, RICH).qpmap, "--help")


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


@pytest.mark.parametrize(
    ("tags", "steps", "bit_depth", "shape"),
    [
        ("", (2, 2), 8, (67, 99)),
        ("C420paldv Ip A0:0 F0:0 X" + "y" * 9000, (2, 2), 8, (3, 5)),
        ("Cmono", None, 8, (1, 1)),
        ("C422p10 F30000:1001", (1, 2), 10, (45, 77)),
        ("C444P12\r", (1, 1), 12, (40, 33)),
        ("C420p16 XCOLORRANGE=FULL", (2, 2), 16, (65, 65)),
    ],
    ids=lambda value: str(value)[:12],
)
def test_y4m_variants_read_as_in_python(kit, tmp_path, tags, steps, bit_depth, shape):
    frames = []
    for top in (100, 200):
        luma = deepened(photo()[top:, 140:][: shape[0], : shape[1]], bit_depth)
        frames.append([luma] + ([luma[:: steps[0], :: steps[1]]] * 2 if steps else []))
    kit.assert_map_equals_pythons(write_y4m(tmp_path / "á: b,.Y4M", frames, tags, b"FRAME Ip\n"))


_HEADER_WORDS = st.sampled_from(
    ["W2", "W0", "W-1", "H3", "H", "Cmono", "C444", "C420p9", "C42", "C420pp", "F1:0", "Fx", "é"]
)


@settings(max_examples=40)
@given(st.lists(_HEADER_WORDS, max_size=2), st.sampled_from([0, 1, 4, 6, 12, 16, 24, 28]))
def test_the_reader_accepts_just_what_python_accepts(kit, tmp_path, words, body_bytes):
    header = " ".join(["YUV4MPEG2 W2 H2", *words]).encode() + b"\n"
    (clip := tmp_path / "in.y4m").write_bytes(header + (b"FRAME\n\0\1\0\1\0\1" * 3)[:body_bytes])
    try:
        write_maps(clip, tmp_path / "python.txt", profile=PAPER)
    except mdvsvm.MdvsvmError as error:
        assert call(kit.qpmap, clip, "-", expect=1).count(f"error: {error}") == 1
    else:
        assert call(kit.qpmap, clip, "-") == (tmp_path / "python.txt").read_text()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is not Y4M"),
        (b"YUV4MPEG2 W32768 H32768\nFRAME\n", "past the limit of 32,768"),
        (b"YUV4MPEG2 W999999999999999999 H999999999999999999\n", "past the limit of 32,768"),
        (b"YUV4MPEG2 W2 H2 X" + b"y" * 70_000, "past the limit of 65,536"),
        (b"YUV4MPEG2 W1 H1 Cmono10\nFRAME\n\0\4", "a sample of 1024, too large for 10 bits"),
        (b"YUV4MPEG2 W2 H1 Cmono\nFRAME\nabFRAME\na", "frame 2 is cut off after 1 of 2 bytes"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_is_named_and_leaves_the_old_output(kit, tmp_path, content, message):
    (tmp_path / "in.y4m").write_bytes(content)
    (tmp_path / "m.txt").write_text("old")
    assert message in call(kit.qpmap, tmp_path / "in.y4m", tmp_path / "m.txt", expect=1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.y4m", "m.txt"]
    assert (tmp_path / "m.txt").read_text() == "old"


def test_options_and_pipes(kit, clip, tmp_path):
    text = call(
        kit.qpmap, "-", "-", "--frames", 1, "--group-size", 64, "--jobs", 2, input=clip.read_bytes()
    )
    first = mdvsvm.analyze(moving_frames(150, 100)[0][0], profile=replace(PAPER, group_size=64))
    assert list(map(int, text.split())) == [3, 2, *first.qp_map.flat]
    assert "must be 8, 16" in call(kit.qpmap, clip, "-", "--group-size", 24, expect=1)
    assert "needs a whole number" in call(kit.qpmap, clip, "-", "--frames", expect=1)
    assert "is not an option" in call(kit.qpmap, clip, "-", "--frame", expect=1)
    assert "No such file" in call(kit.qpmap, tmp_path / "none.y4m", "-", expect=1)
    assert "Example:" in call(kit.qpmap, expect=2)


def test_the_input_is_not_overwritten_under_another_name(kit, clip, tmp_path):
    before = clip.read_bytes()
    (tmp_path / "link").symlink_to(clip)
    assert "is also an input" in call(kit.qpmap, clip, tmp_path / "link", expect=1)
    with clip.open("rb") as stream:
        assert "is also an input" in call(kit.qpmap, "-", clip, expect=1, stdin=stream)
    assert clip.read_bytes() == before


def test_an_interrupted_run_leaves_nothing(kit, clip, tmp_path):
    out = tmp_path / "out"
    with subprocess.Popen([kit.qpmap, "-", out / "m.txt"], stdin=subprocess.PIPE) as process:
        process.stdin.write(clip.read_bytes())
        process.stdin.flush()
        while process.poll() is None and not list(out.glob(".partial*")):
            time.sleep(0.01)
        process.terminate()
        assert process.wait() == -signal.SIGTERM
    assert not list(out.iterdir())


def x265_errors(kit, clip, frames, *options):
    """The decoded luma less the source's."""
    if not kit.x265.exists():
        pytest.skip("libx265-dev is not installed")
    call(kit.x265, clip, stream := clip.with_suffix(".hevc"), *options)
    dtype, (height, width) = frames[0][0].dtype, frames[0][0].shape
    with av.open(stream) as container:
        planes = [frame.planes[0] for frame in container.decode(video=0)]
    decoded = [np.frombuffer(p, dtype).reshape(height, -1)[:, :width] for p in planes]
    assert len(decoded) == len(frames)
    return np.array(decoded, float) - [planes[0] for planes in frames]


@pytest.mark.parametrize("bit_depth", [8, 10])
def test_x265_is_coarser_where_the_map_says(kit, tmp_path, bit_depth):
    # Strong noise, which earns a large offset, in scattered groups among faint noise.
    random = np.random.default_rng(0)
    is_strong = np.kron(random.random((5, 7)) < 0.4, np.ones((32, 32)))[:136, :200]
    noise = random.uniform(-1, 1, (2, 136, 200)) * np.where(is_strong, 60, 3)
    grey = np.full((68, 100), 128)
    frames = [[deepened(p, bit_depth) for p in (128 + luma, grey, grey)] for luma in noise]
    clip = write_y4m(tmp_path / "in.y4m", frames, f"C420p{bit_depth}")
    masked, plain = (
        x265_errors(kit, clip, frames, "--qp", 12, "--no-lists", *option)[0, :128, :192]
        for option in ([], ["--no-map"])
    )
    errors = [(e**2).reshape(4, 32, 6, 32).mean(axis=(1, 3)) for e in (masked, plain)]
    seen_offsets = 3 * np.log2(errors[0] / errors[1])
    qp_map = mdvsvm.analyze(frames[0][0], profile=PAPER, bit_depth=bit_depth).qp_map[:4, :6]
    assert qp_map.min() == 0 and qp_map.max() >= 2
    # x265's choice of modes moves a single group's error by up to about one QP.
    assert abs(seen_offsets - qp_map).max() < 1.5
    assert abs(seen_offsets - qp_map).mean() < 0.3


def test_x265_takes_the_lists_and_small_frames(built, tmp_path):
    kit, frames = built.holding(None, RICH), moving_frames(90, 40, 5)
    clip = write_y4m(tmp_path / "in.y4m", frames)
    with_lists, without = (
        x265_errors(kit, clip, frames, "--crf", 20, *option) for option in ([], ["--no-lists"])
    )
    assert (with_lists != without).any()
    assert max(with_lists.std(), without.std()) < 6
    write_y4m(clip, moving_frames(91, 41, 1))
    assert "x265 cannot encode" in call(kit.x265, clip, tmp_path / "odd.hevc", expect=1)
    assert not (tmp_path / "odd.hevc").exists()


def test_x265_gives_one_stream_whether_the_masks_are_loaded_or_built_in(built, clip, tmp_path):
    kit, frames = built.holding(None, RICH), moving_frames(150, 100, 3)
    built_in, loaded, other = (
        x265_errors(kit, clip, frames, *option)
        for option in (
            [],
            ["--load", export_load(tmp_path / "same", None, RICH)],
            ["--load", STORED_LOAD],
        )
    )
    assert (built_in == loaded).all() and (built_in != other).any()


def test_the_manuals_c99_example_builds_with_find_package(kit, tmp_path):
    call("cmake", "--install", kit.build, "--prefix", tmp_path / "prefix")
    (tmp_path / "user.c").write_text(code_block("guides/export.md", "c"))
    program = build_user_project(
        tmp_path,
        """project(user C)
        set(CMAKE_C_STANDARD 99)
        find_package(mdvsvm 0.1 REQUIRED)
        add_executable(user user.c)
        target_link_libraries(user PRIVATE mdvsvm::mdvsvm)""",
        SANITIZERS,
        f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}",
    )
    luma = np.resize(photo("camera")[200:], (288, 512))[:, :352].copy()
    found = mdvsvm.analyze(luma, profile=PAPER)
    numbers = re.findall(r"-?[\d.]+", call(program, input=luma.tobytes()))
    expected = [found.classes[16][2, 4], found.energy[16][2, 4], found.offsets[16][2, 4]]
    assert list(map(float, numbers)) == pytest.approx([*expected, found.qp_map[1, 2]], abs=0.5)


def test_a_cpp11_encoder_adds_the_kit_as_a_subdirectory(tmp_path):
    export_kit(tmp_path / "kit", profile=RICH)
    shutil.copy(ROOT / "tests" / "support" / "kit_user.cpp", tmp_path)
    program = build_user_project(
        tmp_path,
        """project(user CXX)
        set(CMAKE_CXX_STANDARD 11)
        add_subdirectory(kit)
        add_executable(user kit_user.cpp)
        target_link_libraries(user PRIVATE mdvsvm::mdvsvm)""",
        "",
    )
    assert not list((tmp_path / "build").rglob("mdvsvm-qpmap"))
    luma = photo()[40:168, 160:352]
    found = mdvsvm.analyze(luma[::-1], profile=RICH)
    classes, energies, offsets = (
        g[32][2:, 2:4] for g in (found.classes, found.energy, found.offsets)
    )
    ctu = [np.bincount(classes.ravel()).argmax(), energies.sum(), offsets.mean()]
    numbers = list(map(float, call(program, input=luma.tobytes()).split()))
    assert numbers == pytest.approx([*ctu, 0], rel=1e-5)
