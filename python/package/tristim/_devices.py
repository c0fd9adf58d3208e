"""The GPU adapters of this machine."""

import atexit
import os
from dataclasses import dataclass

from . import _native

# A driver that `auto` is still starting in the background may not survive the exit.
atexit.register(_native.close_devices)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_native.close_devices)


@dataclass(frozen=True)
class Device:
    """An adapter that can run tristim's shaders.

    Attributes:
        name: What ``WGPU_ADAPTER_NAME`` is matched against.
        api: ``"vulkan"``, ``"metal"``, ``"dx12"`` or ``"gl"``.
        type: ``"discrete"``, ``"integrated"``, ``"virtual"``, ``"software"`` or ``"unknown"``.
        driver: The driver's name and version.
    """

    name: str
    api: str
    type: str
    driver: str


def devices() -> list[Device]:
    """The adapters, starting with the one that ``backend="gpu"`` takes. It may be empty.

    ``WGPU_BACKEND`` and ``WGPU_ADAPTER_NAME`` narrow the list.
    """
    return [Device(*fields) for fields in _native.devices()]
