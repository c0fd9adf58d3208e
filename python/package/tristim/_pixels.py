"""Arrays of pixels: their types, and where their channels are."""

import sys
from typing import TYPE_CHECKING, Any, TypeGuard, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._arguments import as_integer
from ._space import Space

if TYPE_CHECKING:
    from dask.array import Array

_SAMPLES = frozenset([np.uint8, np.uint16, np.float16, np.float32, np.float64])
_SAMPLE_NAMES = "uint8, uint16, float16, float32 or float64"


# What the channels of a picture are, by its shape after the height and the width.
CHANNELS: dict[tuple[int, ...], str] = {
    (): "gray",
    (1,): "gray",
    (2,): "gray-alpha",
    (3,): "rgb",
    (4,): "rgba",
}
# DLPack's numbers for main memory: plain, pinned for CUDA or ROCm, and managed by CUDA.
_HOST_DEVICES = (1, 3, 11, 13)


def channel_order(space: Space, has_alpha: bool) -> str:
    """The name of a space's channels in their own order."""
    if space._count == 4:
        return "cmyk-alpha" if has_alpha else "cmyk"
    return "rgba" if has_alpha else "rgb"


def is_dask(array: object) -> TypeGuard["Array"]:
    # Whoever has a Dask array has imported its module.
    return isinstance(array, getattr(sys.modules.get("dask.array"), "Array", ()))


def refuse_mask(array: object, role: str) -> None:
    # The first test keeps `numpy.ma` from being imported for a plain array.
    if type(array) is not np.ndarray and isinstance(array, np.ma.MaskedArray):
        raise TypeError(f"{role} has a mask, which would be lost; pass its .data or .filled(...)")


def as_numpy(array: ArrayLike, role: str = "the array") -> NDArray[Any]:
    refuse_mask(array, role)
    if hasattr(array, "__array__") or not hasattr(array, "__dlpack__"):
        return np.asarray(array)
    return _borrow(array, role)


def _borrow(array: Any, role: str) -> NDArray[Any]:
    """A view of an array that offers DLPack."""
    if array.__dlpack_device__()[0] not in _HOST_DEVICES:
        raise TypeError(f"{role} is not in main memory; move it to the CPU first")
    return np.from_dlpack(array)


def as_output(out: object) -> NDArray[Any]:
    """`out` as a NumPy array that shares its memory."""
    if isinstance(out, np.ndarray):
        return out
    if not hasattr(out, "__dlpack__"):
        kind = type(out).__name__
        raise TypeError(f"out must be a NumPy array, one that offers DLPack or a Frame, not {kind}")
    view = _borrow(out, "out")
    # NumPy takes the older form of DLPack, which does not say, to be read-only.
    if not view.flags.writeable and hasattr(out, "__array__"):
        other = np.asarray(out)
        return other if np.may_share_memory(view, other) else view
    return view


def check_samples(array: NDArray[Any], role: str = "the array") -> None:
    if array.dtype.type in _SAMPLES:
        return
    hint = ""
    if array.dtype.kind in "iu":
        codes, values = "np.asarray(array, np.uint8)", "np.asarray(array, float)"
        if isinstance(array, np.ndarray) and array.shape in ((3,), (4,)):
            values = str(array.astype(float).tolist())
            if 0 <= int(array.min()) <= int(array.max()) <= 255:
                codes = f"np.uint8({array.tolist()})"
        hint = f"; say whether these are codes or values: {codes} holds codes, and {values} values"
    raise TypeError(f"{role} holds {array.dtype}, not {_SAMPLE_NAMES}{hint}")


def result_type(dtype: DTypeLike | None) -> np.dtype[Any]:
    result = np.dtype(np.float32 if dtype is None else dtype)
    if result.type not in _SAMPLES:
        raise TypeError(f"dtype must be {_SAMPLE_NAMES}, not {result}")
    return result


def place(axis: object, axes: int) -> int:
    """The channel axis as a negative index among `axes` axes, so that -1 is the last."""
    index = as_integer("channel_axis", axis)
    if not -axes <= index < axes:
        raise ValueError(f"channel_axis is {index}, but there are {axes} axes")
    return index % axes - axes


def lacks_channel_axis(shape: tuple[int, ...], axis: int) -> bool:
    """Whether grey pixels are bare numbers. A picture may also have an axis of one channel."""
    return len(shape) < 3 or not -len(shape) <= axis < len(shape) or shape[axis] != 1


def channels_last(array: Any, own: int, channels: str | None, count: int | None, axis: int) -> Any:
    """A view whose last axis has `count` channels, or else a space's `own` and perhaps alpha."""
    if count == 1 and lacks_channel_axis(array.shape, axis):
        return array[..., np.newaxis]
    shape = array.shape
    if axis != -1:
        array = np.moveaxis(array, place(axis, array.ndim), -1)
    if array.shape[-1:] in (((own,), (own + 1,)) if count is None else ((count,),)):
        return array
    hint = ""
    if array.ndim and np.isnan(array.shape[-1]):
        hint = "; call its compute_chunk_sizes() first"
    elif count is not None and array.ndim:
        raise ValueError(
            f"source_channels={channels!r} is {count} channels, but the array has {array.shape[-1]}"
        )
    elif array.ndim == 2 or array.shape[-1:] == (1,):
        hint = '; for a grey picture, pass source_channels="gray"'
    elif array.shape[-1:] == (2,):
        hint = '; for grey with alpha, pass source_channels="gray-alpha"'
    if axes := [index for index, length in enumerate(shape) if length in (own, own + 1)]:
        hint += f"; if axis {axes[-1]} holds the channels, pass channel_axis={axes[-1]}"
    which = "the last axis" if axis == -1 else f"axis {axis}"
    wanted = count or f"{own} or {own + 1}"
    raise ValueError(f"{which} must have {wanted} channels, but the shape is {shape}{hint}")


def channels_at(array: Any, axis: int) -> Any:
    """The reverse of `channels_last`. Grey pixels get no axis."""
    if array.shape[-1] == 1:
        return array[..., 0]
    return array if axis == -1 else np.moveaxis(array, -1, axis)


def destination(
    out: object, pixels: tuple[int, ...], count: int, axis: int, dtype: DTypeLike | None
) -> tuple[Any, NDArray[Any]]:
    """`out` once it is checked, or a new array; and a view of that with the channels last."""
    shape = (*pixels, count) if axis == -1 else (*pixels[: axis + 1], count, *pixels[axis + 1 :])
    if out is None:
        result = out = np.empty(pixels if count == 1 else shape, result_type(dtype))
    else:
        result, out = cast(Any, out), as_output(out)
        refuse_mask(out, "out")
        if out.dtype.type not in _SAMPLES:
            raise TypeError(f"out holds {out.dtype}, not {_SAMPLE_NAMES}")
        if dtype is not None and np.dtype(dtype) != out.dtype:
            raise TypeError(f"dtype is {np.dtype(dtype)}, but out holds {out.dtype}")
    if out.shape == shape:
        return result, out if axis == -1 else np.moveaxis(out, axis, -1)
    if count == 1 and out.shape == pixels:
        return result, np.asarray(out)[..., np.newaxis]
    hint = ""
    if out.shape == pixels:
        hint = '; for grey, pass target_channels="gray"'
    elif out.ndim == len(shape) and tuple(np.delete(out.shape, axis)) == pixels:
        hint = "; to add or drop alpha, give target_channels"
    wanted = pixels if count == 1 else shape
    raise ValueError(f"out has shape {out.shape}, but the result has {wanted}{hint}")
