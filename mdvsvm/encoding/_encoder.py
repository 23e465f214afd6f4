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
    map_groups: tuple[int, ...] = ()  # the grids on which it takes a QP map, finest first
    lists: bool = False
    crf: bool = False
    bitrate: bool = False
    two_passes: bool = False
    cap: bool = False  # on the bit rate
    presets: tuple[str, ...] = ()  # DEFAULT_PRESET stands for the one that it takes by itself
    options: bool = False  # of its own, as name=value
    fixed_qp_options: tuple[str, ...] = ()  # they hold its QP still, whatever a profile carries
    bit_depths: tuple[int, ...] = (8, 10, 12)
    only_420: bool = False
    in_loop: bool = False
    # Offsets weigh the errors of its decisions more than they move its QP, and of the lists only
    # those of 8x8 count.
    weighs_by_place: bool = False
    coding_units: bool = False  # an offset for each coding unit, by its own size
    suppression: bool = False  # of residuals, by JND thresholds
    equivalent_qp: bool = False


class Rival(NamedTuple):
    """What the encoder's users have without mdvsvm's offsets."""

    options: Options = ()
    lists: ListRecipe | None = None
    needs_crf: bool = False  # it means something only under the encoder's own rate control
    is_strongest: bool = False  # the one that `tune` must beat
    not_for: tuple[str, ...] = ()  # the rate controls and GOPs under which the encoder refuses it
    bounds_chroma: bool = False  # `tune` may give up as much chroma as this rival does

    def serves(self, settings: EncoderSettings) -> bool:
        is_refused = {settings.rate_control, settings.gop_name} & set(self.not_for)
        return not is_refused and not (self.needs_crf and settings.qp is not None)


@dataclass(frozen=True, eq=False)
class Task:
    """One encode. It is plain data, so that it can travel to a worker."""

    video: VideoFormat  # as it is coded: see `coded_format`
    settings: EncoderSettings
    profile: Profile = field(default_factory=Profile)  # on the encoder's grid: see `fitted`
    frame_count: int | None = None
    threads: int | None = 1  # on one thread, the stream is the same on every machine
    model: Model | None = None  # for an encoder that analyses the frames itself
    pass_number: int | None = None  # 1 or 2 of two: see `passes_of`

    @property
    def group_size(self) -> int | None:
        """None for an encode without a map."""
        return self.profile.group_size if self.profile.has_map else None

    @property
    def is_intra_only(self) -> bool:
        return self.settings.is_intra_only or self.frame_count == 1


class Encoder(Protocol):
    """An instance is pickled to the workers, so it holds nothing but plain data."""

    name: str  # for messages
    codec: Codec
    abilities: Abilities
    default_profile: str = DEFAULT_PROFILE
    in_loop_profile: str = "in-loop"  # where `tune` starts, if it takes in-loop settings

    def identity(self) -> str:
        """Changes whenever the same task could give another stream. Workers must agree on it."""

    def recipe(self, task: Task) -> dict[str, object]:
        """All that the stream depends on but the frames, the maps and `identity`, as plain JSON.

        Stored results are found by it, so it must not change between releases.
        """

    def encode(self, task: Task, frames: MappedFrames, stream: Path) -> None:
        """Write a bare stream. Each frame comes with its map, if the profile has one.

        The stream's folder is the encoder's to use, and lasts from a first pass to the second.
        """

    def check(self, task: Task) -> None:
        """Refuse, before any long work, a task that it would fail at or would not honour."""
        self.recipe(task)

    def rivals(self, preset: str) -> dict[str, Rival]:
        return {}


class EncoderWarning(MdvsvmWarning):
    """In the encoder's own words."""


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
