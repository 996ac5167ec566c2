"""Direct convolution over the non-zero taps, which beats the FFT for thin or small kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restorer.fast import buffers
from restorer.fast.arrays import Array
from restorer.fast.compiler import compiled
from restorer.fast.threads import Tickets, draw, share
from restorer.imaging.kernels import Kernel
from restorer.imaging.operators.convolution import Convolution
from restorer.imaging.operators.tile import (
    TILE_COLUMNS,
    TILE_ROWS,
    copy_run,
    correlate_tile,
    prefetch_tile,
)

Indices = NDArray[np.int64]

_BAND_ROWS = 8 * TILE_ROWS
_ELEMENTS_PER_THREAD = 50_000


def tap_pairs(kernel: Kernel) -> tuple[Indices, Array]:
    """Cover the non-zero taps with vertical pairs.

    Returns each pair's upper (row, column) and its two weights, both of shape (pairs, 2).
    """
    uncovered = np.pad(kernel != 0, ((0, 1), (0, 0)))
    for row in range(len(kernel)):
        uncovered[row + 1] &= ~uncovered[row]
    places = np.argwhere(uncovered)
    rows, columns = places.T
    below = np.pad(kernel, ((0, 1), (0, 0)))[rows + 1, columns]
    weights = np.stack([kernel[rows, columns], below], axis=1)
    return np.ascontiguousarray(places, np.int64), weights.astype(np.float32)


def fits(kernel_shape: tuple[int, ...], shape: tuple[int, ...]) -> bool:
    """Whether a plane holds a whole tile, and is wide enough to wrap around only once."""
    return shape[0] >= TILE_ROWS and shape[1] >= max(TILE_COLUMNS, kernel_shape[1] // 2)


class _Stencil(NamedTuple):
    """Correlation weights on a grid with odd sides, centred on the output pixel."""

    places: Indices
    weights: Array
    shape: tuple[int, ...]


class SparseConvolution(Convolution):
    """Its cost grows with the number of taps."""

    def __init__(self, kernel: Kernel) -> None:
        odd = np.pad(kernel, [(0, 1 - size % 2) for size in kernel.shape])
        self._blur = _Stencil(*tap_pairs(odd[::-1, ::-1]), odd.shape)
        self._adjoint = _Stencil(*tap_pairs(odd), odd.shape)

    def residual(self, planes: Array, observed: Array) -> Array:
        return _correlate(self._blur, 1.0, planes, -1.0, observed)

    def add_adjoint(self, base: Array, weight: float, planes: Array) -> Array:
        return _correlate(self._adjoint, weight, planes, 1.0, base)


def _correlate(stencil: _Stencil, weight: float, planes: Array, sign: float, base: Array) -> Array:
    """weight·(stencil ⋆ planes) + sign·base."""
    if planes.shape != base.shape or not fits(stencil.shape, planes.shape[1:]):
        raise ValueError(f"Cannot correlate {stencil.shape}, {planes.shape} and {base.shape}.")
    result = buffers.empty(planes.shape)
    share(
        _correlate_bands,
        result,
        np.ascontiguousarray(planes, np.float32),
        stencil.places,
        stencil.weights * np.float32(weight),
        *stencil.shape,
        np.ascontiguousarray(base, np.float32),
        np.float32(sign),
        threads=planes.size // _ELEMENTS_PER_THREAD,
    )
    return result


@compiled
def _correlate_bands(
    tickets: Tickets,
    out: Array,
    planes: Array,
    places: Indices,
    weights: Array,
    height: int,
    width: int,
    base: Array,
    sign: np.float32,
) -> None:
    """Each band of rows is copied with its wrapped margin, so that tiles need no bounds."""
    channels, rows, columns = planes.shape
    # An odd number of cache lines per row keeps the rows out of each other's cache sets.
    stride = 16 * ((columns + width + 14) // 16 | 1)
    band = np.empty((_BAND_ROWS + height, stride), np.float32)
    offsets = np.empty(len(places), np.int64)
    for pair in range(len(places)):
        offsets[pair] = places[pair, 0] * stride + places[pair, 1]
    bands = -(-rows // _BAND_ROWS)
    margin = width // 2
    while True:
        job = draw(tickets)
        if job >= channels * bands:
            return
        # At a ragged edge the last tile steps back over its neighbour and repeats its values.
        channel, top = job // bands, min(job % bands * _BAND_ROWS, rows - TILE_ROWS)
        band_rows = min(_BAND_ROWS, rows - top)
        copied = 0
        for tile_top in range(0, band_rows, TILE_ROWS):
            row = min(tile_top, band_rows - TILE_ROWS)
            while copied < row + TILE_ROWS + height:
                line = (channel * rows + (top + copied - height // 2) % rows) * columns
                copy_run(band, copied * stride, planes, line + columns - margin, margin)
                copy_run(band, copied * stride + margin, planes, line, columns)
                copy_run(band, copied * stride + margin + columns, planes, line, margin)
                copied += 1
            strip = (channel * rows + top + row) * columns
            for tile_left in range(0, columns, TILE_COLUMNS):
                # The next strip arrives from memory while this one is being multiplied.
                ahead = strip + TILE_ROWS * (columns + tile_left)
                prefetch_tile(planes, ahead + (height // 2 + 1) * columns)
                prefetch_tile(base, ahead)
                prefetch_tile(out, ahead)
                left = min(tile_left, columns - TILE_COLUMNS)
                start = row * stride + left
                correlate_tile(out, strip + left, sign, base, band, start, offsets, weights)
