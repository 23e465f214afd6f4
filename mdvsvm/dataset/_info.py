"""What a data set holds, and how well its labellers agree."""

import itertools
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdvsvm.dataset._agreement import cohen_kappa, fleiss_kappa
from mdvsvm.dataset._description import fitting_description
from mdvsvm.dataset._entries import SKIP
from mdvsvm.dataset._labels import Labels, read_labels
from mdvsvm.dataset._store import Dataset
from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES

_SKIPPED, _UNSEEN = -1, -2
_CODES = {SKIP: _SKIPPED} | {name: index for index, name in enumerate(CLASS_NAMES)}


def describe(dataset: Dataset) -> dict[str, Any]:
    """What `mdvsvm dataset info --json` prints."""
    labels = read_labels(dataset.folder)
    blocks = list(dataset.blocks.values())
    answers = _answers(dataset, labels)
    votes = np.zeros((len(blocks), len(CLASS_NAMES)), np.int64)
    for codes in answers.values():
        votes += codes[:, None] == np.arange(len(CLASS_NAMES))
    states = np.array([_state(labels, block.id) for block in blocks], str)
    sizes = np.array([block.size for block in blocks])
    return {
        "description": fitting_description(dataset.description, labels),
        "sources": len(dataset.sources),
        "set_aside": sorted(dataset.set_aside),
        "unsure": len(dataset.unsure),
        **_counts(states, votes),
        "decided": len(labels.decisions.keys() & dataset.blocks.keys()),
        "sizes": {str(n): _counts(states[sizes == n], votes[sizes == n]) for n in BLOCK_SIZES},
        "labellers": {
            name: {
                "kind": labels.kinds[name],
                "labelled": int(np.sum(codes >= 0)),
                "skipped": int(np.sum(codes == _SKIPPED)),
            }
            for name, codes in answers.items()
        },
        "cohen_kappa": _pairs(answers),
        "disputed": [
            {"block": block.id, "image": block.source, "frame": block.frame}
            | {"x": block.x, "y": block.y, "size": block.size, "labels": labels.by_block[block.id]}
            for block in blocks
            if labels.is_disputed(block.id)
        ],
    }


def _answers(dataset: Dataset, labels: Labels) -> dict[str, NDArray[np.int8]]:
    answers = {
        name: np.full(len(dataset.blocks), _UNSEEN, np.int8) for name in sorted(labels.kinds)
    }
    for row, block in enumerate(dataset.blocks):
        for name, label in labels.by_block.get(block, {}).items():
            answers[name][row] = _CODES[label]
    return answers


def _state(labels: Labels, block: str) -> str:
    if verdict := labels.verdict(block):
        return CLASS_NAMES[verdict.class_index]
    return "tie" if labels.is_tie(block) else "unlabelled"


def _counts(states: NDArray[np.str_], votes: NDArray[np.int64]) -> dict[str, Any]:
    counts = Counter(states.tolist())
    return {
        "blocks": len(states),
        "labelled": len(states) - counts["unlabelled"],
        "classes": {name: counts[name] for name in CLASS_NAMES},
        "ties": counts["tie"],
        "fleiss_kappa": fleiss_kappa(votes),
    }


def _pairs(answers: dict[str, NDArray[np.int8]]) -> list[dict[str, Any]]:
    pairs = []
    for names in itertools.combinations(answers, 2):
        is_shared = (answers[names[0]] >= 0) & (answers[names[1]] >= 0)
        if is_shared.any():
            first, second = (answers[name][is_shared] for name in names)
            pairs.append(
                {
                    "labellers": list(names),
                    "blocks": len(first),
                    "agreement": float(np.mean(first == second)),
                    "kappa": cohen_kappa(first, second),
                }
            )
    return pairs
