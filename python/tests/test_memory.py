"""Decoders under a cap on the address space."""

import sys

import imagecodecs
import numpy as np
import pytest

from helpers import run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads its size in /proc")

# Reads a file with so many MiB to spare, once the pool's threads have started.
READ_WITH = """
        import resource

        tristim.convert(noise((300, 300, 3)), "srgb", "lab")

        def read_with(spare):
            size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            _, most = resource.getrlimit(resource.RLIMIT_AS)
            resource.setrlimit(resource.RLIMIT_AS, (size + (spare << 20), most))
            try:
                return tristim.read(os.environ["PHOTO"])[0].shape[0]
            except MemoryError:
                return "refused"
            finally:
                resource.setrlimit(resource.RLIMIT_AS, (most, most))
"""


def outcomes(data, spares, path):
    path.write_bytes(data)
    code = f"{READ_WITH}\n        print(*map(read_with, {spares}))"
    return run_python(code, PHOTO=str(path), MALLOC_ARENA_MAX="1", RAYON_NUM_THREADS="2")


def test_an_avif_is_not_refused_for_memory_that_it_does_not_need(tmp_path):
    # Its planes are 9 MiB, and its pixels 18 MiB, of which there are three copies in the end.
    grey = np.full((2048, 3072, 3), 99, np.uint8)
    data = imagecodecs.avif_encode(grey, 50, speed=10, pixelformat="yuv420")
    assert outcomes(data, [30, 100], tmp_path / "a.avif") == ["refused", "2048"]


def test_jpeg_xl_gives_an_error_at_any_cap_that_is_too_low(tmp_path):
    floats = np.full((1024, 1024, 3), 0.5, np.float32)
    data = imagecodecs.jpegxl_encode(floats, distance=1, lossless=False, effort=1)
    got = outcomes(data, [*range(20, 60), 200], tmp_path / "a.jxl")
    assert (got[0], got[-1]) == ("refused", "1024")
