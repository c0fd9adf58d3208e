"""Tone and gamut mapping, against published figures and coloraide."""

import numpy as np
import pytest
from coloraide import Color

from helpers import largest_error, noise
from tristim import convert


@pytest.mark.parametrize(
    ("peaks", "expected"),
    [
        ({}, [26, 99.361, 159.042, 193.609, 203]),
        ({"source_peak": 4000}, [26, 85.900, 127.934, 163.749, 193.696]),
        ({"target_peak": np.float32(1000)}, [26, 100, 203, 400, 1000]),
    ],
)
@pytest.mark.parametrize("tone_map", ["bt2390", "photo"])
def test_greys_follow_bt2408(tone_map, peaks, expected, backend):
    greys = np.outer([26, 100, 203, 400, 1000], [1, 1, 1]) / 203
    mapped = convert(
        greys, "rec2020-linear", "srgb-linear", tone_map=tone_map, backend=backend, **peaks
    )
    assert largest_error(mapped * 203, np.outer(expected, [1, 1, 1])) < 0.02


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("display-p3", "srgb"),
        ("prophoto-rgb", "srgb"),
        ("prophoto-rgb", "display-p3"),
        ("oklch", "srgb"),
    ],
)
def test_css_is_the_ray_trace_of_coloraide(source, target, backend):
    colors = noise((400, 3)) * np.float32([1.1, 0.4, 360] if source == "oklch" else 1)
    given = [Color(source, color.tolist()) for color in colors]
    # The trace jumps near blue.
    is_steady = np.array([abs(color.convert("oklch")["h"] - 264) > 6 for color in given])
    assert sum(not color.in_gamut(target) for color in given) > 100
    theirs = np.array([each.convert(target).fit(method="raytrace").coords() for each in given])
    ours = convert(colors, source, target, gamut_map="css", backend=backend)
    ours, theirs = (convert(each, target, "lab", backend="reference") for each in (ours, theirs))
    assert np.linalg.norm(ours - theirs, axis=-1)[is_steady].max() < 1e-2
