from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from mdvsvm import analyze, load_profile
from mdvsvm.encoding import EncoderSettings, encode
from mdvsvm.experiments import evaluate, load_results
from mdvsvm.profile import content_kinds, list_file_text, save_profile
from support import SAMPLES, lettering, photo, run

TUNED, CONTRAST = load_profile("tuned"), load_profile("contrast")


def kinds(luma, is_intra_only=True):
    analysis = analyze(luma)
    return content_kinds(analysis.classes[8], analysis.energy[8], is_intra_only)


def test_the_classes_tell_the_kinds_apart():
    assert kinds(lettering(), False) == ["screen"]
    for path in SAMPLES.glob("*.png"):
        assert kinds(np.array(Image.open(path).convert("L"))) == ["intra"], path
    for luma in (photo()[:128, :128], np.zeros((1080, 1920), np.uint8)):
        assert (kinds(luma), kinds(luma, False)) == (["small", "intra"], [])


def test_screen_wins_over_small_and_a_profile_keeps_both(tmp_path):
    profile = replace(TUNED, lists_for={"small": CONTRAST.lists, "screen": None})
    chosen = [profile.for_content(each).lists for each in ([], ["small"], ["screen", "small"])]
    assert chosen == [TUNED.lists, CONTRAST.lists, None]
    save_profile(profile, tmp_path / "a.json")
    assert load_profile(tmp_path / "a.json") == profile


@pytest.mark.parametrize(
    ("luma", "lists"),
    [
        (lettering(), None),
        (photo()[:128, :128], CONTRAST.lists),
        (photo(), TUNED.lists_for["intra"]),
    ],
)
def test_encode_and_evaluate_choose_alike(tmp_path, luma, lists):
    Image.fromarray(luma).save(source := tmp_path / "in.png")
    for name, profile in {
        "a.hevc": TUNED,
        "b.hevc": replace(TUNED, lists=lists, lists_for={}),
    }.items():
        encode(
            source, tmp_path / name, EncoderSettings(qp=27, gop="ai"), profile=profile, threads=1
        )
    assert (tmp_path / "a.hevc").read_bytes() == (tmp_path / "b.hevc").read_bytes()
    evaluate([source], tmp_path / "out")
    [size] = load_results(tmp_path / "out").query("profile == 'tuned' and qp == 27").stream_bytes
    assert size == (tmp_path / "a.hevc").stat().st_size


def test_scaling_list_writes_an_inputs_own_lists(tmp_path):
    Image.fromarray(photo()[:128, :128]).save(tmp_path / "small.png")
    run("scaling-list", "--for", tmp_path / "small.png", "-o", tmp_path / "a.txt")
    assert (tmp_path / "a.txt").read_text() == list_file_text(CONTRAST.lists)
    Image.fromarray(lettering()).save(tmp_path / "page.png")
    done = run("scaling-list", "--for", tmp_path / "page.png", "-o", tmp_path / "b.txt", expect=1)
    assert "has no scaling lists for" in done.stderr
