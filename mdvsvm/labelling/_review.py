"""The blocks that want a final decision, with all that is known about them."""

from mdvsvm._web import Json
from mdvsvm.dataset import WITHDRAWN
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import CLASS_NAMES, STEPS, mdv
from mdvsvm.labelling._cards import card
from mdvsvm.labelling._desk import Desk

_BLOCKS_PER_REPLY = 200


def review(desk: Desk, wanted: str, start: int, linked: str = "") -> Json:
    """Part of one list, from the row `start` of the desk's order on; `next` starts the rest.

    The block `linked` comes with it, whether it is on a list or not.
    """
    lists = _lists(desk)
    if wanted not in lists:
        raise MdvsvmError(f"there is no list {wanted!r}")
    rows = [row for row in lists[wanted] if row >= start]
    return {
        "counts": {name: len(members) for name, members in lists.items()},
        "blocks": [_case(desk, row) for row in rows[:_BLOCKS_PER_REPLY]],
        "linked": _case(desk, desk.rows[linked]) if linked in desk.rows else None,
        "next": rows[_BLOCKS_PER_REPLY] if len(rows) > _BLOCKS_PER_REPLY else None,
        "steps": STEPS,
    }


def _lists(desk: Desk) -> dict[str, list[int]]:
    lists: dict[str, list[int]] = {"disputed": [], "model": [], "decided": []}
    labels, predictions = desk.labels, desk.scores.argmax(axis=1).tolist()
    for row, block in enumerate(desk.blocks):
        if block.id in labels.decisions:
            lists["decided"].append(row)
        elif block.id in labels.by_block:
            if labels.is_disputed(block.id):
                lists["disputed"].append(row)
            verdict = labels.verdict(block.id)
            if verdict and verdict.class_index != predictions[row]:
                lists["model"].append(row)
    return lists


def _case(desk: Desk, row: int) -> Json:
    block = desk.blocks[row]
    given = desk.labels.by_block.get(block.id, {})
    return card(desk.dataset, block) | {
        "label": desk.labels.decisions.get(block.id, WITHDRAWN),
        "decidedBy": desk.labels.deciders.get(block.id),
        "place": {"source": block.source, "frame": block.frame, "x": block.x, "y": block.y},
        "votes": [
            {"name": name, "kind": desk.labels.kinds[name], "label": label}
            for name, label in sorted(given.items())
        ],
        "prediction": CLASS_NAMES[desk.scores[row].argmax()],
        "mdv": mdv(desk.dataset.stack_16_bit([block], block.size), 16)[0].tolist(),
    }
