"""Conversions with dither, in which each pixel's place counts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._frame import _plain, convert_frames
from ._overlap import locate
from ._request import Request, report, warn

# In rows of fewer pixels, the engine spends its time on starting them.
_NARROW = 64
# A call for each picture of a stack costs about as much as converting so many pixels.
_SMALL = 1 << 16


def dithers(request: Request, dtype: np.dtype[Any]) -> bool:
    """Whether a result of this type gets dither. It warns if that is asked for in vain."""
    is_asked = request.look is not None and request.look.dither
    if is_asked and dtype.kind != "u":
        text = f"the result is {dtype}, so dither=True does nothing; pass dtype=np.uint8"
        warn(text, UserWarning)
    return is_asked and dtype.kind == "u"


def convert_pictures(
    request: _native.Request, array: NDArray[Any], out: NDArray[Any], serial: bool = False
) -> None:
    """Takes the two axes before the channels for rows and columns, and any others for a stack."""
    height, width = (1, 1, *array.shape[:-1])[-2:]
    is_slow = (height > 1 and width < _NARROW) or (array.ndim > 3 and width * height < _SMALL)
    if is_slow and array.size and _native.takes_stacks(request):
        _convert_together(request, array, out, (width, height), serial)
        return
    if array.ndim > 3:
        if not _native.is_distinct(out):
            raise ValueError("the strides of out lay its elements over each other")
        here, there = locate(array, out)
        if here.shift_to(there) != 0 or np.may_share_memory(array, out):
            array = array.copy()
    picture = (np.newaxis,) * (3 - array.ndim)
    for index in np.ndindex(array.shape[:-3]):
        convert_frames(request, array[index][picture], out[index][picture], serial)


def _convert_together(
    request: _native.Request,
    array: NDArray[Any],
    out: NDArray[Any],
    size: tuple[int, int],
    serial: bool,
) -> None:
    """Converts all the pictures as one run of pixels, with the same result."""
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    if not _native.is_distinct(out):
        raise ValueError("the strides of out lay its elements over each other")
    with np.errstate(over="ignore"):
        pixels = np.ascontiguousarray(array, _plain(array)).reshape(1, -1, array.shape[-1])
    result = np.empty((*pixels.shape[:2], out.shape[-1]), _plain(out))
    outcome = _native.convert_stack(request, pixels, result, size, serial)
    out[...] = result.reshape(out.shape)
    report(outcome)
