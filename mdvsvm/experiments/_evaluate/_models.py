"""What tells the models of one evaluation apart."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from mdvsvm.experiments._engine import Bench, Comparison, Contender, Input, model_differences
from mdvsvm.features import BLOCK_SIZES
from mdvsvm.model import Model
from mdvsvm.profile import Profile


def compare_models(
    bench: Bench,
    items: Sequence[Input],
    contenders: Sequence[Contender],
    comparisons: Sequence[Comparison],
    models: dict[str, Model],
) -> list[dict[str, Any]]:
    """For each profile, GOP and later model: the difference from the first, and its verdict."""
    profiles = {each.profile_name: each.profile for each in contenders if each.model}
    found = [one for each in comparisons for one in model_differences(each, profiles, [*models])]
    for (name, model), own in itertools.groupby(
        sorted(found, key=_profile_and_model), _profile_and_model
    ):
        pair = (next(iter(models.values())), models[model])
        counts = _differing(bench, items, bench.as_encoded(profiles[name]), pair)
        for difference in own:
            difference |= counts
            difference["verdict"] += (
                " The two differ on {differing_blocks:,} of {blocks:,} blocks, and on "
                "{differing_groups:,} of {groups:,} map groups.".format_map(counts)
            )
    return found


def _profile_and_model(difference: dict[str, Any]) -> tuple[str, str]:
    return difference["profile"], difference["model"]


def _differing(
    bench: Bench, items: Sequence[Input], profile: Profile, models: tuple[Model, Model]
) -> dict[str, int]:
    """Blocks of all three sizes count."""
    counts = np.zeros(4, int)
    for item in items:
        analyses = (bench.reader.seen_by(model, item).analyses(profile) for model in models)
        for one, other in zip(*analyses, strict=True):
            blocks = np.hstack([(one.classes[n] != other.classes[n]).ravel() for n in BLOCK_SIZES])
            groups = one.qp_map != other.qp_map
            counts += blocks.sum(), blocks.size, groups.sum(), groups.size
    keys = ("differing_blocks", "blocks", "differing_groups", "groups")
    return dict(zip(keys, counts.tolist(), strict=True))
