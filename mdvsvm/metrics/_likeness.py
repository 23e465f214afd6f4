"""Whether like is compared with like. What is certainly not is refused, and doubts are told."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media import CHROMA_STEPS, Clip, Frame, coded_size, with_planes
from mdvsvm.metrics._alignment import Alignment, sampled
from mdvsvm.metrics._colour_check import ColourCheck

_RATE_TOLERANCE = 0.002  # 29.97 passes for 30
_STAMP_TOLERANCE_SECONDS = 0.002  # Matroska rounds to milliseconds
_LAYOUT_OPTIONS = "--pix-fmt and --distorted-pix-fmt"


class Likeness:
    """Give it every pair of frames, and then call `finish` or `mismatch`."""

    def __init__(self, reference: Clip, distorted: Clip) -> None:
        self._clips = reference, distorted
        self._alignment, self._colour = Alignment(), ColourCheck(reference, distorted)
        self._frames = 0
        _check_layouts(reference, distorted)

    def add(self, reference: Frame, distorted: Frame) -> None:
        rows, columns = reference.luma.shape
        unpadded = with_planes(distorted, [distorted.luma[:rows, :columns], *distorted.chroma])
        lumas = [
            sampled(frame.luma).ravel().astype(np.float32) / 2 ** (clip.format.bit_depth - 8)
            for frame, clip in zip((reference, unpadded), self._clips, strict=True)
        ]
        self._alignment.add(*lumas)
        self._colour.add([reference, unpadded], lumas)
        self._frames += 1

    def finish(self) -> None:
        counts = [clip.playback.stated_frames or 0 for clip in self._clips]
        rates = self._rates_differ()
        if rates and all(counts):
            one, other = (n / c.format.frame_rate for n, c in zip(counts, self._clips, strict=True))
            # As long in time, but not in frames: one was converted, and not merely mislabelled.
            if abs(one / other - 1) < abs(counts[0] / counts[1] - 1) / 2:
                raise MdvsvmError(f"{rates}: convert one to the other's frame rate first")
        if pairing := rates or self._times_differ():
            warn(f"{pairing}. Frames are paired in order, so they may show different moments")
        if shift := self._shift():
            warn(f"{shift}, so the scores will be too low")
        if not self._alignment.are_alike and (layout := self._other_layout()):
            warn(layout)
        if doubt := self._colour.doubt():
            warn(doubt)

    def mismatch(self, shorter: Clip, longer: Clip) -> MdvsvmError:
        """For clips of unequal length. --frames is advised only where it gives a true score."""
        facts = f"{shorter.name} ends after {self._frames} frames, but {longer.name} goes on"
        # The first frame's luma is read right under any chroma layout.
        is_in_doubt = self._frames == 1 or not self._alignment.are_alike
        if is_in_doubt and (layout := self._other_layout()):
            return MdvsvmError(f"{facts}. {layout}")
        if cause := self._rates_differ() or self._times_differ() or self._shift():
            return MdvsvmError(f"{facts}, and {cause}: give clips with the same frames")
        if not self._alignment.are_alike:
            is_raw = any(clip.playback.is_raw for clip in self._clips)
            advice = f": check --size, {_LAYOUT_OPTIONS}" if is_raw else ""
            return MdvsvmError(f"{facts}, and they do not show the same pictures{advice}")
        return MdvsvmError(f"{facts}: use --frames {self._frames} to compare those")

    def _starts_seconds(self) -> list[NDArray[np.float64]] | None:
        """Of the frames that were paired. None if a clip does not say."""
        if self._frames < 2 or not all(clip.playback.has_frame_rate for clip in self._clips):
            return None
        return [
            clip.playback.timeline.seconds()[: self._frames]
            if clip.playback.timeline
            else np.arange(self._frames) / float(clip.format.frame_rate)
            for clip in self._clips
        ]

    def _rates_differ(self) -> str | None:
        starts = self._starts_seconds()
        # FFmpeg only guesses the rate of a clip whose frames are unevenly spaced.
        if starts is None or np.abs(starts[0] - starts[1]).max() < _STAMP_TOLERANCE_SECONDS:
            return None
        names = [clip.name for clip in self._clips]
        rates = [float(clip.format.frame_rate) for clip in self._clips]
        if abs(rates[0] / rates[1] - 1) < _RATE_TOLERANCE:
            return None
        return (
            f"the frame rates differ: {names[0]} has {rates[0]:.5g} frames a second, "
            f"but {names[1]} has {rates[1]:.5g}"
        )

    def _times_differ(self) -> str | None:
        starts, (reference, distorted) = self._starts_seconds(), self._clips
        if starts is None:
            return None
        allowed_seconds = 0.5 / float(reference.format.frame_rate) + _RATE_TOLERANCE * starts[0]
        for index in np.flatnonzero(np.abs(starts[0] - starts[1]) > allowed_seconds)[:1]:
            return (
                f"frame {index + 1} is shown at {starts[0][index]:.3f} s in {reference.name}, "
                f"but at {starts[1][index]:.3f} s in {distorted.name}"
            )
        return None

    def _shift(self) -> str | None:
        if (found := self._alignment.first_shift()) is None:
            return None
        (number, shown), (reference, distorted) = found, self._clips
        size = "one frame" if abs(shown - number) == 1 else f"{abs(shown - number)} frames"
        return (
            f"the frames are shifted by {size}: frame {number} of {distorted.name} looks like "
            f"frame {shown} of {reference.name}, as if frames were "
            f"{'dropped' if shown > number else 'repeated'}"
        )

    def _other_layout(self) -> str | None:
        """The layouts under which a raw file would be as long as the other clip."""
        for clip, other in (self._clips[::-1], self._clips):
            frames, length_bytes = other.playback.stated_frames, clip.playback.raw_bytes
            if not frames or not length_bytes or frames == clip.playback.stated_frames:
                continue
            layouts = (
                replace(clip.format, chroma=chroma, bit_depth=bit_depth)
                for bit_depth in (10, 8)
                for chroma in (*CHROMA_STEPS, "400")
            )
            if fits := [one.pix_fmt for one in layouts if one.frame_bytes * frames == length_bytes]:
                return (
                    f"The bit depth or chroma format of {clip.name} may be wrong: it is read as "
                    f"{clip.format.pix_fmt}, but would hold the other's {frames} frame(s) as "
                    f"{' or '.join(fits)}. Give each file its layout, with {_LAYOUT_OPTIONS}"
                )
        return None


def _check_layouts(reference: Clip, distorted: Clip) -> None:
    first, second = reference.format, distorted.format
    padded = coded_size(replace(first, chroma=second.chroma))
    if (second.width, second.height) not in ((first.width, first.height), padded):
        raise MdvsvmError(
            f"{reference.name} is {first.width}x{first.height}, but {distorted.name} is "
            f"{second.width}x{second.height}"
        )
    if first.chroma != second.chroma:
        warn(
            f"chroma is not scored: {reference.name} is {first.pix_fmt}, "
            f"{distorted.name} is {second.pix_fmt}"
        )
