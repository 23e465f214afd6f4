"""For encoder builds: the C++ kit, the folder that it loads, and its place in an encoder."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.export._integration import HOSTS, Integration, integrate
    from mdvsvm.export._kit import export_kit
    from mdvsvm.export._load import export_load
    from mdvsvm.export._settings import resolved_settings
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["Integration", "export_kit", "export_load", "integrate"]
