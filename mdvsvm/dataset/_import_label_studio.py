"""Label Studio's JSON, JSON-MIN and CSV exports of patches, classified with a Choices tag."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from mdvsvm._base import check_dataset_size, track
from mdvsvm._text import Table, column_key
from mdvsvm.dataset._entries import SKIP
from mdvsvm.dataset._import_folders import read_patch
from mdvsvm.dataset._import_patch_files import PatchFiles
from mdvsvm.dataset._imported import Imported
from mdvsvm.dataset._store import Block
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.features import CLASS_NAMES, standard_class_name
from mdvsvm.media import PICTURE_SUFFIXES, distinct_names

_LABELS = (*CLASS_NAMES, SKIP)
_USUAL_FIELD = "choice"  # in Label Studio's template for classifying pictures
_NO_NAME = ""  # of an answer whose control is not named, as a script may write it
_BOOKKEEPING = {
    "id",
    "annotation_id",
    "annotator",
    "labeller",
    "created_at",
    "updated_at",
    "lead_time",
}


class Annotation(NamedTuple):
    """One annotator's answer to one task, in the flat form of the CSV."""

    origin: str
    fields: Mapping[str, Any]  # the task's data, and the answer under each control's name
    annotator: str
    time: str
    is_skipped: bool = False


def is_label_studio_header(columns: list[str]) -> bool:
    return "annotation_id" in columns


def annotations_in_table(table: Table) -> list[Annotation]:
    return [_flat(f"{table.path}, line {row.line}", row.cells) for row in table.rows]


def annotations_in_json(path: Path, content: Any) -> list[Annotation]:
    annotations: list[Annotation] = []
    for number, task in enumerate(content if isinstance(content, list) else [content], 1):
        origin = f"{path}, task {number}"
        try:
            is_whole = isinstance(task.get("data"), dict)
            annotations += _of_task(origin, task) if is_whole else [_flat(origin, task)]
        except (AttributeError, KeyError, TypeError):
            raise MdvsvmError(f"{origin} is not as Label Studio exports a task") from None
    return annotations


def _flat(origin: str, fields: Mapping[str, Any]) -> Annotation:
    own = {name: value for name, value in fields.items() if name not in _BOOKKEEPING}
    annotator = fields.get("annotator") or fields.get("labeller") or ""
    return Annotation(origin, own, _account(annotator), str(fields.get("updated_at") or ""))


def _account(annotator: object) -> str:
    """pandas writes the numbers of a column with gaps as 1.0, and the gaps as NaN."""
    return "" if annotator != annotator else str(annotator).strip().removesuffix(".0")


def _of_task(origin: str, task: dict[str, Any]) -> Iterator[Annotation]:
    """The task's data may hold a class, and its predictions do, but neither is anyone's label."""
    data = {name: value for name, value in task["data"].items() if _is_picture(value)}
    for annotation in task.get("annotations") or task.get("completions") or [{}]:
        answers: dict[str, Any] = {}
        for result in annotation.get("result") or []:
            kind = column_key(result["type"])
            if kind.endswith("labels"):
                raise MdvsvmError(f"{origin} labels a region: only whole patches can be imported")
            if kind == "choices" or "choices" in result.get("value", ()):
                chosen = result["value"]["choices"]
                name = str(result.get("from_name") or _NO_NAME)
                answer = chosen[0] if isinstance(chosen, list) and len(chosen) == 1 else chosen
                if _is_label(answers.get(name)) and answer != answers[name]:
                    answer = [answers[name], answer] if _is_label(answer) else answers[name]
                answers[name] = answer or ""
        who = annotation.get("completed_by") or ""
        who = who.get("email") or who["id"] if isinstance(who, dict) else who
        time = annotation.get("updated_at") or ""
        is_skipped = column_key(str(annotation.get("was_cancelled"))) in ("true", "1", "1_0")
        yield Annotation(origin, data | answers, _account(who), str(time), is_skipped)


def _is_picture(value: object) -> bool:
    if not isinstance(value, str):
        return False
    return any(Path(part.strip()).suffix.lower() in PICTURE_SUFFIXES for part in value.split("?"))


def _is_label(value: object) -> bool:
    return isinstance(value, str) and standard_class_name(value) in _LABELS


def read_annotations(
    path: Path,
    annotations: list[Annotation],
    known: Mapping[str, Block],
    images: Path,
    labeller: str | None,
) -> list[Imported]:
    if not annotations:
        raise MdvsvmError(f"{path} holds no tasks")
    check_dataset_size(len(annotations), str(path))
    if not any(_is_picture(value) for each in annotations for value in each.fields.values()):
        raise MdvsvmError(f"{path} names no picture file as Label Studio's or labelme's files do")
    field = _label_field(path, annotations)
    labels = [_label(annotation, field) for annotation in annotations]
    annotators = {annotation.annotator for annotation in annotations} - {""}
    files, [source] = PatchFiles(images), distinct_names([images])
    latest: dict[tuple[str, str], Imported] = {}
    pairs = sorted(zip(annotations, labels, strict=True), key=lambda pair: pair[0].time)
    for annotation, label in track(pairs, f"Reading {path.name}", len(pairs)):
        link, name = _link(annotation), annotation.annotator
        if name.isdigit():  # an account's number means nothing outside its own server
            is_named = labeller and len(annotators) == 1
            name = "" if is_named else f"{labeller or 'label-studio'}-{name}"
        try:
            block = files.block_id(link)
            patch = None if block in known else read_patch(files.find(link), source)
        except MdvsvmError as error:
            raise MdvsvmError(f"{annotation.origin}: {error}") from None
        block = patch.block.id if patch else block
        if label or (link, name) not in latest:
            latest[link, name] = Imported(annotation.origin, block, patch, label, labeller=name)
    return list(latest.values())


def _label_field(path: Path, annotations: list[Annotation]) -> str:
    holding = {name for a in annotations for name, one in a.fields.items() if _is_label(one)}
    names = sorted(holding - {_NO_NAME} or holding)
    if len(names) > 1 and _USUAL_FIELD not in names:
        raise MdvsvmError(
            f"{path}: {' and '.join(names)} each hold classes: name the right one {_USUAL_FIELD}"
        )
    if len(names) > 1:
        warn(f"{path}: {' and '.join(names)} each hold classes, and {_USUAL_FIELD} is read")
    if len(names) == 1:
        return names[0]
    for annotation in annotations if not names else ():
        for name, value in annotation.fields.items():
            if value and not _is_picture(value):
                raise MdvsvmError(
                    f"{annotation.origin}: no answer is plain, edge or texture: {name} is {value!r}"
                )
    return _USUAL_FIELD


def _label(annotation: Annotation, field: str) -> str:
    value = annotation.fields.get(field) or annotation.fields.get(_NO_NAME) or ""
    if annotation.is_skipped:
        return SKIP
    if value and not _is_label(value):
        raise MdvsvmError(
            f"{annotation.origin}: {value!r} is not one class: use plain, edge or texture"
        )
    return standard_class_name(value)


def _link(annotation: Annotation) -> str:
    links = {
        name: str(value).strip() for name, value in annotation.fields.items() if _is_picture(value)
    }
    if len(links) != 1 and "image" not in links:
        raise MdvsvmError(f"{annotation.origin} must name one picture file, or one under 'image'")
    return links.get("image") or next(iter(links.values()))
