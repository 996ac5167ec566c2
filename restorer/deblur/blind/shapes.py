"""Blurs that a few numbers describe: straight motion, defocus and a Gaussian.

The first two leave evenly spaced valleys in the spectrum. So the cepstrum, the transform of the
spectrum's logarithm, has a dip at the motion's length or a ring at the disk's diameter. The
deepest few start a fit of the likelihood.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import scipy

from restorer.deblur.blind.evidence import Evidence, Numbers
from restorer.deblur.blind.grid import near_origin
from restorer.fast.arrays import Array
from restorer.imaging.blurs import Disk, Gaussian, Motion
from restorer.imaging.kernels import Kernel, centroid_offset

_SHORTEST = 3  # px, for a length or a diameter
_MOTION_STARTS, _DISK_STARTS = 5, 3
# px. The edges of a sharp photograph are about this soft, and a traced kernel includes that.
_NATURAL_SOFTNESS = 0.65
_SIGMAS = np.geomspace(0.5, 8, 57)


def cepstrum(evidence: Evidence, reach: int) -> Array:
    """Of the spectrum's ripple, where the scene stands above the noise, out to `reach`."""
    scene, noise = evidence.smooth_parts()
    logarithm = np.log(evidence.power) + np.float32(np.euler_gamma)
    cell = [size / 60 for size in evidence.shape]
    local = np.exp(scipy.ndimage.gaussian_filter(logarithm, cell, mode=("wrap", "mirror")))
    weight = (1 - noise / local).clip(0) * np.minimum(1, evidence.radius / 0.02)
    weight /= np.sqrt(np.maximum(evidence.radius, 0.05))
    ripple = (logarithm - np.log(scene + noise)).clip(-3, 3) * weight
    down, across = (max(_SHORTEST, min(size // 3, reach)) for size in evidence.shape)
    return near_origin(ripple.astype(np.complex64), evidence.shape[1], (down, across))


def fit_motion(evidence: Evidence, dips: Array, longest: float) -> Motion:
    down, across = _offsets(dips.shape)
    length = np.hypot(down, across)
    is_dip = (dips == scipy.ndimage.minimum_filter(dips, 3)) & (length >= _SHORTEST) & (down <= 0)
    deepest = np.argsort(np.where(is_dip, dips * length**0.3, np.inf), axis=None)[:_MOTION_STARTS]
    angle = np.degrees(np.arctan2(-down, across))
    starts = np.stack([length.flat[deepest].clip(_SHORTEST), angle.flat[deepest]], axis=1)
    length_found, angle_found = _best(
        evidence,
        partial(_motion_gain, evidence),
        [(start, (0.5 + 0.02 * start[0], min(6, 40 / start[0]))) for start in starts],
    )
    length_found = float(np.clip(abs(length_found), _SHORTEST, longest))
    return Motion(length=round(length_found, 1), angle=round(angle_found, 1) % 180)


def fit_disk(evidence: Evidence, dips: Array, widest: float) -> Disk:
    rings = np.rint(np.hypot(*_offsets(dips.shape))).astype(int).ravel()
    depth = (np.bincount(rings, dips.ravel()) / np.sqrt(np.bincount(rings)))[: min(dips.shape) // 2]
    is_dip = (depth == scipy.ndimage.minimum_filter(depth, 3)) & (np.arange(len(depth)) > _SHORTEST)
    diameters = np.argsort(np.where(is_dip, depth, np.inf))[:_DISK_STARTS]
    radii = np.append(diameters.clip(_SHORTEST), _SHORTEST) / 2 + 0.15
    starts = [(np.array([radius]), (0.2 + 0.02 * radius,)) for radius in radii]
    (radius,) = _best(evidence, partial(_disk_gain, evidence), starts)
    return Disk(radius=round(float(np.clip(abs(radius), _SHORTEST / 2, widest / 2)), 1))


def _best(
    evidence: Evidence, gain: partial[Array], starts: Sequence[tuple[Numbers, Sequence[float]]]
) -> list[float]:
    """Take each start a few steps, and the most promising to the end."""
    begun = [(evidence.fit(gain, list(start), by, steps=4), by) for start, by in starts]
    best, by = min(begun, key=lambda pair: pair[0].cost)
    ended = evidence.fit(
        gain, list(best.numbers), [0.7 * b for b in by], steps=6, start=best.weights
    )
    return [float(number) for number in ended.numbers]


def _offsets(shape: tuple[int, ...]) -> Numbers:
    return np.asarray(np.indices(shape) - np.array(shape)[:, None, None] // 2, float)


def _motion_gain(evidence: Evidence, length: float, angle: float) -> Array:
    turn = math.radians(angle)
    along = evidence.across * math.cos(turn) - evidence.down * math.sin(turn)
    phase = np.float32(math.pi * length) * along + np.float32(1e-6)
    square = phase * phase
    leakage = (1 - evidence.overlap(length)) * 0.5 * square / (square * square + 10)
    return np.asarray((np.sin(phase) ** 2 / np.maximum(square, 1e-20) + leakage) * _pixel(evidence))


def _disk_gain(evidence: Evidence, radius: float) -> Array:
    phase = np.float32(2 * math.pi * abs(radius) + 1e-3) * np.hypot(evidence.down, evidence.across)
    square = phase * phase
    leakage = (1 - evidence.overlap(2 * radius)) * 1.3 * square / (square * square * phase + 100)
    return np.asarray((4 * scipy.special.j1(phase) ** 2 / square + leakage) * _pixel(evidence))


def _pixel(evidence: Evidence) -> Array:
    """What a pixel's own width takes from a shape."""
    return np.asarray(np.exp(-4.5 * (evidence.down**2 + evidence.across**2)))


def nearest_gaussian(traced: Kernel) -> tuple[Gaussian, float]:
    """The Gaussian that would soften a sharp photo like this kernel, and their correlation.

    It has no valleys to be found by, so it rests on the width of edges.
    """
    margin = 3 * int(_SIGMAS[-1])
    down, across = (
        np.exp(
            -0.5 * ((np.arange(-margin, size + margin) - size // 2 - off) / _SIGMAS[:, None]) ** 2
        )
        for size, off in zip(traced.shape, centroid_offset(traced), strict=True)
    )
    inner = slice(margin, -margin)
    products = np.einsum("sr,rc,sc->s", down[:, inner], traced, across[:, inner], optimize=True)
    norms = np.linalg.norm(down, axis=1) * np.linalg.norm(across, axis=1) * np.linalg.norm(traced)
    best = int((products / norms).argmax())
    sigma = math.sqrt(max(_SIGMAS[best] ** 2 - _NATURAL_SOFTNESS**2, 0.09))
    return Gaussian(sigma=round(sigma, 2)), float(products[best] / norms[best])
