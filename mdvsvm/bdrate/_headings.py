"""What the headings of users' tables mean."""

import re
from typing import NamedTuple

from mdvsvm._text import column_key
from mdvsvm.metrics import METRICS

# Scores that other programs print. They differ from ours, so each keeps a name of its own.
_OTHER_METRICS = {
    "psnr_yuv": ("psnr_avg", "psnr_average", "yuv_psnr", "global_psnr"),
    "ssim_all": ("all", "all_ssim"),
    "psnr_hvs": ("psnrhvs",),
    "quality": (),  # for any other
}
SIMILARITIES = {*(key for key, one in METRICS.items() if one.scale == "similarity"), "ssim_all"}
KNOWN_METRICS = (*METRICS, *_OTHER_METRICS)
_METRIC_BY_SPELLING = {
    **{key: key for key in KNOWN_METRICS},
    **{f"{key}_y": key for key in METRICS},
    **{other: key for key, metric in METRICS.items() for other in metric.spellings},
    **{other: key for key, others in _OTHER_METRICS.items() for other in others},
}
# What libvmaf, FFmpeg and people put around a metric's name.
_DRESSING = re.compile(
    r"^(lavfi_(psnr|ssim(?=_all))|lavfi|float|integer|mean|avg|average|aggregate)_"
    r"|_(mean|avg|average|score)$|_v0_6_1"
)
_UNIT = r"[kmg]?(?:bps|b_s|bit_?s?_(?:s|sec)|bytes?_s|bytes?|bits?)|[kmg]i?b|bpp"
_RATE = re.compile(rf"(?:(?:bit_?)?rate_?(?:in_)?)?(?P<unit>{_UNIT})?")
_RATE_OF_LAST_RESORT = re.compile(
    rf"(?:(?:actual|real|average|avg|mean|video|total|file|stream|output)_?)?"
    rf"(?:(?:bit_?)?rate|size(?=_)|(?<=[a-z_])size)?_?(?:in_)?(?P<unit>{_UNIT})?"
)
_FACTORS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "ki": 2**10, "mi": 2**20, "gi": 2**30}
_SURE_CLIP_HEADINGS = ("clip", "sequence", "input", "video", "image")
_CLIP_HEADING = re.compile(
    r"(?:(?:test|ref|reference|source|input)_?)?"
    r"(?:clip|seq|sequence|input|video|image|picture|file|source|src|content|title|scene|ref)?"
    r"_?(?:name|id|path)?"
)


class RateUnit(NamedTuple):
    name: str  # as it was written
    kind: str  # "rate", "size" or "bpp": only units of one kind convert
    bits: int


def rate_unit(text: str) -> RateUnit | None:
    """From a unit alone, or from a heading that ends in one."""
    key = column_key(text)
    if key == "k":  # as in FFmpeg's 500k
        return RateUnit(text, "rate", _FACTORS[key])
    found = _RATE.fullmatch(key) or _RATE_OF_LAST_RESORT.fullmatch(key)
    if not (found and (unit := found["unit"])):
        return None
    prefix = unit[: unit.index("b")]
    kind = "bpp" if unit == "bpp" else "rate" if re.search("ps$|_s", unit) else "size"
    # kB/s is bytes, where KBPS is only shouted. Sizes in kb are bytes too, however written.
    is_bytes = "byte" in unit or unit.endswith("b") or re.search(r"B(/s|ps)", text) is not None
    return RateUnit(unit.replace("_s", "/s"), kind, _FACTORS[prefix] * (8 if is_bytes else 1))


def rate_columns(keys: list[str]) -> list[str]:
    usual = [key for key in keys if key and _RATE.fullmatch(key) and not re.search("[kmgi]b$", key)]
    is_telling = re.compile(rf".*(rate|size|{_UNIT})").fullmatch
    return usual or [key for key in keys if is_telling(key) and _RATE_OF_LAST_RESORT.fullmatch(key)]


def metric_of(key: str) -> str | None:
    bare = key.removesuffix("_db")
    return _METRIC_BY_SPELLING.get(bare) or _METRIC_BY_SPELLING.get(_DRESSING.sub("", bare))


def is_sure_clip_heading(key: str) -> bool:
    return key in _SURE_CLIP_HEADINGS


def is_clip_heading(key: str) -> bool:
    return _CLIP_HEADING.fullmatch(key) is not None
