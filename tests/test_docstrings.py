"""Every public name is explained in numpydoc's form, and the examples run."""

import ast
import dataclasses
import doctest
import functools
import inspect
import pkgutil
import re
import textwrap

import pytest

from support import ROOT, moving_frames, write_y4m
from support.surface import python_surface

# The names that a new user meets first.
WITH_EXAMPLES = """
    analyze block_energy load_model load_profile mdv MdvFeatures plot_analysis plot_classes plot_mdv
    save_model bdrate.bd_rate dataset.load_table dataset.open_dataset encoding.encode
    experiments.evaluate experiments.sweep experiments.tune
    export.export_kit export.export_load jnd.dct maps.write_maps media.open_clip metrics.compare
    training.load_study training.score_model training.train viewing.dmos viewing.scale
"""


def public_objects():
    """Each class and function once, by its shortest name, and the names of plain values."""
    objects, values = {}, []
    for name in sorted(python_surface(), key=len):
        module, _, last = name.rpartition(".")
        if module and last in getattr(pkgutil.resolve_name(module), "__all__", ()):
            found = pkgutil.resolve_name(name)
            if inspect.isfunction(found) or inspect.isclass(found):
                objects.setdefault(found, name)
            else:
                values.append(name)
    return {name: found for found, name in objects.items()}, values


OBJECTS, VALUES = public_objects()


def section(text, title):
    found = re.search(rf"(?ms)^{title}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", text)
    return found[1] if found else ""


def explained(text, *titles):
    """The names that have a type and, on the next line, a meaning."""
    body = "".join(section(text, title) for title in titles)
    entries = re.findall(r"(?m)^([\w*, ]+) : \S.*\n {4}\S", body)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


def function_faults(function):
    text, signature = inspect.cleandoc(function.__doc__ or ""), inspect.signature(function)
    parameters, said = set(signature.parameters) - {"self", "cls"}, explained(text, "Parameters")
    yield from ["has no docstring"] * (not text)
    yield from (f"does not explain {name}" for name in sorted(parameters - said))
    yield from (f"has no parameter {name}" for name in sorted(said - parameters))
    result = section(text, "Returns") + section(text, "Yields")
    if signature.return_annotation not in (None, signature.empty) and "\n    " not in result:
        yield "does not explain its result"


def class_faults(kind):
    # From the source, since dataclasses and named tuples make up a docstring.
    [node] = ast.parse(textwrap.dedent(inspect.getsource(kind))).body
    text, fields = ast.get_docstring(node) or "", set()
    for each in ast.walk(node):
        is_set = isinstance(each, ast.Attribute) and isinstance(each.ctx, ast.Store)
        fields |= {each.attr} if is_set and ast.unparse(each.value) == "self" else set()
    for each in node.body:
        if isinstance(each, ast.AnnAssign):
            fields.add(each.target.id)
        elif isinstance(each, ast.FunctionDef) and each.name == "__init__":
            fields |= {argument.arg for argument in (*each.args.args[1:], *each.args.kwonlyargs)}
    fields = {name for name in fields if name[0] != "_"}
    said = explained(text, "Parameters", "Attributes")
    yield from ["has no docstring"] * (not text)
    yield from (f"does not explain {name}" for name in sorted(fields - said))
    yield from (f"has no attribute {name}" for name in sorted(said - fields))
    for name in (each.name for each in node.body if isinstance(each, ast.FunctionDef)):
        member = vars(kind)[name]
        if name[0] == "_":
            continue
        if isinstance(member, property | functools.cached_property):
            yield from [f"{name} has no docstring"] * (not member.__doc__)
        else:
            yield from (f"{name} {fault}" for fault in function_faults(getattr(kind, name)))


def faults(found):
    return list(class_faults(found) if inspect.isclass(found) else function_faults(found))


def test_every_class_and_function_is_explained():
    assert {name: faults(found) for name, found in OBJECTS.items() if faults(found)} == {}


def test_every_plain_value_is_followed_by_a_docstring():
    assert VALUES
    for name in VALUES:
        _, package, last = name.split(".")
        sources = (path.read_text("utf-8") for path in (ROOT / "mdvsvm" / package).rglob("*.py"))
        assert any(re.search(rf'(?m)^{last}\b.* = .*\n"""\w', text) for text in sources), name


def test_the_main_names_have_examples():
    names = [f"mdvsvm.{name}" for name in WITH_EXAMPLES.split()]
    assert [name for name in names if ">>> " not in OBJECTS[name].__doc__] == []


@pytest.mark.parametrize(
    "name", [n for n, found in OBJECTS.items() if ">>> " in (found.__doc__ or "")]
)
def test_an_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_y4m(tmp_path / "clip.y4m", moving_frames(160, 128, 2))
    write_y4m(tmp_path / "other.y4m", moving_frames(160, 128, 2, name="coffee"))
    example = doctest.DocTestParser().get_doctest(OBJECTS[name].__doc__, {}, name, None, 0)
    results = doctest.DocTestRunner(verbose=False).run(example, out=(said := []).append)
    assert results.attempted
    assert not results.failed, "".join(said)


@dataclasses.dataclass
class Careless:
    width: int

    @property
    def area(self):
        pass

    def grown(self, factor, limit) -> int:
        """Grow.

        Parameters
        ----------
        factor : float
        gone : int
            Once a parameter.
        """
        self.last = factor


def test_the_check_can_fail():
    assert faults(Careless) == [
        "has no docstring",
        "does not explain last",
        "does not explain width",
        "area has no docstring",
        "grown does not explain factor",
        "grown does not explain limit",
        "grown has no parameter gone",
        "grown does not explain its result",
    ]
