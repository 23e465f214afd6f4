"""A real x265's own options, with masks. test_integrated.py says how to name the builds.

The tests of the library need the program to lie in its CMake build folder, beside a shared library.
"""

import os
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import av
import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier

from mdvsvm import analyze, load_profile
from mdvsvm.export import export_load
from support import moving_frames, write_y4m
from support.classifiers import fitted, stock_folder
from support.encoding import decoded_lumas
from support.real_builds import as_raw_yuv, clip_for, named, reconstructed_depths

pytestmark = pytest.mark.parametrize("encoder", named("MDVSVM_TEST_", ["x265"]))


@pytest.fixture(scope="module")
def masks(tmp_path_factory):
    return export_load(tmp_path_factory.mktemp("masks"), profile="in-loop")


def program_of(encoder):
    return Path(encoder.partition(":")[2]).resolve()


@pytest.fixture
def run(encoder, tmp_path):
    """Gives the stream and the log."""
    source = clip_for(encoder, tmp_path, reconstructed_depths(encoder)[0], count=8)

    def run(options, variable="", status=0):
        command = [program_of(encoder), source, "-o", "a.hevc", "--frame-threads", "1"]
        done = subprocess.run(
            [*command, "--pools", "none", "--no-progress", *options.split()],
            cwd=tmp_path,
            env=os.environ | {"MDVSVM_LOAD": str(variable)},
            capture_output=True,
            timeout=300,
        )
        assert done.returncode == status, done.stderr
        return (tmp_path / "a.hevc").read_bytes(), done.stderr.decode()

    return run


def test_the_folder_alone_gives_the_measured_options_and_wins(run, masks, tmp_path):
    other = export_load(tmp_path / "other", profile="contrast")
    stream, log = run(f"--preset slow --mdvsvm {masks}", other)
    assert stream == run("--preset slow --psy-rd 0 --psy-rdoq 0", masks)[0]
    assert re.search(rb" mdvsvm=in-loop:[0-9a-f]{8}", stream) and "mdvsvm [warn" not in log
    assert b"mdvsvm" not in run("--frames 1")[0]
    stream, log = run("--frames 1 --psy-rd 2 --aq-mode 3 --no-rdoq --scaling-list default", masks)
    assert b" psy-rd=2.00" in stream and log.count("mdvsvm [warning]") == 4


@pytest.mark.parametrize(
    "passes",
    [
        ["--crf 26"],
        ["--crf 26 --qg-size 8"],
        ["--bitrate 100 --pass 1", "--bitrate 100 --pass 2"],
        ["--crf 20 --vbv-maxrate 80 --vbv-bufsize 80"],
    ],
    ids=str,
)
def test_ffmpeg_decodes_to_the_reconstruction_under_each_rate_control(run, masks, tmp_path, passes):
    for options in passes:
        assert "mdvsvm [warn" not in run(f"--mdvsvm {masks} --recon own.yuv {options}")[1]
    with av.open(tmp_path / "a.hevc") as container:
        assert as_raw_yuv(list(container.decode(video=0))) == (tmp_path / "own.yuv").read_bytes()


def test_a_second_pass_without_the_first_ones_map_is_refused(run, masks):
    run("--frames 3 --bitrate 100 --pass 1")
    log = run("--frames 3 --bitrate 100 --pass 2", masks, status=2)[1]
    assert "the first pass had no masks, and this one has in-loop:" in log


def test_a_failure_to_open_always_has_its_status(run):
    assert all("gone" in run("--mdvsvm gone", status=2)[1] for _ in range(10))


def test_rd_refine_works_under_a_fixed_qp(run, masks):
    stream, log = run("--frames 1 --qp 30 --rd 5 --rd-refine", masks)
    assert b" rd-refine" in stream and "--rd-refine disabled" not in log


@pytest.mark.parametrize("rate", ["--crf 26", "--qp 26"])
def test_a_zone_keeps_rdoq_and_the_map(run, masks, tmp_path, rate):
    @cache
    def zoned(options, folder=masks):
        (tmp_path / "zones.txt").write_text(f"0 --subme 2 {options}\n4 --subme 1 {options}\n")
        return run(f"{rate} --no-info --zonefile zones.txt", folder)[0]

    if zoned("--rd 2", "") == zoned("", ""):
        pytest.skip("this program, like 3.5's, reads its zones only after it has opened")
    assert zoned("") == zoned("--rdoq-level 2 --aq-mode 1 --aq-strength 0.0001")
    assert zoned("") == zoned("--aq-mode 3") != zoned("--rdoq-level 1")


def library_folder(encoder):
    folder = program_of(encoder).parent
    if reconstructed_depths(encoder) != [8] or not list(folder.glob("libx265.so.*")):
        pytest.skip("needs a shared library for 8 bits")
    return folder


@pytest.fixture
def call_library(encoder, tmp_path):
    """Gives the stream of a program that hands x265 an offset for each 8x8 cell."""
    folder = library_folder(encoder)
    source = re.search("x265_SOURCE_DIR:STATIC=(.*)", (folder / "CMakeCache.txt").read_text())[1]
    paths = [f"-I{source}", f"-I{folder}", f"-L{folder}", f"-Wl,-rpath,{folder}"]
    caller = [Path(__file__).with_name("x265_caller.c"), "-o", tmp_path / "caller"]
    subprocess.run(["cc", *caller, *paths, "-lx265"], check=True)

    def call_library(masks, lumas, offsets=0, reconfigures="0"):
        options = ["mdvsvm", masks, "repeat-headers", "1", "info", "0", "qg-size", "8", "crf", "16"]
        given = np.broadcast_to(offsets, (16, 16)).astype(np.float32).tobytes() + lumas.tobytes()
        command = [tmp_path / "caller", reconfigures, *options]
        return subprocess.run(command, input=given, stdout=subprocess.PIPE, check=True).stdout

    return call_library


def test_a_caller_keeps_its_8x8_offsets_and_may_reconfigure(call_library, masks, tmp_path):
    lumas = np.array([frame[0] for frame in moving_frames(128, 128, 3)])

    def errors(stream):
        (tmp_path / "a.hevc").write_bytes(stream)
        squares = (decoded_lumas(tmp_path / "a.hevc")[0].astype(float) - lumas[0]) ** 2
        return squares.reshape(128, 2, 64).mean(axis=(0, 2))

    plain = call_library(masks, lumas)
    assert call_library(masks, lumas, reconfigures="1") == plain
    left, right = errors(call_library(masks, lumas, np.repeat([0, 18], 8))) / errors(plain)
    assert left < 1.2 and right > 2


def test_a_forest_gives_the_stream_that_pythons_map_gives(call_library, encoder, tmp_path):
    built_with = (library_folder(encoder) / "CMakeCache.txt").read_text()
    if not re.search("MDVSVM_ONNXRUNTIME:PATH=.", built_with):
        pytest.skip("needs a build with MDVSVM_ONNXRUNTIME")
    forest = stock_folder(tmp_path / "forest", fitted(RandomForestClassifier(3, random_state=0)))
    lumas = np.array([moving_frames(128, 128, 1)[0][0]] * 3)
    paper = load_profile("paper")
    steep, unreached = (
        replace(paper, elevation={at: each._replace(**to) for at, each in paper.elevation.items()})
        for to in ({"max_qstep": 4}, {"min_energy": 9e8, "max_energy": 1e9})
    )
    adds_nothing = export_load(tmp_path / "nothing", profile=unreached)

    def with_map_of(model):
        offsets = np.kron(analyze(lumas[0], model, steep).qp_map, np.ones((4, 4)))
        return call_library(adds_nothing, lumas, offsets)

    inside = call_library(export_load(tmp_path / "masks", model=forest, profile=steep), lumas)
    assert inside == with_map_of(forest) != with_map_of("default")


def test_ffmpeg_writes_a_masked_and_a_plain_stream_at_once(encoder, masks, tmp_path):
    folder, ffmpeg = library_folder(encoder), shutil.which("ffmpeg")
    environment = os.environ | {"LD_LIBRARY_PATH": str(folder), "MDVSVM_LOAD": ""}
    call = partial(subprocess.run, cwd=tmp_path, capture_output=True, check=True)
    if not ffmpeg or str(folder).encode() not in call(["ldd", ffmpeg], env=environment).stdout:
        pytest.skip("needs an ffmpeg that links this version of x265")
    source = write_y4m(tmp_path / "in.y4m", moving_frames(150, 102, 5))
    masked = ["-c:v", "libx265", "-x265-params", f"mdvsvm={masks}:info=0"]
    plain = ["-c:v", "libx265", "-x265-params", "info=0"]
    call([ffmpeg, "-i", source, *masked, "a.hevc", *plain, "b.hevc"], env=environment)
    call([ffmpeg, "-i", source, *masked, "alone.hevc"], env=environment)
    log = call([ffmpeg, "-i", source, *masked, "stock.hevc"]).stderr
    a, b, alone, stock = (
        (tmp_path / f"{name}.hevc").read_bytes() for name in ("a", "b", "alone", "stock")
    )
    assert alone == a != b == stock and b"Unknown option: mdvsvm" in log
