"""The default restoration of 1 MP RGB beside scikit-image's Richardson-Lucy at 50 iterations."""

import statistics

import numpy as np
from skimage import restoration, transform
from timing import Machine, ratio, side_by_side

import restorer


def main() -> None:
    scene = transform.resize(restorer.read_image("sample:coffee").pixels, (1020, 1020))
    shot = restorer.degrade(scene, preset="realistic")
    rows, columns, _ = shot.pixels.shape
    lit = scene.copy()
    lit[500:510, 500:510] = 10
    with_lamp = restorer.degrade(lit, preset="realistic", noise=0.001, bits=0).pixels.clip(0, 1)
    channels, kernel = np.moveaxis(shot.pixels, 2, 0).copy(), shot.kernel.astype(np.float32)
    machine = Machine()
    times = side_by_side(
        {
            "Richardson-Lucy, 50 iterations": lambda: [
                restoration.richardson_lucy(channel, kernel, 50) for channel in channels
            ],
            "Restorer": lambda: restorer.restore(shot.pixels, shot.kernel),
            "Restorer, with a clipped lamp": lambda: restorer.restore(with_lamp, shot.kernel),
        },
        rounds=5,
        untimed=1,
    )
    print(f"{columns}×{rows} RGB. {machine}")
    for name, seconds in times.items():
        relative = ratio(seconds, times["Richardson-Lucy, 50 iterations"])
        print(f"{name:34}{statistics.median(seconds):6.2f} s   {relative}")


if __name__ == "__main__":
    main()
