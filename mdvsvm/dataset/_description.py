"""Keeping a data set's description true as the data set grows."""

from collections.abc import Iterable

from mdvsvm.dataset._labels import Labels

_BY_NO_PERSON = "No person labelled them."  # as the shipped data set says
_MERGED, _BETWEEN_PARTS = "Merged from several data sets, among them: ", " | "


def fitting_description(description: str, labels: Labels) -> str:
    if "person" not in labels.kinds.values():
        return description
    return description.replace(_BY_NO_PERSON, "Labels by people were added later.")


def merged_description(descriptions: Iterable[str], labels: Labels) -> str:
    """What was said of a part is not said of the whole. Copies keep what they have in common."""
    distinct = list(dict.fromkeys(fitting_description(each, labels) for each in descriptions))
    if len(distinct) <= 1:
        return "".join(distinct)
    parts = (part for each in distinct for part in each.removeprefix(_MERGED).split(_BETWEEN_PARTS))
    return _MERGED + _BETWEEN_PARTS.join(dict.fromkeys(filter(None, parts)))
