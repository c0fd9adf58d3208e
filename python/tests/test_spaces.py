import pickle

import numpy as np
import pytest

import tristim
from helpers import assert_same, largest_error, noise
from tristim import Channel, Curve, Space, convert

BT709 = [(0.64, 0.33), (0.30, 0.60), (0.15, 0.06)]
BT2020 = [(0.708, 0.292), (0.170, 0.797), (0.131, 0.046)]

# Each curve, with its formula.
CURVES = [
    (Curve.LINEAR, lambda x: x),
    (Curve.SRGB, lambda x: np.where(x > 0.04045, ((x + 0.055) / 1.055) ** 2.4, x / 12.92)),
    (Curve.power(2.6), lambda x: x**2.6),
    (Curve.parametric([2, 1, 0, 0.25, 0.25, 0, 0]), lambda x: np.where(x < 0.25, x / 4, x * x)),
    (Curve.table([0, 0.25, 1]), lambda x: np.interp(x, [0, 0.5, 1], [0, 0.25, 1])),
]


def test_every_listed_space_converts_and_comes_back():
    spaces = tristim.spaces()
    classic = "srgb srgb-linear rec709-classic hsv yiq xyz xyy uvy lab luv"
    assert {space.name for space in spaces} > set(classic.split())
    rgb = noise((50, 3), np.uint8)
    for space in spaces:
        back = convert(convert(rgb, "srgb", space), space.name, "srgb", dtype=np.uint8)
        assert largest_error(back, rgb) <= (space.name == "rec2100-pq"), space


def test_a_space_describes_itself():
    lab = Space("CIELAB@D50")
    assert (str(lab), repr(lab), lab.white) == ("lab@d50", "Space('lab@d50')", "d50")
    assert lab.channels[:2] == (Channel("L", (0, 100)), Channel("a", (-128, 127)))
    assert "CIELAB" in lab.description
    assert len({lab, Space("lab@0.3457,0.3585"), Space("lab")}) == 2


def test_the_definition_of_a_built_in_space_gives_that_space():
    assert Space.rgb(np.array(BT709), (0.3127, 0.3290), Curve.SRGB) == Space("srgb")
    assert Space.rgb(BT2020, "d65", Curve.PQ) == Space("rec2100-pq")
    assert Space.rgb(BT2020, "d65", Curve.HLG) == Space("rec2100-hlg")


@pytest.mark.parametrize(("curve", "formula"), CURVES)
def test_a_curve_follows_its_formula_in_its_own_channel(curve, formula, backend):
    stored = noise((200, 3), np.float64)
    space = Space.rgb(BT709, "d65", [Curve.LINEAR, Curve.LINEAR, curve])
    expected = np.column_stack([stored[:, :2], formula(stored[:, 2])])
    assert largest_error(convert(stored, space, "srgb-linear", backend=backend), expected) < 2e-6


def test_primaries_and_white_have_the_chromaticities_given():
    primaries, white = [(0.680, 0.320), (0.265, 0.690), (0.150, 0.060)], (0.314, 0.351)
    cinema = Space.rgb(primaries, white, Curve.power(2.6))
    xyy = convert(np.vstack([np.eye(3), np.ones(3)]), cinema, f"xyy@{cinema.white}")
    assert largest_error(xyy[:, :2], [*primaries, white]) < 1e-6


@pytest.mark.parametrize("curve", [Curve.PQ, *(curve for curve, _ in CURVES)])
def test_pickling(curve):
    space = Space.rgb(BT2020, (0.32, 0.34), curve)
    originals = [space, curve, Space("luv@c"), space.channels]
    pickled = pickle.dumps(originals)
    assert b"tristim._" not in pickled
    copies = pickle.loads(pickled)
    assert copies == originals
    assert list(map(hash, copies)) == list(map(hash, originals))
    rgb = noise((9, 3))
    assert_same(convert(rgb, copies[0], "lab"), convert(rgb, space, "lab"))


def test_the_repr_of_a_space_of_your_own_makes_it_again():
    space = Space.rgb(BT709, "d50", [curve for curve, _ in CURVES[1:4]])
    assert eval(repr(space)) == space


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: Space(3), TypeError, "named by a str"),
        (lambda: Space.rgb(BT709[:2], "d65", Curve.SRGB), ValueError, r"shape \(2, 2\)"),
        (lambda: Space.rgb([(0.3, 0.3)] * 3, "d65", Curve.SRGB), ValueError, "on one line"),
        (lambda: Space.rgb(BT709, (0.95, 1, 1.09), Curve.SRGB), ValueError, r"name or \(x, y\)"),
        (lambda: Space.rgb(BT709, (np.nan, 0.3), Curve.SRGB), ValueError, "cannot be a white"),
        (lambda: Space.rgb(BT709, "d65", 2.2), TypeError, "tristim.Curve"),
        (lambda: Space.rgb(BT709, "d65", "hlg"), TypeError, "tristim.Curve"),
        (Curve, TypeError, "Curve.power"),
        (lambda: Curve.power(0), ValueError, "0.1"),
        (lambda: Curve.power("steep"), ValueError, "gamma must be a number"),
        (lambda: Curve.parametric([2.4, 1]), ValueError, "7 numbers"),
        (lambda: Curve.table([0, 1, 0.5]), ValueError, "falls at index 2"),
    ],
)
def test_bad_definitions(make, error, message):
    with pytest.raises(error, match=message):
        make()
