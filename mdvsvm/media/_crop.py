"""The centre of a frame. A `size` is the most width and height that are kept."""

from dataclasses import replace

from mdvsvm.media._frames import CHROMA_STEPS, Clip, Frame, VideoFormat, with_planes


def cropped_format(whole: VideoFormat, size: tuple[int, int]) -> VideoFormat:
    return replace(whole, width=min(size[0], whole.width), height=min(size[1], whole.height))


def centre_crop(frame: Frame, whole: VideoFormat, size: tuple[int, int]) -> Frame:
    """A copy, from an even row and column. The frame may be padded beyond `whole`."""
    part = cropped_format(whole, size)
    left, top = (whole.width - part.width) // 4 * 2, (whole.height - part.height) // 4 * 2
    steps = [(1, 1), *[CHROMA_STEPS.get(whole.chroma, (1, 1))] * 2]
    planes = [
        plane[top // down :, left // across :][:rows, :columns].copy()
        for plane, (across, down), (rows, columns) in zip(
            frame.planes, steps, part.plane_shapes, strict=False
        )
    ]
    return with_planes(frame, planes, top, left)


def cropped_clip(clip: Clip, size: tuple[int, int]) -> Clip:
    frames = (centre_crop(frame, clip.format, size) for frame in clip)
    return replace(clip, format=cropped_format(clip.format, size), frames=frames, origin=None)
