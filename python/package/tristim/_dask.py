"""Lazy conversion of Dask arrays. Importing this module does not import Dask."""

import sys
from functools import partial
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._request import Request, as_numpy, refuse_mask, run

if TYPE_CHECKING:
    from dask.array import Array


def is_dask(array: object) -> TypeGuard["Array"]:
    # Whoever has a Dask array has imported its module.
    return isinstance(array, getattr(sys.modules.get("dask.array"), "Array", ()))


def convert_lazily(array: Any, request: Request, dtype: np.dtype[Any], channels: int) -> Any:
    refuse_mask(array._meta, "the array")
    if array.numblocks[-1] > 1:
        array = array.rechunk({array.ndim - 1: -1})
    return array.map_blocks(
        partial(convert_chunk, request, dtype),
        chunks=(*array.chunks[:-1], (channels,)),
        meta=np.empty((0,) * array.ndim, dtype),
    )


def convert_chunk(request: Request, dtype: np.dtype[Any], chunk: ArrayLike) -> NDArray[Any]:
    array, resolved = as_numpy(chunk), request.resolve()
    out = np.empty((*array.shape[:-1], resolved.channels()[1]), dtype)
    # Dask gives each core a task, so more threads in a task would only compete.
    run(resolved, array, out, serial=True)
    return out
