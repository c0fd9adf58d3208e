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
