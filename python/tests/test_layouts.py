"""However an array lies in memory, the result is that of a plain copy of it."""

import sys

import numpy as np
import pytest

from helpers import DTYPES, assert_same, noise, run_python
from tristim import convert

# More pixels than one thread's band of 2^14, and than a shared band of 2^21.
MEDIUM, LARGE = (131, 257), (1025, 2049)


def embed(array, shape, index):
    whole = np.zeros(shape, array.dtype)
    whole[index] = array
    return whole[index]


def unaligned(array):
    moved = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    moved[...] = array
    return moved


# Each gives the same values as an array of shape (h, w, c), laid out in another way.
LAYOUTS = {
    "cropped": lambda a: embed(a, np.add(a.shape, (2, 5, 0)), np.s_[1:-1, 2:-3]),
    "stepped": lambda a: embed(a, np.multiply(a.shape, (2, 3, 2)), np.s_[::2, ::3, ::2]),
    "padded pixels": lambda a: embed(a, np.add(a.shape, (0, 0, 1)), np.s_[..., :-1]),
    "upside down": lambda a: a[::-1].copy()[::-1],
    "all reversed": lambda a: np.flip(np.flip(a).copy()),
    "planar": lambda a: np.moveaxis(np.moveaxis(a, -1, 0).copy(), 0, -1),
    "fortran": np.asfortranarray,
    "unaligned": unaligned,
    "byte-swapped": lambda a: a.astype(a.dtype.newbyteorder()),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(*MEDIUM, 3), (5, 2, 4)])
def test_any_layout_in_and_out(layout, dtype, shape):
    rgb, lay_out = noise(shape, dtype), LAYOUTS[layout]
    expected = convert(rgb, "srgb", "yiq", dtype=dtype)
    assert_same(convert(lay_out(rgb), "srgb", "yiq", dtype=dtype), expected)
    out = lay_out(np.zeros_like(rgb))
    assert convert(rgb, "srgb", "yiq", out=out) is out
    assert_same(out.astype(dtype), expected)


def test_random_views_of_one_buffer_change_only_the_target():
    rng = np.random.default_rng(1)

    def view(shape):
        order = rng.permutation(4) if rng.random() < 0.3 else np.arange(4)
        lengths, steps = np.array(shape)[order], rng.choice([1, 1, 1, 1, 2, -1], 4)
        padded = lengths * abs(steps) + rng.choice([0, 0, 0, 1], 4)
        start = rng.choice([0, 1, 3, 3000])
        index = tuple(np.s_[::step] for step in steps), tuple(np.s_[:n] for n in lengths)

        def of(buffer):
            block = buffer[start : start + padded.prod()].reshape(padded)
            return block[index[0]][index[1]].transpose(np.argsort(order))

        return of

    original = noise(1 << 22)
    for _ in range(60):
        shape = (rng.integers(1, 4), rng.integers(90, 130), rng.integers(90, 130), 3)
        source, target = view(shape), view(shape)
        actual, expected = original.copy(), original.copy()
        target(expected)[...] = np.flip(source(original), -1)
        convert(source(actual), "xyz", "xyz", out=target(actual), target_channels="bgr")
        assert np.array_equal(actual, expected)


@pytest.mark.parametrize("shape", [(3,), (1, 4), (2, 1, 3, 1, 5, 3), (0, 3), (4, 0, 2, 4)])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_any_leading_axes(shape, dtype, backend):
    rgb = noise(shape, dtype)
    result = convert(rgb, "srgb", "srgb", dtype=dtype, backend=backend)
    assert_same(result, rgb)


def test_read_only_broadcast_and_mapped_arrays(tmp_path):
    row = noise((MEDIUM[1], 3))
    expected = np.tile(convert(row, "srgb", "hsv"), (MEDIUM[0], 1, 1))
    repeated = np.broadcast_to(row, expected.shape)
    assert_same(convert(repeated, "srgb", "hsv"), expected)
    np.save(tmp_path / "rgb.npy", repeated)
    assert_same(convert(np.load(tmp_path / "rgb.npy", mmap_mode="r"), "srgb", "hsv"), expected)
    grey = np.broadcast_to(row[:, :1], row.shape)
    assert_same(convert(grey, "srgb", "hsv")[:, 2], row[:, 0])


@pytest.mark.parametrize("layout", ["cropped", "planar", "unaligned"])
@pytest.mark.parametrize("dtype", [np.uint8, np.float32, np.float64])
def test_out_may_be_the_input(layout, dtype, backend):
    rgb = noise((*MEDIUM, 3), dtype)
    expected = convert(rgb, "srgb", "hsv", dtype=dtype, backend=backend)
    array = LAYOUTS[layout](rgb)
    assert_same(convert(array, "srgb", "hsv", out=array, backend=backend), expected)


@pytest.mark.parametrize(("source", "target"), [(np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:])])
def test_a_shifted_out_over_several_bands(source, target):
    array = noise((*LARGE, 3), np.uint8)
    expected = array[source, :, ::-1].copy()
    convert(array[source], "srgb", "srgb", out=array[target], target_channels="bgr")
    assert np.array_equal(array[target], expected)


def test_an_overlap_that_looks_harmless_where_the_bands_meet():
    # The two bands meet in the middle row, which stays in its place while the others swap.
    array = noise((3, 10_000, 3))
    expected = array[::-1].copy()
    assert_same(convert(array[::-1], "xyz", "xyz", out=array), expected)


@pytest.mark.gpu
def test_several_bands_on_the_gpu():
    array = noise((*LARGE, 3), np.uint8)
    expected = array[..., ::-1].copy()
    convert(array, "srgb", "srgb", out=array, target_channels="bgr", backend="gpu")
    assert np.array_equal(array, expected)


@pytest.mark.parametrize(("source", "target"), [(np.uint8, np.float32), (np.float64, np.uint16)])
def test_out_of_another_type_over_the_input(source, target):
    rgb = noise((*MEDIUM, 3), source)
    memory = np.zeros(rgb.size * 8, np.uint8)
    array, out = (memory.view(dtype)[: rgb.size].reshape(rgb.shape) for dtype in (source, target))
    array[...] = rgb
    assert_same(convert(array, "srgb", "yiq", out=out), convert(rgb, "srgb", "yiq", dtype=target))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory from /proc")
def test_no_whole_copy_is_made():
    growth = run_python(
        """
        def peak():
            return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) << 10

        a, b = np.ones((2, 1024, 1024, 4), np.float32)
        wide = np.ones(a.shape)
        tristim.convert(a[:64], "xyz", "xyz", out=a[:64])
        before = peak()
        # Only the last, a flip in place, needs a copy. It shows that one would be seen.
        for array, out in (a, b), (a, a), (a[:, ::-1], b), (wide, wide), (a[::-1], a):
            tristim.convert(array, "xyz", "xyz", out=out)
            print((peak() - before) / a.nbytes)
        """,
        RAYON_NUM_THREADS="2",
    )
    assert [float(share) > 0.25 for share in growth] == [False, False, False, False, True]
