"""Draws the README's and the tutorial's pictures, from the folder that the tutorial leaves.

python docs/_tools/pictures.py tutorial
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from PIL import Image

import mdvsvm
from mdvsvm.dataset import open_dataset
from mdvsvm.features import CLASS_COLOURS, CLASS_NAMES
from mdvsvm.profile import ListKey

ROOT = Path(__file__).resolve().parents[2]
IMAGES = ROOT / "docs" / "images"
PROFILE_COLOURS = {"none": "#555555", "aq2": "#e69f00", "tuned": "#0072b2"}


def draw_curves(axes, encodes, metric, labels):
    for profile, label in labels.items():
        curve = encodes[encodes["profile"] == profile].sort_values("stream_size")
        scores = curve[metric] if "psnr" in metric else -10 * np.log10(1 - curve[metric])
        axes.plot(
            curve["stream_size"] / 1000, scores, "o-", ms=3, c=PROFILE_COLOURS[profile], label=label
        )
    axes.spines[["top", "right"]].set_visible(False)


def draw_labels(axes):
    dataset = open_dataset(None)
    examples = json.loads((ROOT / "labeling/examples.json").read_text())
    for row, (name, colour) in enumerate(zip(CLASS_NAMES, CLASS_COLOURS, strict=True)):
        axes.text(-0.1, row + 0.45, name, ha="right", va="center", c=colour, weight="bold")
        for column, block_id in enumerate(examples[name][:3]):
            pixels = dataset.pixels(dataset.blocks[block_id])
            extent = (column, column + 0.9, row + 0.9, row)
            axes.imshow(pixels, cmap="gray", vmin=0, vmax=255, extent=extent)
            axes.add_patch(Rectangle((column, row), 0.9, 0.9, fill=False, ec=colour, lw=1.5))
    axes.set(xlim=(-1.2, 3), ylim=(2.95, -0.05))


def draw_over(axes, luma, grid, side, **colours):
    rows, columns = grid.shape
    axes.imshow(luma, cmap="gray")
    axes.imshow(grid, extent=(0, columns * side, rows * side, 0), alpha=0.55, **colours)
    axes.set(xlim=(0, luma.shape[1]), ylim=(luma.shape[0], 0))


def flow(luma, encodes):
    figure = Figure(figsize=(12, 2.3))
    titles = ("Labelled blocks", "Block classes", "QP map and scaling lists", "Fewer bits")
    panels = [figure.add_axes((0.005 + 0.267 * n, 0.09, 0.19, 0.72)) for n in range(4)]
    for axes, title in zip(panels, titles, strict=True):
        centre = axes.get_position().x0 + 0.095
        figure.text(centre, 0.88, title, ha="center", size=13, weight="bold")
        axes.set(xticks=[], yticks=[], frame_on=axes is panels[3])
    for n, command in enumerate(("train", "qpmap", "encode")):
        centre = 0.229 + 0.267 * n
        figure.text(centre, 0.55, command, ha="center", size=11, family="monospace")
        figure.text(centre, 0.43, "⟶", ha="center", va="center", size=30)

    analysis = mdvsvm.analyze(luma)
    draw_labels(panels[0])
    draw_over(panels[1], luma, analysis.classes[16], 16, cmap=ListedColormap(CLASS_COLOURS))
    draw_over(panels[2], luma, analysis.qp_map, 32, cmap="bwr", vmin=-2, vmax=2)
    lists = panels[2].inset_axes((0.7, 0.55, 0.3, 0.42), xticks=[], yticks=[])
    scaling_list = mdvsvm.load_profile("tuned").lists.build()[ListKey(8, "intra", "luma")]
    lists.imshow(scaling_list.rows, cmap="Reds")
    draw_curves(panels[3], encodes, "ms_ssim", {"tuned": "with mdvsvm", "none": "without"})
    panels[3].set(xlabel="bits", ylabel="MS-SSIM")
    panels[3].yaxis.set_label_coords(0.09, 0.75)
    panels[3].legend(frameon=False, loc="lower right")
    return figure


def curves(encodes):
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    metrics = {"ms_ssim": "MS-SSIM", "psnr_hvs_m": "PSNR-HVS-M", "psnr": "PSNR"}
    for axes, (metric, name) in zip(figure.subplots(1, 3), metrics.items(), strict=True):
        draw_curves(axes, encodes, metric, {profile: profile for profile in PROFILE_COLOURS})
        axes.set(xlabel="Stream size (kB)", ylabel=f"{name} (dB)")
        axes.legend(frameon=False)
    return figure


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    encodes = pd.read_csv(folder / "results/encodes.csv")
    luma = np.asarray(Image.open(folder / "coffee.png").convert("L"))
    flow(luma, encodes).savefig(IMAGES / "flow.png", dpi=130)
    curves(encodes).savefig(IMAGES / "curves.png", dpi=110)
    Image.open(folder / "overlay.png").convert("RGB").save(IMAGES / "overlay.jpg", quality=80)
