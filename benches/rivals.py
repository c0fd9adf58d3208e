"""The conversions that compare.py times, as each other library spells them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import kornia_rs
import numpy as np
import pyvips
import skimage
from numpy.typing import NDArray

Array = NDArray[Any]
# Takes the pixels, and an earlier result that it may fill again.
Call = Callable[[Array, Array | None], Array]


@dataclass(frozen=True)
class Way:
    """One library's conversion from RGB and back."""

    there: Call
    back: Call
    # Its result times `scale` plus `offset`, after reordering, is in tristim's float units.
    scale: Sequence[float] = (1, 1, 1)
    offset: Sequence[float] = (0, 0, 0)
    order: Sequence[int] = (0, 1, 2)
    # The value of white in the float RGB that it takes.
    white: float = 1

    def values(self, result: Array) -> Array:
        return np.asarray(result[..., self.order] * self.scale + self.offset, np.float32)


@dataclass(frozen=True)
class Case:
    name: str
    rgb: str
    space: str
    dtypes: tuple[str, str]
    rivals: dict[str, Way]


def opencv(name: str, **units: Any) -> dict[str, Way]:
    def call(code: int) -> Call:
        return lambda pixels, out: cv2.cvtColor(pixels, code, out)

    there, back = (getattr(cv2, f"COLOR_{pair}") for pair in (f"RGB2{name}", f"{name}2RGB"))
    return {"OpenCV": Way(call(there), call(back), **units)}


def allocating(there: Callable[[Array], Any], back: Callable[[Array], Any], **units: Any) -> Way:
    return Way(lambda v, _: np.asarray(there(v)), lambda v, _: np.asarray(back(v)), **units)


def kornia(name: str, **units: Any) -> dict[str, Way]:
    calls = (getattr(kornia_rs.imgproc, f) for f in (f"{name}_from_rgb", f"rgb_from_{name}"))
    return {"kornia-rs": allocating(*calls, **units)}


def scikit(name: str, **units: Any) -> dict[str, Way]:
    calls = (getattr(skimage.color, f) for f in (f"rgb2{name}", f"{name}2rgb"))
    return {"scikit-image": allocating(*calls, **units)}


def libvips(rgb: str, space: str, **units: Any) -> dict[str, Way]:
    def call(source: str, target: str) -> Callable[[Array], Any]:
        def convert(pixels: Array) -> Any:
            # Unlike new_from_array, this does not copy.
            kind = "uchar" if pixels.dtype == np.uint8 else "float"
            image = pyvips.Image.new_from_memory(pixels.data, *pixels.shape[1::-1], 3, kind)
            return image.copy(interpretation=source).colourspace(target).numpy()

        return convert

    return {"libvips": allocating(call(rgb, space), call(space, rgb), **units)}


F32, U8 = ("float32", "float32"), ("uint8", "uint8")
CODE = 1 / 255
HSV = (
    opencv("HSV")
    | kornia("hsv", scale=(360 * CODE, CODE, CODE), white=255)
    | scikit("hsv", scale=(360, 1, 1))
)
HSV_U8 = opencv("HSV", scale=(2, CODE, CODE)) | libvips(
    "srgb", "hsv", scale=(360 * CODE, CODE, CODE)
)
LAB_U8 = opencv("Lab", scale=(100 * CODE, 1, 1), offset=(0, -128, -128))
XYZ = opencv("XYZ") | kornia("xyz") | libvips("scrgb", "xyz", scale=(0.01, 0.01, 0.01))
YCBCR = opencv("YCrCb", order=(0, 2, 1), offset=(0, -0.5, -0.5))
YCBCR_U8 = opencv("YCrCb", order=(0, 2, 1), scale=[CODE] * 3, offset=(0, -128 * CODE, -128 * CODE))

CASES = [
    Case("Lab, f32", "srgb", "lab", F32, opencv("Lab") | kornia("lab") | scikit("lab")),
    Case("Lab, u8", "srgb", "lab", U8, LAB_U8),
    Case("Lab, u8 to f32", "srgb", "lab", ("uint8", "float32"), libvips("srgb", "lab")),
    Case("Luv, f32", "srgb", "luv", F32, opencv("Luv") | kornia("luv") | scikit("luv")),
    Case("HSV, f32", "srgb", "hsv", F32, HSV),
    Case("HSV, u8", "srgb", "hsv", U8, HSV_U8),
    Case("XYZ, f32", "srgb-linear", "xyz", F32, XYZ),
    Case("HSL, f32", "srgb", "hsl", F32, opencv("HLS", order=(0, 2, 1))),
    Case("HSL, u8", "srgb", "hsl", U8, opencv("HLS", order=(0, 2, 1), scale=(2, CODE, CODE))),
    Case("YCbCr, f32", "srgb", "ycbcr", F32, YCBCR),
    Case("YCbCr, u8", "srgb", "ycbcr", U8, YCBCR_U8),
]
