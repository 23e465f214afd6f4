"""A data set's own files, after a spreadsheet or a script has saved them again."""

import csv
import json
import shutil

import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning
from mdvsvm.dataset import export_dataset, import_labels, open_dataset
from mdvsvm.dataset._labels import append_entries, read_entries
from support import ROOT

pytestmark = pytest.mark.filterwarnings("error::mdvsvm.MdvsvmWarning")
STORED = ROOT / "tests" / "stored" / "3a6dc1a" / "dataset"
FORMS = {
    "semicolons": (";", lambda row: row),
    "tabs and an empty column": ("\t", lambda row: [*row, ""]),
    "columns reversed": (",", lambda row: row[::-1]),
    "spaces": (",", lambda row: [f" {cell} " for cell in row]),
    "capitals": (",", lambda row: [cell.title() if cell.isalpha() else cell for cell in row]),
    "pandas": (",", lambda row: [f"{cell}.0" if cell.isdigit() else cell for cell in row]),
    "an offset": (",", lambda row: [cell.replace("Z", "+00:00") for cell in row]),
}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "blocks")


@pytest.mark.parametrize("form", FORMS)
def test_tables_keep_their_meaning_and_can_be_added_to(folder, form):
    delimiter, change = FORMS[form]
    for path in folder.rglob("*.csv"):
        rows = list(csv.reader(path.read_text().splitlines()))
        with path.open("w", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(map(change, rows))
    found, stored = open_dataset(folder), open_dataset(STORED)
    assert list(found.blocks.values()) == list(stored.blocks.values())
    assert (found.unsure, found.set_aside) == (stored.unsure, stored.set_aside)
    entries = read_entries(STORED)
    entries.append(entries[0]._replace(time="2999-01-01T00:00:00.000000Z"))
    append_entries(folder, entries[-1:])
    assert read_entries(folder) == entries


def test_a_version_may_be_any_spelling_of_its_number(folder):
    for version in (1.0, "1"):
        manifest = {"format_version": version, "description": None}
        (folder / "dataset.json").write_text(json.dumps(manifest))
        assert open_dataset(folder).description == ""
    for version in (True, 1.5, 0, "one", None):
        (folder / "dataset.json").write_text(json.dumps({"format_version": version}))
        with pytest.raises(MdvsvmError, match="which no data set has"):
            open_dataset(folder)


def test_a_row_that_is_cut_off_is_missed(folder):
    lines = (folder / "blocks.csv").read_text().splitlines(keepends=True)
    (folder / "blocks.csv").write_text("".join(lines[:-1]))
    with pytest.warns(MdvsvmWarning) as caught:
        open_dataset(folder)
    assert "holds 1 block(s) that blocks.csv does not list" in str(caught[0].message)
    assert "draws.csv names 1 unknown block(s)" in str(caught[1].message)


def test_a_damaged_export_does_not_lose_its_pictures_set_aside_in_silence(tmp_path):
    export_dataset(open_dataset(STORED), tmp_path / "out")
    with (tmp_path / "out" / "labels.csv").open("a") as table:
        table.write("1," * 20)
    with pytest.raises(MdvsvmError, match=r"labels\.csv, line 8"):
        import_labels([tmp_path / "out"], tmp_path / "blocks")
