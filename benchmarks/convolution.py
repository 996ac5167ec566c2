"""Where sparse convolution stops beating the FFT, for one iteration."""

from functools import partial

import numpy as np
from timing import Machine, ratio, side_by_side

from restorer.files.blur_spec import parse_blur
from restorer.imaging.operators.fourier import FourierConvolution
from restorer.imaging.operators.sparse import SparseConvolution, tap_pairs
from restorer.solvers.update import Update

BLURS = ("motion:20,30", "disk:5", "disk:7", "gaussian:2.5", "disk:10", "disk:13")
SHAPES = ((3, 512, 512), (3, 300, 451), (1, 1500, 2000))


def main() -> None:
    machine = Machine()
    for shape in SHAPES:
        planes, observed = np.random.default_rng(0).random((2, *shape), np.float32)
        update = Update(planes, planes.copy(), (1.9, -0.9), observed, (0.01, 0.74, 0.25), 1.0)
        for spec in BLURS:
            kernel = parse_blur(spec).kernel()
            operators = {
                "fft": FourierConvolution(kernel, shape[1:]),
                "sparse": SparseConvolution(kernel),
            }
            steps = {
                name: partial(op.advance, update, observed, 1e-6) for name, op in operators.items()
            }
            times = side_by_side(steps, rounds=5, seconds_each=0.1)
            pairs = len(tap_pairs(kernel)[0])
            print(f"{shape!s:17}{spec:14}{pairs:4} pairs   FFT/sparse {ratio(*times.values())}")
    print(machine)


if __name__ == "__main__":
    main()
