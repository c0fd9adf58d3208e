"""Lazy work on Dask arrays. Importing this module does not import Dask."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Table
from ._dither import convert_pictures, dithers
from ._pixels import as_numpy, refuse_mask
from ._request import Request, report


def _whole_pixels(array: Any) -> Any:
    refuse_mask(array._meta, "the array")
    return array.rechunk({array.ndim - 1: -1}) if array.numblocks[-1] > 1 else array


def _without_table(request: Request) -> tuple[Request, Any]:
    """As a task of its own, a table goes once to each worker, and not with every chunk."""
    from dask import delayed

    table = request.look and request.look.lut
    return request.changed(lut=None), table and delayed(table, pure=True)


def convert_lazily(array: Any, request: Request, dtype: np.dtype[Any], channels: int) -> Any:
    from dask import delayed

    array, peak = _whole_pixels(array), None
    if request.measures():
        peak = delayed(_source_peak, pure=True)(measure_lazily(array, request))
    is_dithered = dithers(request, dtype)
    if is_dithered and np.isnan(array.shape).any():
        raise ValueError("dither needs each chunk's place; call compute_chunk_sizes() first")
    request, table = _without_table(request)
    return array.map_blocks(
        partial(dither_chunk if is_dithered else convert_chunk, request, dtype),
        table,
        peak,
        chunks=(*array.chunks[:-1], (channels,)),
        meta=np.empty((0,) * array.ndim, dtype),
    )


def _prepare(
    request: Request, dtype: np.dtype[Any], chunk: ArrayLike, lut: Table | None, peak: float | None
) -> tuple[_native.Request, NDArray[Any], NDArray[Any]]:
    request = (
        request.changed(lut=lut) if peak is None else request.changed(lut=lut, source_peak=peak)
    )
    array, resolved = as_numpy(chunk), request.resolve()
    return resolved, array, np.empty((*array.shape[:-1], resolved.channels()), dtype)


def convert_chunk(
    request: Request, dtype: np.dtype[Any], chunk: ArrayLike, lut: Table | None, peak: float | None
) -> NDArray[Any]:
    resolved, array, out = _prepare(request, dtype, chunk, lut, peak)
    # Dask gives each core a task, so more threads in a task would only compete.
    report(resolved.run(array, out, True, 0))
    return out


def dither_chunk(
    request: Request,
    dtype: np.dtype[Any],
    chunk: ArrayLike,
    lut: Table | None,
    peak: float | None,
    block_info: Any = None,
) -> NDArray[Any]:
    *_, y, x, _ = (0, 0, *(start for start, _ in block_info[0]["array-location"]))
    request = request._replace(origin=(request.origin[0] + x, request.origin[1] + y))
    resolved, array, out = _prepare(request, dtype, chunk, lut, peak)
    convert_pictures(resolved, array, out, serial=True)
    return out


def measure_lazily(array: Any, request: Request) -> Any:
    """A delayed histogram of the whole array."""
    from dask import delayed

    request, table = _without_table(request)
    measure = delayed(partial(_measure_chunk, request), pure=True)
    parts = [measure(chunk, table) for chunk in _whole_pixels(array).to_delayed().ravel()]
    while len(parts) > 1:
        join = delayed(_native.join_histograms, pure=True)
        parts = [join(parts[i : i + 16]) for i in range(0, len(parts), 16)]
    return parts[0]


def _measure_chunk(request: Request, chunk: ArrayLike, lut: Table | None) -> Any:
    histogram, outcome = request.changed(lut=lut).resolve().measure(as_numpy(chunk), True)
    report(outcome)
    return histogram


def _source_peak(histogram: Any) -> float:
    return _native.figures(histogram)[3]


def compare_lazily(compare: Callable[..., NDArray[np.float32]], a: Any, b: Any) -> Any:
    """Applies `compare` to chunks of the same pixels. Either array may be a single colour."""
    import dask.array as da

    axes = max(a.ndim, b.ndim) - 1
    operands = []
    for channel_axis, array in enumerate((a, b), axes):
        operands += [_whole_pixels(da.asarray(array)), (*range(array.ndim - 1), channel_axis)]
    meta = np.empty((0,) * axes, np.float32)
    return da.blockwise(compare, tuple(range(axes)), *operands, concatenate=True, meta=meta)
