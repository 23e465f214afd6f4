"""QP maps as files and as pictures."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.maps._overlay import draw_overlay
    from mdvsvm.maps._registry import MAP_FORMATS
    from mdvsvm.maps._write import MapSummary, write_maps
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["MapSummary", "write_maps"]
