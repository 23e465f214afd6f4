"""The registry of map formats, for `--format`, its help and a template's `map_format`."""

import pkgutil
from collections.abc import Iterable
from typing import IO, TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from mdvsvm.analysis import Analysis
    from mdvsvm.media import VideoFormat


class MapFormat(NamedTuple):
    writer: str  # `module:name` of its function, under mdvsvm.maps
    group_size: int | None = None  # where an encoder has a grid of its own

    def write(self, stream: IO[bytes], frames: Iterable["Analysis"], video: "VideoFormat") -> None:
        pkgutil.resolve_name(f"mdvsvm.maps.{self.writer}")(stream, frames, video)


MAP_FORMATS = {
    "npz": MapFormat("_formats:write_npz_maps"),
    "text": MapFormat("_formats:write_text_maps"),
    "csv": MapFormat("_formats:write_csv_maps"),
    "kvazaar": MapFormat("_formats:write_text_maps", group_size=64),
    "svtav1": MapFormat("_encoders:write_svtav1_maps", group_size=64),
    "nvenc": MapFormat("_encoders:write_nvenc_maps", group_size=32),
    "nvenc-h264": MapFormat("_encoders:write_nvenc_maps", group_size=16),
}
KVAZAAR_BINARY = MapFormat("_encoders:write_kvazaar_binary", group_size=64)
