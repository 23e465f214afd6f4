"""What all encodes of one experiment have in common."""

from dataclasses import dataclass, field, replace

from mdvsvm._base import DEFAULT_SCRATCH_LIMIT_MB, StrPath
from mdvsvm.bdrate import LEAST_POINTS
from mdvsvm.encoding import DEFAULT_PRESET, Encoder, EncoderSettings, Options
from mdvsvm.errors import MdvsvmError
from mdvsvm.media import ReadOptions
from mdvsvm.model import Model

# Stands among the GOPs for `auto` under CRF, so that one search can serve both kinds of encode.
UNDER_CRF = "crf"
RATES = {"stream": "the whole stream", "slices": "slice bytes"}
RATE_DETAILS = {
    "passes": "{} passes",
    "max_bitrate_kbps": "capped at {} kbit/s",
    "buffer_kbits": "with a buffer of {} kbit",
    "bit_depth": "{} bits",
}


class _CodecsOwn(tuple[int, ...]):
    """QPs that the user has not chosen, and that give way to the usual ones of the codec."""


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What all encodes of one experiment have in common.

    Parameters
    ----------
    qps : tuple of int
        Four or more, on the codec's scale. Default: its usual ones, for HEVC 22, 27, 32 and 37.
    crf : bool, default=False
        Take `qps` as CRF values, under the encoder's own rate control.
    bitrates_kbps : tuple of int, optional
        Four or more average bit rates in kbit/s, in place of `qps`. Only `evaluate` takes them.
    passes, max_bitrate_kbps, buffer_kbits, bit_depth : int, optional
        As in `EncoderSettings`.
    rate : {"stream", "slices"}, optional
        Count the whole stream's bytes, or only the coded pictures'. By default `evaluate` counts
        the first, and the searches the second.
    preset : str, default="medium"
        One of the encoder's own. "medium" stands for any encoder's default.
    encoder : str or path, optional
        What `--encoder` takes, such as "x264", a template's file or a plug-in's name. Default:
        "x265".
    encoder_options, x265_options : tuple of (str, str)
        The encoder's own options as (name, value), under either name.
    model : Model, path or str, optional
        A loaded model, a model folder, or a shipped model's name. Default: the shipped model.
    read_options : ReadOptions, optional
        How many frames to read, and the layout of raw YUV.
    jobs : int, optional
        Encodes at a time on this machine. Default: one for each processor.
    scheduler : str, optional
        A Dask scheduler's address, to run on a cluster.
    timeout_seconds : float, optional
        For one encode. By default it grows with the clip.
    scratch : path, optional
        A folder for temporary files. Default: the system's.
    scratch_limit_mb : int
        The most that is kept there to save work, in MB. Running encodes come on top.
    """

    qps: tuple[int, ...] = _CodecsOwn((22, 27, 32, 37))
    crf: bool = False
    bitrates_kbps: tuple[int, ...] = ()
    passes: int = 1
    max_bitrate_kbps: int | None = None
    buffer_kbits: int | None = None
    bit_depth: int | None = None
    rate: str | None = None
    preset: str = DEFAULT_PRESET
    encoder: StrPath | None = None
    encoder_options: Options = ()
    x265_options: Options = ()
    model: Model | StrPath | None = None
    read_options: ReadOptions = field(default_factory=ReadOptions)
    jobs: int | None = None
    scheduler: str | None = None
    timeout_seconds: float | None = None
    scratch: StrPath | None = None
    scratch_limit_mb: int = DEFAULT_SCRATCH_LIMIT_MB

    def __post_init__(self) -> None:
        if self.bitrates_kbps and (self.crf or not isinstance(self.qps, _CodecsOwn)):
            raise MdvsvmError("--bitrate takes the place of --qp and --crf")
        if len(set(self.levels)) < max(len(self.levels), LEAST_POINTS):
            what = "bit rates" if self.bitrates_kbps else "QPs"
            raise MdvsvmError(f"BD-rate needs at least {LEAST_POINTS} {what}, each given once")
        if self.rate is not None and self.rate not in RATES:
            raise MdvsvmError(f"{self.rate!r} is not a rate: use {' or '.join(RATES)}")
        if self.scratch_limit_mb < 0:
            raise MdvsvmError(f"the scratch limit cannot be {self.scratch_limit_mb} MB")
        for level in self.levels:
            self.settings(level, "ai")

    @property
    def levels(self) -> tuple[int, ...]:
        """The points of each curve: bit rates in kbit/s, else QPs or CRF values."""
        return self.bitrates_kbps or self.qps

    def _on(self, encoder: Encoder) -> "Setup":
        is_open = isinstance(self.qps, _CodecsOwn)
        return replace(self, qps=_CodecsOwn(encoder.codec.usual_qps)) if is_open else self

    def rate_control(self, gop: str) -> str:
        """Say which rate control a GOP is encoded under.

        Parameters
        ----------
        gop : {"ai", "ra", "ld", "auto", "crf"}
            As `evaluate` takes it.

        Returns
        -------
        str
            "qp", "crf" or "bitrate".
        """
        if self.bitrates_kbps and gop == UNDER_CRF:
            raise MdvsvmError("--gop crf contradicts --bitrate: use --gop auto")
        return "bitrate" if self.bitrates_kbps else "crf" if self.crf or gop == UNDER_CRF else "qp"

    def settings(self, qp: int, gop: str, own_options: Options = ()) -> EncoderSettings:
        """Give the settings of one encode.

        Parameters
        ----------
        qp : int
            One of the `levels`.
        gop : {"ai", "ra", "ld", "auto", "crf"}
            As `evaluate` takes it.
        own_options : tuple of (str, str), optional
            Further options of the encoder, which win over the setup's.

        Returns
        -------
        EncoderSettings
            As `mdvsvm.encoding.encode` takes them.
        """
        control = self.rate_control(gop)
        return EncoderSettings(
            qp if control == "qp" else None,
            qp if control == "crf" else None,
            "auto" if gop == UNDER_CRF else gop,
            self.preset,
            encoder_options=(*self.x265_options, *self.encoder_options, *own_options),
            bitrate_kbps=qp if control == "bitrate" else None,
            passes=self.passes,
            max_bitrate_kbps=self.max_bitrate_kbps,
            buffer_kbits=self.buffer_kbits,
            bit_depth=self.bit_depth,
        )
