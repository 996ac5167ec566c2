"""Restoring a photograph, or one tile of it, in one piece and step by step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from restorer.deblur import lamps
from restorer.deblur.recipe import Recipe
from restorer.deblur.ripples import without_ripples
from restorer.deblur.solving import solving
from restorer.fast.arrays import Array
from restorer.imaging.light import to_srgb
from restorer.imaging.observation import Observation
from restorer.imaging.pixels import Pixels, Region, from_planes
from restorer.solvers.loop import Stopping


@dataclass(frozen=True, eq=False)
class Progress:
    """A restoration so far, which is finished once `done` is 1.

    `residuals` has the RMS of Dx − b after each iteration; it is empty while lamps are sought.
    """

    done: float
    residuals: tuple[float, ...]
    #: In the encoding of the input. The array is the caller's own once the work is finished.
    pixels: Callable[[], Pixels]


def restoring_piece(
    whole: Observation, recipe: Recipe, outer: Region, inner: Region, cancelled: Callable[[], bool]
) -> Iterator[Progress]:
    """Solve on `outer`, with the whole picture's levels, and yield the part `inner` of that."""
    levels = recipe.assumed(whole.levels)
    part = replace(whole, planes=np.ascontiguousarray(whole.planes[:, *outer]), given_levels=levels)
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
