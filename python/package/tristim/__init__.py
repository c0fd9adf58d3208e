"""Exact, fast conversion of images between colour spaces.

>>> import tristim
>>> tristim.convert([0.0, 0.5, 0.5], "srgb", "hsv").tolist()
[180.0, 1.0, 0.5]
"""

from ._convert import convert
from ._devices import Device, devices
from ._difference import difference
from ._files import convert_file, read, write
from ._frame import Frame, from_h273
from ._lut import Lut
from ._measure import Measurement, measure
from ._native import __version__
from ._request import last_backend
from ._space import Channel, Curve, Space, spaces

__all__ = [
    "Channel",
    "Curve",
    "Device",
    "Frame",
    "Lut",
    "Measurement",
    "Space",
    "__version__",
    "convert",
    "convert_file",
    "devices",
    "difference",
    "from_h273",
    "last_backend",
    "measure",
    "read",
    "spaces",
    "write",
]

# Pickles name a class by its module, and this is the only one whose name is promised.
for _class in (Channel, Curve, Device, Frame, Lut, Measurement, Space):
    _class.__module__ = __name__
