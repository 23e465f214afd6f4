"""`sweep`: the paper's grid of offsets."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.experiments._sweep._grid import Grid
    from mdvsvm.experiments._sweep._report import parameter_table
    from mdvsvm.experiments._sweep._stored import stored_energy_boxes, stored_sweep_curves
    from mdvsvm.experiments._sweep._sweep import sweep
else:
    __getattr__, __dir__ = lazy_door(__name__)
