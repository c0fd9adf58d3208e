"""What users of release 0.2.0, commit d99652d, have written and stored.

This file also passes against that release's package. If a test fails, mend the package.
"""

import inspect
import pickle

import numpy as np
from PIL import Image

from tristim import Frame, Lut, Space, convert, difference, from_h273

# What that release's pickle.dumps(kept(), 0) gave.
PICKLE = (
    b'(lp0\nc__builtin__\ngetattr\np1\n(ctristim\nLut\np2\nVfrom_cube\np3\ntp4\nRp5\n(VTITLE "'
    b'half"\\u000aLUT_1D_SIZE 2\\u000aDOMAIN_MIN 0 0 0\\u000aDOMAIN_MAX 2 2 2\\u000a0 0 0\\u00'
    b"0a0.5 0.5 0.5\\u000a\np6\ntp7\nRp8\nag1\n(g2\ng3\ntp9\nRp10\n(VLUT_3D_SIZE 2\\u000a0 0 0"
    b"\\u000a0.5 0 0\\u000a0 0.5 0\\u000a0.5 0.5 0\\u000a0 0 0.5\\u000a0.5 0 0.5\\u000a0 0.5 0"
    b".5\\u000a0.5 0.5 0.5\\u000a\np11\ntp12\nRp13\nactristim\nSpace\np14\n(Vslog3-cine\np15\n"
    b"tp16\nRp17\nag14\n(Vlab@d55\np18\ntp19\nRp20\na."
)


def kept():
    corners = np.indices((2, 2, 2)).transpose(1, 2, 3, 0) / 2
    halves = Lut.from_array([[0.0] * 3, [0.5] * 3], domain=(0, 2), title="half")
    return [halves, Lut.from_array(corners), Space("slog3-cine"), Space("lab@d55")]


def test_its_pickles_load():
    assert pickle.loads(PICKLE) == kept()


def test_the_calls_keep_their_parameters_and_their_defaults():
    unset = ["lut", "lut_from", "lut_to", "tone_map", "source_peak", "target_peak", "gamut_map"]
    for call, positional, defaults in [
        (convert, "array source target", dict.fromkeys(unset) | {"channel_axis": -1}),
        (difference, "a b space space_b", {"space_b": None, "formula": "2000", "backend": "auto"}),
        (Frame, "planes layout", {"matrix": None, "siting": "left", "chroma": "linear"}),
    ]:
        parameters = inspect.signature(call).parameters
        names = [name for name, each in parameters.items() if each.kind != each.KEYWORD_ONLY]
        assert names == positional.split()
        assert {name: parameters[name].default for name in defaults} == defaults


def test_a_frame_has_the_codes_of_bt709():
    y, cbcr = np.empty((2, 2), np.uint8), np.empty((1, 1, 2), np.uint8)
    space, coding = from_h273(1, 1, 1, False)
    frame = Frame((y, cbcr), "nv12", **coding)
    assert convert(Image.new("RGB", (2, 2), "red"), "srgb", space, out=frame) is frame
    assert (y.tolist(), cbcr.tolist()) == ([[63, 63]] * 2, [[[102, 240]]])
    assert (frame.width, frame.height, len(frame.planes)) == (2, 2, 2)


def test_tables_maps_and_differences_do_what_they_did():
    halves, cube = kept()[:2]
    assert (halves.title, halves.size_1d, halves.size_3d, cube.size_3d) == ("half", 2, None, 2)
    assert Lut.from_cube(cube.to_cube()) == cube
    assert convert([1.0, 0.5, 0.0], "srgb", "srgb", lut=cube).tolist() == [0.5, 0.25, 0.0]
    white = convert([0.7518] * 3, "rec2100-pq", "srgb", tone_map="photo", source_peak=1000)
    np.testing.assert_allclose(white, 1, atol=1e-4)
    assert convert(np.uint8([[255], [0], [0]]), "srgb", "hsv", channel_axis=0).shape == (3, 1)
    assert convert(np.uint8([255, 0, 0]), "srgb", "srgb", target_channels="gray", dtype="u1") == 127
    # Sharma, Wu and Dalal's first pair.
    pair = [50.0, 2.6772, -79.7751], [50.0, 0.0, -82.7485]
    np.testing.assert_allclose(difference(*pair, "lab"), 2.0425, atol=2e-3)
