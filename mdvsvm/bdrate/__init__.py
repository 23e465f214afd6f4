"""Bjøntegaard delta rate, of curves and of users' tables."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.bdrate._curves import compare_tables
    from mdvsvm.bdrate._intervals import Interval, mean_interval, verdict_text
    from mdvsvm.bdrate._percents import Percents, percent_table, plain_row, plain_rows
    from mdvsvm.bdrate._rate import (
        GOOD_OVERLAP,
        LEAST_POINTS,
        BdRate,
        Point,
        bd_rate,
        percent_text,
        quality,
    )
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["BdRate", "Interval", "bd_rate", "mean_interval"]
