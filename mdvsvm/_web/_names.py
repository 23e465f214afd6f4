"""The names under which labellers and observers work, and their kinds."""

import unicodedata
from collections.abc import Mapping

from mdvsvm.errors import MdvsvmError

KINDS = ("person", "model")
_MAX_NAME_LENGTH = 80


def with_plain_spaces(name: str) -> str:
    """A no-break space, which some keyboards type unasked, and its kin count as a space."""
    return "".join(" " if unicodedata.category(each) == "Zs" else each for each in name)


def check_name(name: str, whose: str) -> None:
    """`whose` is for the message, such as "a labeller's"."""
    shown = name.replace("\u200c", "").replace("\u200d", "")  # joiners are part of some scripts
    if not shown or name != name.strip() or not shown.isprintable() or len(name) > _MAX_NAME_LENGTH:
        raise MdvsvmError(
            f"{name!r} cannot be {whose} name: use 1 to {_MAX_NAME_LENGTH} printable "
            "characters, without a space at either end"
        )


def kind_of(name: str, stated: str | None, kinds: Mapping[str, str]) -> str:
    """A name keeps its kind, so that a model's answers never pass for a person's."""
    if stated is not None and stated not in KINDS:
        raise MdvsvmError(f"{stated!r} is not a kind: use person or model")
    recorded = kinds.get(name)
    if recorded and stated and recorded != stated:
        raise MdvsvmError(f"{name!r} is recorded as a {recorded}, not a {stated}: use another name")
    return recorded or stated or "person"


def namesake(name: str, kind: str, kinds: Mapping[str, str]) -> str | None:
    """For a new name, a known one of its kind that differs only in case, accents or spaces."""

    def plain(text: str) -> str:
        letters = unicodedata.normalize("NFKD", text.casefold())
        return "".join(each for each in letters if not unicodedata.combining(each) and each != " ")

    alike = (known for known in kinds if kinds[known] == kind and plain(known) == plain(name))
    return None if name in kinds else next(alike, None)
