"""Draws the manual's sheet of tone maps: python tone_sheet.py docs/tone-maps.jpg"""

import sys
from typing import Any

import numpy as np
import numpy.typing as npt
from PIL import Image, ImageDraw

import tristim

Array = npt.NDArray[np.float64]
WIDTH, HEIGHT, PEAK = 320, 180, 4000
COLUMNS: dict[str, dict[str, Any]] = {
    "clipped": {},
    "bt2390": {"tone_map": "bt2390", "source_peak": PEAK},
    "photo": {"tone_map": "photo", "source_peak": PEAK},
}


def sunset() -> Array:
    """A sun over hills, in linear BT.2020, up to about 7000 cd/m²."""
    y, x = np.mgrid[0:HEIGHT, 0:WIDTH][..., None] / HEIGHT
    away = np.hypot(x - 1.1, y - 0.55)
    clouds = 1 + 0.25 * np.sin(23 * y + 3 * np.sin(4 * x)) * np.sin(5 * x + 9 * y)
    glow = 28 * np.exp(-((away / 0.09) ** 2)) + 7 * np.exp(-away / 0.2) * clouds
    sky = (0.4 + y) * np.array([0.12, 0.22, 0.55]) + glow * np.array([1.0, 0.42, 0.1])
    ground = (0.03 + 0.25 * np.exp(-away / 0.3)) * np.array([0.6, 0.8, 0.15])
    return np.asarray(np.where(y > 0.7 + 0.05 * np.sin(5 * x), ground, sky))


def sweep() -> Array:
    """BT.2020's saturated hues, from 10,000 cd/m² down to 4."""
    hue = np.linspace(0, 6, WIDTH)[:, None] + np.array([0, 4, 2])
    colors = np.clip(np.abs(hue % 6 - 3) - 1, 0, 1) ** 2.2
    return np.asarray(colors * np.geomspace(10_000 / 203, 0.02, HEIGHT)[:, None, None])


def main(path: str) -> None:
    scenes = np.vstack([sunset(), sweep()])
    sheet = Image.new("RGB", (len(COLUMNS) * (WIDTH + 8) - 8, 2 * HEIGHT + 28), "white")
    for i, (name, options) in enumerate(COLUMNS.items()):
        pixels = tristim.convert(scenes, "rec2020-linear", "srgb", dtype=np.uint8, **options)
        sheet.paste(Image.fromarray(pixels), (i * (WIDTH + 8), 28))
        ImageDraw.Draw(sheet).text((i * (WIDTH + 8) + 2, 3), name, "black", font_size=18)
    sheet.save(path, quality=92, subsampling=0)


if __name__ == "__main__":
    main(sys.argv[1])
