"""The jobs that media.py times, as tristim and each peer spell them."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import pyvips
from peers import (
    Array,
    Call,
    Filters,
    Runner,
    libyuv,
    little_cms,
    moxcms,
    moxcms_print,
    opencolorio,
)

import tristim
from tristim import Frame, convert


@dataclass(frozen=True)
class Entry:
    """A program in a contest."""

    name: str
    runner: Runner
    # What it should give, unrounded. It is None where the program has its own formula.
    exact: Callable[[], Array] | None
    # The least that tristim's speed should be over this one's.
    target: float | None = None


# tristim first, and then its peers.
Contest = list[Entry]


def size_of(picture: Array) -> tuple[int, int]:
    return picture.shape[1], picture.shape[0]


def stacked(picture: Array, dtype: type = np.uint8) -> Array:
    """Room for a 4:2:0 frame of a picture's size, with the planes below each other."""
    return np.zeros((picture.shape[0] * 3 // 2, picture.shape[1]), dtype)


def filling(out: Array, work: Callable[[], object]) -> Call:
    def call() -> Array:
        work()
        return out

    return Call(call)


def as_codes(rgb: Array) -> Array:
    return np.asarray(rgb.clip(0, 1) * 255)


def exact_codes(picture: Array, source: Any, spaces: tuple[str, str], **options: Any) -> Array:
    """The 8-bit codes of a 4:2:0 frame to 1/256, since limited depths differ by a shift."""
    codes, coding = stacked(picture, np.uint16), options.pop("coding")
    out = Frame(codes, "yuv420p16le", **coding)
    convert(source, *spaces, out=out, backend="reference", **options)
    return codes / 256


def zscale_filter(chroma: str) -> str:
    return "f=point" if chroma == "nearest" else "f=bilinear"


def reading(layout: str, chroma: str, picture: Array) -> Contest:
    data, size = stacked(picture), size_of(picture)
    convert(picture, "srgb", "srgb", out=Frame(data, layout, matrix="bt601"), backend="cpu")
    frame, out = Frame(data, layout, matrix="bt601", chroma=chroma), np.empty_like(picture)

    def exact(chroma: str) -> Array:
        source = Frame(data, layout, matrix="bt601", chroma=chroma)
        return as_codes(convert(source, "srgb", "srgb", backend="reference"))

    asked, nearest, name = partial(exact, chroma), partial(exact, "nearest"), layout.upper()
    opencv = Call(partial(cv2.cvtColor, data, getattr(cv2, f"COLOR_YUV2RGB_{name}"), out))
    filters = f"zscale=min=470bg:rin=limited:cin=left:{zscale_filter(chroma)}"
    if chroma == "nearest":
        # From the centre, no pixel lies halfway between two samples.
        filters = filters.replace("left", "center")
    zscale = Filters(data, size, ("yuv420p", "gbrp"), filters)
    contest = [
        Entry("", Call(lambda: convert(frame, "srgb", "srgb", out=out, backend="cpu")), asked),
        Entry("OpenCV, nearest", opencv, nearest, 1 if chroma == "nearest" else 0.6),
        Entry("libyuv, nearest", libyuv(f"{name}ToRAW", [*frame.planes, out], size, out), nearest),
        Entry("zscale, to planar RGB", zscale, asked, 1 if chroma == "linear" else None),
    ]
    # zscale takes only planar layouts.
    return contest[:-1] if layout == "nv12" else contest


def writing(chroma: str, picture: Array) -> Contest:
    data, size = stacked(picture), size_of(picture)
    frame = Frame(data, "i420", matrix="bt601", chroma=chroma)

    def exact(chroma: str) -> Array:
        coding = {"matrix": "bt601", "chroma": chroma}
        return exact_codes(picture, picture, ("srgb", "srgb"), coding=coding)

    asked, nearest = partial(exact, chroma), partial(exact, "nearest")
    ours = filling(data, lambda: convert(picture, "srgb", "srgb", out=frame, backend="cpu"))
    opencv = Call(partial(cv2.cvtColor, picture, cv2.COLOR_RGB2YUV_I420, data))
    filters = f"zscale=m=470bg:r=limited:c=left:{zscale_filter(chroma)}"
    zscale = Filters(picture, size, ("gbrp", "yuv420p"), filters)
    return [
        Entry("", ours, asked),
        Entry("OpenCV, nearest", opencv, nearest, 1.1 if chroma == "nearest" else 0.8),
        Entry(
            "libyuv, nearest", libyuv("RAWToI420", [picture, *frame.planes], size, data), nearest
        ),
        Entry("zscale, from planar RGB", zscale, asked, 1 if chroma == "linear" else None),
    ]


def wide_gamut(space: str, picture: Array) -> Contest:
    apply = partial(convert, picture, space, "srgb")

    def exact() -> Array:
        return as_codes(apply(backend="reference"))

    return [
        Entry("", Call(partial(apply, out=np.empty_like(picture), backend="cpu")), exact),
        Entry("moxcms", moxcms(space, picture), exact, 1),
        Entry("Little CMS", little_cms(space, picture), exact, 1),
    ]


PRESS = Path(os.environ.get("TRISTIM_PRESS", "/usr/share/color/icc/ghostscript/default_cmyk.icc"))


def printing(source: str | Path, target: str | Path, picture: Array) -> Contest:
    """Black is not compensated, since moxcms cannot do that."""
    pixels = convert(picture, "srgb", source, dtype=np.uint8, backend="cpu")
    spaces = tristim.Space(source), tristim.Space(target)
    apply = partial(convert, pixels, *spaces, black_point_compensation=False)
    out = apply(dtype=np.uint8, backend="cpu")

    def exact() -> Array:
        return as_codes(apply(backend="reference"))

    return [
        Entry("", Call(partial(apply, out=out, backend="cpu")), exact),
        Entry("Little CMS", little_cms(source, pixels, target), exact, 2),
        Entry("moxcms", moxcms_print(PRESS, pixels), exact),
    ]


HDR10 = "setparams=range=tv:color_primaries=bt2020:color_trc=smpte2084:colorspace=bt2020nc"
ZSCALE_CHAIN = (
    "zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,"
    "tonemap=hable:desat=0:peak=4.926,zscale=t=bt709:m=bt709:r=tv"
)
# Without peak detection and with no dither, it does no more than tristim does.
LIBPLACEBO = (
    "hwupload,libplacebo=colorspace=bt709:color_primaries=bt709:color_trc=bt709:range=tv:format=yuv420p"
    ":peak_detect=0:dithering=none:upscaler=bilinear:downscaler=bilinear,hwdownload"
)


def tone_mapping(tone_map: str, backend: str, picture: Array) -> Contest:
    data, codes = stacked(picture, np.uint16), stacked(picture)
    hdr, sdr = Frame(data, "yuv420p10le", matrix="bt2020"), Frame(codes, "i420", matrix="bt709")
    # White becomes 1000 cd/m², and the colours fill BT.2020.
    light = convert(picture, "srgb", "srgb-linear", backend="cpu") * np.float32(1000 / 203)
    convert(light, "rec2020-linear", "rec2100-pq", out=hdr, backend="cpu")
    spaces = "rec2100-pq", "rec709"
    ours = partial(convert, hdr, *spaces, out=sdr, tone_map=tone_map, backend=backend)
    exact = partial(
        exact_codes, picture, hdr, spaces, coding={"matrix": "bt709"}, tone_map=tone_map
    )
    ffmpeg = partial(Filters, data, size_of(picture), ("yuv420p10le", "yuv420p"))
    if backend == "cpu":
        peer = Entry(
            "FFmpeg's zscale,tonemap,zscale", ffmpeg(f"{HDR10},{ZSCALE_CHAIN}", 5), None, 4
        )
    else:
        # FFmpeg takes part of an adapter's name, but no comma.
        device = ["-init_hw_device", f"vulkan=gpu:{tristim.devices()[0].name.split(',')[0]}"]
        device += ["-filter_hw_device", "gpu"]
        peer = Entry("FFmpeg's libplacebo", ffmpeg(f"{HDR10},{LIBPLACEBO}", 2, device), None)
    return [Entry("", filling(codes, ours), exact), peer]


@cache
def grade(folder: Path) -> tristim.Lut:
    lut = tristim.Lut.from_conversion("slog3", "rec709", 33, tone_map="photo")
    lut.save(folder / "grade.cube")
    return lut


def table(dtype: str, channels: str, folder: Path, picture: Array) -> Contest:
    lut = grade(folder)
    pixels = convert(picture, "srgb", "srgb", dtype=dtype, target_channels=channels, backend="cpu")
    apply = partial(convert, pixels, "srgb", "srgb", lut=lut)

    def exact() -> Array:
        result = apply(backend="reference")
        return as_codes(result) if dtype == "uint8" else result

    formats = ("rgb24", "rgb24") if dtype == "uint8" else ("gbrpf32le", "gbrpf32le")
    lut3d = Filters(pixels, size_of(picture), formats, "lut3d=grade.cube", 6, folder=folder)
    least = 1 if channels == "rgba" else 1.8
    contest = [
        Entry("", Call(partial(apply, out=np.empty_like(pixels), backend="cpu")), exact),
        Entry("OpenColorIO", opencolorio(folder / "grade.cube", pixels), exact, least),
        Entry("FFmpeg's lut3d" + ("" if dtype == "uint8" else ", planar"), lut3d, exact),
    ]
    return contest[:-1] if channels == "rgba" else contest


def ciede2000(space: str, picture: Array) -> Contest:
    quality = [cv2.IMWRITE_JPEG_QUALITY, 50]
    pair = [picture, cv2.imdecode(cv2.imencode(".jpg", picture, quality)[1], cv2.IMREAD_COLOR)]
    if space == "lab":
        pair = [convert(each, "srgb", "lab", backend="cpu") for each in pair]
    kind = "float" if space == "lab" else "uchar"
    first, second = (
        pyvips.Image.new_from_memory(each.data, *size_of(each), 3, kind).copy(interpretation=space)
        for each in pair
    )
    measure = partial(tristim.difference, pair[0], pair[1], space)
    exact = partial(measure, backend="reference")
    return [
        Entry("", Call(partial(measure, backend="cpu")), exact),
        Entry("libvips's dE00", Call(lambda: first.dE00(second).numpy()), exact, 10),
    ]


def contests(folder: Path) -> Iterator[tuple[str, str, Callable[[Array], Contest]]]:
    """Each contest's table, its name, and what sets it up for a picture."""
    title = "8-bit 4:2:0 frames, with errors in codes"
    for chroma in "nearest", "linear":
        for layout in "i420", "nv12":
            yield title, f"{layout} to RGB, {chroma}", partial(reading, layout, chroma)
        yield title, f"RGB to i420, {chroma}", partial(writing, chroma)
    title = "Wide gamuts to sRGB in 8 bits, with errors in codes"
    for space in "display-p3", "a98-rgb":
        yield title, space, partial(wide_gamut, space)
    title = f"Print with {PRESS.name} in 8 bits, with errors in codes"
    yield title, "srgb to inks", partial(printing, "srgb", PRESS)
    yield title, "inks to srgb", partial(printing, PRESS, "srgb")
    title = "Tone mapping 10-bit PQ to 8-bit BT.709, both 4:2:0, with errors in codes"
    for tone_map, backend in ("photo", "cpu"), ("bt2390", "cpu"), ("photo", "gpu"):
        yield title, f"{tone_map}, {backend}", partial(tone_mapping, tone_map, backend)
    title = "A table of size 33, with errors in values or codes"
    for dtype, channels in ("float32", "rgb"), ("float32", "rgba"), ("uint8", "rgb"):
        yield title, f"{dtype} {channels}", partial(table, dtype, channels, folder)
    title = "CIEDE2000 of a picture and its JPEG, with errors in ΔE"
    for space, name in ("lab", "float32 lab"), ("srgb", "uint8 srgb"):
        yield title, name, partial(ciede2000, space)
