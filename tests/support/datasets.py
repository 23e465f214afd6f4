"""Parts of the shipped data set, on which training is quick."""

from mdvsvm.dataset import add_patches, open_dataset
from mdvsvm.dataset._labels import append_entries, read_entries
from support import ROOT

SHIPPED = ROOT / "data" / "blocks"


def thinned(folder, step, keeps_set_aside=True):
    shipped = open_dataset(SHIPPED)
    blocks = {
        block.id: block
        for block in list(shipped.blocks.values())[::step]
        if keeps_set_aside or block.source not in shipped.set_aside
    }
    patches = map(shipped.patch, blocks.values())
    add_patches(folder, patches, unsure=shipped.unsure, set_aside=shipped.set_aside)
    append_entries(folder, (entry for entry in read_entries(SHIPPED) if entry.block in blocks))
    return folder


def with_wrong_types(content):
    """Copies of some JSON, each with one value replaced."""
    yield from (None, 1.5, "", [], {}, [None])
    if isinstance(content, dict):
        for key, value in content.items():
            yield from (content | {key: other} for other in with_wrong_types(value))
    elif isinstance(content, list):
        for index, value in enumerate(content):
            for other in with_wrong_types(value):
                yield [*content[:index], other, *content[index + 1 :]]
