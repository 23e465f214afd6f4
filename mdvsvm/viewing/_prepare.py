"""From inputs to a test's folder."""

import itertools
import math
import shutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path

from mdvsvm._base import StrPath, atomic_folder, check_frame_size, scratch_folder, track
from mdvsvm.encoding import Codec, Condition, Encoder, EncoderSettings, check_abilities
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media import (
    Clip,
    ColourTags,
    Frame,
    ReadOptions,
    VideoFormat,
    distinct_names,
    find_inputs,
    from_av,
    is_numbered,
    layout_of,
)
from mdvsvm.metrics import METRICS, Scorer
from mdvsvm.model import Model, load_model
from mdvsvm.viewing._ballots import vote_files
from mdvsvm.viewing._conditions import Coder, Level, condition_of
from mdvsvm.viewing._elsewhere import coded_bytes, matching_files, open_encode
from mdvsvm.viewing._equal_size import Streams, equal_levels
from mdvsvm.viewing._plan import plan_orders
from mdvsvm.viewing._sources import Source, write_pixels
from mdvsvm.viewing._test import (
    MANIFEST,
    METHODS,
    SOURCE,
    Encode,
    Material,
    Presentation,
    ViewingTest,
    pixel_file,
    write_test,
)

_HDR_TRANSFERS = (16, 18)  # PQ and HLG, in ITU-T H.273


@dataclass(frozen=True)
class Preparation:
    encoder: Encoder
    settings: EncoderSettings
    profiles: Sequence[StrPath] = ()  # and baselines
    elsewhere: Sequence[tuple[str, Path]] = ()  # a name, and a file or a folder of encodes
    equal: str = "size"  # or "qp"
    matches_elsewhere: bool = False  # the first of those sets the size, and not `settings`
    tolerance: float = 0.02
    model: Model | StrPath | None = None
    read_options: ReadOptions = field(default_factory=ReadOptions)
    crop: tuple[int, int] | None = None
    threads: int | None = None
    seed: int = 0


def prepare(
    inputs: Iterable[StrPath], output: Path, asked: Preparation, presentation: Presentation
) -> ViewingTest:
    if presentation.method not in METHODS:
        raise MdvsvmError(f"{presentation.method!r} is not a method: use {' or '.join(METHODS)}")
    if asked.equal not in ("size", "qp"):
        raise MdvsvmError(f"--equal takes size or qp, not {asked.equal!r}")
    check_abilities(asked.encoder, asked.settings)
    sources, conditions = _sources(inputs, asked), _conditions(asked)
    names = _names(conditions, asked)
    files = [matching_files(place, sources) for _, place in asked.elsewhere]
    if vote_files(output):
        raise MdvsvmError(f"{output} holds votes, which a new test would void: give another folder")
    earlier = [path for kind in ("pixels", "streams") for path in output.glob(f"{kind}/[0-9]*-*")]
    obsolete = [path.relative_to(output).as_posix() for path in earlier]
    coder = Coder(asked.encoder, asked.settings, load_model(asked.model), asked.threads)
    with atomic_folder(output, MANIFEST, obsolete=obsolete) as staging:
        clips = []
        for number, source in enumerate(sources, 1):
            with scratch_folder(staging / MANIFEST) as scratch:
                maker = _Maker(asked, Streams(coder, source, scratch), staging, number)
                clips.append(maker.make(conditions, [own[number - 1] for own in files], names))
        made_with: dict[str, object] = {
            "mdvsvm": version("mdvsvm"),
            "encoder": asked.encoder.identity() if conditions else None,
            "preset": asked.settings.preset,
            "gop": asked.settings.gop_name,
            "encoder_options": asked.settings.options,
            "model_sha256": coder.model.sha256,
            "equal": asked.equal,
            "seed": asked.seed,
        }
        orders = plan_orders(clips, names, presentation, asked.seed)
        test = ViewingTest(output, presentation, names, clips, orders, made_with)
        write_test(test, staging)
    return test


def _sources(inputs: Iterable[StrPath], asked: Preparation) -> list[Source]:
    if asked.crop:
        check_frame_size(*asked.crop, "--crop")
    files = find_inputs(inputs)
    for file in files:
        if not (file.is_file() or is_numbered(file)):
            raise MdvsvmError(f"{file}: a viewing test reads its inputs many times: give a file")
    pairs = zip(distinct_names(files), files, strict=True)
    return [Source(name.strip(), file, asked.read_options, asked.crop) for name, file in pairs]


def _conditions(asked: Preparation) -> list[Condition]:
    names = list(asked.profiles or ([] if asked.elsewhere else [asked.encoder.default_profile]))
    if len(names) + len(asked.elsewhere) < 2 and "none" not in names:
        names.insert(0, "none")
    return [condition_of(name, asked.encoder, asked.settings) for name in names]


def _names(conditions: list[Condition], asked: Preparation) -> list[str]:
    names = [condition.name.strip() for condition in conditions]
    names += [name for name, _ in asked.elsewhere]
    if len(names) < 2:
        raise MdvsvmError("a test compares two conditions or more: give another --profile")
    for name in names:
        if [SOURCE, *names].count(name) > 1:
            raise MdvsvmError(f"the name {name!r} is taken: each condition needs its own")
    return names


@dataclass(frozen=True)
class _Maker:
    """Of one input's part of the folder."""

    asked: Preparation
    streams: Streams
    folder: Path
    number: int

    def make(self, conditions: list[Condition], files: list[Path], names: list[str]) -> Material:
        source, coder = self.streams.source, self.streams.coder
        given_bytes = [coded_bytes(file, source) for file in files]
        levels = self._levels(conditions, given_bytes)
        encodes: list[Encode] = []
        for condition, level in zip(conditions, levels, strict=True):
            stream, size = self.streams.get(condition, level)
            kept = self.folder / "streams" / f"{self.number}-{len(encodes) + 1}{stream.suffix}"
            kept.parent.mkdir(exist_ok=True)
            shutil.copyfile(stream, kept)
            decoded = _decoded(coder.encoder.codec, kept)
            scores = self._show(decoded, len(encodes) + 1, condition.name)
            encodes.append(Encode(coder.describe(level), size, scores))
        for file, given in zip(files, given_bytes, strict=True):
            with open_encode(file, source) as decoded:
                scores = self._show(decoded, len(encodes) + 1, names[len(encodes)])
            encodes.append(Encode("made elsewhere", given, scores))
        with source.open() as clip:
            video = clip.format
            frames = write_pixels(pixel_file(self.folder, self.number, 0), video, clip)
        self._warn(video, [each.stream_bytes for each in encodes if each.stream_bytes])
        by_name = dict(zip(names, encodes, strict=True))
        rate = float(video.frame_rate)
        return Material(source.name, video.width, video.height, frames, rate, by_name)

    def _levels(self, conditions: list[Condition], given_bytes: list[int | None]) -> list[Level]:
        if self.asked.equal == "qp" or not conditions:
            return [Level(self.asked.settings.level)] * len(conditions)
        aim = given_bytes[0] if self.asked.matches_elsewhere else None
        return equal_levels(self.streams, conditions, self.asked.tolerance, aim)

    def _show(self, decoded: Clip, condition_number: int, name: str) -> dict[str, float]:
        """Write an encode's pixels, and return its scores."""
        with self.streams.source.open() as clip:
            # Without tags of its own it is shown as its source is, or the colours would differ.
            colour = decoded.format.colour.completed_from(clip.format.colour)
            depth, chroma = decoded.format.bit_depth, decoded.format.chroma
            video = replace(clip.format, bit_depth=depth, chroma=chroma, colour=colour)
            scorer = Scorer(clip.format, video, [m for m in METRICS.values() if not m.plugin])

            def scored() -> Iterator[Frame]:
                for frame, reference in itertools.zip_longest(decoded, clip):
                    if reference is None or frame is None:
                        raise MdvsvmError(f"{clip.name}: {name} has another number of frames")
                    scorer.add(reference, frame)
                    yield frame

            frames = track(scored(), f"Scoring {clip.name}, {name}", clip.frame_count)
            write_pixels(pixel_file(self.folder, self.number, condition_number), video, frames)
        return {key: score for key, score in scorer.finish().items() if math.isfinite(score)}

    def _warn(self, video: VideoFormat, sizes: list[int]) -> None:
        name, spread = self.streams.source.name, max(sizes, default=1) / min(sizes, default=1) - 1
        if self.asked.equal == "size" and spread > self.asked.tolerance:
            warn(f"{name}: with those from elsewhere, the sizes differ by {100 * spread:.1f} %")
        if video.colour.transfer in _HDR_TRANSFERS:
            warn(f"{name} is HDR, which the page cannot show: it will look flat")


def _decoded(codec: Codec, stream: Path) -> Clip:
    """Without the stream's colour tags: its samples mean what the source's do."""
    pictures = codec.decode(stream)
    first = next(pictures)
    layout = replace(layout_of(first), colour=ColourTags())
    frames = (from_av(picture, layout) for picture in itertools.chain([first], pictures))
    return Clip(stream.name, layout, None, frames)
