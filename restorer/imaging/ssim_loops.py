"""The compiled loops of SSIM: a separable window, down the rows and then across."""

import numpy as np

from restorer.fast.arrays import Array
from restorer.fast.compiler import compiled, draw, subroutine
from restorer.fast.threads import Tickets

WINDOW = 11
_BELL = np.exp(-0.5 * ((np.arange(WINDOW) - WINDOW // 2) / 1.5) ** 2)
_WEIGHTS = (_BELL / _BELL.sum()).astype(np.float32)
_BAND_ROWS = 64


@compiled
def similarity_by_row(
    tickets: Tickets, row_means: Array, first: Array, second: Array, scale: np.float32
) -> None:
    channels, rows = row_means.shape
    columns = first.shape[2]
    bands = -(-rows // _BAND_ROWS)
    moments = np.empty((4, columns), np.float32)
    while True:
        job = draw(tickets)
        if job >= channels * bands:
            return
        channel, top = job // bands, job % bands * _BAND_ROWS
        for row in range(top, min(rows, top + _BAND_ROWS)):
            _smooth_down(moments[0], moments[1], moments[2], moments[3],
                         first[channel, row:], second[channel, row:])  # fmt: skip
            row_means[channel, row] = _mean_across(moments, scale)


@subroutine
def _smooth_down(
    mean_x: Array, mean_y: Array, squares: Array, products: Array, first: Array, second: Array
) -> None:
    for column in range(len(mean_x)):
        sum_x = sum_y = sum_squares = sum_products = np.float32(0)
        for k in range(WINDOW):
            x, y = first[k, column], second[k, column]
            weighted_x, weighted_y = _WEIGHTS[k] * x, _WEIGHTS[k] * y
            sum_x += weighted_x
            sum_y += weighted_y
            sum_squares += weighted_x * x + weighted_y * y
            sum_products += weighted_x * y
        mean_x[column], mean_y[column] = sum_x, sum_y
        squares[column], products[column] = sum_squares, sum_products


@subroutine
def _mean_across(moments: Array, scale: np.float32) -> float:
    windows = moments.shape[1] - WINDOW + 1
    dark, flat, two = np.float32(0.01**2), np.float32(0.03**2), np.float32(2)
    total = np.float32(0)
    for column in range(windows):
        mean_x = mean_y = squares = products = np.float32(0)
        for k in range(WINDOW):
            mean_x += _WEIGHTS[k] * moments[0, column + k]
            mean_y += _WEIGHTS[k] * moments[1, column + k]
            squares += _WEIGHTS[k] * moments[2, column + k]
            products += _WEIGHTS[k] * moments[3, column + k]
        mean_x, mean_y = mean_x * scale, mean_y * scale
        both, apart = mean_x * mean_y, mean_x * mean_x + mean_y * mean_y
        covariance, variances = products * scale * scale - both, squares * scale * scale - apart
        total += (
            (two * both + dark) * (two * covariance + flat) / ((apart + dark) * (variances + flat))
        )
    return float(total) / int(windows)
