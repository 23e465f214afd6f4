"""The codecs that a template may name."""

from mdvsvm.encoding._backends._annex_b import H264, HEVC, VVC
from mdvsvm.encoding._backends._av1 import AV1
from mdvsvm.encoding._codec import Codec

CODECS: dict[str, Codec] = {codec.name: codec for codec in (HEVC, H264, AV1, VVC)}
"""The codecs that an `Encoder` or a template can name: "hevc", "h264", "av1" and "vvc"."""
