"""Blocks as the page gets them."""

import base64
from functools import cache

from mdvsvm._base import shipped_path
from mdvsvm._text import read_json
from mdvsvm._web import Json
from mdvsvm.dataset import MARGIN_PIXELS, Block, Dataset, open_dataset
from mdvsvm.media import to_8_bits


def card(dataset: Dataset, block: Block) -> Json:
    """Pixels alone: whatever else the page were told could bias the labeller."""
    samples = to_8_bits(dataset.patch(block).pixels, block.bit_depth)
    pixels = base64.b64encode(samples.tobytes()).decode()
    return {"id": block.id, "size": block.size, "margin": MARGIN_PIXELS, "pixels": pixels}


@cache
def example_cards() -> dict[str, list[Json]]:
    """The guide's examples for each class, from the shipped data set."""
    shipped = open_dataset(shipped_path("data/blocks"))
    return {
        name: [card(shipped, shipped.blocks[block]) for block in blocks]
        for name, blocks in read_json(shipped_path("labeling/examples.json")).items()
    }
