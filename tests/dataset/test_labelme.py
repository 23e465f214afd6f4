"""labelme's files, with the keys that its version 5 writes."""

import base64
import json
from contextlib import suppress

import pytest
from PIL import Image

from mdvsvm import MdvsvmError
from mdvsvm.dataset import import_labels, open_dataset, read_labels
from support import photo
from support.datasets import with_wrong_types


def write_labelme(folder, size, *raised, **changes):
    folder.mkdir(exist_ok=True)
    Image.fromarray(photo()[50 : 50 + size, 200 : 200 + size]).save(folder / f"{size}.png")
    flags = dict.fromkeys(("plain", "edge", "texture"), False) | dict.fromkeys(raised, True)
    content = {"version": "5.5.0", "flags": flags, "shapes": [], "imagePath": f"{size}.png"}
    (folder / f"{size}.json").write_text(json.dumps(content | {"imageData": None} | changes))
    return folder / f"{size}.json"


@pytest.mark.parametrize("by_folder", [False, True])
def test_flags_give_the_class(tmp_path, by_folder):
    work = tmp_path / "lab"
    files = [write_labelme(work, 8, "Texture", "checked"), write_labelme(work, 16)]
    write_labelme(work, 32)
    held = base64.b64encode((work / "32.png").read_bytes()).decode()
    files.append(write_labelme(work, 32, "edge", imagePath="..\\gone.png", imageData=held))
    import_labels([work] if by_folder else files, tmp_path / "blocks")
    dataset, given = open_dataset(tmp_path / "blocks"), read_labels(tmp_path / "blocks").by_block
    found = {block.size: given.get(block.id) for block in dataset.blocks.values()}
    assert found == {8: {"lab": "texture"}, 16: None, 32: {"lab": "edge"}}
    assert len(dataset.sources) == 1


@pytest.mark.parametrize(
    "raised, changes, message",
    [
        (["edge", "plain"], {}, "flagged edge and plain"),
        (["egde"], {}, "flagged egde"),
        ([], {"shapes": [{"label": "edge"}]}, "is labelme's, and labels regions"),
        (["edge"], {"imagePath": "other.png"}, "found no 'other.png'"),
    ],
)
def test_what_gives_no_one_class_is_refused(tmp_path, raised, changes, message):
    with pytest.raises(MdvsvmError, match=message):
        import_labels([write_labelme(tmp_path, 8, *raised, **changes)], tmp_path / "blocks")


def test_no_value_of_the_wrong_type_crashes_or_changes_a_class(tmp_path):
    path = write_labelme(tmp_path, 8, "edge")
    for content in with_wrong_types(json.loads(path.read_text())):
        path.write_text(json.dumps(content))
        with suppress(MdvsvmError):
            assert not import_labels([path], tmp_path / "blocks").replaced_labels
    [given] = read_labels(tmp_path / "blocks").by_block.values()
    assert list(given.values()) == ["edge"]
