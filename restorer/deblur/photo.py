"""Restoring a photograph, or a part of one, step by step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from restorer.deblur import lamps
from restorer.deblur.night import noise_among_lamps
from restorer.deblur.ripples import without_ripples
from restorer.deblur.solving import solving
from restorer.fast.arrays import Array
from restorer.imaging.kernels import Kernel, require_fit
from restorer.imaging.light import require_srgb_range, to_linear, to_srgb
from restorer.imaging.observation import NoiseModel, Observation
from restorer.imaging.pixels import (
    Pixels,
    Region,
    fill_missing,
    from_planes,
    to_planes,
    white_level,
)
from restorer.imaging.priors import PRIORS, Patch, Prior
from restorer.settings import Settings, look_up, setting
from restorer.solvers.loop import Stopping

# Beyond the kernel's reach, a part needs this much around it to look as it does in the whole.
_CONTEXT = 24
_WHOLE = slice(None), slice(None)


class Strength(Settings):
    """The one control that most photographs need. It divides the noise's assumed variance."""

    strength: float = setting(
        1.0,
        "Strength",
        "Above 1 is sharper, with more noise and ringing; below 1 is smoother",
        minimum=0.01,
        maximum=100,
        slider=(0.1, 3),
        decimals=2,
    )


class Capture(Settings):
    """How the light became the picture's values."""

    noise_model: NoiseModel = setting(
        "gaussian", "Noise", "Poisson suits photon counts, as in astronomy and microscopy"
    )
    linear_light: bool = setting(
        False, "Linear light", "Undo the sRGB curve first, since a lens blurs light, not values"
    )


@dataclass(frozen=True)
class Recipe:
    """Everything that determines a restoration, apart from the picture and the kernel."""

    strength: Strength = field(default_factory=Strength)
    capture: Capture = field(default_factory=Capture)
    prior: Prior = field(default_factory=Patch)


def build_recipe(strength: object, prior: str, noise_model: str, linear_light: bool) -> Recipe:
    """Check settings as a command line or a call gives them."""
    capture = Capture(noise_model=noise_model, linear_light=linear_light)
    return Recipe(Strength(strength=strength), capture, look_up(PRIORS, prior, "prior")())


@dataclass(frozen=True, eq=False)
class Progress:
    """A restoration so far, which is finished once `done` is 1.

    `residuals` has the RMS of Dx − b after each iteration; it is empty while lamps are sought.
    """

    done: float
    residuals: tuple[float, ...]
    #: Makes a new array, in the encoding of the input.
    pixels: Callable[[], Pixels]


def observe(pixels: Pixels, kernel: Kernel, capture: Capture) -> Observation:
    """Check a picture and measure it. The result serves any strength, prior and region."""
    require_fit(kernel, pixels.shape)
    planes = to_planes(pixels)
    finite = np.isfinite(planes)
    if not finite.all():
        np.copyto(planes, np.nan, where=~finite.all(axis=0))
    white = white_level(planes)
    if capture.linear_light:
        require_srgb_range(white)
    planes = to_linear(planes) if capture.linear_light else planes
    measured = Observation(planes, kernel, noise_model=capture.noise_model, white=white)
    noise = noise_among_lamps(measured)
    if noise == measured.levels.noise:
        return measured  # which keeps its filled planes
    return replace(measured, given_levels=replace(measured.levels, noise=noise))


def untouched(pixels: Pixels, region: Region = _WHOLE) -> Progress:
    """The result for a photo that has no blur to undo: itself, with missing pixels filled in."""
    return Progress(1.0, (), lambda: fill_missing(pixels)[0][region].copy())


def restoring(
    whole: Observation,
    recipe: Recipe,
    region: Region = _WHOLE,
    cancelled: Callable[[], bool] = lambda: False,
) -> Iterator[Progress]:
    """Yield the region after every iteration. If it is cancelled, it just ends."""
    outer, inner = _with_context(region, whole)
    levels = replace(whole.levels, noise=whole.levels.noise / recipe.strength.strength**0.5)
    part = replace(whole, planes=whole.planes[:, *outer], given_levels=levels)
    if np.isnan(part.planes).all():
        part = replace(part, planes=whole.filled[:, *outer])
    boxes, begun = lamps.suspect_regions(part), 0.0
    dimming = lamps.Dimming(part) if boxes else None

    def as_result(planes: Array) -> Pixels:
        planes = dimming.put_back(planes[:, *inner], inner) if dimming else planes[:, *inner]
        return from_planes(to_srgb(planes) if recipe.capture.linear_light else planes).copy()

    if dimming:
        settling = Stopping(iterations=lamps.STEPS_TO_SETTLE, tolerance=0)
        for box in boxes:
            near = replace(part, planes=part.planes[:, *box])
            smooth = lamps.smooth_problem(near)
            for step in solving(smooth, settling, cancelled):
                begun += 0.5 * near.planes.size / part.planes.size / settling.iterations
                yield Progress(begun, (), partial(as_result, part.filled))
                scene = smooth.picture(step.point)
                if step.iteration == lamps.STEPS_TO_SEE and not lamps.shows_lamps(scene, levels):
                    break
                if step.stop_reason:
                    dimming.take_out(box, near, scene)
        part = replace(part, planes=dimming.planes)

    problem = recipe.prior.problem(part)
    residuals: tuple[float, ...] = ()
    for step in solving(problem, problem.stopping, cancelled):
        residuals += (problem.residual(step.point),)
        left = 0.0 if step.stop_reason else 1 - step.iteration / problem.stopping.iterations
        scene = problem.picture(step.point)
        if step.stop_reason and not levels.blur_is_exact:
            scene = without_ripples(scene, whole.kernel)
        pixels = partial(as_result, scene)
        yield Progress(1 - (1 - begun) * left, residuals, pixels)


def _with_context(region: Region, whole: Observation) -> tuple[Region, Region]:
    """The region with its surroundings, and the region's place within that."""
    outer, inner = [], []
    for span, size, reach in zip(region, whole.planes.shape[1:], whole.kernel.shape, strict=True):
        first, last, _ = span.indices(size)
        start = max(0, first - reach - _CONTEXT)
        outer.append(slice(start, min(size, last + reach + _CONTEXT)))
        inner.append(slice(first - start, last - start))
    return (outer[0], outer[1]), (inner[0], inner[1])


def photo_notes(pixels: Pixels) -> list[str]:
    """What the user should know about how the picture is treated."""
    missing = np.count_nonzero(~np.isfinite(np.atleast_3d(pixels)).all(axis=2))
    if not missing:
        return []
    return [f"NaN or infinite pixels ({missing}) are treated as missing and filled in."]


def fit_notes(observation: Observation) -> list[str]:
    """A warning if the picture's spectrum contradicts the kernel."""
    if observation.levels.blur_fits:
        return []
    return ["This blur does not fit the picture, so expect ripples; check its size and direction."]
