"""x265's own logs. In those that are typed here, the test saves 10 % on one clip, 30 % on two."""

import shutil
import subprocess

import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning
from mdvsvm.bdrate import bd_rate, compare_tables
from support import moving_frames, write_y4m

pytestmark = pytest.mark.filterwarnings("error::mdvsvm.MdvsvmWarning")
QPS = (22, 27, 32, 37)
HEADER = "Command, Date/Time, FPS, Bitrate, Y PSNR, SSIM, SSIM (dB), B-SSIM (dB),  Version"
USUAL = "--input {clip}.y4m --qp {qp} -o {side}.hevc"


def runs(side, command=USUAL, clips=("one", "two"), factor=1, end="3.5"):
    for clip in clips:
        share = 1 if side == "a" else {"one": 0.9, "two": 0.7}[clip]
        for qp in QPS:
            rate = factor * share * (9000 if clip == "two" else 500) / 2 ** ((qp - 22) / 5)
            words = command.format(clip=clip, qp=qp, side=side)
            yield f'" {words}", Mon Mar  2 2026, 1.21, {rate:.4f}, {60 - qp}, -, -, -, {end}'


def percents(tmp_path, lines):
    for side in "ab":
        (tmp_path / f"{side}.csv").write_text("\n".join([HEADER, *lines(side)]))
    results = compare_tables(tmp_path / "a.csv", tmp_path / "b.csv")
    return {
        clip: {k: round(one.percent, 3) for k, one in row.items()} for clip, row in results.items()
    }


BOTH = {"one.y4m": {"psnr": -10}, "two.y4m": {"psnr": -30}}


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (USUAL, "{}.y4m"),
        ("--input-res 64x64 --input=/{side}/{clip}.yuv --crf={qp}", "{}.yuv"),
        ("{clip}.y4m -q{qp} --recon {side}{qp}.y4m", "{}.y4m"),
        ("--qp {qp} -r {side} {qp}.y4m -o my out.hevc --preset slow {clip} b.y4m", "{} b.y4m"),
        ("--qp {qp} --rect {clip}.y4m", "{}.y4m"),
        (r"--input D:\my clips\{clip}\in.y4m --bitrate {qp}", "{}/in.y4m"),
    ],
)
def test_the_command_names_the_clip(tmp_path, command, name):
    expected = {name.format(clip[:3]): row for clip, row in BOTH.items()}
    assert percents(tmp_path, lambda side: runs(side, command)) == expected


def test_what_x265_appends_is_sorted_out(tmp_path):
    def lines(side):
        yield from runs(side, f"{USUAL} --pass 1", factor=3 if side == "a" else 1)
        yield HEADER
        yield from runs(side, f"{USUAL} --pass 2", end="1000, 400, 3.5")

    assert percents(tmp_path, lines) == BOTH
    with pytest.warns(MdvsvmWarning, match="only the later run counts"):
        assert percents(tmp_path, lambda side: [*runs("a", factor=2), *runs(side)]) == BOTH


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([*runs("a"), *runs("a", f"{USUAL} -p slow", factor=2)], "a log of its own"),
        ([*runs("a", "--y4m --qp {qp} -")], "add a column 'clip'"),
        ([*runs("a", "cpuid=1 input-res=64x64 rc=cqp qp={qp} no-sao")], "add a column 'clip'"),
        (['" a.y4m", Mon, 1, 500, -, -, -, -, 3.5'], "holds no scores"),
    ],
)
def test_a_log_that_gives_no_clear_curves_is_refused(tmp_path, lines, message):
    with pytest.raises(MdvsvmError, match=message):
        percents(tmp_path, lambda side: lines)


def test_a_log_pairs_with_a_table_that_has_gaps(tmp_path):
    percents(tmp_path, runs)
    rows = (f"one,{450_000 / 2**n},{60 - qp},n/a" for n, qp in enumerate(QPS))
    (tmp_path / "b.csv").write_text("\n".join(["clip,bps,psnr,vmaf", *rows]))
    with pytest.warns(MdvsvmWarning, match="not used: 'vmaf'"):
        results = compare_tables(tmp_path / "a.csv", tmp_path / "b.csv")
    assert results["one"]["psnr"].percent == pytest.approx(-10)


@pytest.mark.skipif(not shutil.which("x265"), reason="no x265 program on PATH")
@pytest.mark.parametrize("level", [0, 2])
def test_the_programs_own_logs_give_the_figures_that_it_prints(tmp_path, level):
    points = {}
    for clip in ("astronaut", "coffee"):
        source = write_y4m(tmp_path / f"{clip}.y4m", moving_frames(count=2, name=clip))
        for side, preset in (("a", "ultrafast"), ("b", "fast")):
            for qp in QPS:
                command = f"x265 {source} -p {preset} --qp {qp} --psnr -o out.hevc --csv {side}.csv"
                command += f" --csv-log-level {level}"
                said = subprocess.run(command.split(), cwd=tmp_path, capture_output=True, text=True)
                words = said.stderr.split("encoded")[-1].split()
                point = {
                    "rate": float(words[words.index("kb/s,") - 1]),
                    "psnr_yuv": float(words[-1]),
                }
                points.setdefault((source.name, side), []).append(point)
    results = compare_tables(tmp_path / "a.csv", tmp_path / "b.csv")
    assert list(results) == ["astronaut.y4m", "coffee.y4m"]
    for clip, row in results.items():
        assert row["psnr_yuv"] == bd_rate(points[clip, "a"], points[clip, "b"], "psnr_yuv")
    if level:
        frames = (tmp_path / "a.csv").read_text().split("Summary")[0]
        (tmp_path / "a.csv").write_text(frames)
        with pytest.raises(MdvsvmError, match="no summary"):
            compare_tables(tmp_path / "a.csv", tmp_path / "b.csv")
