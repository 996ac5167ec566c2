"""Trails of small lights. Each is a picture of the kernel, and their sharpness fools a sketch."""

import numpy as np
import scipy

from restorer.deblur.blind.kernel_fit import NEIGHBOURS
from restorer.deblur.blind.sample import Sample
from restorer.imaging.kernels import Kernel, recentred

_WIDEST, _SHORTEST, _SURROUND = 9, 8, 5  # px
_LEVELS = 0.6, 0.35, 0.2, 0.12  # of the brightest trails, at which their outlines are taken
_GAMMA = 2.2  # a trail's light, not its value, tells how long the camera stayed
_SAME_PLACE = 16  # px
_MOST_OUTLINES = 150  # at each level


def light_trails(sample: Sample, reach: int, count: int) -> list[Kernel]:
    """The thin bright shapes that stand most alone, as kernels."""
    values = sample.values.clip(0)
    smooth, light = scipy.ndimage.gaussian_filter(values, 0.6), values**_GAMMA
    thin, thin_light = (scipy.ndimage.white_tophat(part, _WIDEST) for part in (smooth, light))
    longest, found = min(2 * reach, sample.side // 4), []
    for level in np.quantile(thin, 0.9995) * np.array(_LEVELS):
        outlines, _ = scipy.ndimage.label(thin > level, NEIGHBOURS)
        boxes = scipy.ndimage.find_objects(outlines)
        for number in np.unique(outlines[thin > 2 * level])[:_MOST_OUTLINES]:
            rows, columns = boxes[number - 1]
            length = max(rows.stop - rows.start, columns.stop - columns.start)
            if not _SHORTEST <= length <= longest or min(rows.start, columns.start) < _SURROUND:
                continue
            box = tuple(slice(s.start - _SURROUND, s.stop + _SURROUND) for s in (rows, columns))
            own = scipy.ndimage.maximum_filter(outlines[box] == number, 3)
            inside, outside = (np.sqrt(np.square(thin[box][part]).mean()) for part in (own, ~own))
            # Specks stand alone easily, and long shapes are mostly several trails that touch.
            merit = inside / (outside + 0.01) * np.sqrt(min(length, 20) * min(1, 40 / length))
            place = rows.start // _SAME_PLACE, columns.start // _SAME_PLACE
            found.append((merit, place, (thin_light[box] * own).astype(np.float64)))
    best: dict[tuple[int, int], Kernel] = {}
    for _, place, trail in sorted(found, key=lambda entry: -entry[0]):
        if len(best) < count and trail.any():
            best.setdefault(place, trail)
    centred = (recentred(trail / trail.sum()) for trail in best.values())
    return [kernel for kernel in centred if max(kernel.shape) <= 2 * reach + 1]
