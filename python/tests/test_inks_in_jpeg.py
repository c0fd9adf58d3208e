"""A JPEG of CMYK, against Pillow's libjpeg."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import tristim
from helpers import noise

SWOP = Path("/usr/share/color/icc/ghostscript/default_cmyk.icc")
pytestmark = pytest.mark.skipif(not SWOP.exists(), reason="it needs Debian's libgs-common")


def test_the_header_is_that_of_libjpeg_and_keeps_the_resolution(tmp_path):
    inks = np.repeat(noise((32, 32, 1), np.uint8), 4, axis=2)
    image = Image.frombytes("CMYK", (32, 32), inks.tobytes())
    image.save(tmp_path / "in.tif", dpi=(300, 150), icc_profile=SWOP.read_bytes())
    image.save(tmp_path / "theirs.jpg", quality=80)
    tristim.convert_file(tmp_path / "in.tif", tmp_path / "ours.jpg", SWOP, quality=80)
    with Image.open(tmp_path / "ours.jpg") as ours, Image.open(tmp_path / "theirs.jpg") as theirs:
        assert (ours.layer, ours.quantization) == (theirs.layer, theirs.quantization)
        assert ("jfif" in ours.info, ours.info["adobe_transform"]) == (False, 0)
        assert [ours.getexif()[tag] for tag in (282, 283, 296)] == [300, 150, 2]
        # Inks that were the same have been coded alike.
        assert np.ptp(np.asarray(ours), axis=2).max() == 0
