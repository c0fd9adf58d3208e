"""Video frames: planes of luma and chroma, as decoders and cameras give them."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import combinations, product
from typing import Any, TypedDict, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import as_flag, as_integer, as_name, as_space
from ._overlap import locate
from ._pixels import as_numpy, is_dask
from ._request import report
from ._space import Recipe, Space, SpaceLike

# H.273's code for what a stream leaves out.
_UNSPECIFIED = 2


class _Default(str):
    """A default that can be told from the same word given by the caller."""

    __slots__ = ()


_LIMITED = _Default("limited")


@final
class Frame:
    """A video frame, which `convert` takes as its source or as ``out``.

    It borrows its planes: what is written to them later is what it holds. Its space is the RGB
    space underneath, such as ``"rec709"``, and is named in the call to `convert`.

    Args:
        planes: An array for each plane, uint8 for 8 bits, float32 for 32, and else uint16. Chroma
            planes of an odd size round up. Pairs may be (H, W, 2) or (H, 2W). A 4:2:0 frame may
            also be the one array of 3H/2 rows that OpenCV uses.
        layout: FFmpeg's name, such as ``"yuv420p"``, ``"nv12"``, ``"p010"`` or ``"yuyv422"``.
            A ``yuvj`` name is the layout without the ``j``, in full range. ``"gbrp"`` and its
            relatives hold the channels of any space, and the keywords make no difference to them.
        matrix: ``"bt601"``, ``"bt709"`` or ``"bt2020"``. The default is what players assume:
            ``"bt2020"`` in a space with those primaries, else ``"bt709"`` from 1280 wide or over
            576 high, else ``"bt601"``.
        range: ``"limited"`` or ``"full"``.
        siting: Where the first chroma sample lies: ``"left"``, ``"center"`` or ``"top-left"``.
        chroma: How chroma is read and written: ``"linear"`` or ``"nearest"``.
        interlaced: The frame is two fields, each of which has its own rows of 4:2:0 chroma.

    Raises:
        TypeError: A plane's samples have the wrong type.
        ValueError: A name, the number of planes or a plane's shape is wrong.

    >>> y, cbcr = np.full((2, 2), 235, np.uint8), np.full((1, 1, 2), 128, np.uint8)
    >>> frame = Frame((y, cbcr), "nv12", matrix="bt709")
    >>> convert(frame, "rec709", "srgb", dtype=np.uint8)[0, 0].tolist()
    [255, 255, 255]
    """

    __slots__ = ("_native", "_planes", "_size")
    _native: _native.Framing
    _planes: tuple[NDArray[Any], ...]
    _size: tuple[int, int]

    def __init__(
        self,
        planes: Sequence[ArrayLike] | NDArray[Any],
        layout: str,
        *,
        matrix: str | None = None,
        range: str = _LIMITED,
        siting: str = "left",
        chroma: str = "linear",
        interlaced: bool = False,
    ) -> None:
        self._native = _native.Framing(
            as_name("layout", layout),
            None if matrix is None else as_name("matrix", matrix),
            None if range is _LIMITED else as_name("range", range),
            as_name("siting", siting),
            as_name("chroma", chroma),
            as_flag("interlaced", interlaced),
        )
        self._planes = self._separate(planes)
        self._size = self._measure()

    def _separate(self, planes: Any) -> tuple[NDArray[Any], ...]:
        count = len(self._native.shapes(0, 0))
        if isinstance(planes, np.ndarray) and count == 1:
            planes = [planes]
        elif isinstance(planes, np.ndarray) and (planes.ndim != 3 or count < 3):
            planes = self._unstack(planes)
        elif isinstance(planes, bytes) or not isinstance(planes, Sequence | np.ndarray):
            raise TypeError(f"planes must be a tuple of NumPy arrays, not {type(planes).__name__}")
        if len(planes) != count:
            noun = "plane" if count == 1 else "planes"
            raise ValueError(f"{self.layout} has {count} {noun}, not {len(planes)}")
        if any(map(is_dask, planes)):
            raise TypeError("a plane cannot be a Dask array; make the Frame inside a task")
        return tuple(as_numpy(plane, f"plane {i}") for i, plane in enumerate(planes))

    def _unstack(self, array: NDArray[Any]) -> list[NDArray[Any]]:
        """The planes of a 4:2:0 frame that lie below each other."""
        rows, width = array.shape if array.ndim == 2 else (1, 1)
        if self._native.subsampling() != [2, 2] or rows % 3 or width % 2:
            raise ValueError(
                f"one array of shape {array.shape} is not a {self.layout} frame; pass a tuple of "
                "planes, or for 4:2:0 of an even size, an array of shape (3H/2, W)"
            )
        height = rows // 3 * 2
        luma, chroma = array[:height], array[height:]
        if len(self._native.shapes(0, 0)) == 2:
            return [luma, chroma]
        if not chroma.flags.c_contiguous:
            raise ValueError(f"{self.layout} in one array must be contiguous; pass its planes")
        return [luma, *chroma.reshape(2, height // 2, width // 2)]

    def _measure(self) -> tuple[int, int]:
        """The width and the height, which every plane must fit."""
        first, layout = self._planes[0], self.layout
        is_packed = len(self._planes) == 1 and self._native.subsampling()[0] == 2
        if first.ndim != 2 and not (is_packed and first.ndim == 3):
            wanted = "(H, W, 2) or (H, 2W)" if is_packed else "(H, W)"
            raise ValueError(f"plane 0 of {layout} must have shape {wanted}, not {first.shape}")
        height, width = first.shape[:2]
        if is_packed:
            width = (width + 1) // 2 if first.ndim == 2 else width
        dtype = np.dtype({8: "uint8", 32: "float32"}.get(self._native.bits(), "uint16"))
        for i, (rows, samples) in enumerate(self._native.shapes(width, height)):
            plane, shapes = self._planes[i], list[tuple[int, ...]]([(rows, samples)])
            if plane.dtype.type != dtype.type:
                raise TypeError(f"plane {i} holds {plane.dtype}, but {layout} needs {dtype}")
            if is_packed or (i, len(self._planes)) == (1, 2):
                shapes.insert(0, (rows, samples // 2, 2))
            if plane.shape not in shapes:
                raise ValueError(
                    f"plane {i} of a {width}x{height} {layout} frame must have shape "
                    f"{' or '.join(map(str, shapes))}, not {plane.shape}"
                )
        return width, height

    @property
    def planes(self) -> tuple[NDArray[Any], ...]:
        """The planes, which share the memory of the arrays that were given."""
        return self._planes

    @property
    def width(self) -> int:
        """The number of pixels in a row."""
        return self._size[0]

    @property
    def height(self) -> int:
        """The number of rows."""
        return self._size[1]

    @property
    def layout(self) -> str:
        """FFmpeg's name for the layout."""
        return self._native.names()[0]

    @property
    def matrix(self) -> str | None:
        """The matrix, or None if the space and the size choose it."""
        return self._native.names()[1]

    @property
    def range(self) -> str:
        """``"limited"`` or ``"full"``."""
        return self._native.names()[2]

    @property
    def siting(self) -> str:
        """Where the first chroma sample lies."""
        return self._native.names()[3]

    @property
    def chroma(self) -> str:
        """How chroma is read and written."""
        return self._native.names()[4]

    @property
    def interlaced(self) -> bool:
        """Whether the frame is two fields."""
        return self._native.interlaced()

    def _coding(self) -> dict[str, Any]:
        coding = {name: getattr(self, name) for name in ("matrix", "range", "siting", "chroma")}
        return coding | ({"interlaced": True} if self.interlaced else {})

    def __repr__(self) -> str:
        coding = " ".join(f"{name}={value!r}" for name, value in self._coding().items())
        return f"<Frame {self.width}x{self.height} {self.layout} {coding}>"

    def __reduce__(self) -> Recipe:
        return partial(Frame, **self._coding()), (self._planes, self.layout)


class Coding(TypedDict):
    """Keywords for `Frame`."""

    matrix: str | None
    range: str


def from_h273(
    primaries: int, transfer: int, matrix: int, full_range: bool, default: SpaceLike | None = None
) -> tuple[Space, Coding]:
    """The space, and the keywords for `Frame`, that a decoder's code points of ITU-T H.273 name.

    HLG is the display's light, as in players.

    Args:
        default: The space whose primaries and curve stand in for those that the stream leaves
            unspecified, such as ``"srgb"`` or ``"rec709"``. A stream that says PQ, HLG or BT.2020's
            matrix gets BT.2020's primaries. An unspecified matrix is left for `Frame` to assume.

    Raises:
        ValueError: It names the code point that is not supported, or is unspecified with no
            `default`.

    >>> from_h273(9, 16, 9, False)
    (Space('rec2100-pq'), {'matrix': 'bt2020', 'range': 'limited'})
    >>> from_h273(2, 2, 2, True, default="srgb")
    (Space('srgb'), {'matrix': None, 'range': 'full'})
    """
    codes = {"primaries": primaries, "transfer": transfer, "matrix": matrix}
    for name, code in codes.items():
        if not 0 <= as_integer(name, code) <= 255:
            raise ValueError(f"H.273 {name} must be 0 to 255, not {code}")
        if code == _UNSPECIFIED and default is None:
            raise ValueError(
                f'H.273 {name} 2 is "unspecified"; say what to assume, as in default="srgb"'
            )
    if default is not None:
        gamut, curve = _code_points(as_space("default", default))
        # Some encoders write the reserved 0 for these two.
        if primaries in (0, _UNSPECIFIED):
            primaries = 9 if matrix == 9 or transfer in (16, 18) else gamut
        transfer = curve if transfer in (0, _UNSPECIFIED) else transfer
    has_matrix = matrix != _UNSPECIFIED
    native, weights, span = _native.from_h273(
        primaries, transfer, matrix if has_matrix else 1, as_flag("full_range", full_range)
    )
    space = Space._of(native, (_h273_space, (int(primaries), int(transfer))))
    return space, Coding(matrix=weights if has_matrix else None, range=span)


@cache
def _code_points(space: Space) -> tuple[int, int]:
    for codes in product(range(23), range(19)):
        with suppress(ValueError):
            native = _native.from_h273(*codes, 1, False)[0]
            if space._native in (native, native.as_in_old_pickles()):
                return codes
    raise ValueError(f'H.273 has no code points for {space}; default is a space such as "rec709"')


def _h273_space(primaries: int, transfer: int) -> Space:
    native = _native.from_h273(primaries, transfer, 1, False)[0].as_in_old_pickles()
    return Space._of(native, (_h273_space, (primaries, transfer)))


def convert_frames(
    request: _native.Request,
    source: Frame | NDArray[Any],
    target: Frame | NDArray[Any],
    serial: bool = False,
) -> None:
    """Runs a conversion between frames or pictures. Pixels are (height, width, channels)."""
    (read, inputs), (written, outputs) = _parts(source), _parts(target)
    for i, output in enumerate(outputs):
        role = "out" if written is None else f"plane {i} of out"
        if not output.flags.writeable:
            raise ValueError(f"{role} is read-only")
        if not _native.is_distinct(output):
            raise ValueError(f"the strides of {role} lay its elements over each other")
    for (i, first), (j, second) in combinations(enumerate(outputs), 2):
        if np.shares_memory(first, second):
            raise ValueError(f"planes {i} and {j} of out overlap, so they cannot hold the result")

    inputs = _as_rows(inputs)
    buffers: list[NDArray[Any]] = []
    places = locate(*inputs, *outputs)
    for output, place in zip(outputs, places[len(inputs) :], strict=True):
        is_apart = not any(np.may_share_memory(output, other) for other in inputs + buffers)
        is_mapped_apart = all(each.shift_to(place) == 0 for each in places[: len(inputs)])
        is_direct = is_apart and is_mapped_apart and _is_rows(output)
        buffers.append(output if is_direct else np.empty(output.shape, _plain(output)))
    size = source._size if isinstance(source, Frame) else (source.shape[1], source.shape[0])
    outcome = request.run_frames((read, inputs), (written, buffers), size, serial)
    for output, buffer in zip(outputs, buffers, strict=True):
        if buffer is not output:
            output[...] = buffer
    report(outcome)


def measure_frame(request: _native.Request, frame: Frame) -> list[tuple[float, int]]:
    framing, planes = _parts(frame)
    histogram, outcome = request.measure_frame((framing, _as_rows(planes)), frame._size)
    report(outcome)
    return histogram


def _as_rows(arrays: list[NDArray[Any]]) -> list[NDArray[Any]]:
    with np.errstate(over="ignore"):
        return [each if _is_rows(each) else each.astype(_plain(each), "C") for each in arrays]


def _parts(end: Frame | NDArray[Any]) -> tuple[_native.Framing | None, list[NDArray[Any]]]:
    if isinstance(end, Frame):
        return end._native, [np.atleast_3d(plane) for plane in end.planes]
    return None, [np.asarray(end)]


def _plain(array: NDArray[Any]) -> np.dtype[Any]:
    """The type in which the engine sees an array's samples."""
    return np.dtype(np.float32 if array.itemsize == 8 else array.dtype.type)


def _is_rows(array: NDArray[Any]) -> bool:
    """Whether the engine can use an array where it lies: packed rows, at any rising stride."""
    row = array[:1]
    is_rising = len(array) < 2 or array.strides[0] >= row.nbytes
    return array.dtype == _plain(array) and row.flags.c_contiguous and is_rising
