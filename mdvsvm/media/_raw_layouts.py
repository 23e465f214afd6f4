"""The orders in which raw YUV holds its samples, by the names that FFmpeg and YUView give them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from mdvsvm.media._frames import Frame, VideoFormat


@dataclass(frozen=True)
class Layout:
    chroma: str = "420"
    bit_depth: int | None = None  # None where the layout's name leaves it open
    # Planes are parted by spaces, and the letters of one word take turns: "y uv" is NV12.
    order: str = "y u v"
    is_in_high_bits: bool = False
    is_big_endian: bool = False

    @property
    def is_usual(self) -> bool:
        return self == Layout(self.chroma, self.bit_depth)

    def stored_bytes(self, video: VideoFormat) -> int:
        """Of a frame. Packed 4:2:2 fills its last pair of pixels."""
        is_in_pairs = self.order.count("y") == 2
        return replace(video, width=video.width + video.width % 2 * is_in_pairs).frame_bytes

    def unpack(self, data: bytes, video: VideoFormat) -> Frame:
        stored = np.frombuffer(data, ">u2" if self.is_big_endian else video.dtype)
        if self.is_in_high_bits:
            stored = stored >> (16 - video.bit_depth)
        shapes = dict(zip("yuv", video.plane_shapes, strict=False))
        planes, start = {}, 0
        for word in self.order.split()[: len(shapes)]:
            rows, turns = shapes["y" if word == "y" else "u"]
            group = stored[start : start + rows * turns * len(word)].reshape(rows, turns, -1)
            start += group.size
            for letter in set(word):
                samples = group[..., word.index(letter) :: len(word) // word.count(letter)]
                plane = samples.reshape(rows, -1)[:, : shapes[letter][1]]
                planes[letter] = np.ascontiguousarray(plane, video.dtype)
        luma, *chroma = (planes[letter] for letter in shapes)
        return Frame(luma, tuple(chroma))


_DEPTHS = (10, 12, 16)
_PAIRS = {"yuyv": "yuyv", "yuy2": "yuyv", "yvyu": "yvyu", "uyvy": "uyvy", "vyuy": "vyuy"}
NAMED_LAYOUTS = {
    "iyuv": Layout("420", 8),
    "yv12": Layout("420", 8, "y v u"),
    "yv16": Layout("422", 8, "y v u"),
    "yv24": Layout("444", 8, "y v u"),
    "nv12": Layout("420", 8, "y uv"),
    "nv21": Layout("420", 8, "y vu"),
    "nv16": Layout("422", 8, "y uv"),
    "nv61": Layout("422", 8, "y vu"),
    "nv24": Layout("444", 8, "y uv"),
    "nv42": Layout("444", 8, "y vu"),
    "nv20": Layout("422", 10, "y uv"),
    "2vuy": Layout("422", 8, "uyvy"),
    **{name: Layout("422", 8, order) for name, order in _PAIRS.items()},
    **{f"y2{depth}": Layout("422", depth, "yuyv", True) for depth in _DEPTHS},
    **{
        f"p{code}{depth}": Layout(chroma, depth, "y uv", True)
        for code, chroma in (("0", "420"), ("2", "422"), ("4", "444"))
        for depth in _DEPTHS
    },
}
_NAMED = re.compile(rf"(?:yuv(?:42[02]|444)?)?({'|'.join(NAMED_LAYOUTS)})(?:42[02])?(le|be)?")
_PLANAR = re.compile(
    r"(?:(?P<letters>yuvj?|yvu|i|p|cf)?(?P<chroma>400|420|422|444)p?|gr[ae]y|mono)"
    r"(?:(?P<depth>8|9|1[0-6])(?P<end>le|be|b|bits?)?)?(?P<woven>uvi|interlaced)?"
)
NOT_READ = re.compile(
    r"(nv[1-6][0-6]|[vy][0-4][01][0268]|[xa]?y?uv[0-9]{2}|xv[0-9]{2})(le|be)?|yuv4..[ps]?[ps]m"
    r"|(yuv|yvu)?4(20|22|44)sp.*|(ayuv|vuy[ax]|uyva|vyu|uyyvyy|iyu[12]|y41p|r210|hdyc)[0-9]*.?.?"
    r"|(yuyv|uyvy|yvyu|vyuy).+|yuva?(41[01]|440)p?|(yuva|yvua)4...*|.*msb(le|be)"
    r"|[ax]?(rgb|bgr|gbr)[ap]*[0-9]+(le|be)?|rgba|bgra|argb|abgr"
)


def layout_named(word: str) -> Layout | None:
    """For a word in lower case, such as nv12 or yuv422p10le."""
    if named := _NAMED.fullmatch(word):
        layout, end = NAMED_LAYOUTS[named[1]], named[2]
    elif planar := _PLANAR.fullmatch(word):
        chroma = "vu" if planar["letters"] == "yvu" else "uv"
        order = f"y {chroma if planar['woven'] else ' '.join(chroma)}"
        depth, end = int(planar["depth"]) if planar["depth"] else None, planar["end"]
        layout = (
            Layout(planar["chroma"], depth, order) if planar["chroma"] else Layout("400", depth)
        )
    else:
        return None
    return replace(layout, is_big_endian=end == "be" and layout.bit_depth != 8)
