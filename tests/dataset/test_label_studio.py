"""Label Studio's exports, in the forms that its converter writes."""

import csv
import json
from contextlib import suppress

import numpy as np
import pytest
from PIL import Image

from mdvsvm import MdvsvmError
from mdvsvm.dataset import export_dataset, import_labels, open_dataset, read_labels
from support import photo, run
from support.datasets import with_wrong_types

pytestmark = pytest.mark.filterwarnings("error::mdvsvm.MdvsvmWarning")
PATCHES = {
    "sky 1.png": photo()[:8, :8],
    "hair.png": photo()[50:66, 200:216],
    "collar.png": photo()[230:262, 180:212],
}
LINKS = [
    "/data/upload/3/0a1b2c3d-sky_1.png",
    "/data/local-files/?d=my%20patches/hair.png",
    "s3://bucket/my%20patches/collar.png?signature=1",
]
# The task, the annotator's number, and the choice.
ANSWERS = [(0, 1, "Plain"), (0, 2, "Plain"), (1, 1, "Texture"), (1, 2, "Edge"), (2, 1, "Edge")]


@pytest.fixture(autouse=True)
def patches(tmp_path):
    (tmp_path / "my patches").mkdir()
    for name, pixels in PATCHES.items():
        Image.fromarray(pixels).save(tmp_path / "my patches" / name)


def annotation(who, *choices, time="2026-01-01T10:00:00Z", **more):
    result = {"from_name": "kind", "to_name": "image", "type": "choices"}
    results = [result | {"value": {"choices": list(choices)}}] if choices else []
    return {"completed_by": who, "result": results, "updated_at": time, **more}


def write_json(path, *annotations, links=LINKS):
    """Each task has a list of annotations, and a prediction, which is nobody's label."""
    tasks = [
        {"data": {"image": link}, "annotations": own, "predictions": [annotation(0, "Edge")]}
        for link, own in zip(links, annotations, strict=False)
    ]
    path.write_text(json.dumps(tasks))
    return path


def write_export(path, form):
    if form == "json":
        own = ([annotation(who, one) for at, who, one in ANSWERS if at == n] for n in range(3))
        return write_json(path, *own)
    rows = [
        {"annotation_id": number, "annotator": who, "choice": choice, "created_at": "2026-01-01"}
        | {"id": task, "image": LINKS[task], "lead_time": 1.25, "updated_at": "2026-01-01"}
        for number, (task, who, choice) in enumerate(ANSWERS)
    ]
    with path.open("w", newline="") as file:
        if form == "min.json":
            json.dump(rows, file)
            return path
        delimiter = "," if form == "csv" else "\t"
        writer = csv.DictWriter(file, rows[0], quoting=csv.QUOTE_NONNUMERIC, delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)
    return path


def labels_in(folder):
    """By the name of the patch whose pixels a block has."""
    dataset, labels = open_dataset(folder), read_labels(folder)
    return {
        name: dict(labels.by_block.get(block.id, {}))
        for block in dataset.blocks.values()
        for name, pixels in PATCHES.items()
        if np.array_equal(dataset.pixels(block), pixels)
    }


@pytest.mark.parametrize("form", ["json", "min.json", "csv", "tsv"])
def test_every_form_gives_the_same_labels(tmp_path, form):
    export = write_export(tmp_path / f"project-3.{form}", form)
    assert import_labels([export], tmp_path / "set").labels == 5
    assert labels_in(tmp_path / "set") == {
        "sky 1.png": {"label-studio-1": "plain", "label-studio-2": "plain"},
        "hair.png": {"label-studio-1": "texture", "label-studio-2": "edge"},
        "collar.png": {"label-studio-1": "edge"},
    }
    assert import_labels([export], tmp_path / "set").known_labels == 5


def test_skips_second_thoughts_and_tasks_not_yet_done(tmp_path):
    later = annotation(1, "Texture", time="2026-02-01T10:00:00Z")
    tasks = [annotation(1, was_cancelled=True)], [later, annotation(1, "Edge")], []
    export = write_json(tmp_path / "a.json", *tasks)
    run("dataset", "import", export, "-o", tmp_path / "set", "--labeller", "lab-b")
    assert labels_in(tmp_path / "set") == {
        "sky 1.png": {"lab-b": "skip"},
        "hair.png": {"lab-b": "texture"},
        "collar.png": {},
    }


def test_exported_patches_come_back_to_their_blocks_without_their_files(tmp_path):
    import_labels([write_json(tmp_path / "a.json", [])], tmp_path / "set")
    export_dataset(open_dataset(tmp_path / "set"), tmp_path / "out")
    [patch] = (tmp_path / "out" / "unlabelled").iterdir()
    patch.unlink()
    answer = annotation({"id": 7, "email": "ada@example.org"}, "smooth")
    export = write_json(
        tmp_path / "b.json", [answer], links=[f"/data/upload/1/12345678-{patch.name}"]
    )
    assert import_labels([export], tmp_path / "set").new_blocks == 0
    assert labels_in(tmp_path / "set") == {"sky 1.png": {"ada@example.org": "plain"}}


def test_namesakes_are_told_apart_by_their_folders_or_refused(tmp_path):
    (tmp_path / "other").mkdir()
    Image.fromarray(PATCHES["collar.png"]).save(tmp_path / "other" / "hair.png")
    export = write_json(tmp_path / "a.json", [annotation(1, "Edge")], links=LINKS[1:])
    import_labels([export], tmp_path / "set")
    assert list(labels_in(tmp_path / "set")) == ["hair.png"]
    export = write_json(export, [annotation(1, "Edge")], links=["/data/upload/1/0a1b2c3d-hair.png"])
    with pytest.raises(MdvsvmError, match=r"task 1: .* could be .* or "):
        import_labels([export], tmp_path / "set")


@pytest.mark.parametrize(
    ("second", "link", "message"),
    [
        (annotation(1, "Cat"), LINKS[1], "'Cat' is not one class"),
        (annotation(1, "Edge", "Plain"), LINKS[1], "is not one class"),
        ({"result": [{"type": "rectanglelabels", "value": {}}]}, LINKS[1], "labels a region"),
        (annotation(1, "Edge"), "/data/upload/3/lost.png", "found no .* --images"),
        (annotation(1, "Edge"), "data:image/png;base64,AAAA", "must name one picture file"),
        ("edge", LINKS[1], "is not as Label Studio exports"),
    ],
)
def test_a_fault_names_its_task_and_nothing_is_written(tmp_path, second, link, message):
    export = write_json(
        tmp_path / "a.json", [annotation(1, "Edge")], [second], links=[LINKS[0], link]
    )
    with pytest.raises(MdvsvmError, match=f"a.json, task 2.*{message}"):
        import_labels([export], tmp_path / "set")
    assert not (tmp_path / "set").exists()


@pytest.mark.parametrize("nameless", [[0], [0, 1, 2]])
def test_an_answer_needs_no_controls_name(tmp_path, nameless):
    answers = [[annotation(1, name)] for name in ("Plain", "Texture", "Edge")]
    for task in nameless:
        answers[task][0]["result"][0]["from_name"] = None
    write_json(tmp_path / "a.json", *answers)
    import_labels([tmp_path / "a.json"], tmp_path / "blocks", labeller="a")
    given = read_labels(tmp_path / "blocks").by_block
    blocks = open_dataset(tmp_path / "blocks").blocks.values()
    assert {b.size: given[b.id]["a"] for b in blocks} == {8: "plain", 16: "texture", 32: "edge"}


def test_no_value_of_the_wrong_type_crashes_or_changes_a_class(tmp_path):
    write_json(tmp_path / "a.json", [annotation({"id": 1}, "Plain")], links=LINKS[:1])
    for number, content in enumerate(
        with_wrong_types(json.loads((tmp_path / "a.json").read_text()))
    ):
        (tmp_path / "a.json").write_text(json.dumps(content))
        with suppress(MdvsvmError):
            import_labels([tmp_path / "a.json"], tmp_path / "blocks", labeller=str(number))
    [given] = read_labels(tmp_path / "blocks").by_block.values()
    assert set(given.values()) == {"plain"}


def test_words_that_a_script_has_respelt_keep_their_meaning(tmp_path):
    answer = annotation(1, "Edge", was_cancelled="false")
    answer["result"][0]["type"] = " Choices "
    write_json(tmp_path / "a.json", [answer], links=[f" {LINKS[0]} "])
    import_labels([tmp_path / "a.json"], tmp_path / "blocks", labeller="a")
    assert list(read_labels(tmp_path / "blocks").by_block.values()) == [{"a": "edge"}]
