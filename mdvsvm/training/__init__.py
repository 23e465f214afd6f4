"""From a labelled data set to a model folder with its report."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.training._compare_models import compare_models
    from mdvsvm.training._save import save_model
    from mdvsvm.training._score_model import score_model
    from mdvsvm.training._studies import load_study
    from mdvsvm.training._summary import percent, provenance, score_table
    from mdvsvm.training._train import train
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["compare_models", "load_study", "save_model", "score_model", "train"]
