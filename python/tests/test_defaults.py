"""What is chosen for a file that gets no keywords, against Pillow, Little CMS and the standards."""

import io
import struct
from pathlib import Path

import numpy as np
import PyOpenColorIO
import pytest
from PIL import Image, ImageCms, PngImagePlugin

import tristim
from helpers import assert_same, largest_error, noise

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PROFILES = Path("/usr/share/color/icc/ghostscript")
PRESS = PROFILES / "default_cmyk.icc"
LIGHT = np.float32([20, 300, 500, 1000])


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_pq(name="a.png"):
    greys = np.repeat(LIGHT / 203, 3).reshape(1, -1, 3)
    tristim.write(name, tristim.convert(greys, "linear", "pq"), "pq", depth="u16")


def light(name):
    pixels, space = tristim.read(name)
    return 203 * tristim.convert(pixels, space, "linear")[0, :, 0]


def codes(name):
    with Image.open(name) as image:
        return np.asarray(image)


def test_hdr_gets_a_tone_map_where_it_would_clip(backend):
    write_pq()
    chosen = tristim.convert_file("a.png", "b.png", "srgb", backend=backend)
    assert chosen == {
        "source": "rec2100-pq",
        "tone_map": "photo",
        "source_peak": "1000",
        "depth": "u16",
    }
    # BT.2408's EETF.
    assert largest_error(light("b.png"), [20, 182.5, 198.9, 203]) < 0.3
    tristim.convert_file("a.png", "b.png", "srgb", source_peak=4000)
    assert largest_error(light("b.png"), [20, 149.6, 173.2, 193.7]) < 0.3
    tristim.convert_file("a.png", "b.png", "srgb", tone_map="none")
    assert largest_error(light("b.png"), np.minimum(LIGHT, 203)) < 0.1
    tristim.convert_file("a.png", "b.exr", "linear")
    assert largest_error(light("b.exr"), LIGHT) < 0.3


def test_an_sdr_table_follows_the_tone_map(backend):
    write_pq()
    half = tristim.Lut.from_array(np.float32([[0] * 3, [0.5] * 3]))
    tristim.convert_file("a.png", "plain.png", "srgb")
    tristim.convert_file("a.png", "b.png", "srgb", lut=half, lut_from="srgb", backend=backend)
    assert largest_error(tristim.read("b.png")[0], tristim.read("plain.png")[0] / 2) < 4


def test_a_tone_map_leaves_sdr_white_white():
    Image.new("RGB", (1, 1), "white").save("a.png")
    tristim.convert_file("a.png", "b.png", "srgb", tone_map="photo")
    assert codes("b.png").min() == 255


@pytest.mark.parametrize(
    "map", [{"tone_map": "photo"}, {"tone_map": "neutral"}, {"gamut_map": "fit"}]
)
def test_maps_into_pq_reach_1000(map, backend):
    signal = tristim.convert(np.float32([9000] * 3), "linear", "pq", backend=backend, **map)
    assert largest_error(signal, [0.751827] * 3) < 1e-4


def test_infinity_is_the_largest_half(backend):
    sun = np.float32([np.inf, 1, -np.inf])
    assert_same(tristim.convert(sun, "linear", "linear", backend=backend), sun.clip(-65504, 65504))


def test_opencolorio_reads_a_table_with_a_shaper():
    Path("a.cube").write_text(tristim.Lut.from_conversion("rec2020-linear", "pq").to_cube())
    table = PyOpenColorIO.FileTransform(str(Path("a.cube").resolve()))
    processor = PyOpenColorIO.Config.CreateRaw().getProcessor(table).getDefaultCPUProcessor()
    assert largest_error(processor.applyRGB([1000 / 203, 1, 0]), [0.751827, 0.580689, 0]) < 3e-4
    plain = tristim.Lut.from_conversion("rec2020-linear", "pq", shaper=False)
    assert "LUT_1D_SIZE" not in plain.to_cube()


@pytest.mark.parametrize(
    "chunk", [(b"cICP", bytes([1, 1, 0, 1])), (b"gAMA", struct.pack(">I", 45455))]
)
def test_a_still_with_videos_curve_has_srgbs(chunk):
    (tags := PngImagePlugin.PngInfo()).add(*chunk)
    Image.new("RGB", (1, 1), (16, 16, 16)).save("a.png", pnginfo=tags)
    assert chunk[0] in Path("a.png").read_bytes()
    tristim.convert_file("a.png", "b.png", "srgb")
    assert codes("b.png").tolist() == [[[16] * 3]]


def test_video_keeps_its_luma():
    frame = b"FRAME\n" + bytes([30, 100, 150])
    Path("a.y4m").write_bytes(b"YUV4MPEG2 W1 H1 C444\n" + frame)
    tristim.convert_file("a.y4m", "b.y4m", "rec709")
    assert Path("b.y4m").read_bytes().endswith(frame)


def test_hlg_is_the_displays_light():
    assert tristim.Space("hlg") == tristim.Space("rec2100-hlg-display")


def test_a_grey_profile_is_grey(backend):
    gray, red = PROFILES / "sgray.icc", np.float32([1, 0, 0])
    got = tristim.convert(red, "srgb", gray, backend=backend)
    assert largest_error(got, [0.2126 ** (1 / 1.8)] * 3) < 2e-3
    got = tristim.convert(red, "srgb", "linear", proof=gray, backend=backend)
    assert largest_error(got, [0.2126] * 3) < 1e-4


def test_a_matrix_profiles_black_is_compensated():
    primaries = [(0.64, 0.33), (0.3, 0.6), (0.15, 0.06)]
    flare = tristim.Space.rgb(primaries, "d65", tristim.Curve.table([0.02, 0.25, 1]))
    tristim.write("a.png", np.uint8([[[0] * 3, [60] * 3]]), flare)
    with Image.open("a.png") as image:
        image.save("b.png", icc_profile=image.info["icc_profile"])
        profile = ImageCms.ImageCmsProfile(io.BytesIO(image.info["icc_profile"]))
        flags = ImageCms.Flags.BLACKPOINTCOMPENSATION | ImageCms.Flags.NOOPTIMIZE
        srgb = ImageCms.createProfile("sRGB")
        theirs = ImageCms.profileToProfile(image, profile, srgb, 1, flags=flags)
    tristim.convert_file("b.png", "c.png", "srgb")
    assert largest_error(codes("c.png"), np.asarray(theirs)) <= 1


def test_a_profile_is_whole_and_prints_as_its_description():
    assert str(tristim.Space(PRESS)) == "Artifex CMYK SWOP Profile"
    Path("cut.icc").write_bytes(PRESS.read_bytes()[:-8])
    with pytest.raises(ValueError, match="cut short"):
        tristim.Space("cut.icc")


def test_inks_with_no_profile_are_swop_or_the_targets():
    Image.fromarray(inks := noise((32, 32, 4), np.uint8), "CMYK").save("a.tif")
    tristim.convert_file("a.tif", "b.tif", "lab")
    swop = tristim.convert(inks, PRESS, "lab")
    assert tristim.difference(tristim.read("b.tif")[0], swop, "lab").mean() < 1.6
    tristim.convert_file("a.tif", "b.tif", PRESS)
    assert_same(codes("b.tif"), inks)


@pytest.mark.parametrize(("mode", "color"), [("CMYK", (0, 0, 0, 160)), ("L", 119)])
def test_black_ink_stays_alone(mode, color, backend):
    Image.new(mode, (3, 1), color).save("a.tif")
    source = PROFILES / "ps_cmyk.icc" if mode == "CMYK" else None
    tristim.convert_file("a.tif", "b.tif", PRESS, source=source, backend=backend)
    tristim.convert_file("a.tif", "c.tif", PRESS, source=source, preserve_black=False)
    assert not codes("b.tif")[..., :3].any() and codes("c.tif")[..., :3].all()
    kept, separated = (tristim.convert(codes(name), PRESS, "lab") for name in ("b.tif", "c.tif"))
    assert largest_error(kept[..., 0], separated[..., 0]) < 1


def test_nothing_is_lost_in_place():
    tristim.write("a.png", np.uint8([[[255, 0, 0]]]), "display-p3")
    Image.fromarray(noise((8, 8, 3), np.uint8)).save("a.jpg")
    before = [Path(name).read_bytes() for name in ("a.png", "a.jpg")]
    for name, target in [("a.png", "srgb"), ("a.jpg", "lab")]:
        with pytest.raises(ValueError, match="allow_loss=True"):
            tristim.convert_file(name, name, target)
    tristim.convert_file("a.jpg", "a.jpg", "srgb")
    Path("a.jpg").chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        tristim.convert_file("a.png", "a.jpg", "srgb")
    assert [Path(name).read_bytes() for name in ("a.png", "a.jpg")] == before


def test_a_far_wider_gamut_gets_16_bits():
    Image.new("RGB", (1, 1), "red").save("a.png")
    tristim.convert_file("a.png", "b.tif", "prophoto-rgb")
    assert tristim.read("b.tif")[0].dtype == np.uint16
    assert codes("b.tif").shape == (1, 1, 3)


def test_a_keyword_that_would_do_nothing_is_an_error():
    Image.new("RGB", (1, 1)).save("a.png")
    with pytest.raises(ValueError, match="quality is only for JPEG"):
        tristim.convert_file("a.png", "b.webp", "srgb", quality=80)
    with pytest.raises(ValueError, match="preserve_black=False is only for"):
        tristim.convert_file("a.png", "b.webp", "srgb", preserve_black=False)
