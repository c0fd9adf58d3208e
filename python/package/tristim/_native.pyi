from collections.abc import Sequence
from typing import Any, Self, final

from numpy.typing import NDArray

__all__ = ["Curve", "Request", "Space", "__version__", "devices"]
__version__: str

@final
class Curve:
    def __new__(cls, kind: str, numbers: Sequence[float]) -> Self: ...

@final
class Space:
    def __new__(cls, name: str) -> Self: ...
    @staticmethod
    def rgb(primaries: Sequence[Sequence[float]], white: str, curves: Sequence[Curve]) -> Space: ...
    @staticmethod
    def names() -> list[str]: ...
    def name(self) -> str: ...
    def description(self) -> str: ...
    def white(self) -> str: ...
    def channels(self) -> list[tuple[str, tuple[float, float]]]: ...

@final
class Request:
    def __new__(
        cls,
        source: tuple[Space, str, str],
        target: tuple[Space, str, str],
        backend: str,
        adaptation: str,
        undefined_hue: bool,
    ) -> Self: ...
    def channels(self) -> tuple[int, int]: ...
    def run(
        self, array: NDArray[Any], out: NDArray[Any], serial: bool
    ) -> tuple[str, str | None]: ...

def devices() -> list[list[str]]: ...
