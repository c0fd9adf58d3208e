"""The package's one conversion call."""

from operator import is_
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypedDict, TypeVar, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arguments import as_flag, as_integer, as_look, as_name, as_origin, as_space
from ._dask import convert_lazily
from ._dither import convert_pictures, dithers
from ._frame import Frame, convert_frames
from ._lut import LutLike, as_lut
from ._measure import with_measured_peak
from ._native import channel_count
from ._overlap import locate
from ._pixels import channel_order, channels_at, destination, place, result_type
from ._request import Request, Side, report, warn_of
from ._source import read_source
from ._space import SpaceLike, is_profile
from ._xarray import find_channels, is_labelled, relabel

_CORNER = (0, 0)

if TYPE_CHECKING:

    class _Collection(Protocol):
        """A Dask array or a DataArray, described so that type checkers need neither installed."""

        def __dask_graph__(self) -> Any: ...
        @property
        def chunks(self) -> Any: ...

    class _Tensor(Protocol):
        """An array that offers DLPack."""

        def __dlpack_device__(self) -> Any: ...

    Kept = TypeVar("Kept", bound=_Collection)
    Filled = TypeVar("Filled", bound=_Tensor | Frame)

    class _Options(TypedDict, total=False):
        dtype: DTypeLike | None
        backend: str
        channel_axis: int | str
        adaptation: str
        undefined_hue: bool
        source_channels: str | None
        target_channels: str | None
        source_alpha: str
        target_alpha: str
        lut: LutLike | None
        lut_layout: str | None
        lut_from: SpaceLike | None
        lut_to: SpaceLike | None
        tone_map: str | None
        source_peak: float | Literal["auto"] | None
        target_peak: float | None
        gamut_map: str | None
        exposure: float | None
        target_white: float | None
        proof: SpaceLike | None
        intent: str
        black_point_compensation: bool
        dither: bool
        origin: tuple[int, int]


@overload
def convert(
    array: "Kept", source: SpaceLike, target: SpaceLike, **options: "Unpack[_Options]"
) -> "Kept": ...
@overload
def convert(
    array: "ArrayLike | _Tensor | Frame",
    source: SpaceLike,
    target: SpaceLike,
    *,
    out: NDArray[Any] | None = None,
    **options: "Unpack[_Options]",
) -> NDArray[Any]: ...
@overload
def convert(
    array: "ArrayLike | _Tensor | Frame",
    source: SpaceLike,
    target: SpaceLike,
    *,
    out: "Filled",
    **options: "Unpack[_Options]",
) -> "Filled": ...
def convert(
    array: Any,
    source: SpaceLike,
    target: SpaceLike,
    *,
    dtype: DTypeLike | None = None,
    out: Any = None,
    backend: str = "auto",
    channel_axis: Any = -1,
    adaptation: str = "bradford",
    undefined_hue: bool = False,
    source_channels: str | None = None,
    target_channels: str | None = None,
    source_alpha: str = "straight",
    target_alpha: str = "straight",
    lut: LutLike | None = None,
    lut_layout: str | None = None,
    lut_from: SpaceLike | None = None,
    lut_to: SpaceLike | None = None,
    tone_map: str | None = None,
    source_peak: float | Literal["auto"] | None = None,
    target_peak: float | None = None,
    gamut_map: str | None = None,
    exposure: float | None = None,
    target_white: float | None = None,
    proof: SpaceLike | None = None,
    intent: str = "relative",
    black_point_compensation: bool = True,
    dither: bool = False,
    origin: tuple[int, int] = _CORNER,
) -> Any:
    """Converts colours from one space to another.

    Floats hold the values themselves, such as RGB from 0 to 1, L from 0 to 100 and hues in degrees,
    and are never clipped. Integers hold codes that span each channel's range. float64 is read and
    written with the precision of float32.

    Args:
        array: uint8, uint16, float16, float32 or float64, with any leading axes and any strides.
            The last axis has 3 channels, or 4 inks, and then perhaps alpha. A Dask array gives a
            lazy Dask array, and a DataArray a DataArray. A PIL image is read by its mode. It may
            be a video `Frame`.
        source: The array's space: a `Space`, a name such as ``"srgb"`` or ``"lab@d50"``, or the
            path of an ICC profile. `spaces` lists the names.
        target: The result's space.
        dtype: The result's type. The default is float32, or that of `out`.
        out: A NumPy array, a CPU array that offers DLPack, or a `Frame`, to fill and return. It
            may be `array`, or overlap it.
        backend: ``"auto"``, ``"gpu"``, ``"cpu"`` or ``"reference"``. `last_backend` says which
            one ran.
        channel_axis: The axis of the channels, in `array` and in the result. For a DataArray, it
            may be a dimension's name.
        adaptation: How colours move between two whites: ``"bradford"``, ``"cat02"``, ``"cat16"``
            or ``"none"``.
        undefined_hue: Give a grey the hue -1 instead of 0, in floats.
        source_channels: The order of the channels: ``"rgb"``, ``"rgba"``, ``"bgr"``, ``"bgra"``,
            ``"gray"``, ``"gray-alpha"``, ``"cmyk"`` or ``"cmyk-alpha"``. ``"rgb"`` stands for the
            own order of any space but CMYK. ``"gray"`` needs no channel axis, and belongs to an
            RGB space.
        target_channels: The same for the result, which may add or drop alpha. The default is the
            target's own order, with alpha if `array` has it. ``"gray"`` gives each colour's
            luminance under the space's curve, with no channel axis.
        source_alpha: ``"straight"``, or ``"premultiplied"`` if the stored values have been
            multiplied by alpha.
        target_alpha: The same for the result.
        lut: A `Lut` to apply, or the path of a .cube or .3dl file or of a table's picture.
        lut_layout: That picture's layout, ``"hald"`` or ``"tiles"``; see `Lut.from_picture`.
        lut_from: The space whose values the table is given. The default is `source`.
        lut_to: The space that its results are in. The default is `lut_from`.
        tone_map: How light above the target's peak is brought down: ``"photo"``, ``"bt2390"`` or
            ``"neutral"``. It implies ``gamut_map="fit"`` where the target has a gamut.
        source_peak: The brightest light that reaches the tone map, in cd/m². The default is 1000.
            ``"auto"`` takes the whole array's peak by `measure`, held to 203 to 10,000.
        target_peak: The brightest that the target's display gives. The default is its white.
        gamut_map: How colours are brought into the target's gamut: ``"fit"`` or ``"css"``.
        exposure: Multiplies linear light by 2 to this power, from -20 to 20, before all the above.
        target_white: The luminance at which the display shows white. The default is 203 cd/m².
        proof: A press's profile or an RGB space, whose colours the result is to show.
        intent: Which tables of ICC profiles are used: ``"relative"``, ``"perceptual"``,
            ``"saturation"`` or ``"absolute"``.
        black_point_compensation: Let the darkest colour of a profile of tables stand for black.
        dither: Add fine noise before integers are rounded, which hides banding. Its pattern is
            fixed to the last two axes that are not the channels', also across Dask's chunks.
        origin: The column and the row of the array's first pixel in a larger picture, so that
            tiles get the dither of the whole.

    Raises:
        TypeError: An argument, or an array's samples, have the wrong type.
        ValueError: A shape or a name is wrong, or `out` cannot be written. Nothing is changed.
        RuntimeError: `backend` is ``"gpu"``, and there is no adapter or the device fails.

    Warns:
        RuntimeWarning: `backend` is ``"auto"``, and the CPU took over from a GPU that failed.
        UserWarning: Floats seem to run from 0 to 255, or XYZ to 100; a frame's samples seem to lie
            at the wrong end of their words; or a tone map dims an SDR picture.

    >>> convert(np.array([255, 0, 0], np.uint8), "srgb", "hsl").tolist()
    [0.0, 1.0, 0.5]
    """
    # In the signature's order.
    rare = (
        channel_axis, adaptation, undefined_hue, source_channels, target_channels, source_alpha,
        target_alpha, lut, lut_layout, lut_from, lut_to, tone_map, source_peak, target_peak,
        gamut_map, exposure, target_white, proof, intent, black_point_compensation, dither, origin,
    )  # fmt: skip
    call = _plain_call(array, out, (source, target, backend), dtype, rare)
    if known := _PLAIN_CALLS.get(call):
        return _run(known[0], array, np.empty(*known[1:]) if out is None else out, out is not None)

    count = None
    if source_channels is not None:
        count = channel_count(as_name("source_channels", source_channels))
    axis, labelled = channel_axis, None
    if type(array) is not np.ndarray and is_labelled(array):
        axis, dimension = find_channels(array, axis, count == 1)
        array, labelled = array.data if out is None else array.values, array
    elif type(axis) is not int:
        axis = as_integer("channel_axis", axis)

    space, alpha = as_space("source", source), as_name("source_alpha", source_alpha)
    array, read, lazy = read_source(array, space, source_channels, count, alpha, axis)
    if isinstance(array, Frame):
        # Only a frame with alpha has four planes.
        shape = (array.height, array.width, max(len(array.planes), 3))
    else:
        shape = array.shape
    if axis != -1:
        axis = place(axis, len(shape))
    if isinstance(out, Frame):
        _check_frame(out, shape, dtype, target_channels)
    target = as_space("target", target)
    if target_channels is None:
        target_channels = channel_order(target, shape[-1] in (2, space._count + 1))
    written = Side(
        target,
        as_name("target_channels", target_channels),
        as_name("target_alpha", target_alpha),
    )
    table = as_lut(lut, lut_layout)
    request = Request(
        read,
        written,
        as_name("backend", backend),
        as_name("adaptation", adaptation),
        as_flag("undefined_hue", undefined_hue),
        as_look(
            table,
            lut_from,
            lut_to,
            tone_map,
            source_peak,
            target_peak,
            gamut_map,
            exposure,
            target_white,
            proof,
            intent,
            black_point_compensation,
            dither,
        ),
        _CORNER if origin is _CORNER else as_origin(origin),
    )
    resolved = request.resolve()
    if space._count == 4:
        warn_of(resolved.remarks())

    if lazy:
        if out is not None:
            raise TypeError("a Dask array takes no out; write the result with its store method")
        chunks = convert_lazily(array, request, result_type(dtype), resolved.channels())
        result = channels_at(chunks, axis)
    elif isinstance(out, Frame):
        convert_frames(resolved, array, out)
        result = out
    else:
        result, pixels = destination(out, shape[:-1], resolved.channels(), axis, dtype)
        if request.measures() and not isinstance(array, Frame):
            request = with_measured_peak(request, array)
            resolved = request.resolve()
        is_dithered = request.look is not None and dithers(request, pixels.dtype)
        if isinstance(array, Frame):
            convert_frames(resolved, array, pixels)
        elif is_dithered:
            convert_pictures(resolved, array, pixels)
        else:
            _run(resolved, array, pixels, out is not None)
            if call and not any(map(is_profile, call[0][:2])) and result is pixels:
                if len(_PLAIN_CALLS) >= 256:
                    _PLAIN_CALLS.clear()
                _PLAIN_CALLS[call] = resolved, pixels.shape, pixels.dtype
    if labelled is None or out is not None:
        return result
    return relabel(labelled, result, dimension, axis, written)


# Checking arguments takes as long as converting a small array, so a plain call that has passed is
# not checked again. Each has its request, and its result's shape and type.
_PLAIN_CALLS: dict[object, tuple[_native.Request, tuple[int, ...], np.dtype[Any]]] = {}
_RARE_DEFAULTS = [
    default
    for name, default in (convert.__kwdefaults__ or {}).items()
    if name not in ("dtype", "out", "backend")
]


def _plain_call(
    array: Any, out: Any, names: tuple[Any, Any, Any], dtype: object, rare: tuple[object, ...]
) -> tuple[Any, ...] | None:
    """All that the checks depend on, if the call has NumPy arrays, names and no rare keyword."""
    if (
        type(array) is np.ndarray
        and type(names[0]) is type(names[1]) is type(names[2]) is str
        and (dtype is None or isinstance(dtype, (str, type, np.dtype)))
        and all(map(is_, rare, _RARE_DEFAULTS))
    ):
        if out is None:
            return names, dtype, array.dtype, array.shape
        if type(out) is np.ndarray:
            return names, dtype, array.dtype, array.shape, out.dtype, out.shape
    return None


def _run(
    resolved: _native.Request, array: NDArray[Any], pixels: NDArray[Any], may_overlap: bool
) -> NDArray[Any]:
    shift: int | None = 0
    if may_overlap and array.base is not None:
        here, there = locate(array, pixels)
        shift = here.shift_to(there)
    report(resolved.run(array.copy() if shift is None else array, pixels, False, shift or 0))
    return pixels


def _check_frame(
    out: Frame, shape: tuple[int, ...], dtype: DTypeLike | None, channels: str | None
) -> None:
    if dtype is not None or channels is not None:
        raise TypeError("a Frame takes no dtype or target_channels, since its layout says them")
    if shape[:-1] != (out.height, out.width):
        wanted = (out.height, out.width)
        raise ValueError(f"out is a frame of shape {wanted}, but the source has {shape[:-1]}")
