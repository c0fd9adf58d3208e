"""The examples and tables of docs/python.md, and the docstrings, are run as they are written."""

import doctest
import re

import cv2
import numpy as np
import pytest
from skimage import color

import tristim
from helpers import ROOT, largest_error, noise

MANUAL = (ROOT / "docs/python.md").read_text(encoding="utf-8")


def rows(heading):
    section = MANUAL.split(f"### {heading}\n")[1].split("\n#")[0]
    table = [line for line in section.splitlines() if line.startswith("|")][2:]
    assert table
    return [[cell.strip(" `") for cell in line.strip("|").split("|")] for line in table]


@pytest.fixture(scope="module")
def colors():
    rgb = noise((20_000, 3))
    # Further than 3° from red, where an 8-bit hue wraps.
    rgb = rgb[abs(color.rgb2hsv(rgb)[:, 0] * 360 - 180) < 177][np.newaxis]
    return {"np": np, **vars(tristim), "rgb": rgb}


def frames(rgb):
    """OpenCV's frames of some of the colours, by the names of their layouts."""
    picture = np.rint(rgb[0, :10_000] * 255).astype(np.uint8).reshape(100, 100, 3)
    i420 = cv2.cvtColor(picture, cv2.COLOR_RGB2YUV_I420)
    nv12 = np.vstack([i420[:100], i420[100:].reshape(2, -1).T.reshape(50, 100)])
    return {"i420": i420, "nv12": nv12, "yuy2": cv2.cvtColor(picture, cv2.COLOR_RGB2YUV_YUY2)}


@pytest.mark.parametrize(("code", "given", "ours", "within"), rows("cv2.cvtColor"))
def test_opencv(code, given, ours, within, colors):
    array, space = colors["rgb"], given.removesuffix("8")
    if given != space:
        array = np.rint(array * 255).astype(np.uint8)
    if "YUV" in code:
        array = frames(array)[given]
    elif space != "rgb":
        array = cv2.cvtColor(
            array, getattr(cv2, f"COLOR_RGB2{space.upper()}".replace("CRCB", "CrCb"))
        )
    theirs = cv2.cvtColor(array, getattr(cv2, code))
    assert largest_error(eval(ours, colors | {given: array}), theirs) <= float(within)


@pytest.mark.parametrize(("call", "ours", "within"), rows("skimage.color"))
def test_scikit_image(call, ours, within, colors):
    function, given = re.match(r"(\w+)\((\w+)", call).groups()
    names = colors | {function: getattr(color, function)}
    if given != "rgb":
        names[given] = getattr(color, f"rgb2{given}")(colors["rgb"])
        names[f"{given}_b"] = np.roll(names[given], 1, axis=1)
    assert largest_error(eval(ours, names), eval(call, names)) <= float(within)


@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_the_examples_run(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    assert np.array_equal(names["back"], names["rgb"])


@pytest.mark.parametrize(
    "documented",
    [
        tristim,
        tristim.convert,
        tristim.difference,
        tristim.from_h273,
        tristim.measure,
        tristim.Frame,
        tristim.Lut,
        tristim.Space.rgb,
    ],
)
def test_the_docstrings_are_true(documented):
    names = {"np": np, **vars(tristim)}
    test = doctest.DocTestParser().get_doctest(documented.__doc__, names, "docstring", None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted
    assert not failed
