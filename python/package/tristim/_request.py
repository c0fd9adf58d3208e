"""One conversion in plain values, and what a run has to tell the caller."""

import sys
import threading
import warnings
from typing import Any, NamedTuple

from . import _native
from ._arguments import Look
from ._space import Space

_latest = threading.local()


def last_backend() -> str | None:
    """The back end that wrote the result of this thread's latest conversion of a NumPy array.

    It is ``"gpu"``, ``"cpu"`` or ``"reference"``, and None before the first conversion.
    """
    return getattr(_latest, "backend", None)


class Side(NamedTuple):
    """What the samples of the source or of the target mean."""

    space: Space
    channels: str = "rgb"
    alpha: str = "straight"

    def resolve(self) -> tuple[_native.Space, str, str]:
        return self.space._native, self.channels, self.alpha


class Request(NamedTuple):
    """A conversion in plain values, so that Dask can pickle it and derive task names from it."""

    source: Side
    target: Side
    backend: str
    adaptation: str
    undefined_hue: bool
    look: Look | None
    origin: tuple[int, int] = (0, 0)

    def changed(self, **options: Any) -> "Request":
        """With some of the options of a request that has a look."""
        return self if self.look is None else self._replace(look=self.look._replace(**options))

    def measures(self) -> bool:
        return self.look is not None and self.look.source_peak == "auto"

    def resolve(self) -> _native.Request:
        """Looks up every name, and raises ValueError for one that is unknown or does not fit."""
        source, target, backend, adaptation, undefined_hue, look, origin = self
        parts = None
        if look is not None:
            parts = {key: getattr(it, "_native", it) for key, it in look._asdict().items()}
        return _native.Request(
            source.resolve(), target.resolve(), backend, adaptation, undefined_hue, parts, origin
        )


def report(outcome: tuple[str, list[tuple[str, bool]]]) -> None:
    """Notes the back end of a native run, and gives its warnings."""
    _latest.backend, remarks = outcome
    warn_of(remarks)


def warn_of(remarks: list[tuple[str, bool]]) -> None:
    """Each remark has its text, and whether it tells of a fault."""
    for message, is_fault in remarks:
        warn(message, RuntimeWarning if is_fault else UserWarning)


def warn(message: str, category: type[Warning]) -> None:
    """Warns at the line that called this package."""
    level = 1
    while sys._getframe(level).f_globals.get("__package__") == __package__:
        level += 1
    warnings.warn(message, category, stacklevel=level + 1)
