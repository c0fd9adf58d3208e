"""Look-up tables: making and keeping them, and their results against OpenColorIO and FFmpeg."""

import pickle
import shutil

import cv2
import dask.array as da
import numpy as np
import PyOpenColorIO as ocio
import pytest
from dask.base import tokenize
from PIL import Image

from helpers import assert_same, ffmpeg, from_gbrp, largest_error, noise, run_python, to_gbrp
from tristim import Lut, convert


def colours(count, seed):
    """Lines of results that do not lie on a smooth curve, some outside 0 to 1."""
    return "".join(f"{r} {g} {b}\n" for r, g, b in noise((count, 3), seed=seed) * 1.2 - 0.1)


SHAPER = "".join(f"{v} {v**2} {v**0.5}\n" for v in np.linspace(0, 1, 9))
FILES = {
    "1D": "LUT_1D_SIZE 9\n" + colours(9, 1),
    "1D with a domain": "LUT_1D_SIZE 9\nDOMAIN_MIN -0.5 0 0.25\nDOMAIN_MAX 1 2 1.5\n"
    + colours(9, 2),
    "1D with a range": "LUT_1D_SIZE 9\nLUT_1D_INPUT_RANGE -0.25 1.5\n" + colours(9, 3),
    "3D": 'TITLE "Grün # 1"\nLUT_3D_SIZE 5\n' + colours(125, 4),
    "3D of two": "LUT_3D_SIZE 2\n" + colours(8, 5),
    "3D with a domain": "LUT_3D_SIZE 5\nDOMAIN_MIN -0.5 0 0.25\nDOMAIN_MAX 1 2 1.5\n"
    + colours(125, 6),
    "3D with a range": "LUT_3D_SIZE 5\nLUT_3D_INPUT_RANGE -0.25 1.5\n" + colours(125, 7),
    "shaper": "LUT_1D_SIZE 9\nLUT_3D_SIZE 4\n" + SHAPER + colours(64, 8),
    "shaper with ranges": "LUT_1D_SIZE 9\nLUT_1D_INPUT_RANGE -0.25 1.5\n"
    + "LUT_3D_SIZE 4\nLUT_3D_INPUT_RANGE 0.1 0.9\n"
    + SHAPER
    + colours(64, 9),
}
# Inside the domains, and far outside.
INPUTS = np.concatenate([noise((1000, 3)), noise((1000, 3), seed=1) * 4 - 1.5])


def opencolorio(path, pixels):
    transform = ocio.FileTransform(str(path), interpolation=ocio.INTERP_BEST)
    processor = ocio.Config.CreateRaw().getProcessor(transform)
    result = pixels.copy()
    processor.getOptimizedCPUProcessor(ocio.OPTIMIZATION_NONE).applyRGB(result)
    return result


def apply(lut, pixels, **options):
    return convert(pixels, "srgb", "srgb", lut=lut, **options)


@pytest.fixture(params=FILES)
def cube(request, tmp_path):
    path = tmp_path / "given.cube"
    path.write_text(FILES[request.param], encoding="utf-8")
    return path


def test_results_are_those_of_opencolorio(cube, backend):
    assert largest_error(apply(cube, INPUTS, backend=backend), opencolorio(cube, INPUTS)) < 1e-5


def test_opencolorio_reads_a_table_that_is_saved_again(cube, tmp_path):
    Lut.open(cube).save(tmp_path / "saved.cube")
    assert (
        largest_error(opencolorio(tmp_path / "saved.cube", INPUTS), opencolorio(cube, INPUTS))
        < 1e-6
    )


def test_opencolorio_and_ffmpeg_read_a_conversion(tmp_path):
    lut = Lut.from_conversion("rec2100-pq", "rec709", 8, tone_map="photo", source_peak=4000)
    lut.save(tmp_path / "hdr.cube")
    # FFmpeg's vector code runs over into the next row, unless the width is a multiple of 8.
    nodes = np.indices((8, 8, 8), np.float32).reshape(3, 32, 16).T.copy() / 7
    exact = convert(
        nodes, "rec2100-pq", "rec709", tone_map="photo", source_peak=4000, backend="reference"
    )
    between = noise(nodes.shape)
    for pixels, expected in (nodes, exact), (between, apply(lut, between)):
        assert largest_error(opencolorio(tmp_path / "hdr.cube", pixels), expected) < 1e-5
        theirs = ffmpeg(
            to_gbrp(pixels), "gbrpf32le", (32, 16), "lut3d=hdr.cube", "gbrpf32le", tmp_path
        )
        assert largest_error(from_gbrp(theirs, (32, 16)), expected) < 1e-5


def test_a_pickle_is_exact_and_needs_no_file(cube):
    lut = Lut.open(cube)
    cube.unlink()
    copy = pickle.loads(pickle.dumps(lut))
    assert (copy, hash(copy), tokenize(copy)) == (lut, hash(lut), tokenize(lut))
    assert_same(apply(copy, INPUTS), apply(lut, INPUTS))


def test_a_token_is_the_same_in_every_process_and_sees_every_bit():
    code = """
        import dask.array as da
        table = noise((4, 4, 4, 3))
        for _ in range(2):
            lut = tristim.Lut.from_array(table)
            print(tristim.convert(da.zeros((9, 3)), "srgb", "lab", lut=lut).name)
            table[3, 3, 3, 2] = np.nextafter(table[3, 3, 3, 2], np.float32(2))
    """
    first, second = (run_python(code, PYTHONHASHSEED=seed) for seed in "12")
    assert first == second
    assert first[0] != first[1]


def test_dask_reads_a_path_at_the_call(cube):
    lazy, expected = apply(str(cube), da.from_array(INPUTS, (500, 3))), apply(cube, INPUTS)
    cube.unlink()
    assert_same(lazy.compute(), expected)


def test_an_array_is_indexed_by_red_then_green_then_blue():
    table = noise((3, 3, 3, 3))
    lut = Lut.from_array(table, domain=[(0, 0, -2), (2, 4, 2)], title="Mine")
    assert (lut.title, lut.size_1d, lut.size_3d) == ("Mine", None, 3)
    assert lut.domain == ((0, 0, -2), (2, 4, 2))
    assert largest_error(apply(lut, [2.0, 2.0, -2.0]), table[2, 1, 0]) < 1e-6
    curves = Lut.from_array(table[0, 0].astype(">f8"), domain=(0, 2))
    assert largest_error(apply(curves, [2.0, 1.0, 0.0]), table[0, 0, [2, 1, 0], [0, 1, 2]]) < 1e-6


def test_the_spaces_of_a_table():
    halve = Lut.from_cube("LUT_1D_SIZE 2\n0 0 0\n0.5 0.5 0.5")
    white = [1.0, 1.0, 1.0]
    # IEC 61966-2-1 codes a half as 0.735357, and 0.5 is the code of 0.214041.
    assert largest_error(apply(halve, white, lut_from="srgb-linear"), [0.735357] * 3) < 1e-5
    assert largest_error(apply(halve, white, lut_to="srgb-linear"), [0.735357] * 3) < 1e-5
    assert largest_error(convert(white, "srgb", "srgb-linear", lut=halve), [0.214041] * 3) < 1e-5


@pytest.mark.filterwarnings("ignore:.*read as a Hald picture")
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_hald_picture_gives_what_ffmpeg_gives(dtype, tmp_path):
    hald, path = noise((8, 8, 3), dtype), tmp_path / "hald.png"
    cv2.imwrite(str(path), hald[..., ::-1])
    lut = Lut.open(path)
    assert lut == Lut.from_hald(hald) == Lut.open(shutil.copy(path, tmp_path / "no suffix"))
    pixels = noise((16, 16, 3), np.uint16, 1)
    graph = "null[picture];movie=hald.png,format=rgb48le[hald];[picture][hald]haldclut"
    if dtype == np.uint8:
        assert Lut.from_hald(Image.fromarray(hald)) == lut
        cv2.imwrite(str(path), hald[..., ::-1] * np.uint16(257))
    theirs = ffmpeg(pixels.tobytes(), "rgb48le", (16, 16), graph, "rgb48le", tmp_path)
    ours = apply(lut, pixels, dtype=np.uint16)
    assert largest_error(ours, np.frombuffer(theirs, "<u2").reshape(pixels.shape)) <= 1


def test_a_picture_keeps_all_its_bits(tmp_path):
    hald = noise((8, 8, 3), np.uint16)
    cv2.imwrite(str(tmp_path / "hald.tif"), hald[..., ::-1])
    assert Lut.open(tmp_path / "hald.tif", "hald") == Lut.from_hald(hald)


def test_tiles_are_told_from_a_hald_picture(tmp_path):
    y, x = np.indices((64, 64))
    tiles = np.uint8(17 * np.stack([x % 16, y % 16, y // 16 * 4 + x // 16], axis=-1))
    Image.fromarray(tiles).save(path := tmp_path / "tiles.png")
    with pytest.warns(UserWarning, match="read as tiles.*lut_layout"):
        assert largest_error(apply(path, INPUTS[:1000]), INPUTS[:1000]) < 1e-6
    assert largest_error(Lut.from_picture(tiles, "tiles").to_picture("tiles"), tiles / 255) < 1e-7
    assert largest_error(apply(path, INPUTS[:1000], lut_layout="hald"), INPUTS[:1000]) > 0.5


@pytest.mark.parametrize("white", [1023, 4095, 65535])
@pytest.mark.parametrize("inputs", ["0 256 512 768 1023", "0 400 700 900 1023"])
def test_3dl_gives_what_opencolorio_gives(inputs, white, tmp_path):
    lines = [" ".join(map(str, row)) for row in np.int32(noise((125, 3)) * white)]
    (path := tmp_path / "look.3dl").write_text("\n".join([inputs, *lines, ""]))
    assert largest_error(apply(path, INPUTS), opencolorio(path, INPUTS)) < 1e-5


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_as_editors_save_it(encoding):
    text = FILES["3D"]
    assert Lut.from_cube(text.replace("\n", "\r\n").encode(encoding)) == Lut.from_cube(text)
    assert Lut.from_cube(text).title == "Grün # 1"


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (Lut, TypeError, "Lut.open"),
        (lambda: Lut.open(__file__), ValueError, r"test_tables\.py: line 1"),
        (lambda: Lut.from_cube("LUT_1D_SIZE 2\n0 0 0\n1 x 1"), ValueError, "line 3"),
        (lambda: Lut.from_cube(None), TypeError, "a str or bytes"),
        (lambda: Lut.from_array(np.zeros((2, 2, 3, 3))), ValueError, r"not \(2, 2, 3, 3\)"),
        (lambda: Lut.from_array(np.zeros((1, 3))), ValueError, "2 to 65536"),
        (lambda: Lut.from_array(np.zeros((2, 3), np.uint8)), TypeError, "holds floats"),
        (lambda: Lut.from_array(np.full((2, 3), 1e300)), ValueError, "out of range"),
        (lambda: Lut.from_array(np.zeros((2, 3)), domain=(1, 0)), ValueError, "must rise"),
        (lambda: Lut.from_array(np.zeros((2, 3)), domain=1), ValueError, "domain must be"),
        (lambda: Lut.from_hald(np.zeros((9, 9, 3))), ValueError, "not 9x9"),
        (lambda: Lut.from_hald(np.zeros((8, 8, 5))), ValueError, r"not \(8, 8, 5\)"),
        (lambda: Lut.from_conversion("srgb", "lab", -1), ValueError, "2 to 256"),
        (lambda: Lut.from_conversion("srgb", "lab", gamut_map="fit"), ValueError, "no gamut"),
    ],
)
def test_bad_tables(make, error, message):
    with pytest.raises(error, match=message):
        make()
