"""Picture files and Y4M, against Pillow and OpenCV."""

import signal
import threading

import cv2
import numpy as np
import pytest
from PIL import Image

import tristim
from helpers import assert_same, largest_error, noise

ORANGE = np.full((2, 3, 3), (200, 100, 50), np.uint8)


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.webp"])
def test_pixels_go_to_and_from_pillow(name, tmp_path):
    pixels, path = noise((5, 7, 4), np.uint8) | 1, tmp_path / name
    tristim.write(path, pixels, "display-p3")
    assert_same(np.asarray(Image.open(path)), pixels)
    assert tristim.read(path)[1] == tristim.Space("display-p3")
    Image.fromarray(pixels).save(path, lossless=True)
    read, space = tristim.read(path)
    assert_same(read, pixels)
    assert space == tristim.Space("srgb") and read.flags.writeable


def test_any_array_is_written_at_its_own_depth(tmp_path):
    deep, path = noise((5, 7, 3), np.uint16), tmp_path / "a.png"
    tristim.write(path, deep[::-1, :, ::-1], "srgb")
    assert_same(cv2.imread(str(path), cv2.IMREAD_UNCHANGED), deep[::-1])
    tristim.write(path, deep[..., 0], "srgb")
    assert_same(cv2.imread(str(path), cv2.IMREAD_UNCHANGED), deep[..., 0])


def test_a_file_is_converted(backend, tmp_path):
    Image.fromarray(ORANGE).save(tmp_path / "a.png")
    tristim.convert_file(tmp_path / "a.png", tmp_path / "a.npy", "lab", backend=backend)
    # By colour-science.
    assert largest_error(np.load(tmp_path / "a.npy")[1, 2], [53.6295, 36.3052, 45.3805]) < 0.01


def test_losses_are_warnings_and_save_the_input(tmp_path):
    path = tmp_path / "a\u202e.png"
    Image.fromarray(ORANGE).save(path)
    path.write_bytes(before := path.read_bytes() + b"more")
    with pytest.raises(ValueError, match=r"a\\u\{202e\}.*allow_loss"):
        tristim.convert_file(path, path, "display-p3")
    assert path.read_bytes() == before
    with pytest.warns(UserWarning, match="after the picture"):
        tristim.convert_file(path, path, "display-p3", allow_loss=True)
    assert tristim.read(path)[1] == tristim.Space("display-p3")


def test_each_fault_has_its_kind_of_error(tmp_path):
    tristim.write(tmp_path / "a.png", ORANGE, "srgb")
    (tmp_path / "cut.png").write_bytes((tmp_path / "a.png").read_bytes()[:40])
    for name, options, kind, words in [
        ("missing.png", {}, FileNotFoundError, "missing.png"),
        ("cut.png", {}, ValueError, "cut.png"),
        ("a.png", {"depth": np.float32}, ValueError, "PNG holds u8 or u16"),
        ("a.png", {"to_matrix": "bt709"}, ValueError, "to_matrix"),
        ("a.png", {"max_pixels": 5}, ValueError, "max_pixels"),
    ]:
        with pytest.raises(kind, match=words):
            tristim.convert_file(tmp_path / name, tmp_path / "out.png", "srgb", **options)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a.png", "cut.png"]


def test_ctrl_c_leaves_the_output_as_it_was(tmp_path, request):
    # A job that a shell starts in the background ignores this signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    # The reference would need a minute for these frames.
    with (film := tmp_path / "film.y4m").open("wb") as file:
        file.write(b"YUV4MPEG2 W256 H256 C444 XCOLORRANGE=FULL\n")
        for _ in range(1000):
            file.write(b"FRAME\n")
            file.seek(3 * 256 * 256, 1)
        file.truncate()
    (output := tmp_path / "out.y4m").write_bytes(b"old")
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        tristim.convert_file(film, output, "rec2100-pq", backend="reference")
    assert output.read_bytes() == b"old"
