"""Differences, against scikit-image and coloraide, and on each kind of array."""

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from coloraide.everything import ColorAll
from PIL import Image
from skimage import color

from helpers import assert_same, largest_error, noise, unreadable
from tristim import convert, difference, last_backend

A, B = noise((150, 130, 3), np.uint8), noise((150, 130, 4), seed=1)


@pytest.mark.parametrize("spread", [1, 0.02])
def test_ciede2000_is_that_of_scikit_image(spread, backend):
    first = noise((5000, 3)) * np.float32([100, 256, 256]) - np.float32([0, 128, 128])
    first[:50, 1:] = 0
    second = first + (first[::-1] - first) * np.float32(spread)
    hues = [np.degrees(np.arctan2(each[:, 2], each[:, 1])) for each in (first, second)]
    # The formula jumps where the hues are opposite.
    is_steady = abs(abs(hues[0] - hues[1]) - 180) > 0.1
    theirs = color.deltaE_ciede2000(first.astype(float), second.astype(float))
    ours = difference(first, second, "lab", backend=backend)
    assert (ours.dtype, last_backend()) == (np.float32, backend)
    within = 2e-5 if backend == "reference" else 2e-3
    assert largest_error(ours[is_steady], theirs[is_steady]) < within


@pytest.mark.parametrize(
    ("formula", "options", "within"),
    [
        ("2000", {"space": "lab-d65"}, 2e-3),
        ("76", {"space": "lab-d65"}, 2e-3),
        ("ok", {}, 2e-5),
        ("itp", {}, 0.05),
    ],
)
def test_each_formula_is_that_of_coloraide(formula, options, within, backend):
    theirs = [
        ColorAll("srgb", a / 255).delta_e(
            ColorAll("display-p3", b[:3].tolist()), method=formula, **options
        )
        for a, b in zip(A[0], B[0], strict=True)
    ]
    ours = difference(A[0], B[0], "srgb", "display-p3", formula=formula, backend=backend)
    assert largest_error(ours, theirs) < within


def test_any_strides(backend):
    expected = difference(A, B, "srgb", backend=backend)
    assert expected.shape == A.shape[:2]
    assert_same(
        difference(np.asfortranarray(A), B.astype(">f8"), "srgb", backend=backend), expected
    )
    assert_same(difference(A[::-1], B[::-1, :, :3], "srgb", backend=backend), expected[::-1])


def test_a_single_color():
    expected = difference(A, np.tile(B[0, 0], (150, 130, 1)), "srgb")
    assert_same(difference(A, B[0, 0], "srgb"), expected)
    assert_same(difference(A[0, 0], B[0, 0], "srgb"), expected[0, 0])
    assert largest_error(difference(B[0, 0], da.from_array(A, 99), "srgb"), expected) < 1e-4


def test_nothing_and_nan(backend):
    assert difference(A[:0], B[:0], "srgb", backend=backend).shape == (0, 130)
    result = difference([[np.nan, 0, 0], [1, 1, 1]], [1.0, 1.0, 1.0, 0.0], "srgb", backend=backend)
    assert_same(result, np.float32([np.nan, 0]))


@pytest.mark.parametrize("chunks", [None, -1, (40, 130, 1)])
def test_dask(chunks):
    b = B if chunks is None else da.from_array(B, chunks)
    lazy = difference(da.from_array(A, (64, 100, 2)), b, "srgb", "rec709", formula="ok")
    assert (type(lazy), lazy.dtype, lazy.shape) == (da.Array, np.float32, A.shape[:2])
    assert_same(lazy.compute(), difference(A, B, "srgb", "rec709", formula="ok"))


def test_dask_computes_nothing_and_names_each_task():
    a = unreadable((5, 3))
    changes = [{}, {}, {"formula": "76"}, {"space_b": "lab"}, {"backend": "cpu"}]
    assert len({difference(a, a, "srgb", **change).name for change in changes}) == 4


def test_labels_are_kept_and_must_agree():
    a = xr.DataArray(A, {"x": np.arange(130), "band": list("RGB")}, ("y", "x", "band"))
    result = difference(B, a.chunk(y=50), "srgb")
    assert (result.dims, list(result.coords)) == (("y", "x"), ["x"])
    assert result.chunks
    assert_same(result.values, difference(B, A, "srgb"))
    with pytest.raises(ValueError, match="coordinate 'x'"):
        difference(a, a[:, ::-1], "srgb")
    with pytest.raises(ValueError, match="transpose"):
        difference(a[:130], a[:130].transpose("x", "y", "band"), "srgb")


def test_images_are_read_by_their_mode():
    grey = Image.fromarray(A[..., 0])
    assert difference(grey, grey.convert("RGB"), "srgb").max() < 1e-3
    assert difference(grey, convert(grey, "srgb", "lab"), "srgb", "lab").max() < 1e-3


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"b": B[1:]}, ValueError, r"differ in size: .*\(150, 130, 3\), and b has \(149, 130, 4\)"),
        ({"b": B[0]}, ValueError, "differ in size"),
        ({"b": unreadable((1, 130, 3))}, ValueError, "differ in size"),
        ({"b": unreadable(B.shape), "formula": "99"}, ValueError, "choose from 2000, 76, ok, itp"),
        ({"a": A[..., 0]}, ValueError, "last axis of a .* for grey"),
        ({"b": [75, 16, -12]}, TypeError, r"b holds int.*\[75.0, 16.0, -12.0\]"),
        ({"formula": 2000}, TypeError, "formula must be a str"),
        ({"space_b": "labb"}, ValueError, "did you mean"),
    ],
)
def test_bad_arguments(change, error, message):
    with pytest.raises(error, match=message):
        difference(**{"a": A, "b": B, "space": "srgb"} | change)


def test_alpha_counts_on_request(backend):
    clear, others = np.uint8([0, 0, 0, 0]), np.uint8([[0, 0, 0, 255], [255, 255, 255, 0]])
    for count_alpha, wanted in [(False, [0, 100]), (True, [100, 0])]:
        options = {"formula": "76", "backend": backend, "count_alpha": count_alpha}
        assert largest_error(difference(others, clear, "srgb", **options), wanted) < 1e-3


def test_the_channels_may_be_on_any_axis():
    a, b = noise((5, 7, 3)), noise((5, 7, 3), seed=1)
    first, second = (np.moveaxis(each, -1, 0) for each in (a, b))
    for other, same in [(second, b), (da.from_array(second), b), (b[0, 0], b[0, 0])]:
        got = np.asarray(difference(first, other, "srgb", channel_axis=0))
        assert largest_error(got, difference(a, same, "srgb")) == 0
