"""Files, limits, progress and the machine. Nothing here knows of video."""

from typing import TYPE_CHECKING

from mdvsvm._base._door import lazy_door

if TYPE_CHECKING:
    from mdvsvm._base._ahead import ahead
    from mdvsvm._base._blame import blaming, is_full, spool_file
    from mdvsvm._base._files import (
        StrPath,
        atomic_file,
        atomic_folder,
        changing_folder,
        check_output_folder,
        is_marked,
        locked_folder,
        refuse_overwriting,
        scratch_folder,
        write_text,
    )
    from mdvsvm._base._invocation import command_line, invocation, note_command
    from mdvsvm._base._limits import (
        DEFAULT_SCRATCH_LIMIT_MB,
        MAX_FRAME_PIXELS,
        MAX_HEADER_BYTES,
        MAX_TEXT_BYTES,
        MAX_THREADS,
        check_dataset_size,
        check_frame_size,
    )
    from mdvsvm._base._machine import path_code, path_name, processor_count
    from mdvsvm._base._npz import write_frames_npz, write_npy
    from mdvsvm._base._plugins import Plugin, Plugins, plugin_key
    from mdvsvm._base._progress import duration_text, progress, say, size_text, track
    from mdvsvm._base._shipped import shipped_path
else:
    __getattr__, __dir__ = lazy_door(__name__)
