"""Checks on the arguments that are not pixels."""

from functools import lru_cache
from numbers import Real
from typing import NamedTuple, Protocol

import numpy as np

from . import _native
from ._space import Space, SpaceLike, is_profile

# Looking up a name takes as long as converting a small tile.
_named_space = lru_cache(maxsize=256)(Space)
_UNSET = (None,) * 10


class Table(Protocol):
    """What a request needs of a `Lut`, which is made from requests too."""

    _native: _native.Lut


class Look(NamedTuple):
    """The options that change colours on purpose."""

    lut: Table | None
    lut_from: Space | None
    lut_to: Space | None
    tone_map: str | None
    source_peak: float | str | None
    target_peak: float | None
    gamut_map: str | None
    exposure: float | None
    target_white: float | None
    proof: Space | None
    intent: str
    black_point_compensation: bool
    dither: bool


def as_look(
    lut: Table | None = None,
    lut_from: SpaceLike | None = None,
    lut_to: SpaceLike | None = None,
    tone_map: str | None = None,
    source_peak: float | str | None = None,
    target_peak: float | None = None,
    gamut_map: str | None = None,
    exposure: float | None = None,
    target_white: float | None = None,
    proof: SpaceLike | None = None,
    intent: str = "relative",
    black_point_compensation: bool = True,
    dither: bool = False,
) -> Look | None:
    numbers = (source_peak, target_peak, exposure, target_white)
    is_usual = dither is False and black_point_compensation is True and intent == "relative"
    if is_usual and (lut, lut_from, lut_to, tone_map, gamut_map, proof, *numbers) == _UNSET:
        return None
    return Look(
        lut,
        None if lut_from is None else as_space("lut_from", lut_from),
        None if lut_to is None else as_space("lut_to", lut_to),
        None if tone_map is None or is_none(tone_map) else as_name("tone_map", tone_map),
        as_peak(source_peak),
        as_number("target_peak", target_peak, "cd/m²"),
        None if gamut_map is None else as_name("gamut_map", gamut_map),
        as_number("exposure", exposure, "stops"),
        as_number("target_white", target_white, "cd/m²"),
        None if proof is None else as_space("proof", proof),
        as_name("intent", intent),
        as_flag("black_point_compensation", black_point_compensation),
        as_flag("dither", dither),
    )


def is_none(tone_map: object) -> bool:
    return isinstance(tone_map, str) and tone_map.strip().lower() == "none"


def as_peak(source_peak: float | str | None) -> float | str | None:
    if isinstance(source_peak, str) and source_peak.strip().lower() == "auto":
        return "auto"
    return as_number("source_peak", source_peak, 'cd/m², or "auto"')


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


def as_origin(origin: object) -> tuple[int, int]:
    if not isinstance(origin, (tuple, list)) or len(origin) != 2:
        raise TypeError(f"origin must be a column and a row, not {origin!r}")
    x, y = (as_integer("each of origin", value) for value in origin)
    if not 0 <= min(x, y) <= max(x, y) < 2**63:
        raise ValueError(f"origin must lie in a picture, not at {origin}")
    return x, y


def as_number(argument: str, value: object, unit: str) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real) or isinstance(value, bool):
        raise TypeError(f"{argument} must be a number of {unit}, not {type(value).__name__}")
    return float(value)
