import csv
import shutil

import pytest

from mdvsvm import MdvsvmError
from mdvsvm.experiments import Setup, evaluate, load_results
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


def test_a_folder_without_results_is_named(tmp_path):
    with pytest.raises(MdvsvmError, match="holds no results"):
        load_results(tmp_path)
    (tmp_path / "results.sqlite").write_text("something else entirely" * 20)
    with pytest.raises(MdvsvmError, match="is not a results table"):
        load_results(tmp_path)
