"""Shows how a conversion's time and memory grow from 8 to 80 million pixels.

    benches/run scale [BACKEND]

The conversion is 8-bit sRGB to f32 Lab, between arrays that already exist. Linux only.
"""

import re
import sys
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pictures

import tristim


def mebibytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s+(\d+)", status)[0]) / 1024


def main(backend: str = "cpu") -> None:
    rgb = pictures.noise(8000, 10_000)
    lab = np.ones(rgb.shape, np.float32)
    # Starts the record of peak memory afresh.
    Path("/proc/self/clear_refs").write_text("5")
    before = mebibytes("VmRSS")
    calls = {
        8 * rows // 1000: partial(
            tristim.convert, rgb[:rows], "srgb", "lab", out=lab[:rows], backend=backend
        )
        for rows in (1000, 2500, 5000, 10_000)
    }
    turns = [[timeit.timeit(call, number=1) for call in calls.values()] for _ in range(7)]
    for megapixels, seconds in zip(calls, np.median(turns, axis=0), strict=True):
        print(f"{megapixels} Mpx: {seconds * 1e3:.0f} ms, {megapixels / seconds:.0f} Mpx/s")
    print(f"Peak memory beyond input and output: {mebibytes('VmHWM') - before:.0f} MiB")


if __name__ == "__main__":
    main(*sys.argv[1:])
