"""HTML pages and plots."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm._reporting._document import Document
    from mdvsvm._reporting._energy_plot import Boxes, energy_box_plots, energy_boxes
    from mdvsvm._reporting._page import Report, new_figure, plot_text
else:
    __getattr__, __dir__ = lazy_door(__name__)
