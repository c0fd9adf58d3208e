"""Grey, the channel axis, xarray, and the warning for floats from 0 to 255."""

import warnings

import dask.array as da
import numpy as np
import pytest
import xarray as xr

from helpers import assert_same, largest_error, noise, unreadable
from tristim import Frame, convert, difference

RGB = noise((150, 130, 3))


@pytest.mark.parametrize("wrap", [np.asarray, np.asfortranarray, lambda a: da.from_array(a, 99)])
@pytest.mark.parametrize("dtype", [np.uint8, np.float64])
def test_grey_is_read_as_that_grey(dtype, wrap, backend):
    def lab(array, channels=None):
        return convert(wrap(array), "srgb", "lab", source_channels=channels, backend=backend)

    both = noise((150, 130, 2), dtype)
    expected = np.asarray(lab(both[..., [0, 0, 0, 1]]))
    assert largest_error(lab(both, "gray-alpha"), expected) < 1e-4
    assert largest_error(lab(both[..., 0], "gray"), expected[..., :3]) < 1e-4
    assert largest_error(lab(both[..., :1], "gray"), expected[..., :3]) < 1e-4


def test_grey_is_written_as_luminance(backend):
    def grey(**options):
        return convert(np.eye(3), "srgb", "srgb-linear", backend=backend, **options)

    weights = np.array([0.2126, 0.7152, 0.0722])
    assert largest_error(grey(target_channels="gray"), weights) < 1e-4
    assert largest_error(grey(target_channels="gray-alpha"), np.c_[weights, np.ones(3)]) < 1e-4
    for out in np.zeros(6)[::2], np.zeros((3, 1), np.float32):
        assert grey(target_channels="gray", out=out) is out
        assert largest_error(out.ravel(), weights) < 1e-4


def test_a_grey_of_three_columns_and_a_single_grey():
    assert convert(np.zeros((5, 3)), "srgb", "lab", source_channels="gray").shape == (5, 3, 3)
    assert convert(np.zeros((5, 1)), "srgb", "lab", source_channels="gray").shape == (5, 1, 3)
    assert convert(1.0, "srgb", "lab", source_channels="gray").tolist() == [100, 0, 0]


@pytest.mark.parametrize("wrap", [np.asarray, lambda a: da.from_array(a, 99)])
@pytest.mark.parametrize("axis", [0, 1, 2, -2, np.int8(-3)])
def test_channel_axis(axis, wrap):
    def both(array, moved, target, **options):
        result = convert(wrap(moved), "srgb", target, channel_axis=axis, **options)
        return np.asarray(result), convert(array, "srgb", target, **options)

    moved = np.moveaxis(RGB, -1, axis).copy()
    result, last = both(RGB, moved, "lab", target_channels="rgba")
    assert_same(result, np.moveaxis(last, -1, axis))
    assert_same(*both(RGB, moved, "srgb", target_channels="gray"))
    result, last = both(RGB[..., 0], RGB[..., 0], "lab", source_channels="gray")
    assert_same(result, np.moveaxis(last, -1, axis))


def test_channels_first_are_contiguous_and_convert_in_place():
    planar = np.moveaxis(RGB, -1, 0).copy()
    expected = convert(planar, "srgb", "lab", channel_axis=0)
    assert expected.flags.c_contiguous
    assert_same(convert(planar, "srgb", "lab", channel_axis=0, out=planar), expected)


def labelled(data, bands=("R", "G", "B")):
    coords = {"band": list(bands), "nm": ("band", [610, 550, 465]), "x": np.arange(130) / 2, "t": 7}
    return xr.DataArray(data, coords, ("band", "y", "x"), "scan", {"site": "north"})


@pytest.mark.parametrize("axis", [0, "band"])
def test_a_data_array_keeps_the_labels_that_are_still_true(axis):
    given = labelled(np.moveaxis(RGB, -1, 0))
    expected = labelled(convert(given.data, "srgb", "lab", channel_axis=0), "Lab").drop_vars("nm")
    xr.testing.assert_identical(convert(given, "srgb", "lab", channel_axis=axis), expected)
    lazy = convert(given.chunk(y=50), "srgb", "lab", channel_axis=axis)
    xr.testing.assert_identical(lazy.compute(), expected)


def test_the_labels_of_the_channels():
    def labels(bands, **options):
        given = labelled(unreadable((3, 9, 130)), bands)
        return convert(given, "srgb", "srgb", channel_axis="band", **options).band.values.tolist()

    assert labels([1, 2, 3]) == [1, 2, 3]
    assert labels([1, 2, 3], target_channels="bgra") == ["B", "G", "R", "alpha"]
    assert labels("rgb", target_channels="gray-alpha") == ["gray", "alpha"]


def test_a_grey_data_array_loses_and_gains_a_dimension():
    given = labelled(unreadable((3, 9, 130)))
    grey = convert(given, "srgb", "srgb", channel_axis="band", target_channels="gray")
    assert (grey.dims, set(grey.coords)) == (("y", "x"), {"x", "t"})
    for axis, dims in [
        (-1, ("y", "x", "channel")),
        (0, ("channel", "y", "x")),
        ("c", tuple("yxc")),
    ]:
        assert convert(grey, "srgb", "lab", source_channels="gray", channel_axis=axis).dims == dims
    with pytest.raises(ValueError, match="the dimensions are"):
        convert(given, "srgb", "lab", channel_axis="colour")


def test_a_data_array_fills_out():
    out = np.empty_like(RGB)
    assert convert(xr.DataArray(RGB).chunk(), "srgb", "lab", out=out) is out
    assert_same(out, convert(RGB, "srgb", "lab"))


def stars(brightest):
    """A dim picture with a few bright pixels."""
    return np.where(noise((150, 130, 1), seed=2) < 0.04, brightest, RGB / 2)


@pytest.mark.parametrize(
    "call",
    [
        lambda: convert([200.0, 100.0, 50.0], "srgb", "lab"),
        lambda: convert(RGB * 255, "display-p3", "lab"),
        lambda: convert((RGB * 255).astype(np.float16)[::-1], "rec709", "hsv"),
        lambda: convert(np.floor(stars(40.0)), "srgb", "lab"),
        lambda: convert(RGB[..., 0] * 255, "srgb", "lab", source_channels="gray"),
        lambda: convert(RGB * 255, "srgb", "srgb", out=Frame(np.empty((150, 130), "u1"), "gray")),
        lambda: difference(RGB, RGB * 255, "srgb"),
    ],
)
def test_floats_from_0_to_255_get_one_warning_at_the_callers_line(call):
    with pytest.warns(UserWarning, match="divide them by 255") as caught:
        call()
    assert [each.filename for each in caught] == [__file__]


def test_the_warning_leaves_the_result():
    with pytest.warns(UserWarning, match="0 to 255"):
        lightness = convert([255.0] * 3, "srgb", "lab")[0]
    assert lightness == pytest.approx(116 * (255.055 / 1.055) ** 0.8 - 16, rel=1e-5)


@pytest.mark.parametrize(
    ("array", "space"),
    [
        (RGB * 255, "srgb-linear"),
        (np.rint(RGB * 255), "acescg"),
        (RGB * 4, "xyz"),
        (RGB * 100, "lab"),
        (RGB * 255, "hsv"),
        # 10,000 cd/m², and the sun.
        (RGB * 5.3, "srgb"),
        (stars(100.5), "srgb"),
        (np.dstack([RGB, np.full((150, 130), 255)]), "srgb"),
        (np.full(3, np.inf), "srgb"),
        (noise((9, 3), np.uint8), "srgb"),
    ],
)
def test_other_values_get_no_warning(array, space):
    with warnings.catch_warnings(action="error"):
        convert(array, space, "oklab")


@pytest.mark.parametrize(
    ("color", "source", "options", "words"),
    [
        ([41.2, 21.3, 1.9], "xyz", {}, "divide it by 100"),
        ([1.0, 1.0, 1.0], "srgb", {"tone_map": "photo"}, "is SDR, and tone_map"),
    ],
)
def test_what_is_seldom_meant_gets_a_warning(color, source, options, words):
    with pytest.warns(UserWarning, match=words):
        convert(color, source, "display-p3", **options)
