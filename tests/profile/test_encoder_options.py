"""The encoders' own options that a profile carries."""

import pytest

from mdvsvm import MdvsvmError, Profile, load_profile
from mdvsvm.encoding import EncoderSettings, encode, open_encoder, with_profile_options
from mdvsvm.errors import MdvsvmWarning
from mdvsvm.experiments import Setup, evaluate, load_results
from mdvsvm.profile import EncoderOptions, save_profile
from mdvsvm.profile._json import parse_profile
from support import moving_frames, write_y4m

CARRYING = Profile("carrying", encoder_options=EncoderOptions("no-cabac:qcomp=0.9", "wrong=1"))


def test_they_survive_a_file(tmp_path):
    save_profile(CARRYING, tmp_path / "a.json")
    options = load_profile(tmp_path / "a.json").encoder_options
    assert options.of("x264") == {"no-cabac": "1", "qcomp": "0.9"}
    assert options.of("svtav1") == options.of("hm") == {}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"svt-av1": "tune=0"}, "did you mean 'svtav1'"),
        ({"x264": {"psy": 0}}, "must be text"),
        ({"x264": "deblock=-1:-1"}, "no colon in a value"),
        ({"x264": "--psy 0"}, "must be name=value"),
        ({"x264": "psy=0\nend"}, "must be name=value"),
        ({"x265": "rd=3:rd=4"}, "only once"),
        ({"svtav1": "mdvsvm=masks"}, "not mdvsvm"),
    ],
)
def test_wrong_ones_are_named(options, cause):
    with pytest.raises(MdvsvmError, match=cause):
        parse_profile({"encoder_options": options}, "a", "a")


def test_they_reach_the_encoder_unless_the_user_gives_another(tmp_path):
    clip = write_y4m(tmp_path / "a.y4m", moving_frames(64, 64))

    def stream(profile, **options):
        settings = EncoderSettings(crf=30, encoder_options=tuple(options.items()))
        encode(clip, tmp_path / "a.264", settings, profile=profile, encoder="x264", threads=1)
        return (tmp_path / "a.264").read_bytes()

    assert stream(CARRYING) == stream("none", cabac="0", qcomp="0.9") != stream("none")
    assert stream(CARRYING, cabac="0") == stream(CARRYING)
    with pytest.warns(MdvsvmWarning, match="made for qcomp=0.9, but your qcomp=0.6 stays"):
        assert stream(CARRYING, qcomp="0.6") == stream("none", cabac="0")


def test_a_fixed_qp_stays_fixed():
    settings = with_profile_options(EncoderSettings(qp=30), CARRYING, open_encoder("x264"))
    assert settings.options == {"no-cabac": "1"}


def test_experiments_pass_them_on(tmp_path):
    clip = write_y4m(tmp_path / "a.y4m", moving_frames(192, 192, 1))
    evaluate([clip], tmp_path / "out", profiles=[CARRYING], setup=Setup(encoder="x264", jobs=1))
    psnr = load_results(tmp_path / "out").groupby("profile")["psnr"].mean()
    assert psnr["carrying"] != psnr["none"]
