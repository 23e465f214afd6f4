"""Tables and figures for print, from stored results."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.experiments._publish._publish import report
else:
    __getattr__, __dir__ = lazy_door(__name__)
