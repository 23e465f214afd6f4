"""The protocol that every encoder follows. No caller asks which encoder it has."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from mdvsvm.analysis import QpMap
from mdvsvm.encoding._codec import Codec
from mdvsvm.encoding._settings import DEFAULT_PRESET, EncoderSettings, Options, is_off
from mdvsvm.errors import MdvsvmError, MdvsvmWarning, warn
from mdvsvm.media import CHROMA_STEPS, Frame, Plane, VideoFormat, coded_size, pad_plane
from mdvsvm.model import Model
from mdvsvm.profile import DEFAULT_PROFILE, ListRecipe, Profile

_USUAL_DEEP_BITS = 10

MappedFrames = Iterable[tuple[Frame, QpMap | None]]


@dataclass(frozen=True)
class Abilities:
    """What an encoder can take. Profiles and settings that need more are rejected.

    Parameters
    ----------
    map_groups : tuple of int
        The group sizes, in pixels, at which it takes a QP map, finest first. Empty if it takes
        none.
    lists : bool
        It takes scaling lists.
    crf, bitrate : bool
        It has constant quality, or an average bit rate, as a rate control. A fixed QP is assumed.
    two_passes : bool
        It can reach a bit rate in two passes.
    cap : bool
        It takes a maximum bit rate and a buffer size.
    presets : tuple of str
        Its presets' names. "medium" always stands for its default.
    options : bool
        It takes options of its own, as names and values.
    fixed_qp_options : tuple of str
        The options that hold its QP fixed, which a profile's options must not change.
    bit_depths : tuple of int
        The bits per sample that it can code.
    only_420 : bool
        Other chroma formats must be converted for it.
    in_loop : bool
        It applies a profile's in-loop settings.
    weighs_by_place : bool
        Offsets weight the distortion in its decisions more than they move its QP, and only the 8×8
        lists count. `tune` then searches other settings.
    coding_units : bool
        It can give each coding unit an offset for its own size.
    suppression : bool
        It can suppress residuals by JND thresholds.
    equivalent_qp : bool
        With suppression, it can take lambda from an equivalent QP.
    """

    map_groups: tuple[int, ...] = ()
    lists: bool = False
    crf: bool = False
    bitrate: bool = False
    two_passes: bool = False
    cap: bool = False
    presets: tuple[str, ...] = ()
    options: bool = False
    fixed_qp_options: tuple[str, ...] = ()
    bit_depths: tuple[int, ...] = (8, 10, 12)
    only_420: bool = False
    in_loop: bool = False
    weighs_by_place: bool = False
    coding_units: bool = False
    suppression: bool = False
    equivalent_qp: bool = False


class Rival(NamedTuple):
    """A baseline: a setting that the stock encoder's users already have.

    Attributes
    ----------
    options : tuple of (str, str)
        The encoder's own options as (name, value).
    lists : ListRecipe or None
        Scaling lists that go with them.
    needs_crf : bool
        It means something only under the encoder's own rate control.
    is_strongest : bool
        It is the one that `tune` must beat.
    not_for : tuple of str
        The rate controls and GOPs under which the encoder rejects it.
    bounds_chroma : bool
        `tune` may give up as much chroma quality as this baseline does.
    """

    options: Options = ()
    lists: ListRecipe | None = None
    needs_crf: bool = False
    is_strongest: bool = False
    not_for: tuple[str, ...] = ()
    bounds_chroma: bool = False

    def serves(self, settings: EncoderSettings) -> bool:
        """Say whether it is worth comparing under some settings.

        Parameters
        ----------
        settings : EncoderSettings
            The rate control and the GOP count.

        Returns
        -------
        bool
            False if `needs_crf` or `not_for` rules it out.
        """
        is_refused = {settings.rate_control, settings.gop_name} & set(self.not_for)
        return not is_refused and not (self.needs_crf and settings.qp is not None)


@dataclass(frozen=True, eq=False)
class Task:
    """One encode, as an `Encoder` is given it. It is plain data, and travels to workers.

    Attributes
    ----------
    video : VideoFormat
        The format to code, which the frames already have.
    settings : EncoderSettings
        The rate control, GOP, preset and options.
    profile : Profile
        With one of the encoder's group sizes, and with the `lists` that suit this clip.
    frame_count : int or None
        None where it is not known beforehand.
    threads : int or None
        None means all processors. Experiments use 1, so that a stream is the same on every machine.
    model : Model or None
        For an encoder that analyses the frames itself.
    pass_number : {1, 2} or None
        None for an encode in one pass.
    """

    video: VideoFormat
    settings: EncoderSettings
    profile: Profile = field(default_factory=Profile)
    frame_count: int | None = None
    threads: int | None = 1
    model: Model | None = None
    pass_number: int | None = None

    @property
    def group_size(self) -> int | None:
        """The side of the QP map's groups, in pixels. None for an encode without a map."""
        return self.profile.group_size if self.profile.has_map else None

    @property
    def is_intra_only(self) -> bool:
        """Whether the stream will have only intra frames, by its GOP or as a single picture."""
        return self.settings.is_intra_only or self.frame_count == 1


class Encoder(Protocol):
    """The base class of encoders. A plug-in needs only `codec`, `abilities` and `encode`.

    A built-in encoder is pickled to the workers, so it holds only plain data.

    Attributes
    ----------
    name : str
        For messages. A plug-in's is that of its entry point.
    codec : Codec
        What it writes: one of `CODECS`, or your own.
    abilities : Abilities
        What it can take.
    default_profile : str, default="tuned"
        The shipped profile that `encode` uses unless it is given one.
    in_loop_profile : str, default="in-loop"
        Where `tune` starts, if the encoder takes in-loop settings.
    needs_input_file : bool, default=True
        Whether an encode first writes the clip to a file, for which an experiment leaves room.
    """

    name: str
    codec: Codec
    abilities: Abilities
    default_profile: str = DEFAULT_PROFILE
    in_loop_profile: str = "in-loop"
    needs_input_file: bool = True

    def identity(self) -> str:
        """Name the encoder's build. Stored results are found by it, and workers must agree on it.

        Returns
        -------
        str
            It changes whenever the same task could give another stream. For a plug-in, mdvsvm adds
            the package's version.
        """

    def recipe(self, task: Task) -> dict[str, object]:
        """List all that the stream depends on, except the frames, the QP maps and `identity`.

        Stored results are found by it, so it must not change between releases. For a plug-in,
        mdvsvm adds the task's settings and what the encoder takes of the profile.

        Parameters
        ----------
        task : Task
            The encode.

        Returns
        -------
        dict
            Values that JSON can hold.
        """

    def encode(self, task: Task, frames: MappedFrames, stream: Path) -> None:
        """Encode frames to an elementary stream, without a container.

        Parameters
        ----------
        task : Task
            The format, the settings and the profile.
        frames : iterable of (Frame, ndarray or None)
            Each frame with its QP map, of shape (rows, columns), or with None if the profile has no
            offsets. An offset of 6 doubles the quantiser's step, whatever the codec.
        stream : Path
            The file to write. Its folder is the encoder's to use, and lasts from a first pass to
            the second.
        """

    def check(self, task: Task) -> None:
        """Raise MdvsvmError, before any long work, for a task that it would fail or not honour.

        Parameters
        ----------
        task : Task
            The encode.
        """
        self.recipe(task)

    def rivals(self, preset: str) -> dict[str, Rival]:
        """List the encoder's baselines, which `--rivals` adds and `--profile` can name.

        Parameters
        ----------
        preset : str
            The preset of the experiment.

        Returns
        -------
        dict of str to Rival
            By name. By default there are none.
        """
        return {}


class EncoderWarning(MdvsvmWarning):
    """A warning in the encoder's own words. Experiments pass it on from their workers."""


def passes_of(task: Task) -> list[Task]:
    """What to give `Encoder.encode`, in turn, with the same frames and the same stream."""
    return [replace(task, pass_number=n) for n in (1, 2)] if task.settings.passes == 2 else [task]


def check_abilities(encoder: Encoder, settings: EncoderSettings) -> None:
    can = encoder.abilities
    for is_asked, is_able, what in (
        (settings.crf is not None, can.crf, "--crf"),
        (settings.bitrate_kbps, can.bitrate, "--bitrate"),
        (settings.passes == 2, can.two_passes, "--passes 2"),
        (settings.max_bitrate_kbps, can.cap, "--max-bitrate"),
        (settings.preset != DEFAULT_PRESET, can.presets, "--preset"),
        (settings.options, can.options, "--encoder-options"),
    ):
        if is_asked and not is_able:
            raise MdvsvmError(f"{encoder.name} takes no {what}")
    if settings.preset not in (DEFAULT_PRESET, *can.presets):
        raise MdvsvmError(
            f"{settings.preset!r} is not a preset of {encoder.name}: use {', '.join(can.presets)}"
        )
    if settings.bit_depth not in (None, *can.bit_depths):
        depths = " or ".join(map(str, can.bit_depths))
        raise MdvsvmError(f"{encoder.name} codes {depths} bits, not {settings.bit_depth}")
    if not settings.bitrate_kbps and not 0 <= settings.level <= encoder.codec.max_qp:
        raise MdvsvmError(
            f"in {encoder.codec.title}, QP and CRF run from 0 to {encoder.codec.max_qp}, "
            f"not {settings.level:g}"
        )


def fitted(profile: Profile, encoder: Encoder) -> Profile:
    """The profile on the encoder's grid. One that the encoder would ignore is refused."""
    can, jnd = encoder.abilities, profile.suppression
    for is_needed, is_able, what in (
        (profile.has_map, can.map_groups, "QP map"),
        (profile.lists, can.lists, "scaling lists"),
        (profile.in_loop, can.in_loop, "in-loop settings"),
        (profile.offsets_by_coding_unit, can.coding_units, "offsets for each coding unit"),
        (jnd, can.suppression, "JND suppression"),
        (jnd and jnd.has_equivalent_qp, can.equivalent_qp, "lambda from an equivalent QP"),
    ):
        if is_needed and not is_able:
            raise MdvsvmError(f"{encoder.name} takes no {what}, which {profile.name} needs")
    own = profile.group_size
    group = min(can.map_groups, key=lambda size: abs(size - own), default=own)
    if group != own and profile.has_map:
        warn(
            f"{encoder.name} takes no map of {own}x{own} groups, so {profile.name} is applied in "
            f"groups of {group}x{group}"
        )
    return replace(profile, group_size=group)


def with_profile_options(
    settings: EncoderSettings, profile: Profile, encoder: Encoder
) -> EncoderSettings:
    """With those of the profile's options for this encoder that the user has not given."""
    carried = profile.encoder_options.of(encoder.name.partition(":")[0])
    own = {name.removeprefix("no-"): (name, value) for name, value in settings.options.items()}
    added, held = [], encoder.abilities.fixed_qp_options if settings.qp is not None else ()
    for name, value in carried.items() if encoder.abilities.options else ():
        if name.removeprefix("no-") in held:
            continue
        if (given := own.get(name.removeprefix("no-"))) is None:
            added.append((name, value))
        elif _meaning(*given) != _meaning(name, value):
            warn(f"{profile.name} is made for {name}={value}, but your {'='.join(given)} stays")
    return replace(settings, encoder_options=(*added, *settings.encoder_options))


def _meaning(name: str, value: str) -> str:
    if name.startswith("no-"):
        return "1" if is_off(value) else "0"
    return "0" if is_off(value) else value


def coded_format(
    source: VideoFormat, encoder: Encoder, bit_depth: int | None = None
) -> VideoFormat:
    """`bit_depth` is the one that the user asked for, if any."""
    if encoder.abilities.only_420:
        source = replace(source, chroma="420")
    width, height = coded_size(source)
    depths = encoder.abilities.bit_depths
    usual_depth = min(_USUAL_DEEP_BITS, max(depths))
    if source.bit_depth in depths or source.bit_depth < min(depths):
        usual_depth = max(source.bit_depth, min(depths))
    return replace(source, width=width, height=height, bit_depth=bit_depth or usual_depth)


def to_coded(frame: Frame, source: VideoFormat, coded: VideoFormat) -> Frame:
    chroma = frame.chroma if source.chroma == coded.chroma else _as_420(frame, source)
    planes = []
    for plane, shape in zip((frame.luma, *chroma), coded.plane_shapes, strict=True):
        if source.bit_depth != coded.bit_depth:
            scaled = np.rint(plane * 2.0 ** (coded.bit_depth - source.bit_depth))
            plane = np.minimum(scaled, 2**coded.bit_depth - 1).astype(coded.dtype)
        planes.append(pad_plane(plane, *shape))
    return Frame(planes[0], tuple(planes[1:]))


def _as_420(frame: Frame, source: VideoFormat) -> tuple[Plane, ...]:
    """The mean of the chroma samples that each new one covers; for grey, no colour."""
    rows, columns = replace(source, chroma="420").plane_shapes[1]
    if not frame.chroma:
        return (np.full((rows, columns), 2 ** (source.bit_depth - 1), source.dtype),) * 2
    across = 2 // CHROMA_STEPS[source.chroma][0]
    whole = (pad_plane(plane, 2 * rows, across * columns) for plane in frame.chroma)
    means = (plane.reshape(rows, 2, columns, across).mean(axis=(1, 3)) for plane in whole)
    return tuple(np.rint(mean).astype(source.dtype) for mean in means)
