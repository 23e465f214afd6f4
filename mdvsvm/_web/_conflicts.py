"""The first answer stands: a page may replace only the answer that it has seen."""

from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, TypeVar

_Question = TypeVar("_Question", bound=Hashable)


class Claim(NamedTuple, Generic[_Question]):
    question: _Question
    answer: str
    previous: str | None  # None replaces whatever is there
    may_be_saved: bool  # it was sent before and got no reply, so the standing answer may be this


def sift(
    claims: Sequence[Claim[_Question]], standing: Callable[[_Question], str]
) -> tuple[list[int], list[_Question]]:
    """The places of the claims to write, and the questions that were answered elsewhere."""
    chains: dict[_Question, list[int]] = {}
    for place, claim in enumerate(claims):
        chains.setdefault(claim.question, []).append(place)
    accepted, refused = [], []
    for question, places in chains.items():
        present = standing(question)
        saved = [at for at in places if claims[at].may_be_saved and claims[at].answer == present]
        if saved:
            accepted += [place for place in places if place > saved[-1]]
        elif claims[places[0]].previous in (None, present):
            accepted += places
        else:
            refused.append(question)
    return sorted(accepted), refused
