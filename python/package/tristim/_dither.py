"""Conversions with dither, in which each pixel's place counts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._frame import convert_frames
from ._overlap import locate
from ._request import Request, warn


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
    if array.ndim > 3:
        if not _native.is_distinct(out):
            raise ValueError("the strides of out lay its elements over each other")
        here, there = locate(array, out)
        if here.shift_to(there) != 0 or np.may_share_memory(array, out):
            array = array.copy()
    picture = (np.newaxis,) * (3 - array.ndim)
    for index in np.ndindex(array.shape[:-3]):
        convert_frames(request, array[index][picture], out[index][picture], serial)
