import io

import numpy as np
import pytest
from PIL import Image

import mdvsvm
from mdvsvm.media import open_clip
from support import SAMPLES, moving_frames, photo, write_y4m

FRAMES = moving_frames(104, 72, 3, bit_depth=10)


@pytest.fixture
def clip(tmp_path):
    return write_y4m(tmp_path / "a.y4m", FRAMES, "F30:1 C420p10")


def overlays(figure):
    """Each frame's overlay, and the pixels that it spans."""
    pairs = (axes.images for axes in figure.axes if len(axes.images) == 2)
    return [(np.asarray(over.get_array()).tolist(), over.get_extent()) for _, over in pairs]


def test_classes_lie_on_their_blocks(clip):
    classes = mdvsvm.analyze(FRAMES[2][0], bit_depth=10).classes
    assert overlays(mdvsvm.plot_classes(clip, frame=2)) == [
        (classes[8][:9, :13].tolist(), [0, 104, 72, 0]),
        (classes[16][:5, :7].tolist(), [0, 112, 80, 0]),
        (classes[32].tolist(), [0, 128, 96, 0]),
    ]


def test_a_clip_shows_one_frame_and_the_course_of_all(clip):
    analyses = [mdvsvm.analyze(planes[0], None, "paper", 10) for planes in FRAMES]
    figure = mdvsvm.plot_analysis(clip, frame=1, profile="paper")
    _, energy, qp_map = (values for values, _ in overlays(figure))
    assert energy == analyses[1].energy[16][:5, :7].tolist()
    assert qp_map == analyses[1].qp_map.tolist()
    [means] = figure.axes[-1].lines
    assert means.get_ydata() == pytest.approx([each.qp_map.mean() for each in analyses])

    still = mdvsvm.plot_analysis(FRAMES[1][0], profile="paper", bit_depth=10)
    assert overlays(still) == overlays(figure)
    assert len(still.axes) == len(figure.axes) - 2


def test_mdv_is_least_along_the_edge_and_a_notebook_gets_a_picture():
    rising = np.flipud(40 + 160 * np.tri(16))
    figure = mdvsvm.plot_mdv(rising)
    angles, radii = figure.axes[1].patches[0].get_xy().T
    assert set(np.degrees(angles[radii == 0]).round()) == {45, 225}
    assert figure.axes[0].get_title().startswith("edge, energy")
    assert Image.open(io.BytesIO(figure._repr_png_())).format == "PNG"
    assert len(mdvsvm.plot_mdv([rising] * 4).axes) == 8


def test_mistakes_are_explained(clip):
    for plot in (mdvsvm.plot_analysis, mdvsvm.plot_classes):
        for source, frame, message in ((clip, 3, "the last is frame 2"), (photo(), -1, "from 0")):
            with pytest.raises(mdvsvm.MdvsvmError, match=message):
                plot(source, frame=frame)
    with pytest.raises(mdvsvm.MdvsvmError, match="1 to 30 blocks to plot, not 31"):
        mdvsvm.plot_mdv(np.zeros((31, 8, 8)))


@pytest.mark.parametrize("path", [SAMPLES / "camera.png", str(SAMPLES / "camera.png")])
def test_analyze_given_a_path_says_how_to_open_it(path):
    with pytest.raises(mdvsvm.MdvsvmError, match="not a path") as caught:
        mdvsvm.analyze(path)
    advice = str(caught.value).partition(":\n")[2]
    exec(advice.replace("\n    ", "\n").strip(), names := {"mdvsvm": mdvsvm})
    assert names["analysis"].qp_map.tolist() == mdvsvm.analyze(photo("camera")).qp_map.tolist()


def test_analyze_given_a_clip_or_a_frame_asks_for_luma(clip):
    with open_clip(clip) as opened:
        for given in (opened, next(iter(opened))):
            with pytest.raises(mdvsvm.MdvsvmError, match=r"analyze\(frame\.luma"):
                mdvsvm.analyze(given)
