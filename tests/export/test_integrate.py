"""What `integrate` does to a source tree. tests/cpp/test_adapters.py builds the result."""

import json
import re
import shutil

import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning
from mdvsvm.export import HOSTS, integrate
from mdvsvm.export._integration import _kit_folder
from mdvsvm.export._integration._removal import without_edits
from support import ROOT, STAND_INS, run

VERSIONS = r"216|164|16\.20|(?<=XAVS_BUILD )1|(?<=VERSION 4\.)2"


@pytest.fixture(params=HOSTS)
def tree(request, tmp_path):
    return shutil.copytree(STAND_INS / request.param, tmp_path / request.param)


def contents(tree, with_times=False):
    return {
        path: path.is_file()
        and (path.read_bytes(), path.stat().st_mode, with_times and path.stat().st_mtime_ns)
        for path in tree.rglob("*")
    }


def edited_files(tree):
    host = HOSTS[tree.name]
    return [path for name in host.edits | host.build_edits if (path := tree / name).exists()]


@pytest.mark.parametrize("style", ["unix", "windows", "no last line end"])
def test_twice_changes_nothing_and_undo_restores_every_byte(tree, style):
    for path in edited_files(tree):
        comment = b"// \xb5\xff \n" if path.suffix in (".cpp", ".c", ".h") else b"# \xb5\xff \n"
        text = comment + path.read_bytes()
        text = text.replace(b"\n", b"\r\n") if style == "windows" else text
        path.write_bytes(text.rstrip() if style == "no last line end" else text)
        path.chmod(0o751)
    stock = contents(tree)
    assert set(integrate(tree.name, tree).changed) > set(edited_files(tree))
    once = contents(tree, with_times=True)
    for path in edited_files(tree):
        text = path.read_bytes()
        assert text.count(b"\r\n") == (text.count(b"\n") if style == "windows" else 0)
    assert integrate(tree.name, next(tree.glob("source"), tree)).changed == []
    assert contents(tree, with_times=True) == once
    integrate(tree.name, tree, undo=True)
    assert contents(tree) == stock
    assert integrate(tree.name, tree, undo=True).changed == []


def test_undo_keeps_what_the_user_has_done_since(tree):
    source = edited_files(tree)[0]
    stock = source.read_text()
    integrate(tree.name, tree)
    source.write_text(source.read_text() + "// mine\n")
    notes = tree / HOSTS[tree.name].folder / "loop" / "notes.txt"
    notes.touch()
    with pytest.warns(MdvsvmWarning, match="did not write, which are kept"):
        integrate(tree.name, tree, undo=True)
    assert (source.read_text(), notes.exists()) == (stock + "// mine\n", True)
    assert source in integrate(tree.name, tree).changed
    assert notes.exists()


def test_an_edit_to_the_kit_is_kept_until_it_must_go_and_is_then_saved(tree, monkeypatch):
    integrate(tree.name, tree)
    name = f"{HOSTS[tree.name].folder}/encoders/library.mk"
    (tree / name).write_text("mine")
    with pytest.warns(MdvsvmWarning, match=r"library\.mk was edited, and is kept"):
        assert integrate(tree.name, tree).changed == []
    newer, shipped = (
        {"encoders/library.mk": b"newer", "LICENSE": b"newer"},
        _kit_folder.adapter_files,
    )
    monkeypatch.setattr(_kit_folder, "adapter_files", lambda *host: shipped(*host) | newer)
    with pytest.warns(MdvsvmWarning, match=r"library\.mk was edited: your version is saved as"):
        integrate(tree.name, tree)
    assert (tree / name).read_text() == "newer"
    (tree / name).write_text("mine again")
    with pytest.warns(MdvsvmWarning, match=r"saved as .*library\.mk\.2"):
        integrate(tree.name, tree, undo=True)
    saved = sorted(path for path in (tree / "mdvsvm-edited").rglob("*") if path.is_file())
    assert [path.read_text() for path in saved] == ["mine", "mine again"]
    assert not (tree / HOSTS[tree.name].folder).exists()


MARKED_LINE = r"(?m)^.* added by mdvsvm$"
REFORMATTINGS = {
    "a space at the end": (MARKED_LINE, lambda found: found[0] + " \t"),
    "other spacing": (r" (//|#) added by mdvsvm", r"\t\1added  by mdvsvm"),
    "a block comment": ("// added by mdvsvm", "/* Added by mdvsvm */"),
    "the mark on the next line": (r" (//|#) added by", r"\n    \1 added by"),
    "the mark wrapped": (r"(//|#) added by mdvsvm", r"\1 added by\n    \1 mdvsvm"),
    "the mark gone": (r" (//|#) added by mdvsvm", ""),
    "wrapped at each space": (MARKED_LINE, lambda found: re.sub(r"(?<=\S) ", "\n  ", found[0])),
    "wrapped at brackets": (MARKED_LINE, lambda found: found[0].replace("(", "(\n    ")),
    "joined to the line above": (r";\n +(MDVSVM.*added by)", r"; \1"),
    "wrapped between marks": (r"/\*mdvsvm<\*/(.*?)/\*>", r"/* mdvsvm< */ \1\n   /* >"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("how", REFORMATTINGS)
@pytest.mark.parametrize("undo", [True, False])
def test_reformatted_insertions_are_still_found(tree, how, undo):
    stock = contents(tree)
    integrate(tree.name, tree)
    integrated = contents(tree)
    for path in edited_files(tree):
        path.write_text(re.sub(*REFORMATTINGS[how], path.read_text()))
    assert contents(tree) != integrated
    integrate(tree.name, tree, undo=undo)
    assert contents(tree) == (stock if undo else integrated)


def altered(tree, pattern, replacement):
    integrate(tree.name, tree)
    path = next(path for path in edited_files(tree) if re.search(pattern, path.read_text()))
    path.write_text(re.sub(pattern, replacement, path.read_text(), count=1))
    return path


@pytest.mark.parametrize(
    "change",
    [
        (r"(?m)^( +MDVSVM\w+\()\w+", r"\1mine"),
        (r"(?m)^( +)(MDVSVM.*added by)", r"\1// \2"),
        ("added by mdvsvm", "added by mdvsvm, and mine"),
        (r"/\*>mdvsvm", "mine/*>mdvsvm"),
    ],
)
def test_a_changed_insertion_is_saved_and_named(tree, change):
    stock = {path: path.read_text() for path in edited_files(tree)}
    path = altered(tree, *change)
    mine = path.read_text()
    with pytest.warns(MdvsvmWarning, match=f"{path.name} was edited between mdvsvm's marks"):
        integrate(tree.name, tree, undo=True)
    assert (tree / "mdvsvm-edited" / path.relative_to(tree)).read_text() == mine
    assert {path: path.read_text() for path in edited_files(tree)} == stock


@pytest.mark.parametrize(
    "change",
    [
        (r"/\*>mdvsvm\*/", ""),
        (r"/\*mdvsvm<\*/", ""),
        ("; // added by", "; mine(); // added by"),
        (r"; // added by mdvsvm", r"\g<0>\nMDVSVM_MINE(1);"),
    ],
)
def test_what_cannot_be_told_apart_is_named_by_line_and_nothing_changes(tree, change):
    path = altered(tree, *change)
    before = contents(tree, with_times=True)
    with pytest.raises(MdvsvmError, match=rf"{path.name}, line \d+.*Nothing was changed"):
        integrate(tree.name, tree, undo=True)
    assert contents(tree, with_times=True) == before


def test_every_text_that_a_release_inserted_is_known(tree):
    """When an edit's text changes, the old one belongs in its host's `retired`."""
    host = HOSTS[tree.name]
    samples = sorted((ROOT / "tests" / "stored").glob(f"*/integrated-{tree.name}.json"))
    assert samples or tree.name not in ("x265", "hm", "xavs")  # which 3a6dc1a has
    for sample in samples:
        for name, (stock, integrated) in json.loads(sample.read_text()).items():
            edits = (host.edits | host.build_edits)[name]
            assert without_edits(integrated, edits, host.retired, name) == (stock, [], [], [])


@pytest.mark.parametrize("undo", [False, True])
def test_what_a_killed_run_of_an_earlier_release_left_is_not_in_the_way(tree, undo):
    stock, folder = contents(tree), tree / HOSTS[tree.name].folder
    (folder / "core" / "kernels").mkdir(parents=True)
    (folder / ".partial-0123abcd.json").write_text("{")
    integrate(tree.name, tree, undo=undo)
    assert not list(tree.rglob(".partial-*"))
    assert (contents(tree) == stock) == undo


def test_a_version_that_lacks_a_place_is_refused_by_name_and_left_untouched(tree):
    host, last = HOSTS[tree.name], tree / list(HOSTS[tree.name].edits)[-1]
    version = tree / host.version_file
    version.write_text(re.sub(VERSIONS, "146", version.read_text()))
    last.write_text(
        re.sub(
            "errorScale|scaleBits|cost2_table|spatial_full|coeff_last", "other", last.read_text()
        )
    )
    before = contents(tree, with_times=True)
    message = run("integrate", tree.name, tree, expect=1).stderr
    assert re.search(rf"{host.title} (build |4\.)?146 cannot", message)
    assert f"{last.name} has 0 place(s)" in message
    assert contents(tree, with_times=True) == before


def test_an_untested_version_with_all_the_places_gets_a_warning(tree):
    version = tree / HOSTS[tree.name].version_file
    version.write_text(re.sub(VERSIONS, "99", version.read_text()))
    with pytest.warns(MdvsvmWarning, match="99 has all the places, but is not among the tested"):
        assert integrate(tree.name, tree).changed


def test_another_tree_and_a_folder_in_the_way_are_refused(tree):
    other = next(name for name in HOSTS if name != tree.name)
    with pytest.raises(MdvsvmError, match=r"is not [\w-]+'s source"):
        integrate(other, tree)
    with pytest.raises(MdvsvmError, match="'vvenc' cannot be integrated"):
        integrate("vvenc", tree)
    (tree / HOSTS[tree.name].folder).mkdir()
    (tree / HOSTS[tree.name].folder / "mine.txt").touch()
    for undo in (False, True):
        with pytest.raises(MdvsvmError, match="is in the way"):
            integrate(tree.name, tree, undo=undo)
