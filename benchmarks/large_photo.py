"""A photograph of any size, for the benchmarks: a mosaic of the samples, blurred as by a camera."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import restorer

BLUR = "shake:31,4"


def mosaic(shape: tuple[int, int]) -> np.ndarray:
    astronaut, coffee, rocket, chelsea = (
        restorer.read_image(f"sample:{name}").pixels
        for name in ("astronaut", "coffee", "rocket", "chelsea")
    )
    block = np.vstack(
        [np.hstack([astronaut[:400], coffee[:, :500]]), np.hstack([rocket[:300, :561], chelsea])]
    )
    spare = [(0, max(0, wanted - size)) for wanted, size in zip(shape, block.shape, strict=False)]
    return np.pad(block, [*spare, (0, 0)], "symmetric")[: shape[0], : shape[1]]


def write_large_photo(path: Path, shape: tuple[int, int]) -> None:
    """In a process of its own, since a child's peak memory starts from its parent's."""
    subprocess.run([sys.executable, __file__, path, *map(str, shape)], check=True)


if __name__ == "__main__":
    rows, columns = map(int, sys.argv[2:])
    shot = restorer.degrade(mosaic((rows + 64, columns + 64)), preset="realistic", blur=BLUR)
    restorer.write_image(sys.argv[1], shot.pixels[:rows, :columns], depth=8)
