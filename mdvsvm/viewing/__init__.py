"""Viewing tests: preparing them, serving their page, and scoring the votes."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.viewing._dmos import dmos
    from mdvsvm.viewing._findings import Findings, find
    from mdvsvm.viewing._jod import scale
    from mdvsvm.viewing._plan import describe_plan
    from mdvsvm.viewing._prepare import Preparation, prepare
    from mdvsvm.viewing._report import metric_table, observer_table, score_table, write_report
    from mdvsvm.viewing._room import site_of
    from mdvsvm.viewing._test import Presentation
    from mdvsvm.viewing._votes import load_votes
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["dmos", "load_votes", "scale"]
