"""Bringing in blocks and labels. All is checked before anything is written."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from mdvsvm._base import StrPath, check_output_folder, locked_folder
from mdvsvm._text import read_any_json
from mdvsvm._web import with_plain_spaces
from mdvsvm.dataset._entries import WITHDRAWN
from mdvsvm.dataset._exported_draws import with_exported_draws
from mdvsvm.dataset._import_csv import read_label_csv
from mdvsvm.dataset._import_folders import has_class_folders, read_patch_folders
from mdvsvm.dataset._import_label_studio import annotations_in_json, read_annotations
from mdvsvm.dataset._import_labelme import is_labelme, read_labelme, read_labelme_folder
from mdvsvm.dataset._imported import Imported
from mdvsvm.dataset._journal import Change, Journal
from mdvsvm.dataset._labels import Labels, check_labeller
from mdvsvm.dataset._shipped import refuse_changing_shipped
from mdvsvm.dataset._store import MANIFEST, add_patches, open_dataset
from mdvsvm.errors import MdvsvmError
from mdvsvm.media import ReadOptions


class ImportCounts(NamedTuple):
    """What `import_labels` did.

    Attributes
    ----------
    new_blocks : int
        Blocks that were not in the data set.
    labels : int
        Labels that are new or changed.
    replaced_labels : int
        Those of them that replace an earlier label.
    known_labels : int
        Labels that were there already.
    without_label : int
        Imported blocks that have no label.
    kinds : dict of str to str
        By labeller: "person" or "model".
    """

    new_blocks: int
    labels: int
    replaced_labels: int
    known_labels: int
    without_label: int
    kinds: dict[str, str]


def import_labels(
    inputs: Sequence[StrPath],
    folder: StrPath,
    *,
    labeller: str | None = None,
    kind: str | None = None,
    images: StrPath | None = None,
    options: ReadOptions | None = None,
) -> ImportCounts:
    """Add labels from other tools to a data set. All are checked before any is written.

    Parameters
    ----------
    inputs : sequence of paths
        CSV files, Label Studio's exports, labelme's files, and folders of patches by class.
    folder : path
        The data set, which may be new.
    labeller : str, optional
        Whose labels they are, where a row does not say. Default: the input's own name.
    kind : {"person", "model"}, optional
        What the labeller is, where a row does not say. Default: as recorded, or else "person".
    images : path, optional
        The folder of the pictures that the inputs name. Default: each input's own folder.
    options : ReadOptions, optional
        How many frames to read, and the layout of raw YUV.

    Returns
    -------
    ImportCounts
        How many blocks and labels were added.
    """
    refuse_changing_shipped(folder := Path(folder))
    check_output_folder(folder, MANIFEST)
    known = open_dataset(folder).blocks if (folder / MANIFEST).exists() else {}
    if labeller is not None:
        check_labeller(labeller := with_plain_spaces(labeller))
    items: list[Imported] = []
    for path in map(Path, inputs):
        if (path / MANIFEST).is_file():
            raise MdvsvmError(f"{path} is a data set: join it with `mdvsvm dataset merge`")
        given_images = Path(images) if images else None
        pictures, own_name = given_images or path.parent, path.resolve().stem
        if path.is_dir():
            found = [] if has_class_folders(path) else read_labelme_folder(path, given_images)
            found = found or with_exported_draws(read_patch_folders(path), path)
        elif path.suffix.lower() != ".json":
            found = read_label_csv(path, known, pictures, options, labeller)
        elif is_labelme(content := read_any_json(path)):
            found = [read_labelme(path, content, given_images, path.parent)]
            own_name = path.resolve().parent.name or own_name  # each patch has a file of its own
        else:
            annotations = annotations_in_json(path, content)
            found = read_annotations(path, annotations, known, pictures, labeller)
        for item in found:
            name = with_plain_spaces(item.labeller or labeller or own_name)
            items.append(item._replace(labeller=name))
    with locked_folder(folder):
        return _store(folder, items, kind)


def _store(folder: Path, items: list[Imported], kind: str | None) -> ImportCounts:
    journal = Journal(folder)
    labelled = [item for item in items if item.label]
    kinds = _kinds(labelled, journal.labels, kind)
    wanted = _without_repeats(labelled)
    before = {c: journal.labels.current(c.block, c.role, c.labeller) for c in wanted}
    changes = [change for change in wanted if before[change] != change.label]
    new_blocks = add_patches(
        folder,
        (item.patch for item in items if item.patch),
        unsure=(item.block for item in items if item.is_unsure),
        set_aside=(item.set_aside for item in items if item.set_aside),
        entries=journal.dated(changes, kinds),
    )
    replaced = sum(before[change] != WITHDRAWN for change in changes)
    return ImportCounts(
        new_blocks,
        len(changes),
        replaced,
        len(labelled) - len(changes),
        len(items) - len(labelled),
        kinds,
    )


def _kinds(items: Iterable[Imported], recorded: Labels, kind: str | None) -> dict[str, str]:
    so_far, kinds = Labels(), {}
    so_far.kinds.update(recorded.kinds)
    for item in items:
        try:
            check_labeller(item.labeller)
            kinds[item.labeller] = so_far.kind_of(item.labeller, item.kind or kind)
        except MdvsvmError as error:
            raise MdvsvmError(f"{item.origin}: {error}") from None
        so_far.kinds[item.labeller] = kinds[item.labeller]
    return kinds


def _without_repeats(items: Iterable[Imported]) -> list[Change]:
    firsts: dict[tuple[str, str], Imported] = {}
    for item in items:
        first = firsts.setdefault((item.block, item.labeller if item.role == "label" else ""), item)
        if first.label != item.label:
            raise MdvsvmError(
                f"{item.origin}: {item.label}, but the same pixels are {first.label} at "
                f"{first.origin}: keep one, or give each labeller a name"
            )
    return [Change(item.block, item.label, item.role, item.labeller) for item in firsts.values()]
