"""Pictures and video in, as planes of samples, one frame at a time."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.media._av_frames import RANGE_CODES, from_av, layout_of, to_av, to_rgb_picture
    from mdvsvm.media._blank import blank_frames_text, is_blank
    from mdvsvm.media._colour import to_8_bits
    from mdvsvm.media._container import ffmpeg_log, is_cover, open_container
    from mdvsvm.media._crop import centre_crop, cropped_clip, cropped_format
    from mdvsvm.media._find import PICTURE_SUFFIXES, distinct_names, find_inputs
    from mdvsvm.media._frames import (
        CHROMA_STEPS,
        DEFAULT_FRAME_RATE,
        Clip,
        ColourTags,
        Frame,
        Plane,
        ReadOptions,
        RgbFrame,
        VideoFormat,
        coded_size,
        pad_plane,
        with_planes,
    )
    from mdvsvm.media._libav import chroma_location, set_lead_in, set_pixel_aspect
    from mdvsvm.media._numbered import files_of, is_numbered
    from mdvsvm.media._open import open_clip, warn_of_unused_options
    from mdvsvm.media._pass_statistics import first_pass_statistics, given_statistics
    from mdvsvm.media._pictures import save_picture
    from mdvsvm.media._playback import Playback, Timeline
    from mdvsvm.media._read_options import parse_read_options
    from mdvsvm.media._rgb import rgb_of
    from mdvsvm.media._samples import as_plane, as_samples, check_bit_depth
    from mdvsvm.media._side_data import add_side_data, side_data
    from mdvsvm.media._y4m import write_y4m
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "Clip",
    "ColourTags",
    "Frame",
    "Plane",
    "ReadOptions",
    "VideoFormat",
    "find_inputs",
    "open_clip",
    "to_av",
    "write_y4m",
]
