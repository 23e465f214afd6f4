"""A program written against a release keeps working. Never edit a file in released/: add one."""

import inspect
import json
import pickle
import pkgutil
import re

import pytest

import mdvsvm
from support import ROOT, surface
from support.one_door import breaks_in

RELEASED = ROOT / "tests" / "released"
# By release: the defaults that have changed on purpose. Each old value is still taken.
CHANGED_DEFAULTS = {
    "b445566": {
        ("mdvsvm.experiments.sweep", "search"): ("'halving'", "'table'"),
        ("mdvsvm sweep --search", None): ("halving", "table"),
    }
}


@pytest.fixture(params=sorted(path.stem for path in RELEASED.glob("*.json")))
def release(request):
    record = json.loads((RELEASED / f"{request.param}.json").read_text())
    for (name, parameter), (old, new) in CHANGED_DEFAULTS.get(request.param, {}).items():
        if parameter is None:
            facts = record["commands"][name]
        else:
            [facts] = (each for each in record["python"][name] if each[0] == parameter)
        assert facts[2] == old
        facts[2] = new
    return record


def accepts_the_same_calls(old, new):
    """Parameters may be added with a default: at the end, or by keyword only."""
    by_place, now_by_place = ([p for p in each if p[1] != "KEYWORD_ONLY"] for each in (old, new))
    return (
        now_by_place[: len(by_place)] == by_place
        and all(parameter in new for parameter in old)
        and all(parameter[2] != "required" for parameter in new if parameter not in old)
    )


def test_every_name_is_there_and_takes_the_same_calls(release):
    now = surface.python_surface()
    assert set(release["python"]) - set(now) == set()
    calls = {name: old for name, old in release["python"].items() if old is not None}
    assert [name for name, old in calls.items() if not accepts_the_same_calls(old, now[name])] == []


def test_every_command_flag_and_route_is_there(release):
    now = surface.command_surface()
    for name, facts in release["commands"].items():
        assert name in now
        if facts:
            (is_switch, is_required, default), new = facts, now[name]
            assert (new[0], new[2]) == (is_switch, default), name
            assert is_required or not new[1], name
    assert [
        name for name in now.keys() - release["commands"] if is_demanded(name, now, release)
    ] == []
    assert set(release["routes"]) <= set(surface.route_surface())


def is_demanded(name, now, release):
    """A new flag that a released command cannot do without."""
    return now[name] and now[name][1] and name.rpartition(" ")[0] in release["commands"]


def test_every_c_declaration_stands_and_enums_only_grow_at_the_end(release):
    now = surface.c_surface(ROOT)
    for old in release["c"]:
        pattern = re.escape(old)
        if re.match(r"(typedef )?enum", old):
            pattern = pattern.replace(r"\ \}", r"(, [^}]+)? \}")
        assert any(re.fullmatch(pattern, declaration) for declaration in now), old


def test_a_pickled_pipeline_finds_its_transformer():
    assert pickle.loads(b"cmdvsvm._transformer\nMdvFeatures\n.") is mdvsvm.MdvFeatures


def test_public_functions_return_public_types():
    public = {name.rpartition(".")[2] for name in surface.python_surface()}
    for name, parameters in surface.python_surface().items():
        function = pkgutil.resolve_name(name) if parameters is not None else None
        if inspect.isfunction(function):
            returned = str(inspect.signature(function).return_annotation)
            assert set(re.findall(r"mdvsvm[\w.]*\.(\w+)", returned)) <= public, name


def test_the_checks_can_fail():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", "required"], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert accepts_the_same_calls([a], [a, b])
    assert not any(
        accepts_the_same_calls(*pair) for pair in (([b], [a, b]), ([b], [b, a]), ([a], []))
    )
    assert breaks_in("mdvsvm.cli._main", "mdvsvm.media._raw")
    assert breaks_in("mdvsvm.experiments._tune._tune", "mdvsvm.experiments._engine._job")
    assert not breaks_in("mdvsvm.experiments._tune._tune", "mdvsvm.experiments._engine")
