"""Colour spaces: the built-in ones, and RGB spaces of your own."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, final

import numpy as np
from numpy.typing import ArrayLike

from . import _native

# How pickle makes an object again: a callable and its arguments.
Recipe = tuple[Callable[..., Any], tuple[Any, ...]]

# One byte past the engine's limit on a profile.
_PROFILE_BYTES = 16_000_001


def is_profile(name: object) -> bool:
    """Whether `name` is the path of an ICC profile, and not the name of a space."""
    if isinstance(name, str):
        return name[-4:].lower() in (".icc", ".icm")
    return isinstance(name, os.PathLike)


def read_profile(path: str | os.PathLike[str]) -> bytes:
    with Path(path).open("rb") as file:
        return file.read(_PROFILE_BYTES)


def printable(path: str | os.PathLike[str]) -> str:
    """A file's name for a message, with escapes for what could speak to a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in os.fsdecode(path))


def as_numbers(value: ArrayLike, shape: tuple[int, ...], wanted: str) -> Any:
    """`value` as nested lists of floats. The shape (-1,) is a row of any length."""
    try:
        array = np.asarray(value, np.float64)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{wanted}: {error}") from None
    if array.shape != tuple(array.size if length == -1 else length for length in shape):
        raise ValueError(f"{wanted}, not an array of shape {array.shape}")
    return array.tolist()


@final
class Curve:
    """The transfer curve of an RGB space, from stored values to linear light.

    ``Curve.LINEAR``, ``Curve.SRGB``, ``Curve.PQ`` and ``Curve.HLG`` are those of the built-in
    spaces. `power`, `parametric` and `table` make others.
    """

    __slots__ = ("_kind", "_native", "_values")
    _kind: str
    _native: _native.Curve
    _values: tuple[float, ...]

    LINEAR: ClassVar["Curve"]
    SRGB: ClassVar["Curve"]
    PQ: ClassVar["Curve"]
    HLG: ClassVar["Curve"]

    def __init__(self) -> None:
        raise TypeError("use a constant such as Curve.SRGB, or a method such as Curve.power(2.2)")

    @classmethod
    def _new(cls, kind: str, values: Sequence[float] = ()) -> "Curve":
        curve = object.__new__(cls)
        curve._kind, curve._values = kind, tuple(values)
        curve._native = _native.Curve(kind, values)
        return curve

    @classmethod
    def power(cls, gamma: float) -> "Curve":
        """linear = stored ** `gamma`, where `gamma` is between 0.1 and 10."""
        return cls._new("power", [as_numbers(gamma, (), "gamma must be a number")])

    @classmethod
    def parametric(cls, parameters: ArrayLike) -> "Curve":
        """ICC's curve from (g, a, b, c, d, e, f): (a·x + b)^g + e where x ≥ d, else c·x + f."""
        wanted = "the parameters must be the 7 numbers g, a, b, c, d, e, f"
        return cls._new("parametric", as_numbers(parameters, (7,), wanted))

    @classmethod
    def table(cls, values: ArrayLike) -> "Curve":
        """2 to 65,536 linear values at equal steps from 0 to 1, joined by straight lines."""
        return cls._new("table", as_numbers(values, (-1,), "a table must be a row of numbers"))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Curve):
            return NotImplemented
        return (self._kind, self._values) == (other._kind, other._values)

    def __hash__(self) -> int:
        return hash((self._kind, self._values))

    def __repr__(self) -> str:
        if not self._values:
            return f"Curve.{self._kind.upper()}"
        if self._kind == "table":
            return f"Curve.table(<{len(self._values)} values>)"
        return f"Curve.{self._kind}({self._values[0] if self._kind == 'power' else self._values})"

    def __reduce__(self) -> Recipe:
        if not self._values:
            return getattr, (Curve, self._kind.upper())
        return getattr(Curve, self._kind), self._values if self._kind == "power" else (
            self._values,
        )


for _kind in ("linear", "srgb", "pq", "hlg"):
    setattr(Curve, _kind.upper(), Curve._new(_kind))


@dataclass(frozen=True)
class Channel:
    """One channel of a space.

    Attributes:
        name: Its usual symbol, such as ``"L"``.
        range: The lowest and highest value that integer codes cover. Floats may lie outside.
    """

    name: str
    range: tuple[float, float]


@final
class Space:
    """A colour space. `convert` takes one wherever it takes a name.

    ``Space("lab@d50")`` looks up a built-in space, ``Space("press.icc")`` reads an ICC
    profile, and `Space.rgb` defines one. Spaces can be compared, hashed and pickled.
    """

    __slots__ = ("_count", "_native", "_profile", "_recipe")
    # The number of its channels.
    _count: int
    _native: _native.Space
    # The ICC profile that it was read from, for a file to embed.
    _profile: bytes | None
    _recipe: Recipe

    def __init__(self, name: str | os.PathLike[str]) -> None:
        if is_profile(name):
            profile = read_profile(name)
            try:
                native = _native.Space.icc(profile)
            except ValueError as error:
                raise ValueError(f"{printable(name)}: {error}") from None
            space = Space._of(native, (Space._from_profile, (profile,)))
            self._native, self._profile, self._recipe = native, profile, space._recipe
            self._count = space._count
            return
        if not isinstance(name, str):
            raise TypeError(f'a space is named by a str such as "srgb", not {type(name).__name__}')
        self._native, self._profile, self._count = _native.Space(name), None, 3
        self._recipe = Space, (self.name,)

    @classmethod
    def _of(cls, native: Any, recipe: Recipe | None = None) -> "Space":
        """A space that pickles by its text tag, or by `recipe` if that gives it back."""
        space = object.__new__(cls)
        space._native, space._profile, space._count = native, None, len(native.channels())
        # The recipes for profiles and code points are older than HLG's reading as display light.
        is_kept = recipe is not None and native == native.as_in_old_pickles()
        space._recipe = recipe if recipe and is_kept else (Space._from_tag, (native.to_tag(),))
        return space

    @classmethod
    def _from_tag(cls, tag: str) -> "Space":
        return cls._of(_native.Space.from_tag(tag))

    @classmethod
    def _from_profile(cls, profile: bytes) -> "Space":
        """A pickle holds the profile itself, since another machine may not have the file."""
        # A tag, unlike a file, may hold a profile that is cut short.
        tag = f"tristim/1 space=icc profile={profile.hex()};"
        native = _native.Space.from_tag(tag).as_in_old_pickles()
        space = cls._of(native, (Space._from_profile, (profile,)))
        space._profile = profile
        return space

    @classmethod
    def rgb(
        cls, primaries: ArrayLike, white: str | ArrayLike, curve: Curve | Sequence[Curve]
    ) -> "Space":
        """An RGB space of your own.

        Args:
            primaries: The (x, y) of red, green and blue.
            white: A name such as ``"d65"``, or (x, y).
            curve: One curve, or one for each of red, green and blue.

        Raises:
            ValueError: The primaries lie on a line or do not surround the white.

        >>> p3 = [(0.680, 0.320), (0.265, 0.690), (0.150, 0.060)]
        >>> Space.rgb(p3, "d65", Curve.SRGB)
        Space('display-p3')
        """
        points = as_numbers(
            primaries, (3, 2), "primaries must be the (x, y) of red, green and blue"
        )
        if not isinstance(white, str):
            white = "{},{}".format(*as_numbers(white, (2,), "white must be a name or (x, y)"))
        curves = tuple(curve) if isinstance(curve, Sequence) else (curve,) * 3
        if len(curves) != 3 or not all(isinstance(each, Curve) for each in curves):
            raise TypeError(f"curve must be a tristim.Curve or three of them, not {curve!r}")
        native = _native.Space.rgb(points, white, [each._native for each in curves])
        return cls._of(native, (Space.rgb, (points, white, curves)))

    @property
    def name(self) -> str:
        """The name. One of your own is ``rgb-``, ``gray-`` or ``cmyk-`` and hex digits.

        That does not parse. ``str(space)`` gives the description of a profile instead.
        """
        return self._native.name()

    @property
    def description(self) -> str:
        """A few words on what the space is, with its standard."""
        return self._native.description()

    @property
    def white(self) -> str:
        """The reference white as it is written after ``@``: its name, or ``"x,y"``."""
        return self._native.white()

    @property
    def channels(self) -> tuple[Channel, ...]:
        """The three channels in order, or the four inks of CMYK."""
        return tuple(Channel(*fields) for fields in self._native.channels())

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, Space) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._native)

    def __str__(self) -> str:
        return str(self._native)

    def __repr__(self) -> str:
        if not self.name.startswith(("rgb-", "gray-", "cmyk-")):
            return f"Space({self.name!r})"
        maker, arguments = self._recipe
        if maker == Space.rgb:
            return f"Space.rgb{arguments}"
        if maker == Space._from_tag:
            return f"<Space {self}>"
        origin = "an ICC profile" if maker == Space._from_profile else f"H.273's {arguments}"
        return f"<Space {self} from {origin}>"

    def __reduce__(self) -> Recipe:
        return self._recipe


SpaceLike = str | os.PathLike[str] | Space


def spaces() -> list[Space]:
    """Every built-in space."""
    return [Space(name) for name in _native.Space.names()]
