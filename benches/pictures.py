"""The pixels that the benchmarks convert."""

import numpy as np
import pyvips
import skimage
from numpy.typing import NDArray


def photograph(width: int, height: int) -> NDArray[np.uint8]:
    """A real photograph, repeated too far apart for deflate to notice, with a sensor's noise."""
    photo = pyvips.Image.new_from_array(skimage.data.coffee())
    large = photo.resize(max(width / photo.width, height / photo.height) / 2)
    mosaic = np.tile(large.numpy(), (3, 3, 1))[:height, :width]
    grain = np.random.default_rng(1931).integers(-2, 3, mosaic.shape, np.int16)
    return np.asarray(np.clip(mosaic + grain, 0, 255), np.uint8)


def noise(width: int, height: int) -> NDArray[np.uint8]:
    return np.random.default_rng(1931).integers(0, 256, (height, width, 3), np.uint8)
