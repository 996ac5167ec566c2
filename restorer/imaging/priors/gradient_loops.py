"""The compiled loops of total variation. `terms` has the shape (2, channels, rows, columns)."""

from typing import Any

import numpy as np

from restorer.fast.arrays import Array
from restorer.fast.compiler import compiled, next_rows, subroutine
from restorer.fast.threads import Tickets


@compiled
def reflect(tickets: Tickets, out: Array, terms: Array, threshold: Any) -> None:
    """out = ∇ᵀ(2·prox(terms) − terms)."""
    _, channels, rows, columns = terms.shape
    above, here = np.empty(columns, np.float32), np.empty(columns, np.float32)
    two, minus_one = np.float32(2), np.float32(-1)
    while True:
        first, last = next_rows(tickets, rows)
        if first >= last:
            return
        _factors(here, terms, (first - 1) % rows, threshold, two, minus_one)
        for row in range(first, last):
            above, here = here, above
            _factors(here, terms, row, threshold, two, minus_one)
            for channel in range(channels):
                result, up = out[channel, row], terms[0, channel, (row - 1) % rows]
                down, across = terms[0, channel, row], terms[1, channel, row]
                for i in range(columns):
                    result[i] = above[i] * up[i] - here[i] * (down[i] + across[i])
                for i in range(columns - 1):
                    result[i + 1] += here[i] * across[i]
                result[0] += here[columns - 1] * across[columns - 1]


@compiled
def relax(
    tickets: Tickets, out: Array, terms: Array, planes: Array, threshold: Any, by: Any
) -> None:
    """out = terms + by·(∇x − prox(terms))."""
    _, channels, rows, columns = terms.shape
    kept, end = np.empty(columns, np.float32), columns - 1
    while True:
        first, last = next_rows(tickets, rows)
        if first >= last:
            return
        for row in range(first, last):
            _factors(kept, terms, row, threshold, -by, np.float32(1))
            for channel in range(channels):
                x, below = planes[channel, row], planes[channel, (row + 1) % rows]
                result, old = out[0, channel, row], terms[0, channel, row]
                for i in range(columns):
                    result[i] = kept[i] * old[i] + by * (below[i] - x[i])
                result, old = out[1, channel, row], terms[1, channel, row]
                for i in range(end):
                    result[i] = kept[i] * old[i] + by * (x[i + 1] - x[i])
                result[end] = kept[end] * old[end] + by * (x[0] - x[end])


@subroutine
def _factors(out: Array, terms: Array, row: int, threshold: Any, scale: Any, shift: Any) -> None:
    """out = scale·f + shift, where the prox multiplies each pixel of the row by f."""
    zero, one = np.float32(0), np.float32(1)
    for i in range(len(out)):
        out[i] = np.float32(1e-37)
    for channel in range(terms.shape[1]):
        down, across = terms[0, channel, row], terms[1, channel, row]
        for i in range(len(out)):
            out[i] += down[i] * down[i] + across[i] * across[i]
    for i in range(len(out)):
        out[i] = scale * max(zero, one - threshold / np.sqrt(out[i])) + shift
