"""Arrays of four inks, against Pillow's Little CMS on Ghostscript's press."""

import io
import pickle
from pathlib import Path

import dask.array
import numpy as np
import pytest
from PIL import Image, ImageCms

import tristim
from helpers import assert_same, largest_error, noise

SWOP = Path("/usr/share/color/icc/ghostscript/default_cmyk.icc")
pytestmark = pytest.mark.skipif(not SWOP.exists(), reason="it needs Debian's libgs-common")
RGB, INKS = noise((20, 30, 3), np.uint8), noise((20, 30, 4), np.uint8)


def little_cms(image, source, target, mode, intent="relative", compensated=True):
    profiles = [str(it) if it else ImageCms.createProfile("sRGB") for it in (source, target)]
    flags = ImageCms.Flags.NOOPTIMIZE | ImageCms.Flags.BLACKPOINTCOMPENSATION * compensated
    number = ["perceptual", "relative"].index(intent)
    return np.asarray(ImageCms.profileToProfile(image, *profiles, number, mode, flags=flags))


def as_image(inks):
    return Image.frombytes("CMYK", inks.shape[1::-1], inks.tobytes())


@pytest.mark.parametrize(("intent", "compensated"), [("perceptual", True), ("relative", False)])
def test_colours_are_separated(backend, intent, compensated):
    options = {"intent": intent, "black_point_compensation": compensated, "backend": backend}
    inks = tristim.convert(RGB, "srgb", SWOP, **options)
    expected = little_cms(Image.fromarray(RGB), None, SWOP, "CMYK", intent, compensated)
    assert largest_error(inks * 255, expected) < 1


def test_inks_come_as_arrays_and_images(backend):
    shown = tristim.convert(INKS, SWOP, "srgb", dtype=np.uint8, backend=backend)
    assert largest_error(shown, little_cms(as_image(INKS), SWOP, None, "RGB")) <= 1
    same = {"source": SWOP, "target": "srgb", "dtype": np.uint8, "backend": backend}
    assert_same(tristim.convert(as_image(INKS), **same), shown)
    planes = np.moveaxis(INKS, -1, 0).copy()
    assert_same(tristim.convert(planes, channel_axis=0, **same), np.moveaxis(shown, -1, 0))
    alpha = RGB[..., :1]
    assert_same(tristim.convert(np.dstack([INKS, alpha]), **same), np.dstack([shown, alpha]))


def test_shapes_follow_the_spaces():
    assert tristim.convert(INKS, "srgb", SWOP).shape == (20, 30, 5)
    with pytest.raises(ValueError, match="4"):
        tristim.convert(RGB, SWOP, "srgb")


def test_a_proof_is_the_way_there_and_back():
    back = tristim.convert(tristim.convert(RGB, "srgb", SWOP), SWOP, "lab")
    assert largest_error(tristim.convert(RGB, "srgb", "lab", proof=SWOP), back) < 1e-3
    assert tristim.difference(RGB, INKS, "srgb", SWOP, formula="cmc").shape == (20, 30)


def test_a_press_is_pickled_for_dask():
    press = tristim.Space(SWOP)
    assert pickle.loads(pickle.dumps(press)) == press
    lazy = tristim.convert(dask.array.from_array(RGB, (7, 30, 3)), "srgb", press, backend="cpu")
    inks = pickle.loads(pickle.dumps(lazy)).compute()
    assert_same(inks, tristim.convert(RGB, "srgb", press, backend="cpu"))


@pytest.mark.parametrize(("name", "within"), [("a.tif", 0), ("a.jpg", 3)])
def test_files_go_to_and_from_pillow(name, within, tmp_path):
    path, inks = tmp_path / name, INKS[:2, :3].repeat(16, 0).repeat(16, 1)
    tristim.write(path, inks, SWOP, **({"quality": 100} if path.suffix == ".jpg" else {}))
    image = Image.open(io.BytesIO(path.read_bytes()))
    assert (image.mode, image.info["icc_profile"]) == ("CMYK", SWOP.read_bytes())
    assert largest_error(image, inks) <= within
    as_image(inks).save(path, icc_profile=SWOP.read_bytes(), **{"quality": 100} if within else {})
    read, space = tristim.read(path)
    assert largest_error(read, inks) <= within and space == tristim.Space(SWOP)
