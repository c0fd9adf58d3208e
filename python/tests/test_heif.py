"""HEIF's matrices, grids, groups and makers' gain maps, on files that are put together here."""

import io
import struct
import subprocess

import imagecodecs
import numpy as np
import pillow_heif
import pytest

import heif
import tristim
from helpers import assert_same, largest_error, noise


@pytest.fixture
def read(tmp_path):
    def read(data, gain_map=False, **options):
        (path := tmp_path / "photo").write_bytes(data)
        return tristim.read(path, gain_map=gain_map, **options)[0]

    return read


def flat(code, side=64, *properties):
    return heif.coded(np.full((side, side, 3), code, np.uint8), *properties, matrix=0)


def slopes(bits=8):
    y, x = np.mgrid[:64, :64] / 100
    colours = np.dstack([0.9 - x, 0.2 + y, 0.1 + (x + y) / 2]) * (2**bits - 1)
    return colours.astype(np.uint8 if bits == 8 else np.uint16)


def stored(planes, matrix, bits, is_full=True):
    """A file whose three planes hold exactly these codes."""
    codes = np.dstack(planes)[..., [2, 0, 1]].astype(np.uint8 if bits == 8 else np.uint16)
    tag = heif.nclx(1, 13, matrix, is_full)
    return heif.file([heif.coded(np.ascontiguousarray(codes), tag, matrix=0, bitspersample=bits)])


@pytest.mark.parametrize(("bits", "chroma"), [(8, "420"), (8, "444"), (10, "422")])
@pytest.mark.parametrize(
    ("primaries", "matrix"), [(12, 12), (11, 12), (22, 12), (1, 4), (1, 7), (1, 8)]
)
def test_matrices_are_libavifs(read, primaries, matrix, bits, chroma):
    options = {"primaries": primaries, "transfer": 13, "matrix": matrix, "bitspersample": bits}
    data = imagecodecs.avif_encode(slopes(bits), 95, pixelformat=f"yuv{chroma}", **options)
    ours = read(data)
    codes = np.rint(ours / np.iinfo(ours.dtype).max * (2**bits - 1))
    assert largest_error(codes, imagecodecs.avif_decode(data)) <= 1


@pytest.mark.parametrize(
    ("matrix", "bits", "depth"), [(16, 10, 8), (16, 12, 10), (17, 10, 9), (17, 8, 7)]
)
def test_reversible_ycgco_loses_nothing(read, matrix, bits, depth):
    colours = np.random.default_rng(0).integers(2**depth, size=(16, 16, 3))
    # H.273's lifting steps.
    red, green, blue = np.moveaxis(colours, -1, 0)
    co = red - blue
    cg = green - (mean := blue + (co >> 1))
    middle = 2 ** (bits - 1)
    ours = read(stored([mean + (cg >> 1), cg + middle, co + middle], matrix, bits))
    white = 255 if depth <= 8 else 65535
    assert largest_error(ours, colours * white / (2**depth - 1)) <= 0.5


@pytest.mark.parametrize(
    ("matrix", "codes", "colour"),
    [(8, [128, 140, 108], [93, 144, 140]), (4, [126, 100, 170], [195, 105, 71])],
)
def test_limited_range(read, matrix, codes, colour):
    # By H.273, where YCgCo's chroma has the scale of its luma, and FCC's weights are 0.3 and 0.11.
    planes = [np.full((8, 8), code) for code in codes]
    assert read(stored(planes, matrix, 8, is_full=False))[0, 0].tolist() == colour


def test_a_matrix_that_is_not_read_is_named(read):
    with pytest.raises(ValueError, match="matrix 14"):
        read(stored([np.zeros((8, 8))] * 3, 14, 8))


def tiles_with_alpha(count):
    kind = heif.full_box(b"auxC", b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0")
    alphas = noise((2, 64, 64), np.uint8)
    items = [heif.grid(2, 1, 100, 60), flat(10), flat(20)]
    items += [heif.coded(alpha, kind) for alpha in alphas]
    references = [(b"dimg", 1, 2, 3), (b"auxl", 4, 2), (b"auxl", 5, 3)][: 1 + count]
    return heif.file(items[: 3 + count], references), np.hstack(alphas)[:60, :100]


def test_each_tile_may_have_its_own_alpha(read, tmp_path):
    data, alpha = tiles_with_alpha(2)
    pixels = read(data)
    assert_same(pixels[..., 3], alpha)
    assert pixels[0, [63, 64], 0].tolist() == [10, 20]
    read(tiles_with_alpha(1)[0])
    with pytest.warns(UserWarning, match="auxiliary"):
        tristim.convert_file(tmp_path / "photo", tmp_path / "out.png", "srgb")


@pytest.mark.parametrize("codec", ["av1", "hevc"])
def test_the_limit_counts_all_that_is_coded_for_a_tile(read, codec):
    def coded(side):
        if codec == "av1":
            return flat(9, side)
        pillow_heif.encode("RGB", (side, side), bytes(3 * side * side), file := io.BytesIO())
        return heif.hevc(file.getvalue())

    def small(side):
        kind, data, (_, configuration) = coded(side)
        return kind, data, [heif.size(2, 2), configuration]

    many = [heif.grid(10, 10, 20, 20), small(128)], [(b"dimg", 1, *[2] * 100)]
    with pytest.raises(ValueError, match=r"1638400 that are decoded.*max_pixels"):
        read(heif.file(*many), max_pixels=1000)
    hidden = [heif.grid(2, 1, 4, 2), small(64), small(128)], [(b"dimg", 1, 2, 3)]
    with pytest.raises(ValueError, match="damaged"):
        read(heif.file(*hidden))


def test_a_still_picture_cannot_hide_a_film(read):
    kind, data, properties = flat(9)
    with pytest.raises(ValueError, match="many frames"):
        read(heif.file([(kind, data * 9, properties)]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("order", "code"), [([1, 2], 10), ([2, 1], 20), ([3, 2, 1], 20)])
def test_the_first_alternative_that_can_be_read_is_shown(read, order, code):
    items = [flat(10), flat(20), (b"vvc1", b"?", [heif.size(64, 64)])]
    assert read(heif.file(items, alternatives=order))[0, 0, 0] == code


def mapped(base, alternate, **options):
    """White, with a map whose gain is one stop between two headrooms."""
    numbers = struct.pack(">14I", base, 1, alternate, 1, 0, 1, 1, 1, 1, 1, 0, 1, 0, 1)
    items = [flat(255), flat(255), (b"tmap", bytes(5) + b"\x40" + numbers, [heif.size(64, 64)])]
    return heif.file(items, [(b"dimg", 3, 1, 2)], **options)


def test_a_gain_map_that_ranks_after_its_base_is_left_out(read):
    assert largest_error(read(mapped(0, 1, alternatives=[3, 1]), True)[0, 0], [2] * 3) < 1e-4
    with pytest.warns(UserWarning) as remarks:
        assert read(mapped(0, 1, alternatives=[1, 3]), True)[0, 0].tolist() == [255] * 3
    assert any("prefers" in str(remark.message) for remark in remarks)


def test_a_map_leads_down_from_an_hdr_base(backend, tmp_path):
    paths = tmp_path / "a.avif", tmp_path / "a.npy"
    paths[0].write_bytes(mapped(1, 0))
    tristim.convert_file(*paths, "srgb-linear", gain_map=True, target_peak=203, backend=backend)
    assert largest_error(np.load(paths[1])[0, 0], [0.5] * 3) < 1e-4


def auxiliary(maker):
    return heif.full_box(b"auxC", b"urn:com:%b:aux:hdrgainmap\0" % maker)


def test_samsungs_gain_map(read):
    packet = """<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
        <rdf:Description xmlns:g="http://ns.adobe.com/hdr-gain-map/1.0/" g:GainMapMax="2.5"
        g:HDRCapacityMax="2.5" g:OffsetSDR="0" g:OffsetHDR="0"/></rdf:RDF>"""
    items = [flat(255), flat(102, 16, auxiliary(b"samsung:photo:2024")), heif.xmp(packet)]
    light = read(heif.file(items, [(b"auxl", 2, 1), (b"cdsc", 3, 2)]), True)
    assert largest_error(light[0, 0], [2] * 3) < 1e-4


def test_an_older_iphones_headroom_is_in_its_note(read):
    # One signed fraction under tag 33, and EXIF's two directories that lead to the note.
    note = b"Apple iOS\0\0\1MM" + struct.pack(">HHHIIIii", 1, 33, 10, 1, 32, 0, 3, 2)
    main = struct.pack(">IHHHIII", 8, 1, 34665, 4, 1, 26, 0)
    photo = struct.pack(">HHHIII", 1, 37500, 7, len(note), 44, 0)
    exif = b"Exif", bytes(4) + b"MM\0*" + main + photo + note, []
    items = [flat(255), flat(255, 16, auxiliary(b"apple:photo:2020")), exif]
    light = read(heif.file(items, [(b"auxl", 2, 1), (b"cdsc", 3, 1)]), True)
    assert largest_error(light[0, 0], [8] * 3) < 1e-3


@pytest.mark.parametrize(
    ("parameters", "shift"),
    [
        ("info=0", [0.5, 0.5]),
        ("chromaloc=0", [0, 0.5]),
        ("chromaloc=1", [0.5, 0.5]),
        ("chromaloc=2:sar=5\\:7:overscan=show:scaling-list=default:temporal-layers=1", [0, 0]),
    ],
)
def test_hevc_says_where_its_chroma_lies(read, parameters, shift):
    y, x = np.mgrid[:32, :32]
    planes = [np.full((64, 64), 128), 8 * (x % 8) + 96, 8 * (y % 8) + 96]
    source = "ffmpeg -v error -f rawvideo -pix_fmt yuv420p -s 64x64 -i - -c:v libx265"
    options = f"-x265-params lossless=1:log-level=none:{parameters} -tag:v hvc1"
    command = f"{source} {options} -movflags frag_keyframe+delay_moov -f mp4 -"
    film = subprocess.check_output(
        command.split(), input=b"".join(plane.astype(np.uint8).tobytes() for plane in planes)
    )
    properties = [heif.size(64, 64), heif.find(film, b"hvcC"), heif.nclx(1, 13, 6)]
    red, _, blue = read(heif.file([(b"hvc1", heif.find(film, b"mdat")[8:], properties)]))[4, 4]
    # Pixel 4 lies that far before the third sample of chroma, which is 112. The factors are JFIF's.
    cb, cr = (112 - 4 * np.array(shift)) - 128
    assert largest_error([red, blue], [128 + 1.402 * cr, 128 + 1.772 * cb]) <= 0.5


@pytest.mark.parametrize("codec", [b"avif", b"heic"])
def test_the_compact_form_is_named_and_not_called_cut(read, codec):
    with pytest.raises(ValueError, match=r'"mini" box.*not supported'):
        read(heif.box(b"ftyp", b"mif3", codec) + heif.box(b"mini", bytes(40)))
