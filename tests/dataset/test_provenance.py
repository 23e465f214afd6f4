"""What a data set says of who labelled it."""

import shutil

import pytest
from PIL import Image

from mdvsvm.dataset import describe, import_labels, merge_datasets, open_dataset, read_labels
from mdvsvm.labelling import Desk, DeskSettings
from support import photo
from support.datasets import SHIPPED, thinned


@pytest.fixture
def by_models(tmp_path):
    folder = thinned(tmp_path / "by models", 1000)
    shutil.copyfile(SHIPPED / "dataset.json", folder / "dataset.json")
    return folder


@pytest.fixture
def table(tmp_path):
    Image.fromarray(photo()[:16, :16]).save(tmp_path / "a.png")
    (tmp_path / "a.csv").write_text("image,x,y,size,label\na.png,0,0,8,edge\n")
    return tmp_path / "a.csv"


@pytest.mark.parametrize("kind", ["person", "model"])
@pytest.mark.parametrize("is_in_place", [False, True])
def test_a_merge_says_of_the_whole_only_what_is_true(tmp_path, by_models, table, kind, is_in_place):
    import_labels([table], tmp_path / "own", kind=kind)
    output = by_models if is_in_place else tmp_path / "joined"
    inputs = [tmp_path / "own"] if is_in_place else [by_models, tmp_path / "own"]
    merge_datasets(inputs, output)
    said = open_dataset(output).description
    assert said.startswith("Merged from several data sets, among them: Model-labelled blocks")
    assert ("No person" in said, "by people" in said) == (kind == "model", kind == "person")
    merge_datasets(inputs, output)
    assert open_dataset(output).description == said


def test_a_persons_labels_in_a_copy_of_the_shipped_set_are_owned_up_to(by_models, table):
    assert "No person" in describe(open_dataset(by_models))["description"]
    import_labels([table], by_models)
    assert "No person" not in describe(open_dataset(by_models))["description"]


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "\u3000"])
def test_any_space_in_a_name_counts_as_a_space(tmp_path, table, space):
    name, folder = f"lab{space}a", tmp_path / "blocks"
    import_labels([table], folder, labeller=name)
    import_labels([table.rename(table.with_stem(name))], folder)
    table.write_text(f"image,x,y,size,label,labeller\na.png,8,0,8,edge,{name}\n", "utf-8")
    import_labels([table], folder)
    assert list(read_labels(folder).kinds) == ["lab a"]
    assert Desk(folder, DeskSettings(name)).session()["labeller"] == "lab a"
