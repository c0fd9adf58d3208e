"""What a caller gives as pixels, brought into one form."""

from typing import Any

import numpy as np

from ._frame import Frame
from ._pillow import is_image, read_image
from ._pixels import as_numpy, channel_order, channels_last, check_samples, is_dask
from ._request import Side
from ._space import Space


def read_source(
    array: Any, space: Space, channels: str | None, count: int | None, alpha: str, axis: int
) -> tuple[Any, Side, bool]:
    """A frame, or pixels with their channels last; what they mean; and whether they are lazy."""
    lazy = False
    if type(array) is not np.ndarray:
        if isinstance(array, Frame):
            if channels is not None:
                raise TypeError("a Frame takes no source_channels, since its layout says them")
            return array, Side(space), False
        if is_image(array):
            (array, own), axis = read_image(array, space), -1
            alpha = own.alpha if alpha == "straight" else alpha
            if channels is None:
                return array, Side(space, own.channels, alpha), False
            if count != array.shape[-1]:
                raise ValueError(f"source_channels={channels!r}, but the image is {own.channels}")
        elif not (lazy := is_dask(array)):
            array = as_numpy(array)
    check_samples(array)
    array = channels_last(array, space._count, channels, count, axis)
    if channels is None:
        channels = channel_order(space, array.shape[-1] > space._count)
    return array, Side(space, channels, alpha), lazy
