"""Bad input raises an error that gives the cause, and changes nothing."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided

from helpers import run_python
from tristim import convert

RGB = np.full((2, 5, 3), 0.5, np.float32)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (
            {"array": np.zeros((5, 2))},
            ValueError,
            r'the shape is \(5, 2\); .*source_channels="gray"$',
        ),
        ({"array": np.zeros((5, 5, 2))}, ValueError, 'source_channels="gray-alpha"'),
        (
            {"array": np.zeros((5, 5, 5))},
            ValueError,
            r"3 or 4 channels, but the shape is \(5, 5, 5\)$",
        ),
        ({"array": np.zeros((3, 8, 8))}, ValueError, "pass channel_axis=0"),
        ({"channel_axis": 0}, ValueError, "axis 0 must have 3 or 4 channels"),
        ({"channel_axis": 3}, ValueError, "channel_axis is 3, but there are 3 axes"),
        ({"channel_axis": "band"}, TypeError, "channel_axis must be an int"),
        ({"array": 0.5}, ValueError, r"the shape is \(\)"),
        (
            {"array": [255, 0, 0]},
            TypeError,
            r"holds int.*codes or values: np.uint8\(\[255, 0, 0\]\)",
        ),
        ({"array": [75, 16, -12]}, TypeError, r"np.uint8\) holds codes, and \[75.0, 16.0, -12.0\]"),
        ({"array": np.int8([1, 2, 3])}, TypeError, "holds int8"),
        ({"array": RGB.astype(complex)}, TypeError, "holds complex128, not uint8"),
        ({"array": RGB > 0}, TypeError, "holds bool"),
        ({"array": None}, TypeError, "holds object"),
        ({"array": "#c86432"}, TypeError, "holds .U7"),
        ({"array": np.ma.masked_equal(RGB, 0)}, TypeError, "has a mask"),
        ({"source": "srbg"}, ValueError, r'did you mean "srgb"\? tristim.spaces\(\) lists'),
        ({"source": 44}, TypeError, "source must be a str or a Space, not int"),
        ({"target": "lab@d51"}, ValueError, 'no white is called "d51"'),
        ({"target": "srgb@d50"}, ValueError, "always d65"),
        ({"backend": "cuda"}, ValueError, "choose from auto, gpu, cpu, reference"),
        ({"backend": None}, TypeError, "backend must be a str"),
        ({"adaptation": "kries"}, ValueError, "choose from bradford"),
        ({"undefined_hue": "no"}, TypeError, "True or False"),
        ({"source_channels": "bgra"}, ValueError, "is 4 channels, but the array has 3"),
        ({"target_channels": "argb"}, ValueError, "choose from rgb, rgba, bgr, bgra"),
        ({"source_alpha": "associated"}, ValueError, "choose from straight, premultiplied"),
        ({"target_channels": "gray"}, ValueError, "must be in an RGB space"),
        ({"tone_map": "aces"}, ValueError, "choose from photo"),
        ({"tone_map": True}, TypeError, "tone_map must be a str"),
        ({"tone_map": "photo", "source_peak": "1000"}, TypeError, "must be a number"),
        ({"tone_map": "photo", "source_peak": np.nan}, ValueError, "1 to 10000"),
        ({"source_peak": 1000}, ValueError, "only for a tone map"),
        ({"gamut_map": "fit"}, ValueError, "lab has no gamut"),
        ({"lut": np.zeros((2, 3))}, TypeError, "Lut.from_array"),
        ({"lut": "no such file.cube"}, FileNotFoundError, "no such file.cube"),
        ({"lut_to": "srgb"}, ValueError, "there is no table"),
        ({"dtype": np.int32, "out": None}, TypeError, "dtype must be uint8.*not int32"),
        ({"dtype": np.uint8}, TypeError, "dtype is uint8, but out holds float32"),
        ({"out": [0.0] * 3}, TypeError, "out must be a NumPy array, .* not list"),
        ({"out": np.zeros(RGB.shape, np.int16)}, TypeError, "out holds int16"),
        ({"out": np.zeros((5, 2, 3))}, ValueError, r"\(5, 2, 3\), but the result has \(2, 5, 3\)$"),
        ({"out": np.zeros((2, 5, 4))}, ValueError, "give target_channels"),
        ({"out": np.ma.zeros(RGB.shape)}, TypeError, "out has a mask"),
        ({"out": np.frombuffer(bytes(30), np.uint8).reshape(RGB.shape)}, ValueError, "read-only"),
        ({"out": as_strided(np.zeros(30), RGB.shape, (8, 24, 8))}, ValueError, "over each other"),
    ],
)
def test_bad_arguments(arguments, error, message):
    call = {"array": RGB, "source": "srgb", "target": "lab", "out": np.zeros_like(RGB)} | arguments
    with pytest.raises(error, match=message):
        convert(**call)
    assert not np.any(call["out"])


def test_gpu_without_an_adapter_fails_and_auto_does_not():
    words = run_python(
        """
        assert tristim.devices() == []
        try:
            tristim.convert(noise(3), "srgb", "lab", backend="gpu")
        except RuntimeError as error:
            print(error, tristim.last_backend())
        tristim.convert(noise(3), "srgb", "lab")
        print(tristim.last_backend())
        """,
        WGPU_ADAPTER_NAME="no such adapter",
    )
    assert " ".join(words).startswith("no GPU adapter was found with")
    assert words[-2:] == ["None", "cpu"]


def test_tristim_vectors_is_read():
    words = run_python(
        """
        try:
            tristim.convert(noise(3), "srgb", "lab")
        except ValueError as error:
            print(error)
        """,
        TRISTIM_VECTORS="mmx",
    )
    assert words[0] == "TRISTIM_VECTORS:"


def test_a_repeated_call_is_still_checked_and_still_takes_its_keywords():
    rgb, out = np.uint8([[200, 100, 50]]), np.empty((1, 3), np.float32)
    first = convert(rgb, "srgb", "lab")
    assert (convert(rgb, "srgb", "lab") == first).all()
    for _ in range(2):
        assert convert(rgb, "srgb", "lab", out=out) is out
    for name, default in convert.__kwdefaults__.items():
        with pytest.raises((TypeError, ValueError, FileNotFoundError)):
            convert(rgb, "srgb", "lab", **{name: "no such thing"})
        assert (convert(rgb, "srgb", "lab", **{name: default}) == first).all()
    out.flags.writeable = False
    with pytest.raises(ValueError, match="read-only"):
        convert(rgb, "srgb", "lab", out=out)
