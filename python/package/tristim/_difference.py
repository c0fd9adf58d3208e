"""How different two pictures or colours look."""

from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import as_flag, as_integer, as_name, as_space
from ._dask import compare_lazily
from ._pillow import is_image, read_image
from ._pixels import as_numpy, channel_order, check_samples, is_dask, place
from ._request import Side, report
from ._space import Space, SpaceLike
from ._xarray import find_channels, is_labelled, without

if TYPE_CHECKING:
    from ._convert import Kept

    class _Options(TypedDict, total=False):
        formula: str
        backend: str
        count_alpha: bool
        channel_axis: int | str


class Comparison(NamedTuple):
    """A comparison in plain values, so that Dask can pickle it and derive task names from it."""

    first: Side
    second: Side
    formula: str
    backend: str
    count_alpha: bool = False

    def resolve(self) -> _native.Comparison:
        first, second = self.first.resolve(), self.second.resolve()
        return _native.Comparison(first, second, self.formula, self.count_alpha, self.backend)


@overload
def difference(
    a: "Kept",
    b: ArrayLike,
    space: SpaceLike,
    space_b: SpaceLike | None = None,
    **options: "Unpack[_Options]",
) -> "Kept": ...
@overload
def difference(
    a: ArrayLike,
    b: "Kept",
    space: SpaceLike,
    space_b: SpaceLike | None = None,
    **options: "Unpack[_Options]",
) -> "Kept": ...
@overload
def difference(
    a: ArrayLike,
    b: ArrayLike,
    space: SpaceLike,
    space_b: SpaceLike | None = None,
    **options: "Unpack[_Options]",
) -> NDArray[np.float32]: ...
def difference(
    a: Any,
    b: Any,
    space: SpaceLike,
    space_b: SpaceLike | None = None,
    *,
    formula: str = "2000",
    backend: str = "auto",
    count_alpha: bool = False,
    channel_axis: Any = -1,
) -> Any:
    """Measures how different two pictures or colours look, at each pixel.

    The result is float32, without the channel axis. A colour with a NaN gives NaN. If
    either input is a Dask array, the result is lazy.

    Args:
        a: Pixels as `convert` takes them, but not grey, or a PIL image.
        b: Pixels of the same size, in any type. Either may also be a single colour.
        space: The space of `a`.
        space_b: The space of `b`. The default is `space`.
        formula: ``"2000"`` (CIEDE2000), ``"76"`` (the distance in Lab), ``"ok"`` (that in Oklab),
            ``"itp"`` (ITU-R BT.2124, for HDR), ``"94"`` (CIE94) or ``"cmc"`` (CMC 2:1). For the
            last two, `a` is the reference.
        backend: As for `convert`.
        count_alpha: Take the larger of a pixel's differences over black and over white. Otherwise
            alpha does not count.
        channel_axis: The axis of the channels in both arrays, or a DataArray's dimension. A single
            colour and a PIL image have their own.

    Raises:
        TypeError: An argument, or an array's samples, have the wrong type.
        ValueError: The sizes differ, or a shape or a name is wrong.

    >>> float(difference([50.0, 3.0, 0.0], [50.0, 0.0, 4.0], "lab", formula="76"))
    5.0
    """
    space = as_space("space", space)
    a, b = (_with_channels_last(each, channel_axis) for each in (a, b))
    first, first_side = _read("a", a, space)
    second, second_side = _read("b", b, space if space_b is None else as_space("space_b", space_b))
    _check_sizes(first.shape, second.shape)
    labelled = [each for each in (a, b) if is_labelled(each) and each.ndim > 1]
    if len(labelled) == 2:
        _check_labels(*labelled)
    comparison = Comparison(
        first_side,
        second_side,
        as_name("formula", formula),
        as_name("backend", backend),
        as_flag("count_alpha", count_alpha),
    )
    if is_dask(first) or is_dask(second):
        comparison.resolve()
        # Dask gives each core a task, so more threads in a task would only compete.
        result = compare_lazily(partial(compare, comparison, True), first, second)
    else:
        result = compare(comparison, False, first, second)
    if not labelled:
        return result
    dims, coords = without(labelled[0], labelled[0].dims[-1])
    return type(labelled[0])(result, coords, dims)


def compare(
    comparison: Comparison, serial: bool, a: NDArray[Any], b: NDArray[Any]
) -> NDArray[np.float32]:
    _check_sizes(a.shape, b.shape)
    pixels = max(a.shape[:-1], b.shape[:-1], key=len)
    a, b = (
        each if each.ndim > len(pixels) else np.broadcast_to(each, pixels + each.shape)
        for each in map(as_numpy, (a, b))
    )
    out = np.empty(pixels, np.float32)
    report(comparison.resolve().run(a, b, out[..., np.newaxis], serial))
    return out


def _with_channels_last(array: Any, axis: Any) -> Any:
    if is_image(array) or (type(axis) is int and axis == -1):
        return array
    if is_labelled(array):
        if array.ndim == 1:
            return array
        return array.transpose(..., find_channels(array, axis, False)[1])
    array = array if is_dask(array) else as_numpy(array)
    if array.ndim < 2:
        return array
    return np.moveaxis(array, place(as_integer("channel_axis", axis), array.ndim), -1)


def _read(role: str, array: Any, space: Space) -> tuple[Any, Side]:
    if is_image(array):
        return read_image(array, space)
    if is_labelled(array):
        array = array.data
    if not is_dask(array):
        array = as_numpy(array, role)
    check_samples(array, role)
    own = space._count
    if array.shape[-1:] not in ((own,), (own + 1,)):
        hint = '; for grey, convert it first with source_channels="gray"' if array.ndim == 2 else ""
        if array.ndim > 2 and array.shape[0] in (own, own + 1):
            hint = "; if axis 0 holds the channels, pass channel_axis=0"
        raise ValueError(
            f"the last axis of {role} must have {own} or {own + 1} channels, "
            f"but the shape is {array.shape}{hint}"
        )
    return array, Side(space, channel_order(space, array.shape[-1] > own))


def _check_sizes(a: tuple[int, ...], b: tuple[int, ...]) -> None:
    # A length that Dask does not know yet is NaN, which is neither less nor greater.
    differ = len(a) != len(b) or any(m < n or m > n for m, n in zip(a[:-1], b[:-1], strict=True))
    if differ and min(len(a), len(b)) > 1:
        raise ValueError(f"the pictures differ in size: a has shape {a}, and b has {b}")


def _check_labels(a: Any, b: Any) -> None:
    """Pixels are paired by their places, so their labels must agree."""
    if a.dims[:-1] != b.dims[:-1]:
        raise ValueError(f"a has the dimensions {a.dims}, but b has {b.dims}; transpose one")
    for name in set(a.dims[:-1]) & set(a.indexes) & set(b.indexes):
        if not a.indexes[name].equals(b.indexes[name]):
            raise ValueError(f"a and b differ in their coordinate {name!r}; align them first")
