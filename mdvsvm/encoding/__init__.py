"""Encoders, behind one protocol, with a profile's QP map and scaling lists."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.encoding._backends import CODECS
    from mdvsvm.encoding._codec import Codec
    from mdvsvm.encoding._condition import Condition, named_condition
    from mdvsvm.encoding._encode import EncodeSummary, encode
    from mdvsvm.encoding._encoder import (
        Abilities,
        Encoder,
        EncoderWarning,
        MappedFrames,
        Rival,
        Task,
        check_abilities,
        coded_format,
        fitted,
        passes_of,
        to_coded,
        with_profile_options,
    )
    from mdvsvm.encoding._registry import (
        DEFAULT_ENCODER,
        ENCODERS,
        EncoderKind,
        encoder_summaries,
        open_encoder,
    )
    from mdvsvm.encoding._settings import (
        DEFAULT_PRESET,
        GOPS,
        EncoderSettings,
        Options,
        level_text,
        parse_options,
    )
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "CODECS",
    "Abilities",
    "Codec",
    "EncodeSummary",
    "Encoder",
    "EncoderSettings",
    "EncoderWarning",
    "Rival",
    "Task",
    "encode",
]
