"""Restoring a photograph of any size, or a part of one, step by step."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from restorer.deblur import tiles
from restorer.deblur.context import full_context, least_context
from restorer.deblur.night import noise_among_lamps
from restorer.deblur.piece import Progress, restoring_piece
from restorer.deblur.recipe import Capture, Recipe
from restorer.fast import buffers
from restorer.fast.pool import run_each
from restorer.imaging.kernels import Kernel, require_fit
from restorer.imaging.light import require_srgb_range, to_linear, to_srgb
from restorer.imaging.observation import Observation
from restorer.imaging.pixels import Pixels, Region, fill_missing, from_planes, white_level
from restorer.imaging.problems.douglas_rachford import BYTES_PER_VALUE

# Up to here a picture is one piece, which spares the overlap and can be watched as it sharpens.
_MOST_WHOLE_PIXELS = 1_500_000
_WHOLE = slice(None), slice(None)
_BAND_ROWS = 64


def observe(pixels: Pixels, kernel: Kernel, capture: Capture) -> Observation:
    """Check a picture and measure it. The result serves any strength, prior and region."""
    require_fit(kernel, pixels.shape)
    buffers.require_memory(3 * pixels.nbytes)
    is_complete = bool(np.isfinite(pixels).all())
    planes = np.moveaxis(np.atleast_3d(pixels), 2, 0)
    if (
        not is_in_tiles(pixels.shape[0] * pixels.shape[1])
        or capture.linear_light
        or not is_complete
    ):
        planes = planes.copy()  # a large picture is otherwise only read, tile by tile
    if not is_complete:
        np.copyto(planes, np.nan, where=~np.isfinite(planes).all(axis=0))
    white = white_level(planes)
    if capture.linear_light:
        require_srgb_range(white)
        _convert(planes, to_linear)
    measured = Observation(planes, kernel, noise_model=capture.noise_model, white=white)
    noise = noise_among_lamps(measured)
    if noise == measured.levels.noise:
        return measured  # which keeps its filled planes
    return replace(measured, given_levels=replace(measured.levels, noise=noise))


def is_in_tiles(pixel_count: int) -> bool:
    return pixel_count > _MOST_WHOLE_PIXELS


def _convert(planes: Pixels, curve: Callable[[Pixels], Pixels]) -> None:
    """In place and in bands, since the curves make several copies of what they are given."""
    for top in range(0, planes.shape[1], _BAND_ROWS):
        planes[:, top : top + _BAND_ROWS] = curve(planes[:, top : top + _BAND_ROWS])


def untouched(pixels: Pixels, region: Region = _WHOLE) -> Progress:
    """The result for a photo that has no blur to undo: itself, with missing pixels filled in."""
    return Progress(1.0, (), lambda: fill_missing(pixels)[0][region].copy())


def restoring(
    whole: Observation,
    recipe: Recipe,
    region: Region = _WHOLE,
    cancelled: Callable[[], bool] = lambda: False,
) -> Iterator[Progress]:
    """Yield the region after every iteration, or every tile. If it is cancelled, it just ends."""
    shape = whole.planes.shape[1:]
    rows, columns = (
        slice(*span.indices(size)[:2]) for span, size in zip(region, shape, strict=True)
    )
    if not is_in_tiles((rows.stop - rows.start) * (columns.stop - columns.start)):
        tile = tiles.one_tile((rows, columns), shape, least_context(whole.kernel))
        return restoring_piece(whole, recipe, tile.outer, tile.inner, cancelled)
    return _in_tiles(whole, recipe, (rows, columns), cancelled)


@dataclass(frozen=True, eq=False)
class _TileJob:
    whole: Observation
    recipe: Recipe
    tile: tiles.Tile

    def __call__(self, cancelled: Callable[[], bool]) -> tuple[Pixels, tuple[float, ...]] | None:
        tile = self.tile
        for step in restoring_piece(self.whole, self.recipe, tile.outer, tile.inner, cancelled):
            if step.done == 1:
                return step.pixels(), step.residuals
        return None


def _in_tiles(
    whole: Observation, recipe: Recipe, region: Region, cancelled: Callable[[], bool]
) -> Iterator[Progress]:
    context = full_context(whole.kernel, recipe.assumed(whole.levels).noise_percent)
    cut = tiles.cut(region, whole.planes.shape[1:], context)
    jobs = [_TileJob(whole, recipe, tile) for tile in cut]
    each = BYTES_PER_VALUE * len(whole.planes) * max(tile.size for tile in cut)
    result = from_planes(whole.planes[:, *region]).copy()
    if recipe.capture.linear_light:
        _convert(np.moveaxis(np.atleast_3d(result), 2, 0), to_srgb)
    yield Progress(0.0, (), lambda: result)
    early, residuals = {}, list[tuple[float, ...]]()
    for job, outcome in run_each(jobs, cancelled, width=max(1, recipe.budget.bytes // each)):
        if isinstance(outcome, BaseException):
            raise outcome
        early[job] = outcome
        while len(residuals) < len(jobs) and early.get(job := jobs[len(residuals)]):
            pixels, own = early.pop(job)
            tiles.lay(result, tiles.within(job.tile.kept, region), pixels, job.tile.fade)
            residuals.append(own)
            yield Progress(len(residuals) / len(jobs), _mean(residuals), lambda: result)


def _mean(curves: Sequence[tuple[float, ...]]) -> tuple[float, ...]:
    """Over the tiles that got that far."""
    return tuple(float(np.nanmean(terms)) for terms in zip_longest(*curves, fillvalue=np.nan))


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
