"""The server behind `mdvsvm label`. Its page is in labeling/."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.labelling._app import site_of
    from mdvsvm.labelling._desk import Desk, DeskSettings
else:
    __getattr__, __dir__ = lazy_door(__name__)
