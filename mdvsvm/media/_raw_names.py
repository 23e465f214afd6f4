"""What a raw file's name, and the options that win over it, say of its frames."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from mdvsvm._base import check_frame_size
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media._frames import DEFAULT_FRAME_RATE, ReadOptions, VideoFormat
from mdvsvm.media._raw_layouts import NOT_READ, Layout, layout_named

_NAMED_SIZES = {
    "qcif": (176, 144),
    "cif": (352, 288),
    "4cif": (704, 576),
    "720p": (1280, 720),
    "1080p": (1920, 1080),
    "1080i": (1920, 1080),
    "2160p": (3840, 2160),
}
_RATE = r"(?P<rate>(?!4(?:00|20|22|44))[0-9]{1,3}(?:\.[0-9]{1,3})?)"
_NUMBER_START, _NUMBER_END = (
    r"(?<![0-9a-hj-oq-z])(?<![0-9]\.)(?<!qp)",
    r"(?![0-9]|[-_ ]?b(it|p|\b))",
)
# The surest first: a unit belongs to the number that it touches.
_RATES_WITH_A_UNIT = [
    rf"{_NUMBER_START}{_RATE}(?:fps|hz)",
    rf"(?<![a-z])(?:fps|hz|fr|(?:frame[-_]?)?rate)=?{_RATE}{_NUMBER_END}",
    rf"(?<!qp[-_])(?<!crf[-_]){_NUMBER_START}{_RATE}[-_ ](?:fps|hz)(?![a-z])",
    rf"(?<![a-z])(?:fps|hz|frame[-_]?rate)[-_ ]{_RATE}{_NUMBER_END}",
    rf"(?<![0-9.]){_RATE}fps",
]
_COUNTED = r"qp|crf|q|cq|frames?|gop|poc"  # a number beside these is no rate
_WEAVES = ("uvi", "semiplanar", "interleaved", "packed")
_CHOICES = (
    "gray, yuv420p, yuv422p or yuv444p, with a depth such as yuv420p10le; or nv12, nv21, nv16, "
    "nv24, p010le, p210le, yv12, yuyv422, uyvy422, y210le or yuv444p_packed"
)


class RawDescription(NamedTuple):
    video: VideoFormat
    layout: Layout
    has_frame_rate: bool


def describe_raw(name: str, options: ReadOptions) -> RawDescription:
    # Parts a layout from the word before it, as in clipNV12.
    stem = re.sub(r"(?<=[a-z])(?=NV[0-9]|YV[0-9]|P010|YUY|UYVY)", "_", Path(name).stem).lower()
    size, title, rest = _split_at_size(stem)
    size = options.size or size
    if size is None:
        raise MdvsvmError(
            f"{name}: raw YUV needs its size: give --size WxH, or a name like clip_1920x1080_50.yuv"
        )
    check_frame_size(*size, name)
    rate, title_words, words = _take_rate(title, rest)
    rate = options.frame_rate or rate
    if rate is None and re.search("(?<![a-z])fps[-_=]?[0-9]|[0-9][-_]?fps", stem):
        warn(f"{name}: its name gives no clear frame rate, so {DEFAULT_FRAME_RATE} is assumed")
    if options.pix_fmt is None:
        layout = _layout_in(name, words, title_words)
    else:
        layout = _layout_given(options.pix_fmt, name, words, title_words)
    video = VideoFormat(*size, layout.bit_depth or 8, layout.chroma, rate or DEFAULT_FRAME_RATE)
    return RawDescription(video, layout, rate is not None)


def _split_at_size(stem: str) -> tuple[tuple[int, int] | None, str, str]:
    """The size, what stands before it, and what stands after."""
    if found := list(re.finditer(r"([0-9]{1,9})[x×]([0-9]{1,9})(?:x(?=[0-9]+p?$))?", stem)):
        last = found[-1]
        return (int(last[1]), int(last[2])), stem[: last.start()], stem[last.end() :]
    if named := re.search(rf"(?<![a-z0-9])({'|'.join(_NAMED_SIZES)})(?![a-z])", stem):
        return _NAMED_SIZES[named[1]], stem[: named.start()], stem[named.end() :]
    return None, stem, ""


def _words(text: str) -> list[str]:
    # Joins a unit to its number, and parts it from what follows.
    text = re.sub(r"([0-9])[-_ ]?(bits?|bpp|bpc|b)(?=[0-9]|yuv|[^a-z]|$)", r"\1\2 ", text)
    text = re.sub(r"semi[-_ ]planar", "semiplanar", text)
    text = re.sub(r"(?<![a-z0-9])(nv|yv)[-_](?=[0-9]{2}(?![0-9]))", r"\1", text)
    text = re.sub(rf"({'|'.join(_WEAVES)})(?![a-z])", r" \1 ", text)
    return [word.strip(".") for word in re.findall(r"[a-z0-9.]+", text)]


def _with_decimal_rates(text: str) -> str:
    """29_97, 29p97, 2997 and 30000_1001 all become 29.97."""
    text = re.sub(
        r"(?<![0-9])(23|29|47|59|119)[-_p,]?(97|976|98|94|952|88)(?![0-9])", r"\1.\2", text
    )
    ntsc = r"(?<![0-9])([0-9]{2,3})000[-_:]1001(?![0-9])"
    return re.sub(ntsc, lambda found: f"{int(found[1]) / 1.001:.3f}", text)


def _take_rate(title: str, rest: str) -> tuple[Fraction | None, list[str], list[str]]:
    """The number with a unit, else the first one after the size; then the other words of both."""
    parts = [_with_decimal_rates(rest), _with_decimal_rates(title)]
    for pattern in _RATES_WITH_A_UNIT:
        for index, part in enumerate(parts):
            if found := re.search(pattern, part):
                parts[index] = f"{part[: found.start()]} {part[found.end() :]}"
                return _frame_rate(found["rate"]), _words(parts[1]), _words(parts[0])
    counts = rf"(?<![a-z0-9])(?:(?:{_COUNTED})[-_ ][0-9]+|[0-9]+[-_ ]frames?)(?![a-z0-9])"
    words = _words(re.sub(counts, " ", parts[0]))
    for word in words:
        if not layout_named(word) and (found := re.fullmatch(rf"[pi]?{_RATE}[pi]?", word)):
            words.remove(word)
            return _frame_rate(found["rate"]), _words(title), words
    found = re.search(rf"(?<![0-9])(?:480|576|720|1080|2160)p{_RATE}{_NUMBER_END}", parts[1])
    return _frame_rate(found["rate"]) if found else None, _words(title), words


def _frame_rate(number: str) -> Fraction | None:
    rate = Fraction(number)
    ntsc_rate = Fraction(round(rate) * 1000, 1001)
    if rate.denominator > 1 and abs(rate - ntsc_rate) < 0.01:
        return ntsc_rate
    return rate or None


def _layout_given(pix_fmt: str, name: str, words: list[str], title: list[str]) -> Layout:
    first, *marks = _words(pix_fmt.lower()) or [""]
    layout = layout_named(first)
    if layout and len(marks) == 1 and marks[0] in _WEAVES:
        layout = _woven(layout, marks[0])
    elif marks:
        layout = None
    if layout is None:
        raise MdvsvmError(f"--pix-fmt {pix_fmt} is no layout that is read: use {_CHOICES}")
    try:
        named = _layout_in(name, words, title)
    except MdvsvmError:
        return layout
    if not named.is_usual and named.order != layout.order:
        warn(f"{name} is read as {pix_fmt}, as --pix-fmt says, though its name says otherwise")
    return layout


def _woven(layout: Layout, mark: str) -> Layout | None:
    """None where the mark leaves the order of the samples open."""
    if len(layout.order.split()) < 3:
        return layout
    if mark == "packed":
        return (
            replace(layout, order=layout.order.replace(" ", "")) if layout.chroma == "444" else None
        )
    if layout.chroma == "400" or (mark == "interleaved" and layout.chroma != "420"):
        return None
    return replace(layout, order=f"y {layout.order[1:].replace(' ', '')}")


def _layout_in(name: str, words: list[str], title: list[str]) -> Layout:
    def unclear(what: str) -> MdvsvmError:
        return MdvsvmError(f"{name}: {what}: give --pix-fmt, which takes {_CHOICES}")

    suffix = Path(name).suffix.lower()[1:]
    in_suffix = layout_named(suffix)
    for word in [suffix] if in_suffix else [suffix, *words, *title]:
        if not layout_named(word) and (
            NOT_READ.fullmatch(word) or word == suffix in ("rgb", "bgr")
        ):
            raise MdvsvmError(
                f"{name}: the layout {word} is not read: convert it first, "
                "or give --pix-fmt if the name misleads"
            )
    # In the title, "gray" or "400" is more likely just a word.
    telling = [
        word for word in title if not re.fullmatch("(gr[ae]y|mono|400p?)[0-9]*|[ip]400", word)
    ]
    found = {word: one for word in [suffix, *words, *telling] if (one := layout_named(word))}
    layout = next(iter(found.values()), Layout())
    unusual = {word: one for word, one in found.items() if not one.is_usual}
    if unusual and not in_suffix:
        word, layout = next(iter(unusual.items()))
        for other, one in found.items():
            is_planar_by_name = one.is_usual and re.search("^i|^yuv...p", other)
            if (
                one.chroma != layout.chroma
                or is_planar_by_name
                or unusual.get(other, layout) != layout
            ):
                raise unclear(f"its name says both {word} and {other}")
    # A title may speak of a packed stadium, but 4:2:0 is never packed.
    marks = [*words, *(word for word in title if word != "packed" or layout.chroma != "420")]
    for mark in (mark for mark in _WEAVES if mark in marks):
        if (woven := _woven(layout, mark)) is None:
            raise unclear(f"{mark} samples may lie in several orders")
        layout = woven
    depths = (re.fullmatch("(8|9|1[0-6])(?:bits?|b|bpp|bpc)", word) for word in words + title)
    depth = next((int(one[1]) for one in depths if one), None)
    if unusual and layout.bit_depth and depth not in (None, layout.bit_depth):
        raise unclear(f"its name says both {next(iter(unusual))} and {depth} bits")
    depth = depth or layout.bit_depth
    if depth is None and (bare := next((w for w in words if w in ("10", "12", "16")), None)):
        raise MdvsvmError(f"{name}: the {bare} in its name may be its bit depth: give --pix-fmt")
    return replace(layout, bit_depth=depth)
