"""Another package's meter, kept from harming the other scores."""

from collections.abc import Sequence

from mdvsvm._base import Plugin, plugin_key
from mdvsvm.errors import MdvsvmError
from mdvsvm.media import Frame, VideoFormat, with_planes


def meter_class(plugin: Plugin) -> type:
    found = plugin.load()
    if not (isinstance(found, type) and hasattr(found, "add") and hasattr(found, "finish")):
        raise MdvsvmError(f"{plugin} cannot be used: {plugin.target} is no Meter class")
    return found


class PluginMeter:
    """`plugins` all name one class."""

    def __init__(
        self, reference: VideoFormat, distorted: VideoFormat, plugins: Sequence[Plugin]
    ) -> None:
        self._plugin, self._keys = plugins[0], [plugin_key(each.name) for each in plugins]
        with self._plugin.blamed():
            self._meter = meter_class(self._plugin)(reference, distorted, [*self._keys])

    def add(self, reference: Frame, distorted: Frame) -> None:
        with self._plugin.blamed():
            self._meter.add(_read_only(reference), _read_only(distorted))

    def finish(self) -> dict[str, float]:
        """Only the scores that were asked for, since no other would be stored with its edition."""
        with self._plugin.blamed():
            scores = {plugin_key(name): score for name, score in self._meter.finish().items()}
            if missing := [key for key in self._keys if key not in scores]:
                raise MdvsvmError(
                    f"{self._plugin} gave no score named {missing[0]!r}, only {list(scores)}"
                )
            return {key: float(scores[key]) for key in self._keys}


def _read_only(frame: Frame) -> Frame:
    """The other meters read the same samples, and a worker keeps them for later encodes."""
    views = [plane.view() for plane in frame.planes]
    for view in views:
        view.flags.writeable = False
    return with_planes(frame, views)
