import sys

import dask
import dask.array as da
import numpy as np
import pytest

from helpers import assert_same, noise, run_python, unreadable
from tristim import Curve, Lut, Space, convert

RGBA = noise((4, 30, 20, 4), np.uint8)


@pytest.mark.parametrize(
    "chunks", [-1, (1, 16, 7, 4), (3, 30, 20, 1), ((4,), (0, 29, 1), (20,), (1, 0, 3))]
)
def test_any_chunks(chunks, backend):
    source = da.from_array(RGBA, chunks)
    lazy = convert(source, "srgb", "lab", backend=backend)
    assert isinstance(lazy, da.Array)
    assert (lazy.dtype, lazy.chunks) == (np.float32, (*source.chunks[:-1], (4,)))
    assert_same(lazy.compute(), convert(RGBA, "srgb", "lab", backend=backend))


def test_a_single_color_in_three_chunks():
    lazy = convert(da.from_array(np.array([0.0, 0.5, 0.5]), 1), "srgb", "hsv")
    assert lazy.compute().tolist() == [180, 1, 0.5]


def test_chunks_of_unknown_size():
    pixels = RGBA.reshape(-1, 4)
    source = da.from_array(pixels, (500, 2))
    lazy = convert(source[source[:, 3] > 99], "srgb", "hsv")
    assert_same(lazy.compute(), convert(pixels[pixels[:, 3] > 99], "srgb", "hsv"))


@pytest.mark.filterwarnings("ignore:the picture is SDR")
def test_each_option_reaches_the_chunks_and_their_names():
    def cinema(gamma):
        return Space.rgb([(0.68, 0.32), (0.265, 0.69), (0.15, 0.06)], "c", Curve.table(gamma))

    def table(seed):
        return Lut.from_array(noise((3, 3, 3, 3), seed=seed))

    def variants():
        base = {"source": "srgb", "target": "lch@d50"}
        return [
            base | change
            for change in [
                {},
                {"source": cinema([0, 0.2, 1])},
                {"source": cinema([0, 0.3, 1])},
                {"target": "lch"},
                {"dtype": np.uint16},
                {"backend": "reference"},
                {"adaptation": "cat16"},
                {"undefined_hue": True},
                {"source_channels": "bgra"},
                {"target_channels": "bgr"},
                {"source_alpha": "premultiplied"},
                {"target_alpha": "premultiplied"},
                {"target": "srgb", "target_channels": "gray"},
                {"channel_axis": 0},
                {"tone_map": "photo"},
                {"tone_map": "bt2390"},
                {"tone_map": "photo", "source_peak": 4000},
                {"tone_map": "photo", "target_peak": 100},
                {"source": "rec2020", "target": "srgb", "gamut_map": "fit"},
                {"source": "rec2020", "target": "srgb", "gamut_map": "css"},
                {"lut": table(0)},
                {"lut": table(1)},
                {"lut": table(0), "lut_from": "acescct"},
                {"lut": table(0), "lut_to": "rec709"},
            ]
        ]

    array = RGBA.copy()
    array[0] = 128
    source = da.from_array(array, (2, 30, 20, 4))
    lazy = [convert(source, **options) for options in variants()]
    assert len({each.name for each in lazy}) == len(lazy)
    assert [convert(source, **options).name for options in variants()] == [a.name for a in lazy]
    for each, result, options in zip(lazy, dask.compute(*lazy), variants(), strict=True):
        assert (each.shape, each.dtype) == (result.shape, result.dtype)
        assert_same(result, convert(array, **options))


def test_nothing_is_computed_until_asked():
    lazy = convert(unreadable((5, 3)), "srgb", "lab")
    with pytest.raises(pytest.fail.Exception, match="it was computed"):
        lazy.compute(scheduler="synchronous")


@pytest.mark.parametrize(
    ("array", "options", "error", "message"),
    [
        (unreadable((5, 3)), {"backend": "tpu"}, ValueError, "no back end"),
        (unreadable((5, 3)), {"dtype": int}, TypeError, "dtype must be"),
        (unreadable((5, 3)), {"out": np.zeros((5, 3))}, TypeError, "store"),
        (unreadable((5, 3)), {"gamut_map": "css"}, ValueError, "no gamut"),
        (unreadable((5, 3)), {"target_channels": "gray"}, ValueError, "RGB space"),
        (unreadable((5, 2)), {}, ValueError, "3 or 4 channels"),
        (unreadable((5, np.nan)), {}, ValueError, "compute_chunk_sizes"),
        (unreadable((5, 3)).astype(np.int32), {}, TypeError, "holds int32"),
        (da.ma.masked_equal(unreadable((5, 3)), 0), {}, TypeError, "has a mask"),
    ],
)
def test_errors_come_at_the_call(array, options, error, message):
    with pytest.raises(error, match=message):
        convert(array, "srgb", "lab", **options)


def test_dask_is_not_imported_and_a_client_needs_no_gpu():
    words = run_python(
        """
        tristim.convert(noise(3), "srgb", "lab")
        print(not {"dask", "xarray", "PIL"}.isdisjoint(sys.modules))
        import dask.array as da
        print(tristim.convert(da.zeros((9, 3)), "srgb", "lab", backend="gpu").dtype)
        """,
        WGPU_ADAPTER_NAME="no such adapter",
    )
    assert words == ["False", "float32"]


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_a_task_uses_one_thread():
    (threads,) = run_python(
        """
        import dask.array as da
        lazy = tristim.convert(da.zeros((6, 1 << 16, 3), chunks=(1, -1, -1)), "srgb", "yiq")
        lazy.compute(num_workers=2)
        print(pool_threads()[0])
        """,
        RAYON_NUM_THREADS="8",
    )
    assert threads in ("1", "2")
