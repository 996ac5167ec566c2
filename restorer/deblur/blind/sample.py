"""The part of a photo from which its blur is read, so that the cost does not grow with it."""

import math
from dataclasses import dataclass

import numpy as np
import PIL.Image
import scipy

from restorer.fast.arrays import Array
from restorer.imaging.light import require_srgb_range, to_linear
from restorer.imaging.pixels import Pixels, Region, fill_missing, white_level, window_around

LARGEST_SIDE = 1024
SMALLEST_SIDE = 32

_GREY = np.array([0.3, 0.5, 0.2], np.float32)
_SURVEY_PIXELS = 250_000
# Above this share of the contrast, an edge counts no more: lamps must not outvote the scene.
_STRONG_EDGE = 0.15


@dataclass(frozen=True, eq=False)
class Sample:
    """Grey values whose contrast runs from 0 to 1, and the deviation of their noise."""

    values: Array
    noise: float

    @classmethod
    def of(cls, grey: Array) -> "Sample":
        if min(grey.shape) < SMALLEST_SIDE:
            return cls(grey, 0.0)
        dark, bright = np.quantile(grey[::2, ::2], (0.005, 0.995)).tolist()
        # In a star field or on a blank page, the quantiles see only the background.
        contrast = max(bright - dark, 0.05 * float(np.ptp(grey))) or 1.0
        values = (grey - np.float32(dark)) / np.float32(contrast)
        return cls(values, finest_noise(values))

    @property
    def side(self) -> int:
        return int(min(self.values.shape))

    def scaled(self, factor: float) -> "Sample":
        if factor == 1:
            return self
        rows, columns = (round(size * factor) for size in self.values.shape)
        return Sample(resized(self.values, (rows, columns)), self.noise * factor)

    def best_part(self, side: int) -> "Sample":
        return Sample(self.values[informative_region(self.values, side)], self.noise)

    def steepness(self) -> float:
        """The size of the strong gradients."""
        corner = self.values[:-1:2, :-1:2]
        lengths = np.hypot(self.values[1::2, :-1:2] - corner, self.values[:-1:2, 1::2] - corner)
        return max(float(np.quantile(lengths, 0.98)), 1e-3)


def take_sample(pixels: Pixels, linear_light: bool) -> Sample:
    filled, _ = fill_missing(pixels)
    white = white_level(filled)
    if linear_light:
        require_srgb_range(white)
        filled = to_linear(filled)
    return Sample.of(_grey(filled))


def _grey(pixels: Pixels) -> Array:
    return pixels if pixels.ndim == 2 else np.asarray(np.einsum("rck,k->rc", pixels, _GREY))


def finest_noise(values: Array) -> float:
    """From the finest checkerboard pattern, of which a blurred scene has none."""
    pattern = np.abs(np.diff(np.diff(values, 2, 0), 2, 1))[::2, ::2]
    pattern = pattern[pattern > 0]  # clipped areas have no noise
    return float(np.median(pattern)) / (6 * 0.6745) if pattern.size else 0.0


def resized(values: Array, shape: tuple[int, int]) -> Array:
    image = PIL.Image.fromarray(np.ascontiguousarray(values))
    return np.asarray(image.resize(shape[::-1], PIL.Image.Resampling.BICUBIC))


def informative_region(pixels: Pixels, side: int = LARGEST_SIDE) -> Region:
    """The window of about side² pixels that is richest in edges of all directions."""
    rows, columns = pixels.shape[:2]
    if rows * columns <= side**2:
        return slice(0, rows), slice(0, columns)
    height = min(rows, max(side, side**2 // columns))
    width = min(columns, side**2 // height)
    stride = min(math.ceil(math.sqrt(rows * columns / _SURVEY_PIXELS)), max(1, min(height, width)))
    richness = _richness(pixels[::stride, ::stride], (height / stride, width / stride))
    middle = stride * np.array(np.unravel_index(richness.argmax(), richness.shape))
    return window_around(middle, (height, width), (rows, columns))


def _richness(survey: Pixels, window: tuple[float, float]) -> Array:
    """The structure tensor's smaller eigenvalue: edges of one direction hide blur along it."""
    with np.errstate(all="ignore"):
        grey = _grey(survey)
        grey = np.where(np.isfinite(grey), grey / np.nanmax(np.abs(grey), initial=1e-30), np.nan)
    known = grey[np.isfinite(grey)]
    strong = _STRONG_EDGE * float(np.ptp(known)) if known.size else 0.0
    down, across = (np.nan_to_num(scipy.ndimage.sobel(grey, axis) / 4) for axis in (0, 1))
    weight = 1 / (down**2 + across**2 + np.float32(strong**2 or 1))
    size = [max(1, round(extent)) for extent in window]
    a, b, c = (
        scipy.ndimage.uniform_filter(product * weight, size, mode="constant")
        for product in (down**2, down * across, across**2)
    )
    return np.asarray(a + c - np.hypot(a - c, 2 * b))
