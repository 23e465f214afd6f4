"""Options that x265 accepts, and then crashes on or makes a wrong stream of."""

from mdvsvm.encoding._backends._x26x import PRESETS
from mdvsvm.encoding._encoder import Task
from mdvsvm.encoding._settings import is_off
from mdvsvm.errors import MdvsvmError

_MAP_CELL_PIXELS = 16
_B_FRAMES_BY_LAYERS = {3: 3, 4: 7, 5: 15}
_MOST_B_FRAMES_IN_TWO_LAYERS = 4
# From x265's presets. Those that are not named look ahead further than any layers need.
_LOOKAHEAD_FRAMES = {"ultrafast": 5, "superfast": 10, "veryfast": 15, "faster": 15, "fast": 15}
_PRESETS_WITH_8_B_FRAMES = PRESETS[PRESETS.index("slower") :]


def _whole_number(options: dict[str, str], name: str, default: int) -> int:
    """The default also for what is no number, which x265 refuses itself."""
    try:
        return int(options.get(name, default))
    except ValueError:
        return default


def refuse_slanted_map(task: Task) -> None:
    """x265 sizes its map by the picture padded to `min-cu-size`, and FFmpeg by the picture."""
    unit = _whole_number(task.settings.options, "min-cu-size", _MAP_CELL_PIXELS)
    width, height = task.video.width, task.video.height
    if not task.profile.has_map or unit <= _MAP_CELL_PIXELS:
        return
    if any(-side % unit >= _MAP_CELL_PIXELS for side in (width, height)):
        raise MdvsvmError(
            f"the x265 option min-cu-size={unit} would make x265 read past the end of the QP map "
            f"at {width}x{height}: use 8 or 16, or sides that are multiples of {unit}"
        )


def layer_parameters(task: Task, ours: dict[str, str]) -> dict[str, str]:
    """What `temporal-layers` needs in place of the preset's values and `ours`."""
    own, preset = task.settings.options, task.settings.preset
    given = ours | own
    layers = min(_whole_number(own, "temporal-layers", 0), max(_B_FRAMES_BY_LAYERS))
    has_many = preset in _PRESETS_WITH_8_B_FRAMES or given.get("tune") == "animation"
    usual = 0 if given.get("tune") == "zerolatency" else 8 if has_many else 4
    b_frames = _whole_number(given, "bframes", usual)
    if layers < 2 or b_frames == 0 or given.get("keyint") == "1":
        return {}
    if layers == 2:
        # It understates how far it reorders, so decoders show the frames out of order.
        has_pyramid = not is_off(own.get("b-pyramid", "1")) and "no-b-pyramid" not in own
        name, value = "bframes", _MOST_B_FRAMES_IN_TWO_LAYERS
        is_safe, need = b_frames <= value or not has_pyramid, "at most"
    else:
        # It sets the layers' B frames only after it has checked the lookahead, and then crashes.
        name, value = "rc-lookahead", _B_FRAMES_BY_LAYERS[layers] + 1
        lookahead = _whole_number(given, name, _LOOKAHEAD_FRAMES.get(preset, value))
        is_safe, need = lookahead >= value, "at least"
    if not is_safe and name in own:
        raise MdvsvmError(
            f"the x265 option temporal-layers={own['temporal-layers']} needs {name} of {need} "
            f"{value}, not {own[name]}"
        )
    return {} if is_safe else {name: str(value)}
