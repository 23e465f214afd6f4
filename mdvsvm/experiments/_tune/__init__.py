"""`tune`: a search over a whole profile."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.experiments._tune._trials import load_study
    from mdvsvm.experiments._tune._tune import tune
else:
    __getattr__, __dir__ = lazy_door(__name__)
