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


def with_restored(image: Image, pixels: Pixels, *, in_place: bool = False) -> Image:
    """The image to save. Integers stay between black and white, and hidden colours as they were."""
    pixels = pixels if in_place else pixels.copy()
    if image.depth < FLOAT_DEPTH:
        pixels.clip(0, 1, out=pixels)
    if image.alpha is not None:
        is_hidden = image.alpha == 0
        pixels[is_hidden] = image.pixels[is_hidden]
    return replace(image, pixels=pixels)
