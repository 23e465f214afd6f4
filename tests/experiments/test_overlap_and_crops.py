import csv
import re
from dataclasses import replace

import bjontegaard
import numpy as np
import pytest

from mdvsvm import load_profile
from mdvsvm.experiments import Setup, evaluate, load_results
from mdvsvm.experiments._engine._table import open_table
from mdvsvm.profile import ListKey, ListShape
from support import SAMPLES
from support.experiments import make_clips

CONTRAST = load_profile("contrast")
LUMA_KEYS = [ListKey(size, "intra", "luma") for size in (4, 8, 16, 32)]


def scaled(scale):
    """Lists that move the curve by 6 log2(scale) QPs."""
    shapes = dict.fromkeys(LUMA_KEYS, ListShape(scale=scale))
    return replace(CONTRAST, name="scaled", lists=replace(CONTRAST.lists, shapes=shapes))


@pytest.mark.parametrize(
    ("scale", "is_beyond"), [(1.6, lambda qp: qp < 22), (0.6, lambda qp: qp > 37)]
)
def test_a_curve_that_has_moved_gets_a_further_qp_and_no_warning(tmp_path, scale, is_beyond):
    outcome = evaluate(make_clips(tmp_path, 1, 1), tmp_path / "out", profiles=[scaled(scale)])
    found = outcome.summary["bd_rate_percent"]["ai"]
    assert found["notes"] == []
    rows = list(csv.DictReader((tmp_path / "out" / "encodes.csv").read_text().splitlines()))
    [further] = [row for row in rows if int(row["qp"]) not in Setup.qps]
    assert (further["profile"], is_beyond(int(further["qp"]))) == ("scaled", True)

    def percent(rows, key):
        ordered = sorted(rows, key=lambda row: -int(row["qp"]))
        curves = [
            [float(row[column]) for row in ordered if row["profile"] == name]
            for name in ("none", "scaled")
            for column in ("stream_size", key)
        ]
        return bjontegaard.bd_rate(*curves, "pchip", False, min_overlap=0)

    average, usual = found["average"]["scaled"], [row for row in rows if row is not further]
    assert average["psnr_hvs_m"] == pytest.approx(percent(rows, "psnr_hvs_m"))
    assert average["psnr_chroma"] == pytest.approx(percent(usual, "psnr_chroma"))
    assert average["mean"] == pytest.approx(np.mean(list(average.values())[:3]))


def test_where_no_further_qp_exists_the_warning_stays(tmp_path):
    setup = Setup(qps=(0, 5, 10, 15))
    outcome = evaluate(
        make_clips(tmp_path, 1, 1), tmp_path / "out", profiles=[scaled(2.5)], setup=setup
    )
    assert any("overlap in only" in note for note in outcome.comparisons[0].doubts)


def test_crops_are_of_equal_size_and_flip(tmp_path, browser):
    profiles = [scaled(1.6), "contrast+aq2", "aq1"]
    report = evaluate([SAMPLES / "chelsea.png"], tmp_path, profiles=profiles).report
    captions = re.findall(r'alt="([\w+]+): QP (\d+), ([\d,]+) bytes', report.read_text())
    names, qps, sizes = zip(*captions, strict=True)
    assert names == ("none", "scaled", "contrast+aq2")
    assert int(qps[1]) <= int(qps[0]) - 2
    assert [int(size.replace(",", "")) for size in sizes] == pytest.approx(
        [int(sizes[0].replace(",", ""))] * 3, rel=0.04
    )
    assert load_results(tmp_path).ssim.notna().all()

    with browser.new_page() as page:
        page.goto(report.as_uri())
        shown = page.locator(".flip img:visible")
        assert shown.get_attribute("alt").startswith("none:")
        place = shown.evaluate("each => [each.offsetLeft, each.offsetTop]")
        page.get_by_label("scaled: QP").click()
        page.keyboard.press("ArrowDown")
        assert shown.get_attribute("alt").startswith("contrast+aq2:")
        assert shown.evaluate("each => [each.offsetLeft, each.offsetTop]") == place


def test_a_folder_that_the_first_release_began_keeps_to_four_qps(tmp_path):
    with open_table(tmp_path / "out") as table:
        table._connection.execute("PRAGMA application_id = 0")
    outcome = evaluate(make_clips(tmp_path, 1, 1), tmp_path / "out", profiles=[scaled(1.6)])
    assert set(load_results(tmp_path / "out").qp) == set(Setup.qps)
    assert any("overlap" in note for note in outcome.summary["bd_rate_percent"]["ai"]["notes"])
