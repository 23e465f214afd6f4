import gc
import io
import json

import numpy as np
import psnr_hvsm
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

from mdvsvm import MdvsvmError, metrics
from mdvsvm.encoding import EncoderSettings, encode
from mdvsvm.media import Frame, VideoFormat, open_clip, rgb_of, to_av
from mdvsvm.metrics import VmafMeter
from mdvsvm.metrics._filter_pair import FilterPair
from support import SAMPLES, moving_frames, photo, run, write_y4m

WEIGHTS = np.array([0.0448, 0.2856, 0.3001, 0.2363, 0.1333])


def jpeg(luma, quality):
    data = io.BytesIO()
    Image.fromarray(luma).save(data, "jpeg", quality=quality)
    return np.asarray(Image.open(data))


def skimage_ssim(first, second, **options):
    return structural_similarity(
        first, second, data_range=255, gaussian_weights=True, use_sample_covariance=False, **options
    )


def reference_ms_ssim(first, second):
    factors = []
    while len(factors) < 5 and min(first.shape) >= 11:
        # With a huge K1 the luminance term is 1, which leaves contrast and structure.
        factors.append((skimage_ssim(first, second, K1=1e6), skimage_ssim(first, second)))
        rows, columns = np.array(first.shape) // 2
        first, second = (
            plane[: 2 * rows, : 2 * columns].reshape(rows, 2, columns, 2).mean((1, 3))
            for plane in (first, second)
        )
    weights = WEIGHTS[: len(factors)] * WEIGHTS.sum() / WEIGHTS[: len(factors)].sum()
    return np.prod(np.array([f[0] for f in factors[:-1]] + [factors[-1][1]]) ** weights)


@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning")  # the oracle, on flat blocks
@pytest.mark.parametrize("bit_depth", [8, 10])
@pytest.mark.parametrize(("shape", "quality"), [((512, 512), 10), ((203, 341), 90), ((13, 50), 40)])
def test_metrics_agree_with_independent_implementations(each_path, shape, quality, bit_depth):
    scale, source = 2 ** (bit_depth - 8), photo()[: shape[0], : shape[1]]
    low_bits = np.random.default_rng(0).integers(0, scale, (2, *shape))
    pair = np.array([source, jpeg(source, quality)], int) * scale + low_bits
    first, second = pair / scale
    whole = (slice(shape[0] // 8 * 8), slice(shape[1] // 8 * 8))
    hvs_m = psnr_hvsm.psnr_hvs_hvsm(first[whole] / 255, second[whole] / 255)[1]
    psnr = peak_signal_noise_ratio(first, second, data_range=255)
    assert metrics.ssim(*pair, bit_depth) == pytest.approx(skimage_ssim(first, second), abs=1e-5)
    assert metrics.ms_ssim(*pair, bit_depth) == pytest.approx(
        reference_ms_ssim(first, second), abs=1e-5
    )
    assert metrics.psnr_hvs_m(*pair, bit_depth) == pytest.approx(hvs_m, abs=0.001)
    assert metrics.psnr(*pair, bit_depth) == pytest.approx(psnr, abs=1e-9)


@pytest.mark.parametrize("shape", [(1, 1), (7, 30), (64, 64)])
def test_identical_frames_score_the_top_at_any_size(shape):
    luma = photo()[: shape[0], : shape[1]]
    assert metrics.ssim(luma, luma) == metrics.ms_ssim(luma, luma) == 1
    assert metrics.psnr(luma, luma) == metrics.psnr_hvs_m(luma, luma) == 100


def test_a_frame_below_the_window_is_padded_by_repeating():
    pair = np.random.default_rng(0).integers(0, 256, (2, 5, 6))
    padded = np.pad(pair, [(0, 0), (0, 6), (0, 5)], mode="edge").astype(float)
    assert metrics.ssim(*pair) == pytest.approx(skimage_ssim(*padded), abs=1e-5)


def test_an_inverted_frame_has_an_ms_ssim_of_zero():
    assert metrics.ms_ssim(photo(), 255 - photo()) == 0


def test_a_clip_scores_the_mean_of_its_frames(tmp_path):
    frames = moving_frames(count=2)
    noisy = [
        [jpeg(p, quality) for p in planes] for planes, quality in zip(frames, (20, 80), strict=True)
    ]
    files = write_y4m(tmp_path / "a.y4m", frames), write_y4m(tmp_path / "b.y4m", noisy)
    scores = json.loads(run("metrics", *files, "--json").stdout)
    for key, plane in (("psnr", 0), ("psnr_cb", 1), ("psnr_cr", 2)):
        each = [
            peak_signal_noise_ratio(a[plane], b[plane]) for a, b in zip(frames, noisy, strict=True)
        ]
        assert scores[key] == pytest.approx(np.mean(each))
    assert scores["frames"] == 2
    assert 50 < scores["vmaf_neg"] <= scores["vmaf"] < 100


@pytest.mark.parametrize("bit_depth", [8, 10])
def test_vmaf_rewards_sharpening_and_vmaf_neg_does_not(tmp_path, bit_depth):
    [[luma, *chroma]] = moving_frames(256, 256, 1, bit_depth)
    blurred = gaussian_filter(luma.astype(float), 1)
    sharp = np.clip(1.5 * luma - 0.5 * blurred, 0, 2**bit_depth - 1)
    tag = "C420p10" if bit_depth > 8 else ""
    source = write_y4m(tmp_path / "a.y4m", [[luma, *chroma]], tag)
    same, soft, sharpened = (
        metrics.compare(
            source, write_y4m(tmp_path / "b.y4m", [[p.astype(luma.dtype), *chroma]], tag)
        )
        for p in (luma, blurred, sharp)
    )
    assert same["vmaf"] == pytest.approx(97.43, abs=0.01)  # libvmaf's known score for a still
    assert soft["vmaf"] < 85
    assert sharpened["vmaf_neg"] < same["vmaf"] < sharpened["vmaf"]


def test_clips_that_do_not_match_are_refused(tmp_path):
    source = write_y4m(tmp_path / "a.y4m", moving_frames())
    with pytest.raises(MdvsvmError, match="use --frames 2"):
        metrics.compare(source, write_y4m(tmp_path / "b.y4m", moving_frames(count=2)))
    with pytest.raises(MdvsvmError, match=r"is 96x64, but .* is 64x64"):
        metrics.compare(source, write_y4m(tmp_path / "b.y4m", moving_frames(64, 64)))


def test_the_judges_come_on_request_and_ssimulacra2_sees_a_pictures_own_rgb(tmp_path):
    source = tmp_path / "in.png"
    rgb = np.asarray(Image.open(SAMPLES / "astronaut.png"))[100:340, 100:340]
    Image.fromarray(rgb).save(source)
    encode(source, tmp_path / "a.mkv", EncoderSettings(qp=27))
    assert "xpsnr" not in metrics.compare(source, tmp_path / "a.mkv", vmaf=False)
    done = run("metrics", source, tmp_path / "a.mkv", "--also", "XPSNR, ssimulacra2", "--json")
    scores = json.loads(done.stdout)
    with open_clip(tmp_path / "a.mkv") as clip:
        shown = rgb_of(next(iter(clip)), clip.format)
    assert scores["ssimulacra2"] == pytest.approx(
        metrics.ssimulacra2(rgb * np.uint16(257), shown, 16)
    )
    assert 25 < scores["xpsnr"] < 60
    assert (
        "'lpips' is not a metric"
        in run("metrics", source, source, "--also", "lpips", expect=1).stderr
    )


@pytest.mark.parametrize(("width", "family"), [(3838, "vmaf"), (3840, "vmaf_4k")])
def test_vmaf_takes_its_4k_model_for_2160p(width, family):
    luma, video = np.tile(photo()[:64], 8)[:, :width], VideoFormat(width, 64)
    pair = [
        Frame(plane, (np.zeros((32, width // 2), np.uint8),) * 2) for plane in (luma, luma & 240)
    ]
    meter = VmafMeter(video, video, ["vmaf", "vmaf_neg"])
    meter.add(*pair)
    for key, score in meter.finish().items():
        model = f"version={family}_v0.6.1{key[5:]}"
        direct = FilterPair("libvmaf", video, "log_path", model=model, log_fmt="json")
        direct.push(to_av(pair[1], video), to_av(pair[0], video))
        assert score == json.loads(direct.finish())["pooled_metrics"]["vmaf"]["mean"]


def test_a_filter_ends_its_log_without_a_garbage_collection(monkeypatch):
    """One does nothing while another thread collects."""
    monkeypatch.setattr(gc, "collect", lambda: 0)
    luma, *chroma = moving_frames(count=1)[0]
    meter, frame = VmafMeter(*[VideoFormat(96, 64)] * 2, ["vmaf"]), Frame(luma, tuple(chroma))
    meter.add(frame, frame)
    assert meter.finish()["vmaf"] > 95
