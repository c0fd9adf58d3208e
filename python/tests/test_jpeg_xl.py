"""JPEG XL's intensity target, in a header that is written here by ISO/IEC 18181-1."""

import contextlib

import imagecodecs
import numpy as np
import pytest

import tristim
from helpers import largest_error, noise

CODES = noise((8, 8, 3), np.uint8)
LINEAR, SRGB, PQ = 8, 13, 16


def with_peak(transfer, peak):
    """The codes in sRGB's primaries. libjxl tells where the encoder's own header ends."""
    size, depth = [(1, 1), (0, 5), (1, 3)], [(0, 1), (1, 1), (0, 6), (0, 3), (1, 1), (0, 3)]
    colour = [(0, 4), (1, 2), (1, 2), (0, 1), (2, 2), (transfer - 2, 4), (1, 2)]
    tone = [(0, 1), (int(np.float16(peak).view(np.uint16)), 16), (0, 33), (0, 2), (1, 1)]
    bits = "".join(f"{value:0{count}b}" for value, count in (size + depth + colour + tone)[::-1])
    header = b"\xff\x0a" + int(bits, 2).to_bytes(-(-len(bits) // 8), "little")
    coded = imagecodecs.jpegxl_encode(CODES, lossless=True, usecontainer=False)
    for start in range(3, 16):
        with contextlib.suppress(imagecodecs.JpegxlError, RuntimeError):
            if np.array_equal(imagecodecs.jpegxl_decode(header + coded[start:]), CODES):
                return header + coded[start:]
    return pytest.fail("libjxl does not read the header")


@pytest.mark.parametrize(
    ("transfer", "peak", "light"),
    [
        (PQ, 4000, tristim.convert(CODES, "rec2100-pq", "rec2020-linear")),
        # 1 is the intensity target in the file, and 203 cd/m² in linear light.
        (LINEAR, 1500, CODES / 255 * 1500 / 203),
    ],
    ids=["pq", "linear"],
)
def test_the_intensity_target_is_the_sources_peak(transfer, peak, light, tmp_path):
    paths = tmp_path / "a.jxl", tmp_path / "a.npy"
    paths[0].write_bytes(with_peak(transfer, peak))
    tristim.convert_file(*paths, "srgb", tone_map="photo")
    expected = tristim.convert(light, "srgb-linear", "srgb", tone_map="photo", source_peak=peak)
    assert largest_error(np.load(paths[1]), expected) < 1e-3


@pytest.mark.parametrize(
    ("transfer", "peak", "space"), [(LINEAR, 255, "srgb-linear"), (SRGB, 1000, "srgb")]
)
def test_sdr_stays_sdr(transfer, peak, space, tmp_path):
    (path := tmp_path / "a.jxl").write_bytes(with_peak(transfer, peak))
    assert tristim.read(path)[1] == tristim.Space(space)
