"""Each type and option reaches the engine, and means what the manual says."""

import colorsys

import numpy as np
import pytest
from skimage import color

import tristim
from helpers import DTYPES, assert_same, largest_error, noise
from tristim import convert

# The classic matrix, which defines yiq.
YIQ = np.array([[0.299, 0.587, 0.114], [0.596, -0.275, -0.321], [0.212, -0.523, 0.311]])


def unit(dtype):
    return np.iinfo(dtype).max if np.issubdtype(dtype, np.integer) else 1


@pytest.mark.parametrize("dtype", DTYPES)
def test_each_type_is_read(dtype, backend):
    rgb = noise((9, 7, 3), dtype)
    yiq = convert(rgb, "srgb", "yiq", backend=backend)
    assert yiq.dtype == np.float32
    assert largest_error(yiq, rgb.astype(np.float64) / unit(dtype) @ YIQ.T) < 1e-6
    assert tristim.last_backend() == backend


@pytest.mark.parametrize(
    ("dtype", "within"),
    [("uint8", 0.52), ("uint16", 0.52), ("float16", 2**-11), ("float32", 1e-6), (float, 1e-6)],
)
def test_each_type_is_written(dtype, within, backend):
    rgb = noise((9, 7, 3), np.float64)
    result = convert(rgb @ YIQ.T, "yiq", "srgb", dtype=dtype, backend=backend)
    assert result.dtype == dtype
    assert result.flags.c_contiguous
    assert largest_error(result, rgb * unit(dtype)) <= within


def test_lab_agrees_with_scikit_image_and_comes_back(backend):
    rgb = noise((64, 65, 3), np.uint8)
    lab = convert(rgb, "srgb", "lab", backend=backend)
    assert largest_error(lab, color.rgb2lab(rgb)) < 0.03
    assert_same(convert(lab, "lab", "srgb", dtype=np.uint8, backend=backend), rgb)


def test_float64_has_the_precision_of_float32():
    values = np.array([0.1, 1 + 1e-12, -2 / 3])
    result = convert(values, "xyz", "xyz", dtype=np.float64)
    assert_same(result, values.astype(np.float32).astype(np.float64))


def test_a_single_color_may_be_a_list():
    hue, saturation, value = colorsys.rgb_to_hsv(0.8, 0.4, 0.2)
    hsv = convert([0.8, 0.4, 0.2], "srgb", "hsv")
    assert largest_error(hsv, [hue * 360, saturation, value]) < 1e-5


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e300])
def test_a_value_that_is_not_finite_in_float32_affects_only_its_pixel(bad, backend):
    lab = convert(
        [[0.5, 0.5, 0.5], [0.5, bad, 0.5], [2.0, -1.0, 0.5]], "srgb", "lab", backend=backend
    )
    assert np.isnan(lab).sum(axis=1).tolist() == [0, 3 if np.isnan(bad) else 0, 0]


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        (None, None, [10, 20, 30, 40]),
        ("bgra", None, [30, 20, 10, 40]),
        (None, "bgra", [30, 20, 10, 40]),
        ("BGRA", "bgr", [10, 20, 30]),
        (None, "rgb", [10, 20, 30]),
        ("bgr", None, [30, 20, 10]),
        ("rgb", "rgba", [10, 20, 30, 255]),
    ],
)
def test_channel_orders(source, target, expected, backend):
    pixel = np.array([10, 20, 30, 40][: len(source or "rgba")], np.uint8)
    orders = {"source_channels": source, "target_channels": target}
    result = convert(pixel, "srgb", "srgb", dtype=np.uint8, backend=backend, **orders)
    assert result.tolist() == expected


def test_alpha_passes_through_at_the_scale_of_the_result(backend):
    lab = convert(np.array([255, 255, 255, 51], np.uint8), "srgb", "lab", backend=backend)
    assert largest_error(lab, [100, 0, 0, 0.2]) < 1e-4


def test_premultiplied_alpha(backend):
    straight, multiplied = [0.5, 1.0, 0.25, 0.5], [0.25, 0.5, 0.125, 0.5]
    result = convert(multiplied, "srgb", "srgb", source_alpha="premultiplied", backend=backend)
    assert largest_error(result, straight) < 1e-6
    result = convert(straight, "srgb", "srgb", target_alpha="premultiplied", backend=backend)
    assert largest_error(result, multiplied) < 1e-6


def test_a_glow_is_kept(backend):
    both = {"source_alpha": "premultiplied", "target_alpha": "premultiplied"}
    result = convert([1.0, 0.0, 0.0, 0.0], "srgb", "hsv", backend=backend, **both)
    assert largest_error(result, [0, 1, 1, 0]) < 1e-6


def test_undefined_hue(backend):
    grey = [0.5, 0.5, 0.5]
    assert convert(grey, "srgb", "hsv", backend=backend)[0] == 0
    assert convert(grey, "srgb", "hsv", backend=backend, undefined_hue=True)[0] == -1


def test_adaptation(backend):
    d65, d50 = (np.array([x, y, 1 - x - y]) / y for x, y in [(0.3127, 0.3290), (0.3457, 0.3585)])
    assert largest_error(convert(d65, "xyz", "xyz@d50", backend=backend), d50) < 1e-6
    unadapted = convert(d65, "xyz", "xyz@d50", backend=backend, adaptation="none")
    assert largest_error(unadapted, d65) < 1e-6
