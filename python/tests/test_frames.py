"""Frames as Python lends them. test_zscale.py holds their values to another program's."""

import pickle
import tracemalloc

import dask.array as da
import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided

from helpers import assert_same, ffmpeg, largest_error, noise
from tristim import Frame, Space, convert, from_h273


def planes(width=6, height=4, dtype=np.uint8):
    """The three planes of a 4:2:0 frame."""
    chroma = ((height + 1) // 2, (width + 1) // 2)
    return [noise(shape, dtype, i) for i, shape in enumerate([(height, width), chroma, chroma])]


def blank(frame):
    return Frame([np.zeros_like(plane) for plane in frame.planes], frame.layout)


def read(frame, **options):
    return convert(frame, "rec709", "rec709", **options)


def test_the_color_bars_of_bt709(backend):
    # White, yellow, cyan, green, magenta, red, blue and black, from SMPTE RP 219's 100% bars.
    y = [235, 219, 188, 173, 78, 63, 32, 16]
    cb = [128, 16, 154, 42, 214, 102, 240, 128]
    cr = [128, 138, 16, 26, 230, 240, 118, 128]
    bars = [[[r, g, b] for g in (1.0, 0.0) for r in (1.0, 0.0) for b in (1.0, 0.0)]]
    frame = Frame(np.zeros((3, 1, 8), np.uint8), "yuv444p", matrix="bt709")
    assert convert(bars, "rec709", "rec709", out=frame, backend=backend) is frame
    assert [plane[0].tolist() for plane in frame.planes] == [y, cb, cr]
    assert largest_error(read(frame, backend=backend), bars) < 1 / 219


@pytest.mark.parametrize(
    ("planar", "layout", "shapes"),
    [
        ("yuv420p", "nv12", [(4, 6), (2, 3, 2)]),
        ("yuv420p", "nv21", [(4, 6), (2, 6)]),
        ("yuv420p10le", "p010le", [(4, 6), (2, 3, 2)]),
        ("yuv420p16le", "p016le", [(4, 6), (2, 6)]),
        ("yuv422p", "yuyv422", [(4, 6, 2)]),
        ("yuv422p", "uyvy422", [(4, 12)]),
    ],
)
def test_a_layout_has_its_samples_where_ffmpeg_has_them(planar, layout, shapes, backend):
    dtype = np.uint16 if planar.endswith("le") else np.uint8
    chroma = (2 if "420" in planar else 4, 3)
    given = [noise(shape, dtype, i) for i, shape in enumerate([(4, 6), chroma, chroma])]
    source = Frame([plane >> 6 if "10" in planar else plane for plane in given], planar)
    target = Frame([np.zeros(shape, dtype) for shape in shapes], layout)
    read(source, out=target, backend=backend)
    expected = ffmpeg(b"".join(map(bytes, source.planes)), planar, (6, 4), "null", layout)
    assert b"".join(map(bytes, target.planes)) == expected
    assert_same(read(target, backend=backend), read(source, backend=backend))


def padded(plane):
    return np.pad(plane, ((0, 0), (3, 8)), constant_values=7)[:, 3:-8]


ARRANGEMENTS = {
    "padded": padded,
    "every other row": lambda plane: plane.repeat(2, 0)[::2],
    "every other column": lambda plane: plane.repeat(2, 1)[:, ::2],
    "bottom up": lambda plane: plane[::-1].copy()[::-1],
    "transposed": np.asfortranarray,
    "big-endian": lambda plane: plane.astype(">u2"),
}


@pytest.mark.parametrize("size", [(7, 5), (1, 1), (0, 0), (131, 67)])
@pytest.mark.parametrize("arrange", ARRANGEMENTS.values(), ids=ARRANGEMENTS)
def test_any_strides(arrange, size, backend):
    plain = Frame(planes(*size, np.uint16), "yuv420p16le")
    frame = Frame([arrange(plane) for plane in plain.planes], "yuv420p16le")
    assert (frame.width, frame.height) == size
    rgb = read(plain, backend=backend)
    assert_same(read(frame, backend=backend), rgb)

    read(rgb[::-1, ::-1].astype(np.float64), out=frame, backend=backend)
    read(rgb[::-1, ::-1].copy(), out=plain, backend=backend)
    for written, expected in zip(frame.planes, plain.planes, strict=True):
        assert np.array_equal(written, expected)


def test_padded_rows_are_not_copied_and_their_padding_is_kept():
    frame = Frame([padded(plane) for plane in planes(512, 256)], "yuv420p")
    rgb = np.empty((256, 600, 3), np.uint8)[:, :512]
    tracemalloc.start()
    read(read(frame, out=rgb), out=frame)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < frame.planes[1].size
    assert all((plane.base[:, -8:] == 7).all() for plane in frame.planes)


def test_the_pixels_beside_a_frame_take_the_usual_options():
    frame = Frame(planes(), "yuv420p")
    rgb = read(frame)
    assert_same(read(frame, channel_axis=0), np.moveaxis(rgb, -1, 0))
    assert_same(read(frame, dtype=np.float64), rgb.astype(np.float64))
    assert_same(read(frame, target_channels="bgra")[..., 2::-1], rgb)
    assert read(frame, target_channels="gray").shape == (4, 6)
    expected = read(rgb, out=blank(frame)).planes
    reversed_planar = np.moveaxis(rgb, -1, 0)[::-1]
    written = read(reversed_planar, out=blank(frame), channel_axis=0, source_channels="bgr")
    assert all(map(np.array_equal, written.planes, expected))


def test_out_may_be_the_source(backend):
    frame = Frame(planes(64, 64), "yuv420p")
    expected = convert(frame, "rec601-625", "rec709", out=blank(frame), backend=backend)
    convert(frame, "rec601-625", "rec709", out=frame, backend=backend)
    assert all(map(np.array_equal, frame.planes, expected.planes))


def test_chroma_planes_side_by_side_do_not_overlap():
    frame, both = Frame(planes(), "yuv420p"), np.zeros((2, 6), np.uint8)
    read(frame, out=Frame((np.zeros((4, 6), np.uint8), both[:, :3], both[:, 3:]), "yuv420p"))
    assert_same(both, np.hstack(frame.planes[1:]))


@pytest.mark.parametrize(
    ("space", "size", "matrix"),
    [("rec709", (6, 4), "bt601"), ("rec709", (1280, 2), "bt709"), ("rec2100-pq", (6, 4), "bt2020")],
)
def test_the_matrix_that_is_assumed(space, size, matrix):
    given, named = (Frame(planes(*size), "yuv420p", matrix=each) for each in (None, matrix))
    assert_same(convert(given, space, "xyz"), convert(named, space, "xyz"))


def test_a_frame_is_pickled():
    frame = Frame(planes(), "I420", matrix="bt2020", range="full", chroma="nearest")
    copy = pickle.loads(pickle.dumps(frame))
    assert repr(copy) == (
        "<Frame 6x4 yuv420p matrix='bt2020' range='full' siting='left' chroma='nearest'>"
    )
    assert_same(read(copy), read(frame))


def test_code_points():
    assert from_h273(1, 13, 6, True) == (Space("srgb"), {"matrix": "bt601", "range": "full"})
    unnamed, _ = from_h273(12, 16, 1, False)
    assert pickle.loads(pickle.dumps(unnamed)) == unnamed
    assert "H.273's (12, 16)" in repr(unnamed)
    for codes, message in [
        ((2, 1, 1), 'primaries 2 is "unspecified"'),
        ((1, 1, 8), "matrix 8 is not supported"),
        ((1, 256, 1), "transfer must be 0 to 255"),
    ]:
        with pytest.raises(ValueError, match=message):
            from_h273(*codes, False)
    # FFmpeg's colour range is 1 for limited.
    with pytest.raises(TypeError, match="True or False"):
        from_h273(1, 1, 1, 1)


Y, CB, CR = planes()


@pytest.mark.parametrize(
    ("given", "layout", "error", "message"),
    [
        ((Y, CB), "yuv420p", ValueError, "has 3 planes, not 2"),
        ((Y, CB, CR[:1]), "yuv420p", ValueError, r"plane 2 of a 6x4 .* \(2, 3\), not \(1, 3\)"),
        ((Y, CB), "nv12", ValueError, r"\(2, 3, 2\) or \(2, 6\), not \(2, 3\)"),
        ((Y[0], CB), "nv12", ValueError, r"must have shape \(H, W\), not \(6,\)"),
        ((Y, CB, CR), "yuv420p10", TypeError, "holds uint8, but yuv420p10le needs uint16"),
        ((Y / 255, CB, CR), "yuv420p", TypeError, "holds float64"),
        ((Y, CB, CR), "yuv411p", ValueError, "choose from yuv420p"),
        (np.zeros((4, 5, 2), np.uint8), "yuyv422", ValueError, r"\(4, 6, 2\) or \(4, 12\)"),
        (Y, "nv12", ValueError, r"\(3H/2, W\)"),
        (np.zeros((6, 8), np.uint8)[:, :6], "yuv420p", ValueError, "must be contiguous"),
        (iter([Y]), "gray", TypeError, "a tuple of NumPy arrays"),
        ([da.from_array(Y)], "gray", TypeError, "Dask"),
        ([np.ma.array(Y)], "gray", TypeError, "plane 0 has a mask"),
    ],
)
def test_bad_planes(given, layout, error, message):
    with pytest.raises(error, match=message):
        Frame(given, layout)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"array": np.ones((6, 4, 3))}, ValueError, r"\(4, 6\), but the source has \(6, 4\)"),
        ({"array": np.ones((2, 4, 6, 3))}, ValueError, r"the source has \(2, 4, 6\)"),
        ({"array": Frame(planes(2, 2), "yuv420p")}, ValueError, r"the source has \(2, 2\)"),
        ({"array": Frame(Y, "gray"), "source_channels": "bgr"}, TypeError, "no source_channels"),
        ({"array": da.ones((4, 6, 3))}, TypeError, "takes no out"),
        ({"target": "lab"}, ValueError, "a frame must be in an RGB space"),
        ({"dtype": np.uint8}, TypeError, "no dtype"),
        ({"cr": lambda cb: cb}, ValueError, "planes 1 and 2 of out overlap"),
        ({"cr": lambda _: np.broadcast_to(CR, CR.shape)}, ValueError, "plane 2 .* read-only"),
        ({"cr": lambda cb: as_strided(cb.copy(), strides=(1, 1))}, ValueError, "over each other"),
    ],
)
def test_a_bad_call_leaves_the_frame_as_it_was(change, error, message):
    call = {"array": np.ones((4, 6, 3)), "source": "srgb", "target": "rec709"} | change
    y, cb = np.zeros_like(Y), np.zeros_like(CB)
    frame = Frame((y, cb, call.pop("cr", np.copy)(cb)), "yuv420p")
    with pytest.raises(error, match=message):
        convert(**call, out=frame)
    assert not y.any()
    assert not cb.any()


@pytest.mark.parametrize(
    ("layout", "packed", "count", "dtype"),
    [("gbrp", "rgb24", 3, np.uint8), ("gbrap16le", "rgba64le", 4, np.uint16)],
)
def test_planar_rgb_is_ffmpegs(layout, packed, count, dtype, backend):
    pixels = noise((6, 10, count), dtype)
    theirs = np.frombuffer(ffmpeg(pixels.tobytes(), packed, (10, 6), "null", layout), dtype)
    frame = Frame(theirs.reshape(count, 6, 10), layout)
    assert_same(read(frame, dtype=dtype, backend=backend), pixels)
    written = read(pixels, out=Frame(np.empty((count, 6, 10), dtype), layout), backend=backend)
    assert_same(np.array(written.planes), np.array(frame.planes))


def test_planar_floats_are_green_blue_and_red(backend):
    planes = noise((3, 6, 10))
    assert_same(read(Frame(planes, "gbrpf32le"), backend=backend), np.dstack(planes[[2, 0, 1]]))


def test_fields_are_read_as_ffmpeg_reads_them(backend):
    luma, chroma = np.full((32, 8), 128, np.uint8), noise((2, 16, 1), np.uint8) // 4 + 96
    planes = [luma, *np.repeat(chroma, 4, axis=2)]
    graph = "scale=interl=1:flags=bilinear+accurate_rnd+full_chroma_int"
    data = b"".join(plane.tobytes() for plane in planes)
    theirs = np.frombuffer(ffmpeg(data, "yuv420p", (8, 32), graph, "yuv444p"), np.uint8)
    frame = pickle.loads(pickle.dumps(Frame(planes, "yuv420p", interlaced=True)))
    ours = read(frame, out=Frame(np.empty((3, 32, 8), np.uint8), "yuv444p"), backend=backend)
    assert largest_error(ours.planes, theirs.reshape(3, 32, 8)) <= 1
