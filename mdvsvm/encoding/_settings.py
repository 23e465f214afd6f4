"""What a user asks of an encoder."""

import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass

from mdvsvm.errors import MdvsvmError

GOPS = ("ai", "ra", "ld", "auto")  # all intra, random access, low delay, the encoder's own choice
DEFAULT_PRESET = "medium"  # for any encoder, the preset that it takes by itself

Options = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class EncoderSettings:
    """What to ask of an encoder. Give exactly one of `qp`, `crf` and `bitrate_kbps`.

    Parameters
    ----------
    qp : int, optional
        A fixed QP, for experiments, on the scale of the encoder's codec.
    crf : float, optional
        The encoder's constant quality, on the same scale.
    gop : {"ai", "ra", "ld", "auto"}, optional
        All intra, random access, low delay, or the encoder's own choice. Default: "ra" at a fixed
        QP, and otherwise "auto".
    preset : str, default="medium"
        One of the encoder's own. "medium" stands for any encoder's default.
    x265_options : tuple of (str, str)
        Another name for `encoder_options`.
    encoder_options : tuple of (str, str)
        The encoder's own options as (name, value), which win over mdvsvm's.
    bitrate_kbps : int, optional
        The average bit rate, in kbit/s.
    passes : {1, 2}, default=1
        Two need `bitrate_kbps`.
    max_bitrate_kbps, buffer_kbits : int, optional
        A cap on the bit rate in kbit/s, and the buffer in kbit over which it holds.
    bit_depth : int, optional
        Bits per sample of the stream. Default: the source's.
    """

    qp: int | None = None
    crf: float | None = None
    gop: str | None = None
    preset: str = DEFAULT_PRESET
    x265_options: Options = ()
    encoder_options: Options = ()
    _: KW_ONLY
    bitrate_kbps: int | None = None
    passes: int = 1
    max_bitrate_kbps: int | None = None
    buffer_kbits: int | None = None
    bit_depth: int | None = None

    def __post_init__(self) -> None:
        if (self.qp, self.crf, self.bitrate_kbps).count(None) != 2:
            raise MdvsvmError("give exactly one of --qp and --crf, or --bitrate")
        if self.gop_name not in GOPS:
            raise MdvsvmError(f"{self.gop!r} is not a GOP: use {', '.join(GOPS)}")
        for flag, value in (
            ("--bitrate", self.bitrate_kbps),
            ("--max-bitrate", self.max_bitrate_kbps),
            ("--buffer", self.buffer_kbits),
        ):
            if value is not None and not (value >= 1 and value % 1 == 0):
                raise MdvsvmError(f"{flag} takes a whole number of at least 1, not {value}")
        if self.passes not in (1, 2):
            raise MdvsvmError(f"--passes takes 1 or 2, not {self.passes}")
        if self.passes == 2 and self.bitrate_kbps is None:
            raise MdvsvmError("--passes 2 needs a --bitrate to aim at")
        self._check_cap()

    def _check_cap(self) -> None:
        if self.max_bitrate_kbps is None:
            if self.buffer_kbits is not None:
                raise MdvsvmError("--buffer belongs to a cap: give --max-bitrate too")
        elif self.buffer_kbits is None:
            raise MdvsvmError(
                f"--max-bitrate needs a --buffer, such as {2 * self.max_bitrate_kbps} kbit for "
                "two seconds: encoders drop a cap that has none"
            )
        elif self.qp is not None:
            raise MdvsvmError("--max-bitrate contradicts a fixed QP: use --crf or --bitrate")
        elif (self.bitrate_kbps or 0) > self.max_bitrate_kbps:
            raise MdvsvmError(
                f"--bitrate {self.bitrate_kbps} is above --max-bitrate {self.max_bitrate_kbps}"
            )

    @property
    def rate_control(self) -> str:
        """One of "qp", "crf" and "bitrate"."""
        return "qp" if self.qp is not None else "crf" if self.crf is not None else "bitrate"

    @property
    def level(self) -> float:
        """The QP, the CRF or the bit rate in kbit/s."""
        return self.qp or self.crf or self.bitrate_kbps or 0

    @property
    def gop_name(self) -> str:
        """`gop`, with its default filled in."""
        return self.gop or ("auto" if self.qp is None else "ra")

    @property
    def options(self) -> dict[str, str]:
        """The encoder's own options, by name."""
        return dict((*self.x265_options, *self.encoder_options))

    @property
    def is_intra_only(self) -> bool:
        """Whether every frame is to be an intra frame."""
        return self.options.get("keyint", "1" if self.gop_name == "ai" else None) == "1"


def level_text(rate_control: str, *levels: float) -> str:
    """Such as "QP 22, 27" or "500 kbit/s"."""
    numbers = ", ".join(f"{level:.10g}" for level in levels)
    return f"{numbers} kbit/s" if rate_control == "bitrate" else f"{rate_control.upper()} {numbers}"


def parse_options(texts: Iterable[str]) -> Options:
    """From `name=value:name=value`. A colon that no option name follows is part of the value."""
    options = []
    for text in texts:
        for part in filter(None, re.split(r":(?=-{0,2}\d?[a-zA-Z][\w-]*(?:[=:]|$))", text.strip())):
            name, _, value = part.partition("=")
            options.append((name.strip().lstrip("-").lower().replace("_", "-"), value or "1"))
    return tuple(options)


def is_off(value: str) -> bool:
    return re.fullmatch(r"0*\.?0*|false|no|off", value.strip().lower()) is not None
