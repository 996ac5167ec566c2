"""Recover a sparse signal from its running sums: a SciPy LinearOperator and a prox."""

import numpy as np
from scipy.sparse.linalg import LinearOperator

import restorer

SIZE, WEIGHT = 100, 0.01
signal = np.zeros(SIZE)
signal[[20, 45, 70]] = 1, -2, 1.5

running_sum = LinearOperator(
    (SIZE, SIZE), matvec=np.cumsum, rmatvec=lambda y: np.cumsum(y[::-1])[::-1]
)


def soft_threshold(x, step):
    return np.sign(x) * np.maximum(np.abs(x) - step * WEIGHT, 0)


problem = restorer.Inclusion.least_squares(running_sum, running_sum @ signal, soft_threshold)
for method in ("mhim", "km", "fista"):
    solution = restorer.solve(
        problem,
        method=method,
        iterations=3000,
        metrics={"error": lambda x: np.linalg.norm(x - signal)},
    )
    print(f"{method}: error {solution.history['error'][-1]:.3f} after {solution.iterations} steps")
