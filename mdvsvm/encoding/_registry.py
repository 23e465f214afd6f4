"""The registry of encoders. `--encoder` and its help follow from it."""

import os
import pkgutil
from typing import TYPE_CHECKING, NamedTuple, cast

from mdvsvm._base import Plugins, StrPath, plugin_key
from mdvsvm.errors import MdvsvmError

if TYPE_CHECKING:
    from mdvsvm.encoding._encoder import Encoder


class EncoderKind(NamedTuple):
    summary: str
    maker: str  # `module:name` of what makes the Encoder; it is given the PATH or FILE, if any


DEFAULT_ENCODER = "x265"
_TEMPLATE = "FILE.toml"
_BACKENDS = "mdvsvm.encoding._backends"
ENCODERS = {
    "x265": EncoderKind("HEVC, in PyAV", f"{_BACKENDS}._x265:X265"),
    "x264": EncoderKind("H.264, in PyAV", f"{_BACKENDS}._x264:X264"),
    "svtav1": EncoderKind("AV1, in PyAV", f"{_BACKENDS}._svtav1:SvtAv1"),
    "x265:PATH": EncoderKind("built with integrate", f"{_BACKENDS}._x265_program:X265Program"),
    "svtav1:PATH": EncoderKind("likewise", f"{_BACKENDS}._svtav1_program:SvtAv1Program"),
    "x264:PATH": EncoderKind("likewise", f"{_BACKENDS}._x264_program:X264Program"),
    "hm:PATH": EncoderKind("likewise", f"{_BACKENDS}._hm:Hm"),
    "xavs:PATH": EncoderKind("likewise, for AVS", f"{_BACKENDS}._xavs:Xavs"),
    _TEMPLATE: EncoderKind("a template for any program", f"{_BACKENDS}._template:load_template"),
}
_PLUGINS = Plugins("encoder", {plugin_key(usage.partition(":")[0]) for usage in ENCODERS})


def encoder_summaries() -> dict[str, str]:
    """By what `--encoder` takes, other packages' encoders too."""
    added = {each.name: f"from {each.package}" for each in _PLUGINS.usable.values()}
    return {usage: kind.summary for usage, kind in ENCODERS.items()} | added


def open_encoder(choice: StrPath | None = None) -> "Encoder":
    """From what `--encoder` takes: a name, `name:PATH`, or a template's file."""
    text = DEFAULT_ENCODER if choice is None else os.fspath(choice)
    name, colon, path = text.partition(":")
    is_own = text in ENCODERS or f"{name}:PATH" in ENCODERS or os.path.exists(text)
    _PLUGINS.tell_faults(() if is_own else [name])
    if (plugin := _PLUGINS.usable.get(plugin_key(name))) and isinstance(choice, str):
        from mdvsvm.encoding._plugin import PluginEncoder

        added = PluginEncoder(plugin, (path,) if colon else ())
        added.identity()  # so that a broken one fails now
        return cast("Encoder", added)
    if colon and f"{name}:PATH" in ENCODERS:
        usage, arguments = f"{name}:PATH", [path]
    elif text.lower().endswith(".toml") or isinstance(choice, os.PathLike):
        usage, arguments = _TEMPLATE, [text]
    elif text in ENCODERS:
        usage, arguments = text, []
    elif os.path.exists(text):
        usage, arguments = _TEMPLATE, [text]
    else:
        raise MdvsvmError(f"{text!r} is not an encoder: use {', '.join(encoder_summaries())}")
    encoder: Encoder = pkgutil.resolve_name(ENCODERS[usage].maker)(*arguments)
    return encoder
