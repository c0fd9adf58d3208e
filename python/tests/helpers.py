import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
DTYPES = [np.uint8, np.uint16, np.float16, np.float32, np.float64]


def noise(shape, dtype=np.float32, seed=0):
    """Random samples over the whole range of RGB."""
    values = np.random.default_rng(seed).random(shape, np.float32)
    if np.issubdtype(dtype, np.integer):
        values = np.rint(values * np.iinfo(dtype).max)
    return values.astype(dtype)


def largest_error(actual, expected):
    """NaN if either side has one, which fails every comparison."""
    assert np.shape(actual) == np.shape(expected)
    return np.abs(np.asarray(actual, np.float64) - np.asarray(expected, np.float64)).max()


def assert_same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


def unreadable(shape):
    """A Dask array that fails the test if it is computed."""
    import dask.array
    import pytest

    failure = dask.delayed(pytest.fail)("it was computed")
    return dask.array.from_delayed(failure, shape, np.float32)


def ffmpeg(data, given, size, filters, wanted, cwd=None):
    """The bytes of one raw frame after FFmpeg's filters. The formats have FFmpeg's names."""
    source = ["-f", "rawvideo", "-pix_fmt", given, "-s", "{}x{}".format(*size), "-i", "-"]
    target = ["-vf", f"{filters},format={wanted}", "-f", "rawvideo", "-"]
    command = ["ffmpeg", "-v", "error", *source, *target]
    done = subprocess.run(command, input=data, cwd=cwd, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def to_gbrp(rgb):
    """A picture as FFmpeg's planar floats."""
    return np.moveaxis(rgb, -1, 0)[[1, 2, 0]].astype("<f4").tobytes()


def from_gbrp(data, size):
    return np.moveaxis(np.frombuffer(data, "<f4").reshape(3, size[1], size[0])[[2, 0, 1]], 0, -1)


def run_python(code, **environment):
    """Runs code in a new interpreter, and gives the words that it printed."""
    prelude = "import os, sys, numpy as np, tristim\nfrom helpers import *\n"
    done = subprocess.run(
        [sys.executable, "-c", prelude + textwrap.dedent(code)],
        env=os.environ | environment,
        cwd=Path(__file__).parent,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def pool_threads():
    """The number of tristim's threads, and of all threads, in this process on Linux."""
    names = [path.read_text() for path in Path("/proc/self/task").glob("*/comm")]
    return sum(name.startswith("tristim-") for name in names), len(names)
