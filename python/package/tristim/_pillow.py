"""PIL images, read by their mode. Importing this module does not import Pillow."""

import sys
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from ._pixels import CHANNELS
from ._request import Side
from ._space import Space

if TYPE_CHECKING:
    from PIL.Image import Image

# The modes whose samples are not RGB, and their spaces.
_SPACES = {"LAB": "lab@d50", "YCbCr": "ycbcr", "HSV": "hsv"}
_PLAIN = {"L", "LA", "La", "F", "I;16", "I;16L", "I;16B", "I;16N", "RGB", "RGBA", "RGBa", "RGBX"}
_WAYS_OUT = {
    "CMYK": "inks need a printer's profile; name it as the space, or use image.convert('RGB')",
    "I": "32-bit integers have no white; pass image.convert('I;16') if 65535 is white, or floats",
}


def is_image(image: object) -> TypeGuard["Image"]:
    return isinstance(image, getattr(sys.modules.get("PIL.Image"), "Image", ()))


def read_image(image: "Image", space: Space) -> tuple[NDArray[Any], Side]:
    """The samples as (height, width, channels), and what they mean."""
    if image.mode in ("P", "PA"):
        has_alpha = "transparency" in image.info or "A" in image.mode + image.palette.mode
        image = image.convert("RGBA" if has_alpha else "RGB")
    elif image.mode in ("1", "L"):
        image = image.convert("LA" if "transparency" in image.info else "L")
    mode = image.mode
    if space._count == 4:
        if mode != "CMYK":
            raise ValueError(f'"{space}" has four inks, but the image is of mode {mode}, not CMYK')
        inks = _with_transparency(np.asarray(image), image)
        return inks, Side(space, "cmyk" if inks.shape[2] == 4 else "cmyk-alpha")
    if mode in _SPACES:
        if space.name.partition("@")[0] != _SPACES[mode].partition("@")[0]:
            raise ValueError(f'an image of mode {mode} is in "{_SPACES[mode]}", not "{space}"')
    elif mode not in _PLAIN:
        way_out = _WAYS_OUT.get(mode, "use image.convert('RGB')")
        raise ValueError(f"an image of mode {mode} cannot be read: {way_out}")

    array = np.atleast_3d(np.asarray(image))
    if mode == "LAB":
        # Pillow's a and b are signed bytes, and codes are 128 more.
        array = array ^ np.array([0, 128, 128], np.uint8)
    elif mode == "RGBX":
        array = array[..., :3]
    if array.shape[2] in (1, 3):
        array = _with_transparency(array, image)
    alpha = "premultiplied" if mode.endswith("a") else "straight"
    return array, Side(space, CHANNELS[array.shape[2:]], alpha)


def _with_transparency(colors: NDArray[Any], image: "Image") -> NDArray[Any]:
    """The colours, with alpha if the image names one of them as transparent."""
    key = np.ravel(image.info.get("transparency", ()))
    if image.mode == "RGBX":
        key = key[:3]
    # Pillow keeps the key of another mode through most of its conversions.
    if key.dtype.kind not in "iuf" or key.shape != colors.shape[2:]:
        return colors
    # It reads the high bytes of a PNG of 16-bit RGB, but gives the key in full.
    if image.mode == "RGB" and key.max() > 255:
        key = key // 256
    opaque = 1 if colors.dtype.kind == "f" else np.iinfo(colors.dtype).max
    alpha = np.where((colors == key).all(2), 0, opaque).astype(colors.dtype)
    return np.dstack([colors, alpha])
