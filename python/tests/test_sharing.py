"""Memory that NumPy does not own: maps of files, and arrays that offer DLPack."""

import mmap
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import tristim
from helpers import DTYPES, assert_same, largest_error, noise
from tristim import Frame, convert

SHAPE = (300, 400, 3)


@pytest.fixture(params=["with the system's list of maps", "without"])
def path(request, tmp_path, monkeypatch):
    if request.param == "without":
        monkeypatch.setattr(tristim._overlap, "_MAPS", Path(tmp_path / "none"))
    noise((2, *SHAPE), np.uint8).tofile(tmp_path / "pixels")
    return tmp_path / "pixels"


def by_numpy(path, offset):
    return np.memmap(path, np.uint8, "r+", offset, SHAPE)


def by_mmap(path, offset):
    with path.open("r+b") as file:
        whole = np.frombuffer(mmap.mmap(file.fileno(), 0), np.uint8)
    return whole[offset : offset + np.prod(SHAPE)].reshape(SHAPE)


@pytest.mark.parametrize("mapped", [by_numpy, by_mmap])
@pytest.mark.parametrize("offsets", [(0, 0), (0, 90_003), (90_003, 0), (0, 360_000)])
@pytest.mark.parametrize("target", ["ycbcr", "lab"])
def test_two_maps_of_one_file(mapped, offsets, target, path):
    source, out = (mapped(path, offset) for offset in offsets)
    wanted = convert(np.array(source), "srgb", target, dtype=np.uint8, backend="cpu")
    convert(source, "srgb", target, out=out, backend="cpu")
    assert_same(np.array(out), wanted)


def test_a_frame_in_a_second_map(path):
    source, planes = by_numpy(path, 0), by_numpy(path, 0).reshape(3, *SHAPE[:2])
    wanted = np.empty_like(planes, subok=False)
    convert(np.array(source), "srgb", "srgb", out=Frame(list(wanted), "yuv444p"), backend="cpu")
    convert(source, "srgb", "srgb", out=Frame(list(planes), "yuv444p"), backend="cpu")
    assert_same(np.array(planes), wanted)


class Tensor:
    """Offers DLPack and nothing else."""

    def __init__(self, array, device=1):
        self._array, self._device = array, device

    def __dlpack__(self, **options):
        return self._array.__dlpack__(**options)

    def __dlpack_device__(self):
        return self._device, 0


def test_dlpack_in_and_out(backend):
    pixels, filled = noise((3, 5, 7)), np.zeros((3, 5, 7), np.float32)
    out, options = Tensor(filled), {"channel_axis": 0, "backend": backend}
    assert convert(Tensor(pixels), "srgb", "lab", out=out, **options) is out
    assert_same(filled, convert(pixels, "srgb", "lab", **options))
    assert not tristim.difference(Tensor(pixels), pixels, "srgb", **options).any()
    with pytest.raises(TypeError, match="move it to the CPU"):
        convert(Tensor(pixels, device=2), "srgb", "lab", **options)


@pytest.mark.parametrize("shape", [(3, 9, 11), (4, 200, 300), (5, 3, 70, 80), (2, 3, 400, 400)])
def test_channels_first_gives_what_channels_last_gives(shape, backend):
    axis, pixels = len(shape) - 3, noise(shape, np.uint16)
    last = np.ascontiguousarray(np.moveaxis(pixels, axis, -1))
    wanted = np.moveaxis(convert(last, "srgb", "oklab", backend="reference"), -1, axis)
    interleaved = np.moveaxis(np.empty_like(last, np.float32), -1, axis)
    for source, out in [(pixels, None), (pixels, interleaved), (np.moveaxis(last, -1, axis), None)]:
        got = convert(source, "srgb", "oklab", out=out, channel_axis=axis, backend=backend)
        assert largest_error(got, wanted) < 2e-6


@pytest.mark.parametrize("given", DTYPES[:4])
@pytest.mark.parametrize("wanted", DTYPES[:4])
def test_planes_get_the_very_bytes_that_packed_pixels_get(given, wanted):
    for count, target in product((3, 4), ("lab", "ycbcr", "hsv", "display-p3")):
        first = noise((count, 30, 41), given)
        last = np.ascontiguousarray(np.moveaxis(first, 0, -1))
        got = convert(first, "srgb", target, dtype=wanted, channel_axis=0, backend="cpu")
        same = convert(last, "srgb", target, dtype=wanted, backend="cpu")
        assert_same(np.moveaxis(got, 0, -1), same)
