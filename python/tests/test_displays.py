"""Exposure, the target's white, dither and measured peaks."""

import pickle

import dask.array as da
import numpy as np
import pytest
import xarray as xr

import tristim
from helpers import assert_same, largest_error, noise, unreadable

LIGHT = "rec2020-linear"


def ramp(*shape):
    codes = np.linspace(2, 6, shape[-1])[:, np.newaxis] + [0.0, 0.3, 0.6]
    return np.broadcast_to(codes / 255, (*shape, 3)).astype(np.float32)


def dither(array, **options):
    return tristim.convert(array, "srgb", "srgb", dtype=np.uint8, dither=True, **options)


def test_exposure_and_white_scale_the_light(backend):
    light = noise((50, 3))
    got = tristim.convert(light, "linear", "scrgb", exposure=-2, target_white=160, backend=backend)
    assert largest_error(got, light / 2) < 1e-6


def test_a_table_takes_what_is_a_function_of_a_colour():
    lut = tristim.Lut.from_conversion("linear", "linear", 2, exposure=-1)
    assert (
        largest_error(tristim.convert([1.0, 0.5, 0.0], "srgb", "srgb", lut=lut), [0.5, 0.25, 0])
        < 1e-6
    )
    with pytest.raises(ValueError, match="whole picture"):
        tristim.Lut.from_conversion("pq", "srgb", tone_map="photo", source_peak="auto")


def test_each_block_keeps_its_mean(backend):
    picture = ramp(64, 320)
    errors = dither(picture, backend=backend) - 255.0 * picture
    assert abs(errors).max() < 1
    assert abs(errors.reshape(4, 16, 20, 16, 3).mean((1, 3))).max() < 0.05


def test_the_pattern_follows_the_place_and_not_the_memory():
    picture = ramp(150, 210)
    whole = dither(picture)
    assert_same(dither(np.asfortranarray(picture)), whole)
    assert_same(dither(picture[::-1].copy()[::-1].astype(np.float64)), whole)
    assert_same(
        np.moveaxis(dither(np.moveaxis(picture, -1, 0).copy(), channel_axis=0), 0, -1), whole
    )
    assert_same(dither(np.stack([picture] * 2)), np.stack([whole] * 2))
    assert_same(dither(picture[70:, 33:], origin=(33, 70)), whole[70:, 33:])
    assert_same(dither(picture[0]), whole[0])
    assert_same(dither(picture[0, 0]), whole[0, 0])


@pytest.mark.parametrize("shape", [(1000, 1), (700, 63), (9001, 2, 2), (2, 3, 70, 90), (50, 1, 1)])
@pytest.mark.parametrize(("channels", "dtype"), [(3, np.float64), (4, np.uint16)])
def test_small_and_narrow_pictures_get_the_corner_of_a_large_ones_pattern(shape, channels, dtype):
    (height, width), origin = shape[-2:], (61, 5)
    pictures = noise((*shape, channels), dtype)
    got = dither(pictures, origin=origin, backend="cpu").reshape(-1, height, width, channels)
    for index in 0, len(got) // 2, -1:
        large = np.zeros((height, 100, channels), dtype)
        large[:, :width] = pictures.reshape(got.shape)[index]
        assert_same(got[index], dither(large, origin=origin, backend="cpu")[:, :width])


def test_a_stack_of_small_pictures_is_one_call(monkeypatch):
    calls, convert_stack = [], tristim._native.convert_stack
    monkeypatch.setattr(
        tristim._native, "convert_stack", lambda *given: calls.append(1) or convert_stack(*given)
    )
    dither(noise((1000, 2, 2, 3)))
    dither(noise((1000, 1, 3)))
    assert len(calls) == 2


def test_a_stack_can_be_dithered_onto_itself():
    stack = noise((3, 20, 20, 3), np.uint8)
    expected = dither(stack, exposure=-1)
    dither(stack, exposure=-1, out=stack[::-1])
    assert_same(stack[::-1], expected)


@pytest.mark.parametrize("shape", [(150, 210), (2, 70, 90), (300,)])
def test_chunks_get_the_pattern_of_the_whole(shape):
    picture = ramp(*shape)
    lazy = dither(da.from_array(picture, 37), origin=(5, 9))
    assert_same(pickle.loads(pickle.dumps(lazy)).compute(), dither(picture, origin=(5, 9)))


def test_dither_on_floats_warns():
    with pytest.warns(UserWarning, match="dither=True does nothing"):
        tristim.convert(ramp(2, 2), "srgb", "lab", dither=True)


def test_files_are_dithered(tmp_path):
    picture = ramp(70, 90)
    tristim.write(tmp_path / "deep.tif", picture, "srgb")
    tristim.write(tmp_path / "a.png", picture, "srgb", depth="u8", dither=True)
    tristim.convert_file(tmp_path / "deep.tif", tmp_path / "b.png", "srgb", depth="u8", dither=True)
    for name in "a.png", "b.png":
        assert_same(tristim.read(tmp_path / name)[0], dither(picture, backend="cpu"))


def scene():
    return 30 * noise((300, 200, 3)) ** 40


def test_the_figures_are_numpys(backend):
    pixels = scene()
    light = 203.0 * pixels.max(-1)
    exact = light.max(), light.mean(), np.percentile(light, 99.99)
    pixels = np.concatenate([pixels, np.full((9, 200, 3), [np.inf, 99, np.nan], np.float32)])
    assert (
        largest_error(np.divide(tristim.measure(pixels, LIGHT, backend=backend), exact), [1] * 3)
        < 0.01
    )


def test_any_kind_of_array_is_measured():
    pixels = scene()
    expected = tristim.measure(pixels, LIGHT)
    assert tristim.measure(pixels.astype(np.float64)[::-1], LIGHT) == expected
    assert tristim.measure(da.from_array(pixels, (40, 30, 2)), LIGHT) == expected
    labelled = xr.DataArray(np.moveaxis(pixels, -1, 0), dims=("band", "y", "x"))
    assert tristim.measure(labelled, LIGHT, channel_axis="band") == expected
    assert tristim.measure(pixels[:0], LIGHT) == (0, 0, 0)
    frame = tristim.Frame([np.full((2, 2), 235, np.uint8)], "gray")
    assert largest_error(tristim.measure(frame, "rec709"), [203] * 3) < 1e-3


def test_an_automatic_peak_is_that_of_the_whole_array(tmp_path):
    pixels = scene()[::-1]
    pixels[:150] /= 8
    options = {"tone_map": "photo", "exposure": -1, "dtype": np.uint16}
    peak = tristim.measure(pixels, LIGHT).peak / 2
    expected = tristim.convert(pixels, LIGHT, "srgb", source_peak=peak, **options)
    for array in pixels, da.from_array(pixels, 100):
        got = tristim.convert(array, LIGHT, "srgb", source_peak="auto", **options)
        assert_same(np.asarray(got), expected)
    tristim.convert(unreadable((4, 3)), LIGHT, "srgb", source_peak="auto", **options)

    tristim.write(tmp_path / "in.tif", pixels, LIGHT)
    paths = tmp_path / "in.tif", tmp_path / "out.png"
    tristim.convert_file(*paths, "srgb", tone_map="photo", exposure=-1, source_peak="auto")
    assert largest_error(tristim.read(paths[1])[0], expected) <= 1


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"exposure": 30}, ValueError, "-20 to 20"),
        ({"exposure": "1"}, TypeError, "number of stops"),
        ({"target_white": 0}, ValueError, "20 to 10000"),
        ({"source_peak": "auto"}, ValueError, "only for a tone map"),
        ({"source_peak": "high", "tone_map": "photo"}, TypeError, 'or "auto"'),
        ({"dither": 1}, TypeError, "True or False"),
        ({"origin": (1, -1)}, ValueError, "must lie in a picture"),
        ({"origin": 3}, TypeError, "a column and a row"),
    ],
)
def test_wrong_keywords(options, error, words):
    with pytest.raises(error, match=words):
        tristim.convert([0.0, 0.0, 0.0], "srgb", "srgb", **options)
