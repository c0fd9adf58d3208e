"""The manual's recipe for PyAV, on files that FFmpeg encodes and PyAV decodes."""

import pickle
import re
import subprocess

import numpy as np
import pytest

import tristim
from helpers import ROOT, largest_error

ORANGE = [200, 100, 50]


@pytest.fixture(scope="module")
def pictures():
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    names = {"np": np, "tristim": tristim}
    exec(re.search(r"```python\n(import av\n.*?)```", manual, re.DOTALL)[1], names)
    return names["pictures"]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("untagged.mp4", "-c:v libx264 -qp 0 -pix_fmt yuv420p"),
        ("full.mp4", "-c:v libx264 -qp 0 -pix_fmt yuvj420p"),
        ("motion.avi", "-c:v mjpeg -q:v 1 -pix_fmt yuvj422p"),
        ("deep.mkv", "-c:v ffv1 -pix_fmt yuv444p10le"),
        ("matrix.mkv", "-vf scale=out_color_matrix=bt709,format=yuv420p -colorspace 1 -c:v ffv1"),
    ],
)
def test_the_recipe_shows_the_colour_that_was_encoded(name, flags, pictures, tmp_path):
    source = "-f rawvideo -pix_fmt rgb24 -s 34x18 -i - -sws_flags accurate_rnd"
    command = ["ffmpeg", "-v", "error", *f"{source} {flags}".split(), tmp_path / name]
    subprocess.run(command, input=bytes(ORANGE * 34 * 18 * 2), check=True, timeout=120)
    shown = list(pictures(str(tmp_path / name)))
    assert largest_error(shown, np.full((2, 18, 34, 3), ORANGE)) <= 2


def test_a_yuvj_name_is_full_range():
    planes = [np.full((1, 1), code, np.uint8) for code in (16, 128, 128)]
    frame = tristim.Frame(planes, "yuvj444p")
    assert tristim.convert(frame, "srgb", "srgb", dtype=np.uint8).tolist() == [[[16, 16, 16]]]
    with pytest.raises(ValueError, match="full"):
        tristim.Frame(planes, "yuvj444p", range="limited")


def test_what_a_stream_leaves_out_is_never_guessed_in_silence():
    with pytest.raises(ValueError, match="default="):
        tristim.from_h273(2, 2, 2, False)
    assert tristim.from_h273(2, 16, 2, False, default="rec709")[0] == tristim.Space("rec2100-pq")


@pytest.mark.parametrize("primaries", [1, 9])
def test_a_decoders_hlg_is_the_displays_light(primaries):
    space = pickle.loads(pickle.dumps(tristim.from_h273(primaries, 18, 9, False)[0]))
    # BT.2100's PQ of 1000 cd/m².
    assert largest_error(tristim.convert([1.0] * 3, space, "rec2100-pq"), [0.751827] * 3) < 1e-5


def test_a_pickle_of_release_0_2_keeps_the_scenes_light():
    old = pickle.loads(b"ctristim._frame\n_h273_space\np0\n(I1\nI18\ntp1\nRp2\n.")
    for space in (old, pickle.loads(pickle.dumps(old))):
        assert largest_error(tristim.convert([1.0] * 3, space, "xyz")[1], 3.7743) < 1e-3


def test_samples_at_the_wrong_end_of_their_words_get_a_warning():
    planes = [np.full((1, 1), code << 6, np.uint16) for code in (502, 512, 512)]
    with pytest.warns(UserWarning, match="high bits"):
        tristim.convert(tristim.Frame(planes, "yuv444p10le"), "rec709", "srgb")
