"""Checks tristim's files against other libraries', in both directions.

`scripts/test-interop` runs it. libvips 8.18 opens no 8-bit CIELab TIFF, not even its own, so
Pillow checks those.
"""

import io
import itertools
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import OpenEXR  # type: ignore[import-not-found, import-untyped, unused-ignore]
import pyvips  # type: ignore[import-untyped]
import skimage
import tifffile
from numpy.typing import NDArray
from PIL import Image, ImageCms, ImageOps

Array = NDArray[Any]
# A name, the largest error, and the largest that is allowed.
Checks = Iterator[tuple[str, float, float]]

BINARY = str(Path(sys.argv[1]).resolve())
DEPTHS = {"u8": "u1", "u16": "u2", "f16": "f2", "f32": "f4"}
PHOTO: Array = skimage.data.coffee()[:397, :591]  # type: ignore[no-untyped-call]


def convert(source: Path, target: Path, *options: str) -> Path:
    command = [BINARY, "convert", str(source), str(target), "--force", *options]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode:
        print(run.stderr, end="")
        target.unlink(missing_ok=True)
    return target


def load(source: Path, *options: str) -> Array:
    """What tristim reads, by default as the stored values on a scale of 0 to 1."""
    out = source.with_name("read.npy")
    convert(source, out, *(options or ("--from", "srgb", "--to", "srgb")))
    return np.asarray(np.load(out)) if out.exists() else np.zeros(0)


def unit(codes: Array) -> Array:
    """The same scale, with grey as three channels."""
    values = np.atleast_3d(codes).astype("f8")
    if codes.dtype.kind == "u":
        values /= np.iinfo(codes.dtype).max
    return values[..., [0, 0, 0, 1][: values.shape[2] + 2]] if values.shape[2] < 3 else values


def gap(a: Array, b: Array) -> float:
    return float(np.abs(a.astype("f8") - b).max()) if a.shape == b.shape else np.inf


def lab_values(image: Image.Image) -> Array:
    codes = np.stack([np.array(band) for band in image.split()], 2)
    return np.asarray(codes * [100 / 255, 1, 1] - [0, 128, 128])


def pixels(dtype: str, channels: int) -> Array:
    noise = np.random.default_rng(1931).random((*PHOTO.shape[:2], channels))
    values = (PHOTO[..., [0, 1, 2, 0][:channels]] + noise) / 256
    top = np.iinfo(dtype).max if dtype[0] == "u" else 1
    return np.asarray(values * top, dtype)


def written(folder: Path) -> Checks:
    """Other libraries see the values that we wrote."""
    source = folder / "source.npy"
    efforts = ["none", "fast", "small"]
    for (depth, dtype), count, effort in itertools.product(DEPTHS.items(), [3, 4], efforts):
        wanted = pixels(dtype, count)
        np.save(source, wanted)
        options = ["--from", "srgb", "--to", "srgb", "--depth", depth]
        others = {"u8": ["png", "webp"], "u16": ["png"]}.get(depth, ["exr"])
        for extension in ["npy", "tif", *others]:
            more = [] if extension in ("npy", "webp") else ["--compression", effort]
            path = folder / f"{depth}-{count}-{effort}.{extension}"
            path = convert(source, path, *options, *more)
            if extension == "npy":
                yield f"NumPy {path.name}", gap(np.load(path), wanted), 0
            elif extension == "exr":
                (channel,) = OpenEXR.File(str(path)).channels().values()
                times = wanted.astype("f8")
                times[..., :3] *= times[..., 3:] if count == 4 else 1
                rounding = float(np.finfo(dtype).eps) / 2 if count == 4 else 0
                yield f"OpenEXR {path.name}", gap(channel.pixels, times), rounding
            else:
                seen = pyvips.Image.new_from_file(path).numpy()
                yield f"libvips {path.name}", gap(seen, wanted), 0
                if extension == "tif":
                    yield f"tifffile {path.name}", gap(tifffile.imread(path), wanted), 0
                if depth == "u8":
                    yield f"Pillow {path.name}", gap(np.array(Image.open(path)), wanted), 0

    Image.fromarray(PHOTO).save(photo := folder / "photo.png")
    jpeg = convert(photo, folder / "photo.jpg", "--to", "srgb")
    # Two JPEG decoders may round differently, in the DCT and again in YCbCr.
    yield "Pillow JPEG", gap(np.array(Image.open(jpeg)), load(jpeg) * 255), 4.01
    yield "libvips JPEG", gap(pyvips.Image.new_from_file(jpeg).numpy(), load(jpeg) * 255), 4.01

    lab = load(photo, "--to", "lab")
    # libvips keeps 15 of L's 16 bits.
    for depth, step in {"u16": 100 / 32767, "f32": 0.0}.items():
        path = convert(photo, folder / f"lab-{depth}.tif", "--to", "lab", "--depth", depth)
        seen = pyvips.Image.new_from_file(path).colourspace("lab").numpy()
        yield f"libvips {path.name}", gap(seen, lab), step
    # libvips 8.18 opens no 8-bit CIELab TIFF, not even its own.
    path = convert(photo, folder / "lab-u8.tif", "--to", "lab", "--depth", "u8")
    yield f"Pillow {path.name}", gap(lab_values(Image.open(path)), lab), 0.501

    # Little CMS finds the colours that went in, to the 16 bits of our profiles' numbers.
    for space in ["srgb", "display-p3", "a98-rgb", "prophoto-rgb", "rec2020", "acescg"]:
        path = convert(photo, folder / f"{space}.tif", "--to", space, "--depth", "f32")
        with tifffile.TiffFile(path) as tiff:
            profile, values = tiff.pages.first.tags[34675].value, tiff.asarray()
        to_xyz = imagecodecs.cms_profile("xyz")
        xyz = imagecodecs.cms_transform(
            values, profile, to_xyz, colorspace="rgb", outcolorspace="xyz", intent=1
        )
        wanted = load(photo, "--to", "xyz@0.345703,0.358539")
        yield f"Little CMS {path.name}", gap(xyz, wanted), 1e-4


def read_tiff(folder: Path) -> Checks:
    path = folder / "other.tif"
    layouts: list[dict[str, Any]] = [
        {},
        {"rowsperstrip": 1000, "compression": "zlib", "predictor": True},
        {"rowsperstrip": 7, "compression": "lzw", "byteorder": ">", "predictor": True},
        {"rowsperstrip": 1000, "compression": "lzw"},
        {"tile": (48, 64), "compression": "zstd", "bigtiff": True, "predictor": True},
        {"tile": (512, 512), "compression": "zlib", "planarconfig": "separate"},
        {"compression": "packbits", "planarconfig": "separate", "byteorder": ">"},
    ]
    for dtype, count, layout in itertools.product([*DEPTHS.values(), "f8"], [1, 2, 3, 4], layouts):
        wanted = pixels(dtype, count)
        data = np.moveaxis(wanted, 2, 0) if "planarconfig" in layout else wanted
        options = {"planarconfig": "contig", **layout, "extrasamples": [2] * (1 - count % 2)}
        if count == 1:
            data, options["planarconfig"] = wanted[..., 0], None
        tifffile.imwrite(path, data, photometric="rgb" if count > 2 else "minisblack", **options)
        yield f"tifffile {dtype} x{count} {layout}", gap(load(path), unit(wanted)), 2e-7

    for bits in range(2, 16):
        codes = (pixels("u2", 3) >> (16 - bits)).astype("u1" if bits <= 8 else "u2")
        tifffile.imwrite(path, codes, photometric="rgb", bitspersample=bits)
        yield f"tifffile {bits} bits", gap(load(path), codes / (2**bits - 1)), 0.51 / 65535

    photo = Image.fromarray(PHOTO)
    kinds = [("1", "group4"), ("1", "raw"), ("P", "tiff_lzw"), ("PA", "raw"), ("YCbCr", "raw")]
    for mode, method in [*kinds, ("RGB", "jpeg"), ("YCbCr", "jpeg"), ("L", "jpeg")]:
        made = photo.convert("P").convert(mode) if mode == "PA" else photo.convert(mode)
        made.save(path, compression=method)
        shown = Image.open(path) if method == "jpeg" else made
        seen = np.array(shown.convert("RGBA" if mode == "PA" else "RGB"))
        allowed = 4.01 if method == "jpeg" else 1.01 if mode == "YCbCr" else 1e-4
        yield f"Pillow TIFF {mode} {method}", gap(load(path) * 255, seen), allowed

    lab = pyvips.Image.new_from_array(PHOTO, interpretation="srgb").colourspace("labs")
    lab.tiffsave(path)
    yield "libvips 16-bit Lab", gap(load(path, "--to", "lab@d50"), lab.LabS2Lab().numpy()), 4e-3


def write_press(folder: Path) -> Path:
    separated = pyvips.Image.black(1, 1, bands=3).copy(interpretation="srgb").icc_transform("cmyk")
    (press := folder / "press.icc").write_bytes(separated.get("icc-profile-data"))
    return press


def read_others(folder: Path) -> Checks:
    photo = Image.fromarray(PHOTO)
    cases: list[tuple[str, str, dict[str, Any]]] = [
        *[("bmp", mode, {}) for mode in ["1", "L", "P", "RGB"]],
        ("webp", "RGB", {"lossless": True}),
        ("webp", "RGB", {"quality": 80}),
        *[("jpg", mode, {"subsampling": 0}) for mode in ["L", "RGB"]],
        ("jpg", "RGB", {"subsampling": 0, "keep_rgb": True}),
        ("jpg", "RGB", {"subsampling": 0, "progressive": True}),
        ("jpg", "RGB", {"subsampling": 0, "restart_marker_blocks": 5}),
    ]
    for extension, mode, options in cases:
        photo.convert(mode).save(path := folder / f"other.{extension}", **options)
        seen = np.array(Image.open(path).convert("RGB"))
        allowed = 4.01 if extension == "jpg" else 1e-4
        yield f"Pillow {extension} {mode} {options}", gap(load(path) * 255, seen), allowed

    photo.convert("CMYK").save(path := folder / "other.jpg", subsampling=0)
    press = str(write_press(folder))
    inks = load(path, "--from", press, "--to", press)
    yield "Pillow jpg CMYK", gap(inks * 255, np.array(Image.open(path))), 4.01

    for extension, turn in itertools.product(["png", "tif", "webp"], range(1, 9)):
        exif = Image.Exif()
        exif.update({274: turn, 271: "A maker"})
        photo.save(marked := io.BytesIO(), "png", exif=exif)
        upright = np.array(ImageOps.exif_transpose(Image.open(marked)))
        photo.save(path := folder / f"turned.{extension}", exif=exif, lossless=True)
        yield f"orientation {turn} in {extension}", gap(load(path), unit(upright)), 2e-7

    for extension in ["png", "webp", "tif"]:
        path, others = folder / f"frames.{extension}", [ImageOps.flip(photo)]
        photo.save(path, save_all=True, append_images=others, lossless=True)
        first = np.array(Image.open(path))
        yield f"the first frame of {path.name}", gap(load(path), unit(first)), 2e-7

    exif = Image.Exif()
    exif[271] = "A maker"
    exif.get_ifd(34665)[36867] = "2020:01:02 03:04:05"
    photo.save(path := folder / "camera.jpg", exif=exif, dpi=(300, 150))
    for extension in ["png", "jpg", "tif", "webp"]:
        out = Image.open(convert(path, folder / f"kept.{extension}", "--to", "display-p3"))
        kept = out.getexif()
        lost = (kept[271], kept.get_ifd(34665)[36867]) != ("A maker", "2020:01:02 03:04:05")
        yield f"EXIF in {extension}", float(lost), 0
        dpi = np.array(out.info.get("dpi") or (kept[282], kept[283]), "f8")
        yield f"resolution in {extension}", gap(dpi, np.array([300, 150])), 0.0254 / 2

    wanted = pixels("f2", 4)
    wanted[..., 3] = 1
    for method in ["NO", "RLE", "ZIPS", "ZIP", "PIZ"]:
        header = {"compression": getattr(OpenEXR, f"{method}_COMPRESSION")}
        planes = {name: wanted[..., i].copy() for i, name in enumerate("RGBA")}
        planes["Z"] = wanted[..., 0].astype("f4")
        OpenEXR.File(header, planes).write(str(path := folder / "other.exr"))
        yield f"OpenEXR {method}", gap(load(path), wanted), 0

    # The CMYK profile that libvips has is made of tables.
    inks = pyvips.Image.new_from_array(PHOTO, interpretation="srgb").icc_transform("cmyk")
    for extension in ["tif", "jpg"]:
        inks.write_to_file(path := folder / f"inks.{extension}", Q=100)
        opened = Image.open(path)
        profile = ImageCms.getOpenProfile(io.BytesIO(opened.info["icc_profile"]))
        intent = ImageCms.Intent.RELATIVE_COLORIMETRIC
        flags = ImageCms.Flags.BLACKPOINTCOMPENSATION | ImageCms.Flags.NOOPTIMIZE
        to_lab = ImageCms.buildTransform(
            profile, ImageCms.createProfile("LAB"), "CMYK", "LAB", intent, flags
        )
        seen = lab_values(to_lab.apply(opened))
        yield f"Little CMS CMYK {extension}", gap(load(path, "--to", "lab@d50"), seen), 2


def printed(folder: Path) -> Checks:
    """Our CMYK files, as others open them, against Little CMS's own separation of the picture."""
    # Flat blocks, so that JPEG keeps them.
    patches = Image.fromarray(PHOTO[::8, ::8].repeat(8, 0).repeat(8, 1))
    patches.save(source := folder / "patches.png")
    press = write_press(folder)
    intent = ImageCms.Intent.RELATIVE_COLORIMETRIC
    flags = ImageCms.Flags.BLACKPOINTCOMPENSATION | ImageCms.Flags.NOOPTIMIZE
    srgb = ImageCms.createProfile("sRGB")
    inks = ImageCms.buildTransform(srgb, str(press), "RGB", "CMYK", intent, flags).apply(patches)
    # libvips resamples the profile, which alone moves Lab by over 2, so it reads these inks too.
    reading = {"intent": "relative", "black_point_compensation": True}
    expected = pyvips.Image.new_from_array(np.array(inks), interpretation="cmyk")
    colours = expected.icc_import(input_profile=str(press), **reading).numpy()

    for name, depth in [("inks.tif", "u8"), ("inks.tif", "u16"), ("inks.jpg", "u8")]:
        options = ["--to", str(press), "--depth", depth]
        options += ["--quality", "100"] if name.endswith(".jpg") else []
        path, title = convert(source, folder / name, *options), f"{name} {depth}"
        image = pyvips.Image.new_from_buffer(path.read_bytes(), "")
        yield f"libvips's inks of {title}", gap(unit(image.numpy()) * 255, np.array(inks)), 2
        seen = image.icc_import(embedded=True, **reading)
        yield f"libvips's colours of {title}", gap(seen.numpy(), colours), 1
        with Image.open(path) as opened:
            yield f"Pillow's inks of {title}", gap(np.array(opened), np.array(inks)), 2
            profiles = {opened.info["icc_profile"], image.get("icc-profile-data")}
        yield f"the profile of {title}", profiles != {press.read_bytes()}, 0


def photograph(folder: Path) -> Checks:
    Image.fromarray(PHOTO).save(photo := folder / "photo.png")
    lab = convert(photo, folder / "lab.npy", "--to", "lab")
    yield "scikit-image's rgb2lab", gap(np.load(lab), skimage.color.rgb2lab(PHOTO)), 0.03
    back = convert(lab, folder / "back.png", "--from", "lab", "--to", "srgb", "--depth", "u8")
    yield "back from Lab", gap(np.array(Image.open(back)), PHOTO), 0


def png_suite(folder: Path) -> Checks:
    for source in sorted(Path(sys.argv[2]).glob("*.png")):
        (path := folder / source.name).write_bytes(source.read_bytes())
        if source.name.startswith("x"):
            command = [BINARY, "convert", str(path), str(folder / "x.npy"), "--to", "srgb"]
            run = subprocess.run([*command, "--from", "srgb"], capture_output=True, check=False)
            yield source.name, abs(run.returncode - 1), 0
        else:
            stored = imagecodecs.png_decode(path.read_bytes())
            yield source.name, gap(load(path), unit(stored)), 2e-7


def main() -> int:
    failures = 0
    groups = [written, read_tiff, read_others, printed, photograph]
    for group in groups + ([png_suite] if len(sys.argv) > 2 else []):
        with tempfile.TemporaryDirectory() as folder:
            results = list(group(Path(folder)))
        failed = [result for result in results if not result[1] <= result[2]]
        for name, error, allowed in failed:
            print(f"  {name}: off by {error:.3g}, and {allowed:.3g} is allowed")
        print(f"{group.__name__}: {len(results) - len(failed)} of {len(results)} passed")
        failures += len(failed)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
