"""The type hints, as a user's checker sees them in the installed package."""

import subprocess
import sys

PROGRAM = """
from typing import Any, assert_type
import dask.array
import numpy as np
from numpy.typing import NDArray
import tristim

def use(array: NDArray[np.uint8], lazy: dask.array.Array) -> None:
    assert_type(tristim.convert(array, "srgb", "lab", out=array, backend="cpu"), NDArray[Any])
    assert_type(tristim.convert([0.5, 0.5, 0.5], tristim.Space("srgb"), "lab"), NDArray[Any])
    assert_type(tristim.convert(lazy, "srgb", "lab", dtype=np.float16), dask.array.Array)
    frame = tristim.Frame((array, array), "nv12")
    assert_type(tristim.convert(frame, "rec709", "srgb", tone_map="photo"), NDArray[Any])
    assert_type(tristim.convert(array, "srgb", "rec709", out=frame, lut="a.cube"), tristim.Frame)
    assert_type(tristim.difference(array, array, "srgb"), NDArray[np.float32])
    assert_type(tristim.difference(array, lazy, "srgb"), dask.array.Array)
    # Under --strict, an ignore that is not needed is an error.
    tristim.convert(array, "srgb", "lab", back_end="cpu")  # type: ignore[call-overload]
"""


def test_the_result_has_the_type_of_the_array(tmp_path):
    command = [sys.executable, "-m", "mypy", "--strict", "-c", PROGRAM]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout
