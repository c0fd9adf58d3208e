"""HEIC, AVIF, JPEG XL and gain maps, against libheif, libavif, libjxl and libultrahdr."""

import contextlib
import io
import os
import struct
import subprocess
import warnings

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from PIL import Image, ImageCms

import heif
import tristim
from helpers import assert_same, largest_error, noise, run_python


def picture(channels=3, bits=8, height=45, width=70):
    """Detail in the lightness, with colours that change slowly enough to have no chroma edges."""
    y, x = np.mgrid[:height, :width]
    tint = np.dstack([x, y, -x - y, 3 * x])[..., :channels] / 700
    values = 0.3 + tint + 0.3 * noise((height, width, 1))
    return np.rint(values * (2**bits - 1)).astype(np.uint8 if bits == 8 else np.uint16).squeeze()


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (path := tmp_path / "photo").write_bytes(data)
        return tristim.read(path, **options)

    return read


def assert_within_a_code(ours, theirs, bits):
    theirs = np.atleast_3d(theirs)
    if theirs.shape[2] < 3:
        theirs = theirs[..., [0, 0, 0, 1][: theirs.shape[2] + 2]]
    assert largest_error(np.rint(ours / np.iinfo(ours.dtype).max * (2**bits - 1)), theirs) <= 1


def heic(pixels, bits=8, mode=None, **options):
    mode = mode or ["L", "LA", "RGB", "RGBA"][np.atleast_3d(pixels).shape[2] - 1]
    if bits > 8:
        pillow_heif.options.SAVE_HDR_TO_12_BIT = bits == 12
        mode, pixels = f"{mode.replace('L', 'I')};16", pixels << 16 - bits
    file = io.BytesIO()
    pillow_heif.encode(mode, pixels.shape[1::-1], pixels.tobytes(), file, quality=90, **options)
    return file.getvalue()


def libheif(data):
    file = pillow_heif.open_heif(io.BytesIO(data), convert_hdr_to_8bit=False, hdr_to_16bit=False)
    return np.asarray(file)


KINDS = [(3, "420"), (3, "422"), (3, "444"), (4, "420"), (1, "400")]


@pytest.mark.parametrize("bits", [8, 10, 12])
@pytest.mark.parametrize(("channels", "chroma"), KINDS)
def test_avif(read, bits, channels, chroma):
    options = {"bitspersample": bits, "pixelformat": f"yuv{chroma}", "speed": 10}
    data = imagecodecs.avif_encode(picture(channels, bits), 90, **options)
    pixels, space = read(data)
    assert_within_a_code(pixels, imagecodecs.avif_decode(data), bits)
    assert space == tristim.Space("srgb")


@pytest.mark.parametrize("bits", [8, 10, 12])
@pytest.mark.parametrize(("channels", "chroma"), KINDS)
def test_heic(read, bits, channels, chroma):
    options = {"chroma": int(chroma)} if channels > 1 else {}
    # libheif repeats chroma, so here that must be flat.
    colours = picture(channels, bits)
    if chroma in ("420", "422"):
        colours[..., :3] = picture(1, bits)[..., None] + np.uint8([0, 9, 20])
    data = heic(colours, bits, **options)
    assert_within_a_code(read(data)[0], libheif(data), bits)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_grid_is_cropped_and_turned_once(read, orientation, tmp_path):
    (exif := Image.Exif()).update({274: orientation, 271: "A maker"})
    data = heic(picture(height=101, width=150), chroma=444, tile_size=64, exif=exif.tobytes())
    assert b"grid" in data
    assert_within_a_code(read(data)[0], libheif(data), 8)
    tristim.convert_file(tmp_path / "photo", tmp_path / "out.jpg", "srgb")
    kept = Image.open(tmp_path / "out.jpg").getexif()
    assert (kept[271], kept.get(274, 1)) == ("A maker", 1)


@pytest.mark.parametrize("crops_first", [True, False])
def test_a_crop_lies_where_its_order_says(read, crops_first):
    crop, turn = heif.box(b"clap", struct.pack(">8i", 20, 1, 11, 1, 7, 2, -5, 1)), b"\x01"
    boxes = [crop, heif.box(b"irot", turn)][:: 1 if crops_first else -1]
    whole = picture(height=41, width=61)
    got = read(heif.file([heif.coded(whole, *boxes, matrix=0)]))[0]
    expected = np.rot90(whole[10:21, 24:44]) if crops_first else np.rot90(whole)[20:31, 14:34]
    assert_same(got, expected)


def test_premultiplied_alpha(read):
    pixels = np.full((16, 16, 4), (20, 40, 60, 102), np.uint8)
    assert (
        largest_error(read(heic(pixels, mode="RGBa"))[0][0, 0], [0.196, 0.392, 0.588, 0.4]) < 0.02
    )


@pytest.mark.parametrize(
    ("points", "space"),
    [((9, 16, 9), "rec2100-pq"), ((12, 13, 1), "display-p3"), ((2, 2, 2), "srgb")],
)
def test_code_points_come_from_the_container_or_the_bitstream(read, points, space):
    options = dict(zip(["primaries", "transfer", "matrix"], points, strict=True), level=95)
    data = imagecodecs.avif_encode(picture(), **options)
    for each in data, heif.file([heif.coded(picture(), **options, speed=None)]):
        pixels, found = read(each)
        assert found == tristim.Space(space)
        assert_within_a_code(pixels, imagecodecs.avif_decode(data), 8)


def test_a_profile_counts_before_code_points_and_clli_is_the_peak(read, tmp_path):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    both = heif.coded(picture(), heif.nclx(9, 16, 0), heif.box(b"colr", b"prof", profile))
    assert read(heif.file([both]))[1] == tristim.Space("srgb")
    hdr = heif.coded(picture(), heif.nclx(9, 16, 0), heif.box(b"clli", heif.shorts(300, 99)))
    pixels = read(heif.file([hdr]))[0]
    tristim.convert_file(tmp_path / "photo", tmp_path / "a.npy", "srgb", tone_map="photo")
    expected = tristim.convert(pixels, "rec2100-pq", "srgb", tone_map="photo", source_peak=300)
    assert largest_error(np.load(tmp_path / "a.npy"), expected) < 1e-4


def test_the_first_picture_of_a_sequence_is_read(read):
    frames = np.stack([picture(), 255 - picture()])
    for data in imagecodecs.avif_encode(frames, 100), imagecodecs.jpegxl_encode(frames):
        with pytest.warns(UserWarning, match="only the first"):
            assert largest_error(read(data)[0], frames[0]) <= 2


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize(("bits", "distance"), [(8, 0), (8, 1), (16, 0), (16, 1)])
def test_jpeg_xl(read, bits, channels, distance):
    data = imagecodecs.jpegxl_encode(
        picture(channels, bits), distance=distance, lossless=not distance
    )
    # imagecodecs tags deeper pixels as linear.
    assert read(data)[1] == tristim.Space("srgb" if bits == 8 else "srgb-linear")
    # Two decoders of a lossy file agree to about 12 bits.
    shift = 4 * (bits == 16) * distance
    assert_within_a_code(read(data)[0], imagecodecs.jpegxl_decode(data) >> shift, bits - shift)


def test_jpeg_xl_has_floats_colour_encodings_and_exif(read, tmp_path):
    light = 4 * noise((9, 9, 3))
    pixels, space = read(imagecodecs.jpegxl_encode(light))
    assert_same(pixels, light)
    assert space == tristim.Space("srgb-linear")
    tagged = "-vf setparams=color_primaries=bt2020:color_trc=smpte2084 -c:v libjxl -pix_fmt rgb48"
    command = f"ffmpeg -v error -f lavfi -i testsrc=s=16x16 -frames 1 {tagged} -f image2pipe -"
    assert read(subprocess.check_output(command.split()))[1] == tristim.Space("rec2100-pq")
    (exif := Image.Exif()).update({274: 6, 271: "A maker"})
    Image.fromarray(picture()).save(jpeg := io.BytesIO(), "JPEG", exif=exif)
    assert read(imagecodecs.jpegxl_encode_jpeg(jpeg.getvalue()))[0].shape == (70, 45, 3)
    tristim.convert_file(tmp_path / "photo", tmp_path / "out.png", "srgb")
    assert Image.open(tmp_path / "out.png").getexif()[271] == "A maker"


def test_ultra_hdr(read, backend, tmp_path):
    y, x = np.mgrid[:64, :96]
    light = np.dstack([1.5 + x / 30, 1.5 + y / 30, 1.8 + 0 * x, 1 + 0 * x]).astype(np.float16)
    data = imagecodecs.ultrahdr_encode(light, gamut=imagecodecs.ULTRAHDR.CG.BT_709)
    expected = imagecodecs.ultrahdr_decode(data)[..., :3]
    pixels, space = read(data, gain_map=True)
    assert (
        largest_error(tristim.convert(pixels, space, "srgb-linear") / expected, 1 + 0 * pixels)
        < 0.02
    )
    paths = tmp_path / "photo", tmp_path / "a.npy"
    tristim.convert_file(*paths, space, gain_map=True, backend=backend)
    assert largest_error(np.load(paths[1]), pixels) < 1e-4
    tristim.convert_file(*paths, "srgb", gain_map=True, target_peak=203, backend=backend)
    with pytest.warns(UserWarning, match="gain_map=True"):
        base, space = read(data)
    assert largest_error(np.load(paths[1]), tristim.convert(base, space, "srgb")) < 1e-4


def test_a_gain_map_is_applied_for_the_targets_headroom(tmp_path):
    light = np.full((16, 16, 4), [3, 3, 3, 1], np.float16)
    data = imagecodecs.ultrahdr_encode(light, gamut=imagecodecs.ULTRAHDR.CG.BT_709)
    (photo := tmp_path / "a.jpg").write_bytes(data)
    base = tristim.convert(np.asarray(Image.open(photo)), "srgb", "linear")
    for gain_map, expected in [(None, imagecodecs.ultrahdr_decode(data)[..., :3]), (False, base)]:
        tristim.convert_file(photo, tmp_path / "a.png", "pq", gain_map=gain_map)
        got = tristim.convert(tristim.read(tmp_path / "a.png")[0], "pq", "linear")
        assert largest_error(got / expected, 1 + 0 * got) < 0.02
    with pytest.raises(ValueError, match="gain map"):
        tristim.convert_file(photo, photo, "display-p3", gain_map=True)


def test_androids_tag_means_srgbs_curve(tmp_path):
    tags = {"color_primaries": 1, "transfer_characteristics": 1, "matrix_coefficients": 6}
    data = heic(np.full((64, 64, 3), 64, np.uint8), save_nclx_profile=True, **tags)
    assert heif.nclx(1, 1, 6) in data
    (tmp_path / "a.heic").write_bytes(data)
    tristim.convert_file(tmp_path / "a.heic", tmp_path / "a.png", "srgb")
    assert_same(np.asarray(Image.open(tmp_path / "a.png")), libheif(data))


@pytest.mark.parametrize("call", ["read(path)", "convert_file(path, path + '.tif', 'srgb')"])
def test_ctrl_c_does_not_wait_for_a_whole_heic(call, tmp_path):
    # These tiles of noise take so long that the decoder is still at work after the signal.
    tile = heif.hevc(heic(noise((512, 512, 3), np.uint8), chroma=444))
    items = [heif.grid(7, 7, 3584, 3584), *[tile] * 49]
    (path := tmp_path / "a.heic").write_bytes(heif.file(items, [(b"dimg", 1, *range(2, 51))]))
    code = f"""
        import signal, threading, time
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        try:
            path = {str(path)!r}
            tristim.{call}
        except KeyboardInterrupt:
            before = time.process_time()
            time.sleep(0.2)
            print("decoding" if time.process_time() > before + 0.01 else "done")
    """
    assert run_python(code, RAYON_NUM_THREADS="1") == ["decoding"]
    assert list(tmp_path.iterdir()) == [path]


def gain_mapped_avif():
    """White, with a map in BT.2020 that gives its red one stop in the upper half."""
    gains = np.zeros((16, 8, 3), np.uint8)
    gains[:8, :, 0] = 255
    numbers = bytes(6) + struct.pack(">14I", 0, 1, 1, 1, 0, 1, 1, 1, 1, 1, 0, 1, 0, 1)
    white = heif.coded(np.full((32, 16, 3), 255, np.uint8), heif.box(b"irot", b"\x01"))
    mapped = b"tmap", numbers, [heif.size(16, 32), heif.nclx(9, 16, 9)]
    return heif.file([white, heif.coded(gains, matrix=0), mapped], [(b"dimg", 3, 1, 2)])


def test_a_gain_map_in_avif(read):
    light = read(gain_mapped_avif(), gain_map=True)[0]
    # By ITU-R BT.2407.
    assert largest_error(light[0, [0, -1]], [[2.6605, 0.8754, 0.9818], [1, 1, 1]]) < 1e-3


def iphone_heic(headroom="<g:HDRGainMapHeadroom>5</g:HDRGainMapHeadroom>"):
    """White and turned, with a map of half its size whose upper half is stored as 0.6."""
    gains = np.zeros((64, 64), np.uint8)
    gains[:32] = 153
    turn = heif.box(b"irot", b"\x01")
    kind = heif.full_box(b"auxC", b"urn:com:apple:photo:2020:aux:hdrgainmap\0")
    packet = f"""<x:xmpmeta xmlns:x="adobe:ns:meta/">
        <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
        <rdf:Description xmlns:g="http://ns.apple.com/HDRGainMap/1.0/">
        <g:HDRGainMapVersion>131072</g:HDRGainMapVersion>{headroom}
        </rdf:Description></rdf:RDF></x:xmpmeta>"""
    white = heif.hevc(heic(np.full((128, 128, 3), 255, np.uint8)), turn)
    items = [white, heif.hevc(heic(gains), kind, turn), heif.xmp(packet)]
    return heif.file(items, [(b"auxl", 2, 1), (b"cdsc", 3, 2)])


def test_apples_gain_map_in_heic(backend, tmp_path):
    paths = tmp_path / "a.heic", tmp_path / "a.npy"
    paths[0].write_bytes(iphone_heic())
    tristim.convert_file(*paths, "scrgb", gain_map=True, backend=backend)
    # By Apple's formula and BT.709's OETF. White is 203 cd/m², and 1 in scRGB is 80.
    gains = np.array([[1 + 4 * (0.699 / 1.099) ** (1 / 0.45)] * 3, [1] * 3])
    assert largest_error(np.load(paths[1])[0, [0, -1]], gains * 203 / 80) < 1e-3


def test_apples_gain_map_needs_its_headroom(read):
    with pytest.warns(UserWarning) as remarks:
        assert read(iphone_heic(headroom=""), gain_map=True)[0].min() == 255
    assert any("headroom" in str(remark.message) for remark in remarks)


def specimens():
    small = picture(4, height=16, width=24)
    lossy = imagecodecs.jpegxl_encode(small, distance=1, lossless=False, usecontainer=True)
    return [heic(small), imagecodecs.avif_encode(small, 60), gain_mapped_avif(), lossy]


def test_the_limit_on_pixels_holds_for_what_is_decoded(read):
    for data in specimens():
        with pytest.raises(ValueError, match="max_pixels"):
            read(data, max_pixels=100)
    kind, data, (_, configuration) = heif.coded(picture())
    crop = heif.box(b"clap", struct.pack(">8i", 2, 1, 2, 1, 0, 1, 0, 1))
    with pytest.raises(ValueError, match="max_pixels"):
        read(heif.file([(kind, data, [heif.size(60_000, 60_000), configuration, crop])]))


def test_a_damaged_file_is_an_error_and_never_a_panic(read):
    """TRISTIM_MUTATIONS sets the number of cases for each file, for a longer run."""
    random = np.random.default_rng(1931)
    warnings.simplefilter("ignore")
    for data in specimens():
        for length in range(20, len(data) - 1, 23):
            with pytest.raises(ValueError, match=r"cut short|damaged"):
                read(data[:length])
        for _ in range(int(os.environ.get("TRISTIM_MUTATIONS", 150))):
            changed = np.frombuffer(data, np.uint8).copy()
            changed[random.integers(len(data), size=2)] = random.integers(256, size=2)
            with contextlib.suppress(MemoryError):
                try:
                    read(changed.tobytes(), gain_map=True, max_pixels=1 << 16)
                except ValueError as error:
                    assert "panicked" not in str(error)
