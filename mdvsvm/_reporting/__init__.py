"""HTML pages and plots, and the Optuna studies that lie beside them."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm._reporting._document import Document
    from mdvsvm._reporting._energy_plot import Boxes, energy_box_plots, energy_boxes
    from mdvsvm._reporting._importances import add_importances
    from mdvsvm._reporting._mdv_plot import draw_mdv
    from mdvsvm._reporting._page import Report, new_figure, plot_text
    from mdvsvm._reporting._study_file import (
        STUDY_FILE,
        new_study,
        open_study,
        quiet_optuna,
        save_studies,
    )
else:
    __getattr__, __dir__ = lazy_door(__name__)
