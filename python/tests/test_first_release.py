"""What users of release 0.1.0, commit e19a5f6, have written and stored.

This file also passes against that release's package. If a test fails, mend the package.
"""

import inspect
import pickle
from typing import Any

import dask.array
import numpy as np
from numpy.typing import ArrayLike

import tristim
from tristim import Channel, Curve, Device, Space, convert

RGB = np.array([[0.8, 0.5, 0.2], [0.1, 0.6, 0.7]], np.float32)
# By colour-science.
LAB = [[60.236114, 23.360077, 51.844363], [58.25352, -23.210902, -22.469578]]
P3 = [(0.68, 0.32), (0.265, 0.69), (0.15, 0.06)]

# What that release's pickle.dumps(kept(), 0) gave.
PICKLE = (
    b"(lp0\nctristim\nSpace\np1\n(Vlab@d50\np2\ntp3\nRp4\nac__builtin__\ngetattr\np5\n(g1\nVrgb\n"
    b"p6\ntp7\nRp8\n((lp9\n(lp10\nF0.68\naF0.32\naa(lp11\nF0.265\naF0.69\naa(lp12\nF0.15\n"
    b"aF0.06\naaV0.314,0.351\np13\n(g5\n(ctristim\nCurve\np14\nVpower\np15\ntp16\nRp17\n(F2.6\n"
    b"tp18\nRp19\ng5\n(g14\nVtable\np20\ntp21\nRp22\n((F0.0\nF0.2\nF1.0\ntp23\ntp24\nRp25\ng5\n"
    b"(g14\nVparametric\np26\ntp27\nRp28\n((F2.0\nF1.0\nF0.0\nF0.0\nF0.0\nF0.0\nF0.0\ntp29\n"
    b"tp30\nRp31\ntp32\ntp33\nRp34\nag5\n(g14\nVHLG\np35\ntp36\nRp37\naccopy_reg\n"
    b"_reconstructor\np38\n(ctristim\nChannel\np39\nc__builtin__\nobject\np40\nNtp41\nRp42\n"
    b"(dp43\nVname\np44\nVL\np45\nsVrange\np46\n(F0.0\nF100.0\ntp47\nsbag38\n(ctristim\nDevice\n"
    b"p48\ng40\nNtp49\nRp50\n(dp51\ng44\nVa\np52\nsVapi\np53\nVb\np54\nsVtype\np55\nVc\np56\n"
    b"sVdriver\np57\nVd\np58\nsba."
)


def assert_near(actual: ArrayLike, expected: ArrayLike, within: float = 1e-3) -> None:
    np.testing.assert_allclose(np.asarray(actual), np.asarray(expected), rtol=0, atol=within)


def kept() -> list[object]:
    curves = [Curve.power(2.6), Curve.table([0, 0.2, 1]), Curve.parametric([2, 1, 0, 0, 0, 0, 0])]
    own = Space.rgb(P3, (0.314, 0.351), curves)
    return [Space("lab@d50"), own, Curve.HLG, Channel("L", (0.0, 100.0)), Device(*"abcd")]


def test_convert_keeps_its_parameters_and_their_defaults() -> None:
    parameters = inspect.signature(convert).parameters
    positional = [name for name, each in parameters.items() if each.kind != each.KEYWORD_ONLY]
    assert positional == ["array", "source", "target"]
    defaults: dict[str, Any] = {
        "dtype": None,
        "out": None,
        "backend": "auto",
        "adaptation": "bradford",
        "undefined_hue": False,
        "source_channels": None,
        "target_channels": None,
        "source_alpha": "straight",
        "target_alpha": "straight",
    }
    assert {name: parameters[name].default for name in defaults} == defaults
    lab = convert(array=RGB, source="srgb", target=Space(name="lab"), **defaults)
    assert lab.dtype == np.float32
    assert_near(lab, LAB)


def test_the_keywords_do_what_they_did() -> None:
    out = np.empty((2, 4))
    bgra = np.hstack([RGB[:, ::-1], np.ones((2, 1))]) / 2
    given: dict[str, Any] = {"source_channels": "bgra", "source_alpha": "premultiplied"}
    assert convert(bgra, "srgb", "lab", out=out, backend="reference", **given) is out
    assert tristim.last_backend() == "reference"
    assert_near(out, np.hstack([LAB, [[0.5], [0.5]]]))
    wanted: dict[str, Any] = {"target_channels": "bgra", "target_alpha": "premultiplied"}
    assert_near(convert(out, "lab", "srgb", **wanted), bgra, 1e-5)
    assert convert(LAB, "lab", "srgb", dtype=np.uint16)[0, 0] == 52428
    assert_near(convert([0.5] * 3, "srgb", "hsv", undefined_hue=True), [-1, 0, 0.5])
    assert_near(convert([1.0] * 3, "srgb", "xyz@d50", adaptation="none"), [0.9505, 1, 1.0891])


def test_a_dask_array_stays_lazy() -> None:
    lazy = convert(dask.array.from_array(RGB, chunks=1), "srgb", "lab")
    assert lazy.chunks == ((1, 1), (3,))
    assert_near(lazy.compute(), LAB)


def test_spaces_and_devices_keep_their_attributes() -> None:
    lab = tristim.spaces()[19]
    assert (lab.name, lab.white, str(lab), repr(lab)) == ("lab", "d65", "lab", "Space('lab')")
    assert lab.channels[0] == Channel(name="L", range=(0.0, 100.0))
    assert "CIE" in lab.description
    assert Space.rgb(primaries=P3, white="d65", curve=Curve.SRGB) == Space("display-p3")
    assert Curve.power(gamma=2.0) not in (Curve.LINEAR, Curve.PQ, Curve.table(values=[0, 1]))
    assert Device(name="a", api="b", type="c", driver="d") not in tristim.devices()
    assert tristim.__version__[0].isdigit()


def test_its_pickles_load() -> None:
    assert pickle.loads(PICKLE) == kept()
