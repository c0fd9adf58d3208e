"""The reference's frames against those of zimg, which is FFmpeg's zscale filter."""

import numpy as np
import pytest

from helpers import ffmpeg, from_gbrp, largest_error, noise, to_gbrp
from tristim import Frame, convert

SIZE = WIDTH, HEIGHT = 32, 16
MATRICES = {"bt601": "470bg", "bt709": "709", "bt2020": "2020_ncl"}
SITINGS = {"left": "left", "center": "center", "top-left": "topleft"}
# Each layout's bits, and the shape of its chroma.
LAYOUTS = {
    "yuv420p": (8, (HEIGHT // 2, WIDTH // 2)),
    "yuv420p10le": (10, (HEIGHT // 2, WIDTH // 2)),
    "yuv420p16le": (16, (HEIGHT // 2, WIDTH // 2)),
    "yuv422p12le": (12, (HEIGHT, WIDTH // 2)),
    "yuv444p": (8, (HEIGHT, WIDTH)),
}
CASES = [
    (layout, matrix, range_, siting)
    for layout in LAYOUTS
    for matrix in (MATRICES if layout in ("yuv420p", "yuv420p16le") else ["bt2020"])
    for range_ in ("limited", "full")
    for siting in SITINGS
]


def random_frame(layout, **coding):
    bits, chroma = LAYOUTS[layout]
    random = np.random.default_rng(bits)
    dtype = np.uint8 if bits == 8 else np.uint16
    shapes = [(HEIGHT, WIDTH), chroma, chroma]
    return Frame([random.integers(0, 2**bits, shape, dtype) for shape in shapes], layout, **coding)


@pytest.mark.parametrize(("layout", "matrix", "range_", "siting"), CASES)
def test_reading(layout, matrix, range_, siting):
    frame = random_frame(layout, matrix=matrix, range=range_, siting=siting)
    zscale = f"zscale=min={MATRICES[matrix]}:rin={range_}:cin={SITINGS[siting]}:f=bilinear"
    theirs = ffmpeg(b"".join(map(bytes, frame.planes)), layout, SIZE, zscale, "gbrpf32le")
    ours = convert(frame, "rec709", "rec709", backend="reference")
    # zimg works in f32, and random codes give values up to 2.
    assert largest_error(ours, from_gbrp(theirs, SIZE)) < 1e-6


@pytest.mark.parametrize(("layout", "matrix", "range_", "siting"), CASES)
def test_writing(layout, matrix, range_, siting):
    rgb = noise((HEIGHT, WIDTH, 3))
    frame = random_frame(layout, matrix=matrix, range=range_, siting=siting)
    convert(rgb, "rec709", "rec709", out=frame, backend="reference")
    zscale = f"zscale=m={MATRICES[matrix]}:r={range_}:c={SITINGS[siting]}:f=bilinear"
    theirs = ffmpeg(to_gbrp(rgb), "gbrpf32le", SIZE, zscale, layout)
    ours = np.concatenate([plane.ravel() for plane in frame.planes])
    errors = abs(ours.astype(int) - np.frombuffer(theirs, ours.dtype))
    # f32 rounds a few values that are near a tie the other way.
    assert errors.max() <= 1
    assert np.count_nonzero(errors) < errors.size / 50
