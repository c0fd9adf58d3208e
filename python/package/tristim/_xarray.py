"""The labels of xarray's DataArray. Importing this module does not import xarray."""

import sys
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, TypeGuard

from ._pixels import lacks_channel_axis, place
from ._request import Side

if TYPE_CHECKING:
    from xarray import DataArray


def is_labelled(array: object) -> TypeGuard["DataArray"]:
    return isinstance(array, getattr(sys.modules.get("xarray"), "DataArray", ()))


def find_channels(array: "DataArray", axis: Any, is_gray: bool) -> tuple[int, Hashable]:
    """The channel axis and its name, from either. A grey array may have no such axis yet."""
    if isinstance(axis, str):
        if axis in array.dims:
            return array.dims.index(axis), axis
        if is_gray:
            return -1, axis
        raise ValueError(f"channel_axis is {axis!r}, but the dimensions are {array.dims}")
    if is_gray and lacks_channel_axis(array.shape, axis):
        if "channel" in array.dims:
            raise ValueError("name the result's new dimension with channel_axis")
        return axis, "channel"
    return axis, array.dims[place(axis, array.ndim)]


def without(array: "DataArray", dimension: Hashable) -> tuple[list[Hashable], Any]:
    """The other dimensions, and the coordinates that do not lie along this one."""
    along = [name for name, each in array.coords.items() if dimension in (name, *each.dims)]
    return [name for name in array.dims if name != dimension], array.drop_vars(along).coords


def relabel(array: "DataArray", result: Any, dimension: Hashable, axis: int, side: Side) -> Any:
    """`result` with the labels of `array`. Those of the channels become the target's."""
    dims, coords = without(array, dimension)
    if result.ndim > len(dims):
        dims.insert(axis % result.ndim, dimension)
    labelled = type(array)(result, coords, dims, array.name, array.attrs)
    if dimension not in dims or dimension not in array.indexes:
        return labelled
    labels, count = array[dimension], result.shape[axis]
    # Numbers, such as a raster's bands 1, 2 and 3, are as true as they were.
    if labels.dtype.kind in "iu" and labels.size == count:
        return labelled.assign_coords({dimension: labels.variable})
    names = [channel.name for channel in side.space.channels] if count > 2 else ["gray"]
    if side.channels.strip().lower().startswith("b"):
        names.reverse()
    return labelled.assign_coords({dimension: [*names, "alpha"][:count]})
