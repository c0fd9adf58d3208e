"""Lazy work on Dask arrays. Importing this module does not import Dask."""

import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Table
from ._pixels import as_numpy, refuse_mask
from ._request import Request, report

if TYPE_CHECKING:
    from dask.array import Array


def is_dask(array: object) -> TypeGuard["Array"]:
    # Whoever has a Dask array has imported its module.
    return isinstance(array, getattr(sys.modules.get("dask.array"), "Array", ()))


def _whole_pixels(array: Any) -> Any:
    refuse_mask(array._meta, "the array")
    return array.rechunk({array.ndim - 1: -1}) if array.numblocks[-1] > 1 else array


def convert_lazily(array: Any, request: Request, dtype: np.dtype[Any], channels: int) -> Any:
    array, tables = _whole_pixels(array), []
    if request.look is not None and request.look.lut is not None:
        from dask import delayed

        # As a task of its own, a table goes once to each worker, and not with every chunk.
        tables.append(delayed(request.look.lut, pure=True))
        request = request._replace(look=request.look._replace(lut=None))
    return array.map_blocks(
        partial(convert_chunk, request, dtype),
        *tables,
        chunks=(*array.chunks[:-1], (channels,)),
        meta=np.empty((0,) * array.ndim, dtype),
    )


def convert_chunk(
    request: Request, dtype: np.dtype[Any], chunk: ArrayLike, lut: Table | None = None
) -> NDArray[Any]:
    if request.look is not None:
        request = request._replace(look=request.look._replace(lut=lut))
    array, resolved = as_numpy(chunk), request.resolve()
    out = np.empty((*array.shape[:-1], resolved.channels()), dtype)
    # Dask gives each core a task, so more threads in a task would only compete.
    report(resolved.run(array, out, True, 0))
    return out


def compare_lazily(compare: Callable[..., NDArray[np.float32]], a: Any, b: Any) -> Any:
    """Applies `compare` to chunks of the same pixels. Either array may be a single colour."""
    import dask.array as da

    axes = max(a.ndim, b.ndim) - 1
    operands = []
    for channel_axis, array in enumerate((a, b), axes):
        operands += [_whole_pixels(da.asarray(array)), (*range(array.ndim - 1), channel_axis)]
    meta = np.empty((0,) * axes, np.float32)
    return da.blockwise(compare, tuple(range(axes)), *operands, concatenate=True, meta=meta)
