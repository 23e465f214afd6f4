import csv
import shutil
import sqlite3
from contextlib import closing

import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning
from mdvsvm.experiments import Setup, evaluate, load_results
from mdvsvm.metrics import _registry
from support import ROOT
from support.experiments import make_clips


def test_there_is_a_row_for_each_encode_as_in_the_csv(tmp_path):
    clips, out = make_clips(tmp_path, 2), tmp_path / "out ?#%"
    evaluate(clips, out, profiles=["paper"], gops=["ai", "ld"], setup=Setup(preset="ultrafast"))
    table = load_results(out).set_index(["clip", "profile", "gop", "qp"])
    rows = list(csv.DictReader((out / "encodes.csv").read_text().splitlines()))
    assert len(table) == len(rows)
    assert sum(int(row["qp"]) in Setup.qps for row in rows) == 32
    for row in rows:
        found = table.loc[row["clip"], row["profile"], row["gop"], int(row["qp"])]
        assert (found["slice_bytes"], found["ssim"]) == (int(row["slice_size"]), float(row["ssim"]))
    assert set(table["rate_control"]) == {"qp"}


def test_a_released_table_is_read_without_a_change(tmp_path):
    path = shutil.copy(ROOT / "tests" / "stored" / "v1" / "results.sqlite", tmp_path / "a.sqlite")
    before = path.read_bytes()
    table = load_results(path)
    assert sorted(table["qp"]) == [22, 22, 27, 27, 32, 32, 37, 37]
    assert set(table["gop"]) == {"ai"}
    assert table["profile"].isna().all()
    assert table["vmaf_neg"].notna().all()
    assert path.read_bytes() == before


@pytest.mark.parametrize("metric", ["ssimulacra2", "vmaf_neg"])
def test_scores_of_an_earlier_kind_are_measured_again_and_never_mixed(
    tmp_path, monkeypatch, metric
):
    clips, out = make_clips(tmp_path, 1), tmp_path / "out"

    def run(profiles, **wishes):
        return evaluate(clips, out, profiles=profiles, setup=Setup(preset="ultrafast"), **wishes)

    run(["paper", "contrast"], also=["ssimulacra2", "xpsnr"])
    true = load_results(out).set_index("key")
    with closing(sqlite3.connect(out / "results.sqlite")) as table, table:
        table.execute(f"UPDATE encodes SET scores = json_set(scores, '$.{metric}', 7)")
        if metric == "ssimulacra2":
            table.execute("DROP TABLE editions")
        else:  # to the table, which is kept in this process, the clip is now of 2160p
            monkeypatch.setattr(_registry, "is_4k", lambda width, height: width > 0)
    assert run(["paper"], also=["ssimulacra2"]).encodes_run >= 8
    assert run(["paper"], also=["ssimulacra2"]).encodes_run == 0
    with pytest.warns(MdvsvmWarning, match=f"under {metric}_earlier"):
        found = load_results(out).set_index("key")
    is_old = found.profile == "contrast"
    assert found[metric].isna().equals(is_old) and found[f"{metric}_earlier"].eq(7).equals(is_old)
    assert found[metric][~is_old].equals(true[metric][~is_old])
    assert found[["ssim", "xpsnr"]].equals(true[["ssim", "xpsnr"]])


def test_a_folder_without_results_is_named(tmp_path):
    with pytest.raises(MdvsvmError, match="holds no results"):
        load_results(tmp_path)
    (tmp_path / "results.sqlite").write_text("something else entirely" * 20)
    with pytest.raises(MdvsvmError, match="is not a results database"):
        load_results(tmp_path)
