"""The encoders that `integrate` knows."""

from mdvsvm.export._integration._hm import HM
from mdvsvm.export._integration._svtav1 import SVTAV1
from mdvsvm.export._integration._x264 import X264
from mdvsvm.export._integration._x265 import X265
from mdvsvm.export._integration._xavs import XAVS

HOSTS = {"x265": X265, "x264": X264, "svtav1": SVTAV1, "hm": HM, "xavs": XAVS}
