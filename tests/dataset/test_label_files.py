"""The append-only label files: what a crash, a merge and a wrong clock do to them."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mdvsvm import MdvsvmError, MdvsvmWarning
from mdvsvm.dataset import read_labels
from mdvsvm.dataset._entries import KINDS, LABELS, ROLES, Entry, parse_lines
from mdvsvm.dataset._journal import Change, Journal
from mdvsvm.dataset._labels import append_entries, label_file, read_entries

AWKWARD = ['=HYPERLINK("x")', "../../up", 'a,"b', "'+1", "Zoë 李", "CON", "<b>x</b>"]
NAMES = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=20).filter(
    lambda name: name.isprintable() and name == name.strip()
)
STORED_SAMPLE = b"""block,label,role,labeller,kind,time
b01,edge,label,"'=a, b",person,2026-01-02T03:04:05.000006Z
b02,plain,label,"'=a, b",person,2026-01-02T03:04:06.000000Z
b02,none,label,"'=a, b",person,2026-01-02T03:04:07.000000Z
b03,texture,decision,"'=a, b",person,2026-01-02T03:04:08.000000Z
"""


def entry(block="b1", label="edge", role="label", labeller="a", kind="model", year=2020):
    return Entry(block, label, role, labeller, kind, f"{year}-01-01T00:00:00.000000Z")


def entries_of(name):
    choices = map(st.sampled_from, (["b1", "b2"], LABELS, ROLES, [name], KINDS))
    return st.lists(st.builds(entry, *choices), min_size=1, max_size=5)


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_the_stored_format_is_still_read(tmp_path, line_end):
    (tmp_path / "labels").mkdir()
    (tmp_path / "labels" / "a.csv").write_bytes(STORED_SAMPLE.replace(b"\n", line_end))
    labels = read_labels(tmp_path)
    assert labels.by_block == {"b01": {"=a, b": "edge"}, "b02": {}}
    assert (labels.decisions, labels.kinds) == ({"b03": "texture"}, {"=a, b": "person"})


@settings(max_examples=30)  # each waits for the disk
@given(NAMES.flatmap(entries_of), st.data())
def test_a_cut_anywhere_loses_only_the_torn_line(tmp_path_factory, entries, data):
    folder = tmp_path_factory.mktemp("torn")
    append_entries(folder, entries)
    [path] = (folder / "labels").iterdir()
    assert read_entries(folder) == entries
    whole = path.read_bytes()
    cut = data.draw(st.integers(0, len(whole)))
    path.write_bytes(whole[:cut])
    later = entry("b3", labeller=entries[0].labeller)
    append_entries(folder, [later])
    survivors = max(0, whole[: cut + 1].count(b"\n") - 1)
    with warnings.catch_warnings(action="ignore", category=MdvsvmWarning):
        assert read_entries(folder) == [*entries[:survivors], later]


@given(st.binary(max_size=200) | st.text(',"\0\r\n\ufeffab', max_size=30).map(str.encode))
def test_rubbish_between_lines_harms_no_entry(rubbish):
    lines = STORED_SAMPLE.splitlines(keepends=True)
    damaged = b"".join([*lines[:2], rubbish, b"\n", *lines[2:]])
    assert parse_lines(damaged)[0] == parse_lines(STORED_SAMPLE)[0]


def test_a_torn_line_is_named(tmp_path):
    append_entries(tmp_path, [entry()])
    with label_file(tmp_path, "a").open("ab") as stream:
        stream.write(b"b2,plain,label,a,model,2020-01-01T00:0")
    with pytest.warns(MdvsvmWarning, match="torn or damaged line.*line 3"):
        assert read_entries(tmp_path) == [entry()]


def test_names_stay_text_and_inside_the_folder(tmp_path):
    names = [*AWKWARD, "a", "A"]
    append_entries(tmp_path, [entry(labeller=name) for name in names])
    assert len({path.name.lower() for path in (tmp_path / "labels").iterdir()}) == len(names)
    assert "'=HYPERLINK" in label_file(tmp_path, AWKWARD[0]).read_text()
    assert set(read_labels(tmp_path).kinds) == set(names)
    with pytest.raises(MdvsvmError, match="cannot be a labeller's name"):
        append_entries(tmp_path, [entry(labeller="two\nlines")])


def test_a_new_entry_outranks_one_from_a_fast_clock(tmp_path):
    append_entries(tmp_path, [entry(year=2999), entry(role="decision", labeller="b", year=2999)])
    changes = [Change("b1", label, role, "a") for role in ROLES for label in ("none", "plain")]
    Journal(tmp_path).write(changes, {"a": "model"})
    labels = read_labels(tmp_path)
    assert (labels.by_block, labels.decisions) == ({"b1": {"a": "plain"}}, {"b1": "plain"})


def test_a_journal_follows_what_others_do_to_the_files(tmp_path):
    append_entries(tmp_path, [entry(year=2021)])
    journal, path = Journal(tmp_path), label_file(tmp_path, "a")

    def state():
        journal.refresh()
        return {block: given["a"] for block, given in journal.labels.by_block.items()}

    with path.open("ab", buffering=0) as stream:
        stream.write(b"b2,plain,label,a,mo")
        assert state() == {"b1": "edge"}
        stream.write(b"del,2022-01-01T00:00:00.000000Z\n")
        assert state() == {"b1": "edge", "b2": "plain"}
    append_entries(tmp_path, [entry(label="texture"), entry("b3")])  # older, as from a merge
    assert state() == {"b1": "edge", "b2": "plain", "b3": "edge"}
    path.unlink()
    assert state() == {}


def test_writers_of_one_file_do_not_tear_each_other(tmp_path):
    def write(number):
        Journal(tmp_path).write([Change(f"b{number}", "edge", "label", "a")], {"a": "model"})

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(20)))
    lines = label_file(tmp_path, "a").read_text().splitlines()
    assert len(lines) == 21
    assert len(read_labels(tmp_path).by_block) == 20
