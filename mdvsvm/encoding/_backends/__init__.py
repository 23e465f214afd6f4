"""One file for each encoder and each family of codecs. Nothing else knows any of them by name."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.encoding._backends._codecs import CODECS
else:
    __getattr__, __dir__ = lazy_door(__name__)
