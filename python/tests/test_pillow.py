"""A PIL image is read by its mode, as Pillow itself would take it to RGB."""

import numpy as np
import pytest
from PIL import Image

from helpers import assert_same, largest_error, noise
from tristim import convert

RGBA = Image.fromarray(noise((30, 20, 4), np.uint8))
RGB = RGBA.convert("RGB")


def codes(image, space="srgb", **options):
    return convert(image, space, "srgb", dtype=np.uint8, **options)


def with_key(image):
    image.info["transparency"] = image.getpixel((0, 0))
    return image


@pytest.mark.parametrize(
    ("image", "shown_as"),
    [
        *[(RGB.convert(mode), "RGB") for mode in ("1", "L", "P", "RGB", "RGBX")],
        *[(RGBA.convert(mode), "RGBA") for mode in ("LA", "RGBA")],
        *[(with_key(RGB.convert(mode)), "RGBA") for mode in ("1", "L", "P", "RGB")],
        (RGBA.quantize(), "RGBA"),
        (Image.merge("LA", RGBA.split()[2:]).convert("RGB").convert("P").convert("PA"), "RGBA"),
    ],
    ids=lambda value: getattr(value, "mode", value),
)
def test_modes_of_8_bits(image, shown_as):
    assert_same(codes(image), np.asarray(image.convert(shown_as)))


@pytest.mark.parametrize(("mode", "straight"), [("RGBa", "RGBA"), ("La", "LA")])
def test_premultiplied_modes(mode, straight):
    image = RGBA.convert(straight).convert(mode)
    # Pillow truncates.
    assert largest_error(codes(image), image.convert(straight).convert("RGBA")) <= 1


@pytest.mark.parametrize(("mode", "dtype"), [("I;16", "<u2"), ("I;16B", ">u2"), ("F", "=f4")])
def test_deep_greys(mode, dtype):
    grey = noise((30, 20), np.dtype(dtype))
    image = Image.frombytes(mode, (20, 30), grey.tobytes())
    assert np.array_equal(convert(image, "srgb", "srgb", dtype=dtype), np.dstack([grey] * 3))


def test_a_deep_grey_with_a_transparent_value():
    image = with_key(Image.fromarray(np.uint16([[257, 514]])))
    assert codes(image).tolist() == [[[1, 1, 1, 0], [2, 2, 2, 255]]]


@pytest.mark.parametrize(
    ("mode", "space"),
    [("RGBX", "srgb"), ("F", "srgb"), ("YCbCr", "ycbcr"), ("HSV", "hsv"), ("LAB", "lab@d50")],
)
def test_any_mode_may_have_a_transparent_colour(mode, space):
    image = Image.fromarray(np.uint8([[[9, 99, 200], [9, 99, 20], [9, 99, 200]]])).convert(mode)
    image = image.point(lambda value: value / 255) if mode == "F" else image
    colours = codes(image, space)
    assert_same(codes(with_key(image), space), np.dstack([colours, np.uint8([[0, 255, 0]])]))


def test_the_transparent_colour_of_a_deep_png_is_found():
    image = Image.fromarray(np.uint8([[[1, 2, 3], [1, 2, 4]]]))
    image.info["transparency"] = 0x0180, 0x0280, 0x0380
    assert codes(image)[0, :, 3].tolist() == [0, 255]


@pytest.mark.parametrize(("mode", "space"), [("YCbCr", "ycbcr"), ("HSV", "hsv")])
def test_modes_that_are_not_rgb(mode, space):
    image = RGB.convert(mode)
    assert largest_error(codes(image, space), image.convert("RGB")) <= 1
    with pytest.raises(ValueError, match=f'mode {mode} is in "{space}", not "srgb"'):
        codes(image)


def test_lab_keeps_its_signs():
    # Pillow's LAB comes from Little CMS, in steps of 1 in a and b.
    lab = convert(RGB.convert("LAB"), "lab@d50", "lab@d50")
    assert largest_error(lab, convert(RGB, "srgb", "lab@d50")) < 1
    with pytest.raises(ValueError, match='is in "lab@d50"'):
        codes(RGB.convert("LAB"))


@pytest.mark.parametrize(("mode", "way_out"), [("CMYK", "profile"), ("I", "I;16")])
def test_modes_that_say_too_little(mode, way_out):
    with pytest.raises(ValueError, match=f"mode {mode} cannot be read.*{way_out}"):
        codes(RGB.convert(mode))


def test_options_still_apply():
    assert_same(codes(RGB, source_channels="bgr"), np.asarray(RGB)[..., ::-1])
    assert_same(codes(RGB, channel_axis=0), np.moveaxis(np.asarray(RGB), -1, 0))
    with pytest.raises(ValueError, match="the image is rgb"):
        codes(RGB, source_channels="gray")
