"""The path of an ICC profile stands for a space."""

import pickle
import struct

import numpy as np
import pytest

import tristim


def grey_profile(gamma):
    curve = b"curv" + struct.pack(">IIH2x", 0, 1, round(gamma * 256))
    head = struct.pack(">I4xI12s12x4s88x", 160, 0x02100000, b"mntrGRAYXYZ ", b"acsp")
    return head + struct.pack(">I4sII", 1, b"kTRC", 144, 14) + curve


def test_a_path_is_a_space_and_is_read_each_time(tmp_path):
    path = tmp_path / "grey.ICM"
    for gamma in (2, 3):
        path.write_bytes(grey_profile(gamma))
        for source in (path, str(path)):
            light = tristim.convert(np.full(3, 0.5, np.float32), source, "srgb-linear")
            np.testing.assert_allclose(light, 0.5**gamma, atol=1e-6)


def test_a_pickle_does_not_need_the_file(tmp_path):
    path = tmp_path / "grey.icc"
    path.write_bytes(grey_profile(2))
    space = tristim.Space(path)
    path.unlink()
    assert pickle.loads(pickle.dumps(space)) == space
    assert "ICC" in repr(space)


def test_a_bad_profile_is_named(tmp_path):
    path = tmp_path / "bad.icc"
    with pytest.raises(FileNotFoundError):
        tristim.Space(path)
    path.write_bytes(b"no profile")
    with pytest.raises(ValueError, match=r"bad\.icc"):
        tristim.Space(path)
