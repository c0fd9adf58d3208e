"""Times `tristim.convert` beside the same call from Rust, and on arrays that are not contiguous.

    pip install ./python
    python python/benches/overhead.py

It builds frame.rs with cargo. The calls take turns in one process, and each figure is a median.
"""

import ctypes
import json
import statistics
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import tristim

SHAPE = (2160, 3840, 3)
ROUNDS = 101
DTYPES = {"u8": np.uint8, "f32": np.float32}
CASES = ["srgb u8 lab f32", "srgb f32 lab f32", "srgb f32 hsv f32", "srgb u8 hsv u8"]


def load_rust() -> Callable[[bytes, int, int, int], float]:
    build = ["cargo", "build", "--release", "--locked", "--example", "frame"]
    messages = subprocess.check_output(
        [*build, "--message-format", "json-render-diagnostics"], cwd=Path(__file__).parents[1]
    )
    built = [json.loads(line) for line in messages.splitlines()]
    library = next(m for m in built if m.get("target", {}).get("name") == "frame")["filenames"][0]
    seconds = ctypes.CDLL(library).seconds
    seconds.argtypes = [ctypes.c_char_p, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t]
    seconds.restype = ctypes.c_double
    return seconds


def python(array: NDArray[Any], source: str, target: str, out: NDArray[Any] | None) -> float:
    start = time.perf_counter()
    tristim.convert(array, source, target, out=out)
    return time.perf_counter() - start


def against(base: Callable[[], float], other: Callable[[], float], rounds: int) -> str:
    """Both times, and the median of their ratio within a round. Each goes first in turn."""
    pairs = [(base(), other()) if i % 2 else (other(), base())[::-1] for i in range(rounds)]
    first, second = (1e3 * statistics.median(times) for times in zip(*pairs, strict=True))
    ratio = statistics.median(b / a for a, b in pairs)
    return f"{first:7.2f} ms {second:7.2f} ms {ratio:7.3f}"


def main() -> None:
    rust = load_rust()
    codes = np.random.default_rng(0).integers(0, 256, SHAPE, np.uint8)
    rgb = codes / np.float32(255)

    print(f"{'':20}{'Rust':>10} {'Python':>10} {'ratio':>7}")
    for case in CASES:
        source, depth, target, out_depth = case.split()
        array, out = {"u8": codes, "f32": rgb}[depth], np.zeros(SHAPE, DTYPES[out_depth])
        from_rust = partial(rust, case.encode(), array.ctypes.data, out.ctypes.data, out.size // 3)
        from_rust()
        if not np.array_equal(out, tristim.convert(array, source, target, dtype=out.dtype)):
            raise SystemExit(f"error: Rust and Python disagree on {case}")
        print(f"{case:20}{against(from_rust, partial(python, array, source, target, out), ROUNDS)}")

    print(f"\n{'srgb f32 lab f32':20}{'plain':>10} {'this':>10} {'ratio':>7}")
    out, own = np.empty_like(rgb), rgb.copy()
    layouts: dict[str, tuple[NDArray[Any], NDArray[Any] | None]] = {
        "a new result": (rgb, None),
        "in place": (own, own),
        "cropped": (np.pad(rgb, ((0, 0), (8, 8), (0, 0)))[:, 8:-8], out),
        "channels reversed": (rgb[..., ::-1], out),
        "planar": (np.moveaxis(np.moveaxis(rgb, -1, 0).copy(), 0, -1), out),
        "transposed": (rgb.swapaxes(0, 1).copy().swapaxes(0, 1), out),
        "float64 in": (rgb.astype(np.float64), out),
    }
    plain = partial(python, rgb, "srgb", "lab", out)
    for name, (given, into) in layouts.items():

        def variant(given: NDArray[Any] = given, into: NDArray[Any] | None = into) -> float:
            if into is given:
                given[...] = rgb
            return python(given, "srgb", "lab", into)

        print(f"{name:20}{against(plain, variant, ROUNDS // 4)}")

    one = statistics.median(python(rgb[0, 0], "srgb", "lab", None) for _ in range(10_000))
    print(f"\none colour: {one * 1e6:.1f} µs")


if __name__ == "__main__":
    main()
