"""Checks on the arguments that are not pixels."""

from functools import lru_cache
from numbers import Real
from typing import NamedTuple, Protocol

import numpy as np

from . import _native
from ._space import Space, SpaceLike, is_profile

# Looking up a name takes as long as converting a small tile.
_named_space = lru_cache(maxsize=256)(Space)
_UNSET = (None,) * 7


class Table(Protocol):
    """What a request needs of a `Lut`, which is made from requests too."""

    _native: _native.Lut


class Look(NamedTuple):
    """The options that change colours on purpose."""

    lut: Table | None
    lut_from: Space | None
    lut_to: Space | None
    tone_map: str | None
    source_peak: float | None
    target_peak: float | None
    gamut_map: str | None


def as_look(
    lut: Table | None,
    lut_from: SpaceLike | None,
    lut_to: SpaceLike | None,
    tone_map: str | None,
    source_peak: float | None,
    target_peak: float | None,
    gamut_map: str | None,
) -> Look | None:
    if (lut, lut_from, lut_to, tone_map, source_peak, target_peak, gamut_map) == _UNSET:
        return None
    return Look(
        lut,
        None if lut_from is None else as_space("lut_from", lut_from),
        None if lut_to is None else as_space("lut_to", lut_to),
        None if tone_map is None else as_name("tone_map", tone_map),
        None if source_peak is None else _as_peak("source_peak", source_peak),
        None if target_peak is None else _as_peak("target_peak", target_peak),
        None if gamut_map is None else as_name("gamut_map", gamut_map),
    )


def as_space(argument: str, space: SpaceLike) -> Space:
    if isinstance(space, Space):
        return space
    # A file may change, so a path is not cached as a name is.
    if is_profile(space):
        return Space(space)
    return _named_space(as_name(argument, space, "a str or a Space"))


def as_name(argument: str, value: object, wanted: str = "a str") -> str:
    if not isinstance(value, str):
        raise TypeError(f"{argument} must be {wanted}, not {type(value).__name__}")
    return value


def as_flag(argument: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{argument} must be True or False, not {value!r}")
    return bool(value)


def as_integer(argument: str, value: object) -> int:
    if not isinstance(value, (int, np.integer)) or isinstance(value, bool):
        raise TypeError(f"{argument} must be an int, not {type(value).__name__}")
    return int(value)


def _as_peak(argument: str, value: object) -> float:
    if not isinstance(value, Real) or isinstance(value, bool):
        raise TypeError(f"{argument} must be a number of cd/m², not {type(value).__name__}")
    return float(value)
