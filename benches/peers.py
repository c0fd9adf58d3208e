"""The other programs that media.py times, each held to the same number of threads."""

import ctypes
import ctypes.util
import os
import re
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import PyOpenColorIO as ocio
from numpy.typing import NDArray

Array = NDArray[Any]
THREADS = 2
_POOL = ThreadPoolExecutor(THREADS)


class Runner(Protocol):
    """One program's way to do a job on one picture."""

    def seconds(self) -> float:
        """The time that a picture takes, once the program is warm."""

    def result(self) -> Array: ...


@dataclass(frozen=True)
class Call:
    """A call in this process, which returns its result."""

    function: Callable[[], Array]

    def result(self) -> Array:
        return self.function()

    def seconds(self) -> float:
        self.function()
        times = [time.perf_counter()]
        while len(times) < 3 or times[-1] - times[0] < 0.2:
            self.function()
            times.append(time.perf_counter())
        return statistics.median(end - start for start, end in pairwise(times))


@dataclass(frozen=True)
class Filters:
    """FFmpeg's filters on a raw frame. Only the time between the frames that leave them counts."""

    frame: Array
    size: tuple[int, int]
    formats: tuple[str, str]
    filters: str
    frames: int = 16
    options: Sequence[str] = ()
    folder: Path | None = None

    def _run(self, before: str, after: str, format_: str) -> subprocess.CompletedProcess[bytes]:
        given, wanted = self.formats
        command = ["ffmpeg", "-hide_banner", "-nostats", *self.options]
        command += ["-filter_threads", str(THREADS), "-f", "rawvideo", "-pix_fmt", given]
        command += ["-s", "{}x{}".format(*self.size), "-i", "-", "-fps_mode", "passthrough"]
        command += ["-vf", f"{before},{self.filters},format={wanted},{after}", "-f", format_, "-"]
        pixels = self.frame
        if given.startswith("gbrp"):
            pixels = np.moveaxis(pixels, -1, 0)[[1, 2, 0]]
        done = subprocess.run(command, input=pixels.tobytes(), cwd=self.folder, capture_output=True)
        if done.returncode:
            raise RuntimeError(f"FFmpeg failed:\n{done.stderr.decode(errors='replace')}")
        return done

    def seconds(self) -> float:
        # Each frame is stamped with the clock as it leaves. The first two warm the filters up.
        stamp = "settb=1/1000000,setpts=RTCTIME-RTCSTART,showinfo=checksum=0"
        log = self._run(f"loop={self.frames + 1}:1,setpts=N", stamp, "null").stderr
        stamps = [int(found) for found in re.findall(rb" n: *\d+ pts: *(\d+)", log)]
        return statistics.median(end - start for start, end in pairwise(stamps[1:])) / 1e6

    def result(self) -> Array:
        wanted, (width, height) = self.formats[1], self.size
        data = self._run("null", "null", "rawvideo").stdout
        samples = np.frombuffer(data, np.float32 if "f32" in wanted else np.uint8)
        if wanted.startswith("gbrp"):
            return np.moveaxis(samples.reshape(3, height, width)[[2, 0, 1]], 0, -1)
        return samples


def ffmpeg_version() -> str:
    return subprocess.check_output(["ffmpeg", "-version"], text=True).split()[2]


def _in_bands(height: int, work: Callable[[int, int], object]) -> None:
    """Gives each thread an even number of rows, for a library that has no threads of its own."""
    edges = [height // 2 * i // THREADS * 2 for i in range(THREADS + 1)]
    list(_POOL.map(work, edges, edges[1:]))


def libyuv(name: str, planes: Sequence[Array], size: tuple[int, int], result: Array) -> Call:
    """A function of libyuv, which takes each plane with its stride, and then the size."""
    function = getattr(ctypes.CDLL(ctypes.util.find_library("yuv") or "libyuv.so.0"), name)
    width, height = size

    def band(top: int, end: int) -> None:
        arguments: list[object] = []
        for plane in planes:
            start = plane[top * len(plane) // height :].ctypes.data
            arguments += [ctypes.c_void_p(start), plane.strides[0]]
        if function(*arguments, width, end - top):
            raise RuntimeError(f"libyuv's {name} failed")

    def call() -> Array:
        _in_bands(height, band)
        return result

    return Call(call)


PROFILES = ["srgb", "display-p3", "a98-rgb"]


def _moxcms() -> ctypes.CDLL:
    """The library that `run` has built from the folder moxcms."""
    built = Path(os.environ["CARGO_TARGET_DIR"], "release")
    return ctypes.CDLL(str(next(p for p in built.glob("*moxcms_peer.*") if p.suffix != ".d")))


def _between_rows(
    function: Callable[..., object], first: object, pixels: Array, channels: int = 3
) -> Call:
    """Calls a function that takes one argument, then the source, the target and their pixels."""
    out = np.empty((*pixels.shape[:2], channels), pixels.dtype)

    def band(top: int, end: int) -> None:
        ends = (ctypes.c_void_p(each[top:].ctypes.data) for each in (pixels, out))
        function(first, *ends, ctypes.c_size_t((end - top) * pixels.shape[1]))

    def call() -> Array:
        _in_bands(len(out), band)
        return out

    return Call(call)


def moxcms(space: str, pixels: Array) -> Call:
    """From 8-bit RGB to sRGB."""
    return _between_rows(_moxcms().to_srgb, ctypes.c_size_t(PROFILES.index(space)), pixels)


def moxcms_print(press: Path, pixels: Array) -> Call:
    """From 8-bit sRGB to a press's inks, or from those to it."""
    profile, way = press.read_bytes(), pixels.shape[2] - 3
    _moxcms().set_press(profile, ctypes.c_size_t(len(profile)))
    return _between_rows(_moxcms().print, ctypes.c_size_t(way), pixels, 4 - way)


def little_cms(source: str | Path, pixels: Array, target: str | Path = "srgb") -> Call:
    """With moxcms's profiles or a press's, the relative intent and the default optimisation."""
    library = ctypes.CDLL(ctypes.util.find_library("lcms2") or "liblcms2.so.2")
    library.cmsOpenProfileFromMem.restype = library.cmsCreateTransform.restype = ctypes.c_void_p

    def end(space: str | Path) -> tuple[ctypes.c_void_p, int]:
        """The profile, and the code of its 8-bit pixels."""
        if isinstance(space, Path):
            profile, layout = space.read_bytes(), 6 << 16 | 4 << 3 | 1
        else:
            room = ctypes.create_string_buffer(1 << 16)
            index, size = ctypes.c_size_t(PROFILES.index(space)), ctypes.c_size_t(len(room))
            length = _moxcms().profile(index, room, size)
            profile, layout = room.raw[:length], 4 << 16 | 3 << 3 | 1
        return ctypes.c_void_p(library.cmsOpenProfileFromMem(profile, len(profile))), layout

    relative, channels = 1, 4 if isinstance(target, Path) else 3
    made = library.cmsCreateTransform(*end(source), *end(target), relative, 0)
    if not made:
        raise RuntimeError(f"Little CMS made no transform from {source}")
    return _between_rows(library.cmsDoTransform, ctypes.c_void_p(made), pixels, channels)


def opencolorio(cube: Path, pixels: Array) -> Call:
    """A .cube file on OpenColorIO's CPU path, with tetrahedra and its default optimisation."""
    depth = ocio.BIT_DEPTH_UINT8 if pixels.dtype == np.uint8 else ocio.BIT_DEPTH_F32
    transform = ocio.FileTransform(str(cube), interpolation=ocio.INTERP_TETRAHEDRAL)
    processor = ocio.Config.CreateRaw().getProcessor(transform)
    cpu = processor.getOptimizedCPUProcessor(depth, depth, ocio.OPTIMIZATION_DEFAULT)
    out = np.empty_like(pixels)

    def describe(rows: Array) -> Any:
        height, width, channels = rows.shape
        return ocio.PackedImageDesc(rows, width, height, channels, depth, *rows.strides[::-1])

    def call() -> Array:
        _in_bands(len(out), lambda a, b: cpu.apply(describe(pixels[a:b]), describe(out[a:b])))
        return out

    return Call(call)
