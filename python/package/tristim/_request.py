"""One conversion's arguments: checking them, and running them on a NumPy array."""

import threading
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._space import Space

_latest = threading.local()


def last_backend() -> str | None:
    """The back end that wrote the result of this thread's latest conversion of a NumPy array.

    It is ``"gpu"``, ``"cpu"`` or ``"reference"``, and None before the first conversion.
    """
    return getattr(_latest, "backend", None)


def refuse_mask(array: object, role: str) -> None:
    # The first test keeps `numpy.ma` from being imported for a plain array.
    if type(array) is not np.ndarray and isinstance(array, np.ma.MaskedArray):
        raise TypeError(f"{role} has a mask, which would be lost; pass its .data or .filled(...)")


def as_numpy(array: ArrayLike) -> NDArray[Any]:
    refuse_mask(array, "the array")
    return np.asarray(array)


class Side(NamedTuple):
    """What the samples of the source or of the target mean."""

    space: Space
    channels: str
    alpha: str


class Request(NamedTuple):
    """A conversion in plain values, so that Dask can pickle it and derive task names from it."""

    source: Side
    target: Side
    backend: str
    adaptation: str
    undefined_hue: bool

    def resolve(self) -> _native.Request:
        """Looks up every name, and raises ValueError for one that is not known."""
        source, target = ((side.space._native, side.channels, side.alpha) for side in self[:2])
        return _native.Request(source, target, self.backend, self.adaptation, self.undefined_hue)


def run(request: _native.Request, array: NDArray[Any], out: NDArray[Any], *, serial: bool) -> None:
    """Converts `array` into `out`, on one thread if `serial`."""
    _latest.backend, fault = request.run(array, out, serial)
    if fault is not None:
        message = f"{fault}; the CPU finished the conversion, and backend='auto' now stays on it"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
