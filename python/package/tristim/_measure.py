"""How bright a picture is."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import as_integer, as_name, as_space
from ._dask import measure_lazily
from ._frame import Frame, measure_frame
from ._request import Request, report
from ._source import read_source
from ._space import SpaceLike
from ._xarray import find_channels, is_labelled


class Measurement(NamedTuple):
    """What `measure` gives, in cd/m². `peak` is the 99.99th percentile."""

    max: float
    mean: float
    peak: float


def measure(
    array: Any,
    space: SpaceLike,
    *,
    backend: str = "auto",
    channel_axis: int | str = -1,
    source_channels: str | None = None,
    source_alpha: str = "straight",
) -> Measurement:
    """Measures how bright pixels are, each figure to within 1%.

    A pixel's light is the largest of its linear BT.2020 R, G and B, and SDR's white is 203 cd/m².
    Alpha does not count, nor does a pixel with a NaN. With no pixels, each figure is 0.

    `array` is anything that `convert` takes, and a Dask array is computed. The keywords and the
    errors are those of `convert`.

    >>> measure(np.uint8([[255, 255, 255], [0, 0, 0]]), "srgb")
    Measurement(max=203.0, mean=101.5, peak=203.0)
    """
    count = None
    if source_channels is not None:
        count = _native.channel_count(as_name("source_channels", source_channels))
    if type(array) is not np.ndarray and is_labelled(array):
        axis, array = find_channels(array, channel_axis, count == 1)[0], array.data
    else:
        axis = as_integer("channel_axis", channel_axis)
    own, alpha = as_space("space", space), as_name("source_alpha", source_alpha)
    array, side, lazy = read_source(array, own, source_channels, count, alpha, axis)
    request = Request(side, side, as_name("backend", backend), "bradford", False, None)
    resolved = request.resolve()
    if lazy:
        histogram = measure_lazily(array, request).compute()
    elif isinstance(array, Frame):
        histogram = measure_frame(resolved, array)
    else:
        histogram, outcome = resolved.measure(array, False)
        report(outcome)
    return Measurement(*_native.figures(histogram)[:3])


def with_measured_peak(request: Request, array: NDArray[Any]) -> Request:
    """The request with a number in place of ``"auto"``, since an array is converted in bands."""
    histogram, (backend, remarks) = request.resolve().measure(array, False)
    # The conversion makes the remarks on the pixels.
    report((backend, [remark for remark in remarks if remark[1]]))
    return request.changed(source_peak=_native.figures(histogram)[3])
