"""The package's one conversion call."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, Protocol, TypedDict, TypeVar, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._dask import convert_lazily, is_dask
from ._request import Request, Side, as_numpy, refuse_mask, run
from ._space import Space, SpaceLike, is_profile

if TYPE_CHECKING:

    class _Chunked(Protocol):
        """A Dask array, described so that type checkers do not need Dask installed."""

        def __dask_graph__(self) -> Any: ...
        @property
        def numblocks(self) -> Any: ...

    _Lazy = TypeVar("_Lazy", bound=_Chunked)

    class _Options(TypedDict, total=False):
        dtype: DTypeLike | None
        backend: str
        adaptation: str
        undefined_hue: bool
        source_channels: str | None
        target_channels: str | None
        source_alpha: str
        target_alpha: str


_SAMPLES = frozenset([np.uint8, np.uint16, np.float16, np.float32, np.float64])
_SAMPLE_NAMES = "uint8, uint16, float16, float32 or float64"
# Looking up a name takes as long as converting a small tile.
_named_space = lru_cache(maxsize=256)(Space)


@overload
def convert(
    array: "_Lazy", source: SpaceLike, target: SpaceLike, **options: "Unpack[_Options]"
) -> "_Lazy": ...
@overload
def convert(
    array: ArrayLike,
    source: SpaceLike,
    target: SpaceLike,
    *,
    out: NDArray[Any] | None = None,
    **options: "Unpack[_Options]",
) -> NDArray[Any]: ...
def convert(
    array: Any,
    source: SpaceLike,
    target: SpaceLike,
    *,
    dtype: DTypeLike | None = None,
    out: NDArray[Any] | None = None,
    backend: str = "auto",
    adaptation: str = "bradford",
    undefined_hue: bool = False,
    source_channels: str | None = None,
    target_channels: str | None = None,
    source_alpha: str = "straight",
    target_alpha: str = "straight",
) -> Any:
    """Converts colours from one space to another.

    Floats hold the values themselves, such as RGB from 0 to 1, L from 0 to 100 and hues in degrees,
    and are never clipped. Integers hold codes that span each channel's range. float64 is read and
    written with the precision of float32.

    Args:
        array: uint8, uint16, float16, float32 or float64, with any leading axes and any strides.
            The last axis has 3 channels, or 4 with alpha. A Dask array gives a lazy Dask array.
        source: The array's space: a `Space`, a name such as ``"srgb"`` or ``"lab@d50"``, or the
            path of a matrix or grey ICC profile.
            `spaces` lists them.
        target: The result's space.
        dtype: The result's type. The default is float32, or that of `out`.
        out: A NumPy array to fill and return. It may be `array`, or overlap it.
        backend: ``"auto"``, ``"gpu"``, ``"cpu"`` or ``"reference"``. `last_backend` says which
            one ran.
        adaptation: How colours move between two whites: ``"bradford"``, ``"cat02"``, ``"cat16"``
            or ``"none"``.
        undefined_hue: Give a grey the hue -1 instead of 0, in floats.
        source_channels: The order of the last axis: ``"rgb"``, ``"rgba"``, ``"bgr"`` or
            ``"bgra"``. ``"rgb"`` stands for any space's own order, which is the default.
        target_channels: The same for the result, which may add or drop alpha. The default is the
            target's own order, with alpha if `array` has it.
        source_alpha: ``"straight"``, or ``"premultiplied"`` if the stored values have been
            multiplied by alpha.
        target_alpha: The same for the result.

    Raises:
        TypeError: An argument, or an array's samples, have the wrong type.
        ValueError: A shape or a name is wrong, or `out` cannot be written. Nothing is changed.
        RuntimeError: `backend` is ``"gpu"``, and there is no adapter or the device fails.

    Warns:
        RuntimeWarning: `backend` is ``"auto"``, and the CPU took over from a GPU that failed.

    >>> convert(np.array([255, 0, 0], np.uint8), "srgb", "hsl").tolist()
    [0.0, 1.0, 0.5]
    """
    lazy = is_dask(array)
    if not lazy:
        array = as_numpy(array)
    _check_array(array)
    own_order = "rgb" if array.shape[-1] == 3 else "rgba"
    request = Request(
        _side("source", source, source_channels, own_order, source_alpha),
        _side("target", target, target_channels, own_order, target_alpha),
        _name("backend", backend),
        _name("adaptation", adaptation),
        _flag("undefined_hue", undefined_hue),
    )
    resolved = request.resolve()
    read, written = resolved.channels()
    if read != array.shape[-1]:
        raise ValueError(
            f"source_channels={source_channels!r} is {read} channels, "
            f"but the array has {array.shape[-1]}"
        )
    shape = (*array.shape[:-1], written)
    if lazy:
        if out is not None:
            raise TypeError("a Dask array takes no out; write the result with its store method")
        return convert_lazily(array, request, _result_type(dtype), written)
    if out is None:
        out = np.empty(shape, _result_type(dtype))
    else:
        _check_out(out, shape, dtype)
    run(resolved, array, out, serial=False)
    return out


def _check_array(array: NDArray[Any]) -> None:
    if array.dtype.type not in _SAMPLES:
        hint = ""
        if array.dtype.kind in "iu":
            hint = "; say whether these are codes or values, as in np.asarray(array, np.uint8)"
        raise TypeError(f"the array holds {array.dtype}, not {_SAMPLE_NAMES}{hint}")
    if array.shape[-1:] not in ((3,), (4,)):
        hint = ""
        if array.ndim and np.isnan(array.shape[-1]):
            hint = "; call its compute_chunk_sizes() first"
        elif axes := [axis for axis, length in enumerate(array.shape) if length in (3, 4)]:
            hint = f"; if axis {axes[-1]} holds them, pass np.moveaxis(array, {axes[-1]}, -1)"
        raise ValueError(
            f"the last axis must have 3 or 4 channels, but the shape is {array.shape}{hint}"
        )


def _check_out(out: object, shape: tuple[int, ...], dtype: DTypeLike | None) -> None:
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    refuse_mask(out, "out")
    if out.dtype.type not in _SAMPLES:
        raise TypeError(f"out holds {out.dtype}, not {_SAMPLE_NAMES}")
    if dtype is not None and np.dtype(dtype) != out.dtype:
        raise TypeError(f"dtype is {np.dtype(dtype)}, but out holds {out.dtype}")
    if out.shape != shape:
        adds_or_drops = out.shape in ((*shape[:-1], 3), (*shape[:-1], 4))
        hint = "; to add or drop alpha, give target_channels" if adds_or_drops else ""
        raise ValueError(f"out has shape {out.shape}, but the result has {shape}{hint}")


def _result_type(dtype: DTypeLike | None) -> np.dtype[Any]:
    result = np.dtype(np.float32 if dtype is None else dtype)
    if result.type not in _SAMPLES:
        raise TypeError(f"dtype must be {_SAMPLE_NAMES}, not {result}")
    return result


def _side(role: str, space: SpaceLike, channels: str | None, default: str, alpha: str) -> Side:
    # A file may change, so a path is not cached as a name is.
    if not isinstance(space, Space) and is_profile(space):
        space = Space(space)
    return Side(
        space if isinstance(space, Space) else _named_space(_name(role, space, "a str or a Space")),
        default if channels is None else _name(f"{role}_channels", channels),
        _name(f"{role}_alpha", alpha),
    )


def _name(argument: str, value: object, wanted: str = "a str") -> str:
    if not isinstance(value, str):
        raise TypeError(f"{argument} must be {wanted}, not {type(value).__name__}")
    return value


def _flag(argument: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{argument} must be True or False, not {value!r}")
    return bool(value)
