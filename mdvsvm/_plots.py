"""Plots for notebooks: a clip's analysis, its classes, and blocks' MDV."""

import io
import os
from collections.abc import Generator
from contextlib import closing
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from mdvsvm._base import StrPath, track
from mdvsvm._reporting import draw_mdv, plot_text
from mdvsvm.analysis import Analysis, analyze, analyze_clip
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import BLOCK_SIZES, CLASS_COLOURS, CLASS_NAMES, measure_blocks
from mdvsvm.media import Plane, ReadOptions, as_plane, open_clip, to_8_bits
from mdvsvm.model import Model, load_model
from mdvsvm.profile import Profile, load_profile

_SHOWN_SIZE = 16
_PANEL_INCHES = 4.0
_BLOCKS_A_ROW, _MOST_BLOCKS = 3, 30


class _ShownFigure(Figure):
    """A notebook shows it once, whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        self.savefig(data := io.BytesIO(), format="png")
        return data.getvalue()


def plot_analysis(
    source: StrPath | ArrayLike,
    *,
    frame: int = 0,
    model: Model | StrPath | None = None,
    profile: Profile | StrPath | None = None,
    options: ReadOptions | None = None,
    bit_depth: int = 8,
) -> Figure:
    """Plot a frame's classes, energy and QP map, and for a clip how they change over time.

    Parameters
    ----------
    source : path, or array-like of shape (height, width)
        A picture or a clip, which is analysed to its end, or one plane of integer luma samples.
    frame : int, default=0
        The frame to show, counted from 0.
    model : Model, path or str, optional
        A loaded model, a model folder, or a shipped model's name. Default: the shipped model.
    profile : Profile, path or str, optional
        A loaded profile, a JSON file, or a shipped profile's name. Default: "tuned".
    options : ReadOptions, optional
        How many frames to read, and the layout of raw YUV.
    bit_depth : int, default=8
        Bits per sample of an array. A file states its own.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it at the end of a cell. Elsewhere, call its `savefig`.

    Examples
    --------
    >>> import mdvsvm
    >>> mdvsvm.plot_analysis("clip.y4m", profile="paper").savefig("analysis.png")
    """
    chosen, offsets, fractions = None, [], []
    for number, found in enumerate(_analysed(source, frame, model, profile, options, bit_depth)):
        chosen, analysis = found if number == frame else chosen, found[1]
        offsets.append((analysis.qp_map.min(), analysis.qp_map.mean(), analysis.qp_map.max()))
        classes = _within(analysis.classes[_SHOWN_SIZE], _SHOWN_SIZE, found[0])
        fractions.append(np.bincount(classes.ravel(), minlength=len(CLASS_NAMES)) / classes.size)
    assert chosen is not None
    (grey, analysis), is_clip = chosen, len(offsets) > 1
    figure = _ShownFigure((3 * _PANEL_INCHES, _height(grey) + 2.6 * is_clip), layout="constrained")
    above, *below = figure.subfigures(
        1 + is_clip, squeeze=False, height_ratios=[_height(grey), 2.6][: 1 + is_clip]
    )[:, 0]
    left, middle, right = above.subplots(1, 3)
    where = f"{_SHOWN_SIZE}×{_SHOWN_SIZE}" + f", frame {frame}" * is_clip
    shown = _draw_classes(left, grey, analysis, _SHOWN_SIZE, f"classes, {where}")
    above.colorbar(shown, location="bottom").set_ticks(range(3), labels=CLASS_NAMES)
    energy = analysis.energy[_SHOWN_SIZE]
    shown = _draw(middle, grey, energy, _SHOWN_SIZE, f"energy, {where}", cmap="magma", vmin=0)
    above.colorbar(shown, location="bottom", ticks=MaxNLocator(4))
    reach = max(1, int(np.abs(analysis.qp_map).max()))
    title = f"QP offsets, {load_profile(profile).name or 'your profile'}"
    style = {"cmap": "coolwarm", "vmin": -reach, "vmax": reach, "alpha": 0.75}
    shown = _draw(right, grey, analysis.qp_map, analysis.group_size, title, **style)
    above.colorbar(shown, location="bottom", ticks=MaxNLocator(integer=True))
    if below:
        _draw_course(below[0].subplots(1, 2), np.array(fractions), np.array(offsets))
    return figure


def plot_classes(
    source: StrPath | ArrayLike,
    *,
    frame: int = 0,
    model: Model | StrPath | None = None,
    options: ReadOptions | None = None,
    bit_depth: int = 8,
) -> Figure:
    """Plot a frame with its blocks' classes, at the three block sizes.

    Parameters
    ----------
    source : path, or array-like of shape (height, width)
        A picture or a clip, or one plane of integer luma samples.
    frame : int, default=0
        The frame to show, counted from 0.
    model : Model, path or str, optional
        A loaded model, a model folder, or a shipped model's name. Default: the shipped model.
    options : ReadOptions, optional
        How many frames to read, and the layout of raw YUV.
    bit_depth : int, default=8
        Bits per sample of an array. A file states its own.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it at the end of a cell. Elsewhere, call its `savefig`.

    Examples
    --------
    >>> import mdvsvm
    >>> mdvsvm.plot_classes("clip.y4m", frame=1).savefig("classes.png")
    """
    with closing(_analysed(source, frame, model, "none", options, bit_depth)) as frames:
        grey, analysis = next(each for number, each in enumerate(frames) if number == frame)
    figure = _ShownFigure((3 * _PANEL_INCHES, _height(grey)), layout="constrained")
    for axes, size in zip(figure.subplots(1, 3), BLOCK_SIZES, strict=True):
        _draw_classes(axes, grey, analysis, size, f"{size}×{size}")
    key = [Patch(color=c, label=name) for name, c in zip(CLASS_NAMES, CLASS_COLOURS, strict=True)]
    figure.legend(handles=key, loc="outside lower center", ncols=3, frameon=False)
    return figure


def plot_mdv(
    blocks: ArrayLike, *, model: Model | StrPath | None = None, bit_depth: int = 8
) -> Figure:
    """Plot blocks with their class and energy, each beside its MDV by direction.

    Parameters
    ----------
    blocks : array-like of shape (N, N) or (n, N, N)
        Integer luma samples of one block, or of up to 30. N is 8, 16 or 32.
    model : Model, path or str, optional
        A loaded model, a model folder, or a shipped model's name. Default: the shipped model.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.

    Returns
    -------
    matplotlib.figure.Figure
        In the polar plots, the radius is the variance along lines at that angle. A notebook shows
        the figure at the end of a cell. Elsewhere, call its `savefig`.

    Examples
    --------
    >>> import numpy as np
    >>> import mdvsvm
    >>> mdvsvm.plot_mdv(40 + 160 * np.tri(16)).savefig("diagonal-edge.png")
    """
    stack = np.asarray(blocks)
    stack = stack[None] if stack.ndim == 2 else stack
    measures = measure_blocks(stack, bit_depth)
    if not 1 <= len(stack) <= _MOST_BLOCKS:
        raise MdvsvmError(f"give 1 to {_MOST_BLOCKS} blocks to plot, not {len(stack)}")
    classes = load_model(model).predict(stack, bit_depth)
    rows, columns = -(-len(stack) // _BLOCKS_A_ROW), min(len(stack), _BLOCKS_A_ROW)
    figure = _ShownFigure((_PANEL_INCHES * columns, 2.3 * rows), layout="constrained")
    grid = figure.add_gridspec(rows, 2 * columns)
    for number, block in enumerate(stack):
        mdv, energy, index = measures.mdv[number], measures.energy[number], classes[number]
        picture = figure.add_subplot(grid[2 * number], xticks=[], yticks=[])
        picture.imshow(block, cmap="gray", vmin=0, vmax=2**bit_depth - 1)
        picture.set_title(f"{CLASS_NAMES[index]}, energy {energy:,.0f}", fontsize="medium")
        polar = figure.add_subplot(grid[2 * number + 1], projection="polar")
        draw_mdv(polar, mdv, CLASS_COLOURS[index])
        polar.set_title(f"MDV {mdv.min():,.1f} to {mdv.max():,.1f}", fontsize="medium")
        polar.set_yticks([])
    return figure


def _analysed(
    source: StrPath | ArrayLike,
    wanted_frame: int,
    model: Model | StrPath | None,
    profile: Profile | StrPath | None,
    options: ReadOptions | None,
    bit_depth: int,
) -> Generator[tuple[Plane, Analysis], None, None]:
    """Each frame's luma in 8 bits, with its analysis. It is an error if they end too soon."""
    if wanted_frame < 0:
        raise MdvsvmError(f"frames count from 0, so there is no frame {wanted_frame}")
    count = 0
    if isinstance(source, str | os.PathLike):
        with open_clip(source, options) as clip:
            frames = analyze_clip(clip, load_model(model), load_profile(profile))
            for frame, analysis in track(frames, "Analysing", clip.frame_count):
                count += 1
                yield to_8_bits(frame.luma, clip.format.bit_depth), analysis
    else:
        analysis, count = analyze(source, model, profile, bit_depth), 1
        yield to_8_bits(as_plane(source, bit_depth), bit_depth), analysis
    if wanted_frame >= count:
        raise MdvsvmError(f"there is no frame {wanted_frame}: the last is frame {count - 1}")


def _height(grey: Plane) -> float:
    """Of a row of three frames with their titles and keys, in inches."""
    return min(0.97 * _PANEL_INCHES * grey.shape[0] / grey.shape[1], 6) + 1


def _within(values: NDArray[Any], size: int, grey: Plane) -> NDArray[Any]:
    """Without the blocks that are only padding."""
    return values[: -(-grey.shape[0] // size), : -(-grey.shape[1] // size)]


def _draw(
    axes: Axes, grey: Plane, values: NDArray[Any], size: int, title: str, **style: Any
) -> AxesImage:
    """One value for each block of `size`, over the frame. The axes count pixels."""
    (height, width), inner = grey.shape, _within(values, size, grey)
    axes.imshow(grey, cmap="gray", vmin=0, vmax=255, extent=(0, width, height, 0))
    extent = (0, inner.shape[1] * size, inner.shape[0] * size, 0)
    shown = axes.imshow(inner, extent=extent, interpolation="nearest", **style)
    axes.set(title=plot_text(title), xlim=(0, width), ylim=(height, 0), xticks=[], yticks=[])
    return shown


def _draw_classes(axes: Axes, grey: Plane, analysis: Analysis, size: int, title: str) -> AxesImage:
    colours, classes = ListedColormap(CLASS_COLOURS), analysis.classes[size]
    return _draw(axes, grey, classes, size, title, cmap=colours, vmin=-0.5, vmax=2.5, alpha=0.55)


def _draw_course(panels: Any, fractions: NDArray[Any], offsets: NDArray[Any]) -> None:
    by_class, by_offset = panels
    numbers, (least, mean, most) = np.arange(len(offsets)), offsets.T
    by_class.stackplot(numbers, 100 * fractions.T, colors=CLASS_COLOURS, alpha=0.7)
    by_class.set(title=f"classes, {_SHOWN_SIZE}×{_SHOWN_SIZE}", ylabel="% of blocks", ylim=(0, 100))
    by_offset.fill_between(numbers, least, most, color="#d5dae3")
    by_offset.plot(numbers, mean, color="black")
    by_offset.set(title="QP offsets: least, mean and most", ylabel="QP")
    for axes in panels:
        axes.set(xlabel="frame", xlim=(0, numbers[-1]))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
