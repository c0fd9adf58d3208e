"""Look-up tables, and the files in which they are exchanged."""

import hashlib
import os
from pathlib import Path
from typing import Any, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import as_flag, as_integer, as_look, as_name, as_space
from ._pillow import is_image, read_image
from ._pixels import CHANNELS, as_numpy, check_samples
from ._request import Request, Side, warn_of
from ._space import Recipe, Space, SpaceLike, as_numbers

_DEPTHS: dict[Any, str] = {np.uint8: "u8", np.uint16: "u16"}


@final
class Lut:
    """A look-up table: one for each channel, a cube, or the first as a shaper before the second.

    It names no spaces: ``lut_from`` and ``lut_to`` of `convert` say what it takes and gives. Inputs
    are clamped to its domain, and results are not. Tables can be compared, hashed and pickled.

    >>> negative = Lut.from_array([[1.0, 1.0, 1.0], [0.0, 0.0, 0.0]])
    >>> convert([0.25, 0.5, 1.0], "srgb", "srgb", lut=negative).tolist()
    [0.75, 0.5, 0.0]
    """

    __slots__ = ("_native", "_text")
    _native: _native.Lut
    _text: str | None

    def __init__(self) -> None:
        raise TypeError("use a method such as Lut.open(path) or Lut.from_array(array)")

    @classmethod
    def _new(cls, native: Any) -> "Lut":
        lut = object.__new__(cls)
        lut._native, lut._text = native, None
        return lut

    @classmethod
    def open(cls, path: str | os.PathLike[str], layout: str | None = None) -> "Lut":
        """Reads a .cube or .3dl file, or a picture as `from_picture` does.

        Raises:
            OSError: The file cannot be read.
            ValueError: It holds no table. The message names the file, and the line.
        """
        # A pipe can be opened only once.
        if not Path(path).is_fifo():
            Path(path).open("rb").close()
        native, remarks = _native.Lut.open(os.fspath(path), _layout(layout))
        warn_of(remarks)
        return cls._new(native)

    @classmethod
    def from_cube(cls, text: str | bytes) -> "Lut":
        """Reads .cube text in Adobe's dialect or Resolve's. Bytes may be in any usual encoding."""
        if not isinstance(text, bytes):
            text = as_name("text", text, "a str or bytes").encode(errors="replace")
        return cls._new(_native.Lut.from_cube(text))

    @classmethod
    def from_hald(cls, picture: ArrayLike) -> "Lut":
        """The cube of size L² in a Hald picture, an RGB array or a PIL image L³ pixels square."""
        return cls.from_picture(picture, "hald")

    @classmethod
    def from_picture(cls, picture: ArrayLike, layout: str | None = None) -> "Lut":
        """The cube in a picture, which is an RGB array or a PIL image.

        Args:
            layout: ``"hald"``, or ``"tiles"`` for a square for each blue, as in OBS and game
                engines. Where the picture's size allows both, the default is the one under which
                the table is smooth, with a warning unless that is clearly Hald's.
        """
        array = read_image(picture, Space("srgb"))[0] if is_image(picture) else as_numpy(picture)
        check_samples(array, "the picture")
        if array.ndim < 2 or array.shape[2:] not in CHANNELS:
            raise ValueError(f"a table's picture has shape (H, W, 3), not {array.shape}")
        dtype = array.dtype.type if array.dtype.type in _DEPTHS else np.float32
        samples, size = _bytes(array, dtype), (array.shape[1], array.shape[0])
        depth, channels = _DEPTHS.get(dtype, "f32"), CHANNELS[array.shape[2:]]
        native, remarks = _native.Lut.from_picture(samples, size, depth, channels, _layout(layout))
        warn_of(remarks)
        return cls._new(native)

    @classmethod
    def from_array(
        cls, array: ArrayLike, *, domain: ArrayLike = (0.0, 1.0), title: str = ""
    ) -> "Lut":
        """A table from its results, as floats, for inputs at equal steps over its domain.

        Args:
            array: A cube of shape (N, N, N, 3), indexed ``[red, green, blue]``, with N from 2 to
                256. Or (N, 3) for a curve on each channel, with N up to 65,536.
            domain: The lowest input and the highest: two numbers, or two colours.
            title: What `to_cube` writes as the title.
        """
        table = as_numpy(array)
        if table.dtype.kind != "f":
            raise TypeError(f"a table holds floats, in which white is 1.0, not {table.dtype}")
        size = table.shape[0] if table.ndim else 0
        if table.shape not in ((size, 3), (size, size, size, 3)):
            raise ValueError(f"a table has shape (N, N, N, 3) or (N, 3), not {table.shape}")
        wanted = "domain must be the lowest input and the highest, as numbers or as colours"
        if np.shape(domain) == (2,):
            domain = np.transpose([domain] * 3)
        ends = as_numbers(domain, (2, 3), wanted)
        if table.ndim == 2:
            native = _native.Lut(_bytes(table, np.float32), None, ends)
        else:
            native = _native.Lut(_bytes(table.transpose(2, 1, 0, 3), np.float32), size, ends)
        return cls._new(native.with_title(as_name("title", title)))

    @classmethod
    def from_conversion(
        cls,
        source: SpaceLike,
        target: SpaceLike,
        size: int = 33,
        *,
        shaper: bool = True,
        adaptation: str = "bradford",
        undefined_hue: bool = False,
        lut: "LutLike | None" = None,
        lut_layout: str | None = None,
        lut_from: SpaceLike | None = None,
        lut_to: SpaceLike | None = None,
        tone_map: str | None = None,
        source_peak: float | None = None,
        target_peak: float | None = None,
        gamut_map: str | None = None,
        exposure: float | None = None,
        target_white: float | None = None,
        proof: SpaceLike | None = None,
        intent: str = "relative",
        black_point_compensation: bool = True,
    ) -> "Lut":
        """The cube that stands for a conversion, with `size` entries along each side.

        Its domain is the range of the source's channels. From linear light it has a shaper and
        takes 0 to 64, unless `shaper` is false. The other keywords are those of `convert`
        that are functions of one colour.
        """
        if not 2 <= as_integer("size", size) <= 256:
            raise ValueError(f"size must be 2 to 256, not {size}")
        table = as_lut(lut, lut_layout)
        request = Request(
            Side(as_space("source", source)),
            Side(as_space("target", target)),
            "reference",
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
            ),
        )
        return cls._new(request.resolve().bake(size, as_flag("shaper", shaper)))

    def to_cube(self) -> str:
        """.cube text that reads back exactly: Adobe's form, or Resolve's if there is a shaper."""
        return self._native.to_cube() if self._text is None else self._text

    def to_picture(self, layout: str) -> NDArray[np.float32]:
        """The cube as a picture for `write`, in the layout ``"hald"`` or ``"tiles"``.

        Tiles make a square if the cube's size is a square number, as Hald's must be, and else a
        strip of one row.
        """
        samples, width = self._native.to_picture(as_name("layout", layout))
        return np.frombuffer(bytearray(samples), np.float32).reshape(-1, width, 3)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes `to_cube` to a file, in UTF-8."""
        Path(path).write_bytes(self.to_cube().encode())

    @property
    def title(self) -> str | None:
        """The title, on one line."""
        return self._native.title()

    @property
    def domain(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The lowest input and the highest, as colours."""
        lowest, highest = self._native.domain()
        return tuple(lowest), tuple(highest)

    @property
    def size_1d(self) -> int | None:
        """The entries of the table for each channel, if there is one."""
        return self._native.sizes()[0]

    @property
    def size_3d(self) -> int | None:
        """The entries along a side of the cube, if there is one."""
        return self._native.sizes()[1]

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, Lut) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._native)

    def __repr__(self) -> str:
        return f"<Lut title={self.title!r} size_1d={self.size_1d} size_3d={self.size_3d}>"

    def _kept_text(self) -> str:
        """Dask asks for it again and again."""
        self._text = self.to_cube()
        return self._text

    def __reduce__(self) -> Recipe:
        return Lut.from_cube, (self._kept_text(),)

    def __dask_tokenize__(self) -> tuple[str, str]:
        return "tristim.Lut", hashlib.sha256(self._kept_text().encode()).hexdigest()


LutLike = Lut | str | os.PathLike[str]


def as_lut(lut: LutLike | None, layout: str | None) -> Lut | None:
    if isinstance(lut, str | os.PathLike):
        return Lut.open(lut, layout)
    if layout is not None:
        raise ValueError("lut_layout is for a picture's path in lut; see Lut.from_picture")
    if lut is None or isinstance(lut, Lut):
        return lut
    raise TypeError(f"lut must be a Lut or a path, not {type(lut).__name__}; see Lut.from_array")


def _layout(layout: str | None) -> str | None:
    return None if layout is None else as_name("layout", layout)


def _bytes(array: NDArray[Any], dtype: type) -> bytes:
    # A number too large for float32 becomes infinite, which the engine then refuses.
    with np.errstate(over="ignore"):
        return array.astype(dtype, copy=False).tobytes()
