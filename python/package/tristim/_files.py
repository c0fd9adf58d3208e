"""Picture files and Y4M."""

import os
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arguments import as_flag, as_integer, as_look, as_name, as_number, as_peak, as_space, is_none
from ._lut import LutLike, as_lut
from ._pillow import is_image, read_image
from ._pixels import CHANNELS, as_numpy, channel_order, check_samples
from ._request import Request, Side, warn_of
from ._space import Space, SpaceLike, printable

PathLike = str | os.PathLike[str]

_TYPES = {"u8": np.uint8, "u16": np.uint16, "f16": np.float16, "f32": np.float32}
_FRAMES = ("from_matrix", "from_range", "from_siting", "to_layout", "to_matrix", "to_range")


def convert_file(
    input: PathLike,
    output: PathLike,
    target: SpaceLike,
    *,
    source: SpaceLike | None = None,
    depth: DTypeLike | None = None,
    gray: bool = False,
    background: str = "white",
    quality: int = 95,
    compression: str = "fast",
    clobber: bool = True,
    allow_loss: bool = False,
    preview: PathLike | None = None,
    max_pixels: int | None = None,
    gain_map: bool | None = None,
    preserve_black: bool = True,
    backend: str = "auto",
    adaptation: str = "bradford",
    undefined_hue: bool = False,
    lut: LutLike | None = None,
    lut_layout: str | None = None,
    lut_from: SpaceLike | None = None,
    lut_to: SpaceLike | None = None,
    tone_map: str | None = None,
    source_peak: float | Literal["auto"] | None = None,
    target_peak: float | None = None,
    gamut_map: str | None = None,
    exposure: float | None = None,
    target_white: float | None = None,
    proof: SpaceLike | None = None,
    intent: str = "relative",
    black_point_compensation: bool = True,
    dither: bool = False,
    from_matrix: str | None = None,
    from_range: str | None = None,
    from_siting: str | None = None,
    to_layout: str | None = None,
    to_matrix: str | None = None,
    to_range: str | None = None,
    to_siting: str | None = None,
    chroma: str | None = None,
) -> dict[str, str]:
    """Converts a picture file or a Y4M file, as ``tristim convert`` does.

    The pixels stream through in bands, and the metadata goes along. `output` is replaced only if
    all goes well, so an error or Ctrl-C leaves it as it was.

    Each keyword is the command's flag of that name. `target` is ``--to``, `source` is ``--from``,
    and ``clobber=False`` is ``--no-clobber``. `depth` is ``"u8"``, ``"u16"``, ``"f16"`` or
    ``"f32"``, or the NumPy type. The keywords that change colours are those of `convert`.

    What the keywords leave open is chosen for the file, unless either end is NPY: HDR gets a tone
    map on its way to SDR integers, a gain map is applied for the target's headroom, and black ink
    alone stays so. ``tone_map="none"``, ``gain_map=False`` and ``preserve_black=False`` refuse
    those.

    Returns:
        What was chosen, such as ``{"source": "rec2100-pq", "tone_map": "photo"}``.

    Raises:
        OSError: The system refuses to read or write a file.
        ValueError: The input is damaged or names no space, or a keyword does not fit.
        RuntimeError: `backend` is ``"gpu"``, and there is no adapter or the device fails.

    Warns:
        UserWarning: For each of the command's remarks, such as what the output cannot hold.
    """
    space = as_space("target", target)
    table = as_lut(lut, lut_layout)
    request = Request(
        Side(space, channel_order(space, False)),
        Side(space, channel_order(space, False)),
        as_name("backend", backend),
        as_name("adaptation", adaptation),
        as_flag("undefined_hue", undefined_hue),
        as_look(
            table,
            lut_from,
            lut_to,
            tone_map,
            None,
            None,
            gamut_map,
            exposure,
            target_white,
            proof,
            intent,
            black_point_compensation,
            dither,
        ),
    )
    frames = (from_matrix, from_range, from_siting, to_layout, to_matrix, to_range)
    names = dict(zip(_FRAMES, frames, strict=True), to_siting=to_siting, chroma=chroma)
    writing = _writing(space, depth, gray, background, quality, compression, clobber)
    writing |= {key: value and as_name(key, value) for key, value in names.items()}
    writing["allow_loss"] = as_flag("allow_loss", allow_loss)
    writing["preview"] = None if preview is None else os.fspath(preview)
    writing["target_peak"] = as_number("target_peak", target_peak, "cd/m²")
    writing["source_peak"], writing["no_tone_map"] = as_peak(source_peak), is_none(tone_map)
    writing["preserve_black"] = as_flag("preserve_black", preserve_black)
    reading = _reading(source, max_pixels, gain_map)
    paths = os.fsdecode(input), os.fsdecode(output)
    remarks, choices = _native.convert_file(*paths, request.resolve(), reading, writing)
    warn_of(remarks)
    return {"source" if key == "from" else key.replace("-", "_"): value for key, value in choices}


def read(
    path: PathLike,
    *,
    source: SpaceLike | None = None,
    max_pixels: int | None = None,
    gain_map: bool = False,
) -> tuple[NDArray[Any], Space]:
    """Reads a picture file, and gives its pixels and their space.

    The pixels are upright, of shape (H, W, 3) or (H, W, 4), and have the file's own depth. Grey
    and palettes are given as three channels, and CMYK with a profile as four inks. Alpha is
    straight, so a premultiplied file, as every EXR is, gives float32. With `gain_map`, a
    photograph that has one gives its HDR rendition, as float32 of linear light. The keywords,
    errors and warnings are those of `convert_file`.
    """
    reading = _reading(source, max_pixels, gain_map)
    samples, shape, depth, space, remarks = _native.read(os.fsdecode(path), reading)
    warn_of([(f"{printable(path)}: {text}", is_fault) for text, is_fault in remarks])
    return np.frombuffer(samples, _TYPES[depth]).reshape(shape), Space._of(space)


def write(
    path: PathLike,
    pixels: ArrayLike,
    space: SpaceLike,
    *,
    depth: DTypeLike | None = None,
    background: str = "white",
    quality: int = 95,
    compression: str = "fast",
    clobber: bool = True,
    dither: bool = False,
) -> None:
    """Writes pixels to a picture file, and tags it with their space.

    The extension names the format. The file has the pixels' own depth if its format has that, and
    else the format's greatest. The keywords, errors and warnings are those of `convert_file`.

    Args:
        pixels: An array of shape (H, W, 3) or (H, W, 4), with straight alpha; (H, W) or (H, W, 2)
            for grey; (H, W, 4) for CMYK; or a PIL image.
    """
    space = as_space("space", space)
    if is_image(pixels):
        array, side = read_image(pixels, space)
    else:
        array = as_numpy(pixels, "pixels")
        check_samples(array, "pixels")
        own = space._count
        orders = {(4,): "cmyk", (5,): "cmyk-alpha"} if own == 4 else CHANNELS
        if array.ndim < 2 or array.shape[2:] not in orders:
            wanted = f"(H, W, {own}) or (H, W, {own + 1})"
            raise ValueError(f"pixels must have shape {wanted}, not {array.shape}")
        array, side = np.atleast_3d(array), Side(space, orders[array.shape[2:]])
    look = as_look(dither=dither)
    request = Request(side, side, "cpu", "bradford", False, look)
    is_gray = array.shape[-1] < 3 and not os.fsdecode(path).lower().endswith(".y4m")
    writing = _writing(space, depth, is_gray, background, quality, compression, clobber)
    reading = _reading(None, None, None)
    warn_of(_native.convert_file(array, os.fsdecode(path), request.resolve(), reading, writing)[0])


def _reading(
    source: SpaceLike | None, max_pixels: int | None, gain_map: bool | None
) -> dict[str, Any]:
    if max_pixels is not None and not 0 <= as_integer("max_pixels", max_pixels) < 2**64:
        raise ValueError(f"max_pixels must be a number of pixels, not {max_pixels}")
    space = None if source is None else as_space("source", source)._native
    gain_map = None if gain_map is None else as_flag("gain_map", gain_map)
    return {"source": space, "max_pixels": max_pixels, "gain_map": gain_map}


def _writing(
    space: Space,
    depth: DTypeLike | None,
    gray: bool,
    background: str,
    quality: int,
    compression: str,
    clobber: bool,
) -> dict[str, Any]:
    if not 1 <= as_integer("quality", quality) <= 100:
        raise ValueError(f"quality must be 1 to 100, not {quality}")
    return dict.fromkeys(
        (*_FRAMES, "to_siting", "chroma", "preview", "source_peak", "target_peak")
    ) | {
        "target_profile": space._profile,
        "depth": None if depth is None else _depth(depth),
        "gray": as_flag("gray", gray),
        "background": as_name("background", background),
        "quality": int(quality),
        "compression": as_name("compression", compression),
        "clobber": as_flag("clobber", clobber),
        "allow_loss": False,
        "no_tone_map": False,
        "preserve_black": True,
    }


def _depth(depth: DTypeLike) -> str:
    # To NumPy, "u8" and "f16" count bytes.
    if isinstance(depth, str) and depth.lower() in _TYPES:
        return depth
    for name, kind in _TYPES.items():
        if depth in (kind, np.dtype(kind), kind.__name__):
            return name
    raise ValueError(f'depth must be "u8", "u16", "f16" or "f32", or that type, not {depth!r}')
