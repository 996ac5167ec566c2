"""The public test sets, and how a result on them is scored."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage

import restorer

_LEVIN_CROP = 15


@dataclass
class Case:
    sharp: np.ndarray
    blurred: np.ndarray
    kernel: np.ndarray
    is_captured: bool = False

    def score(self, result: np.ndarray) -> float:
        """PSNR; for a real capture, without the border and at the best shift in quarter pixels."""
        result = result.clip(0, 1)
        if not self.is_captured:
            return -10 * np.log10(np.mean((result - self.sharp) ** 2))
        inner = (slice(_LEVIN_CROP, -_LEVIN_CROP),) * 2

        def error(shift: np.ndarray) -> float:
            return np.mean((ndimage.shift(result, shift, order=1) - self.sharp)[inner] ** 2)

        def whole_error(shift: np.ndarray) -> float:
            return np.mean((np.roll(result, shift, (0, 1)) - self.sharp)[inner] ** 2)

        best = min(np.mgrid[-5:6, -5:6].reshape(2, -1).T, key=whole_error)
        return -10 * np.log10(min(map(error, best + np.mgrid[-2:3, -2:3].reshape(2, -1).T / 4)))


def simulated(data: Path, folder: str, noise: float) -> Iterator[Case]:
    for n, path in enumerate(sorted((data / folder).glob("*.png"))):
        blur = f"file:{data / 'kernels' / f'levin{n % 8 + 1}.csv'}"
        shot = restorer.degrade(path, preset="realistic", blur=blur, noise=noise, seed=n)
        yield Case(shot.original, shot.pixels, shot.kernel)


def captured(data: Path) -> Iterator[Case]:
    for path in sorted((data / "levin").glob("*.npz")):
        with np.load(path) as arrays:
            yield Case(arrays["sharp"], arrays["blurred"], arrays["kernel"], is_captured=True)
