"""Arrays that are separate memory maps of one file, whose addresses do not show their overlap."""

import mmap
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_MAPS = Path("/proc/self/maps")
_UNKNOWN = "a file that is not known"


class Place(NamedTuple):
    """The file that an array's memory maps, and what takes an address to an offset in it."""

    file: Hashable = None
    to_offset: int | None = None

    def shift_to(self, other: "Place") -> int | None:
        """What to add to addresses here to compare them with those there, if that is known."""
        files = {self.file, other.file}
        if None in files or (len(files) == 2 and _UNKNOWN not in files):
            return 0
        if self.to_offset is None or other.to_offset is None:
            return None
        return self.to_offset - other.to_offset


def locate(*arrays: NDArray[Any]) -> list[Place]:
    """Where each array lies, as far as it matters for their overlap."""
    owners = [_owner(array) for array in arrays]
    foreign = {id(each) for each in owners if not isinstance(each, np.ndarray | bytes | bytearray)}
    if len(foreign) < 2:
        return [Place()] * len(arrays)
    try:
        maps = _MAPS.read_bytes().splitlines()
    except OSError:
        return [_by_name(array, owner) for array, owner in zip(arrays, owners, strict=True)]
    # Only a shared map carries a write to another, and most processes have few.
    shared = {tuple(line.split()[3:5]) for line in maps if b" rw-s " in line}
    maps = [line for line in maps if any(b" %s %s " % file in line for file in shared)]
    return [_by_address(array.__array_interface__["data"][0], maps) for array in arrays]


def _owner(array: object) -> object:
    while True:
        base = array.obj if isinstance(array, memoryview) else getattr(array, "base", None)
        if base is None:
            return array
        array = base


def _by_address(address: int, maps: list[bytes]) -> Place:
    """Linux lists each map with its addresses, its offset in the file, and the file's identity."""
    for line in maps:
        addresses, _, offset, device, inode = line.split()[:5]
        start, end = (int(each, 16) for each in addresses.split(b"-"))
        if start <= address < end:
            return Place((device, inode), int(offset, 16) - start)
    return Place()


def _by_name(array: NDArray[Any], owner: object) -> Place:
    """Elsewhere only `numpy.memmap` says which file it maps."""
    if not isinstance(owner, mmap.mmap):
        return Place()
    while not isinstance(array, np.memmap) and isinstance(array.base, np.ndarray):
        array = array.base
    if name := getattr(array, "filename", None):
        with suppress(OSError):
            status = Path(name).stat()
            return Place((status.st_dev, status.st_ino))
    return Place(_UNKNOWN)
