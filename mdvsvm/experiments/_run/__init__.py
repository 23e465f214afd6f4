"""Experiments as files."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.experiments._run._run import run
else:
    __getattr__, __dir__ = lazy_door(__name__)
