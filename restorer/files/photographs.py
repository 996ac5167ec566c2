"""Between a photograph's file and its restoration."""

from dataclasses import replace

import numpy as np

from restorer.files.image import FLOAT_DEPTH, Image
from restorer.imaging.pixels import Pixels


def pixels_to_restore(image: Image) -> Pixels:
    """Fully transparent pixels count as missing, since their colours are arbitrary."""
    if image.alpha is None or image.alpha.all() or not image.alpha.any():
        return image.pixels
    pixels = image.pixels.copy()
    pixels[image.alpha == 0] = np.nan
    return pixels


def with_restored(image: Image, pixels: Pixels) -> Image:
    """The image to save. One that came as integers stays between black and white."""
    if image.depth < FLOAT_DEPTH:
        pixels = pixels.clip(min(0.0, float(image.pixels.min())), 1)
    return replace(image, pixels=pixels)
