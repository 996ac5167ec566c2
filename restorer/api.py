"""The functions that the package exports. Their notes become warnings."""

import os
import warnings
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from restorer.deblur.photo import build_recipe, fit_notes, observe, photo_notes, restoring
from restorer.errors import RestorerWarning
from restorer.experiments.comparison import Comparison, divergence
from restorer.experiments.pictures import (
    Degraded,
    Source,
    degrade_original,
    input_notes,
    load_original,
    load_originals,
)
from restorer.experiments.presets import DEFAULT_PRESET, Names, build_degradation, build_experiment
from restorer.experiments.race import race
from restorer.files.blur_spec import parse_blur
from restorer.files.image import Image
from restorer.imaging.kernels import Kernel
from restorer.imaging.pixels import Pixels, as_pixels


def compare(
    images: Source | Iterable[Source],
    *,
    preset: str = DEFAULT_PRESET,
    blur: str | ArrayLike | None = None,
    noise: float | None = None,
    seed: int | None = None,
    borders: str | None = None,
    noise_model: str | None = None,
    bits: int | None = None,
    iterations: int | None = None,
    tolerance: float | None = None,
    method: Names | None = None,
    momentum: Names | None = None,
    prior: str | None = None,
    parameters: Mapping[str, object] | None = None,
) -> Comparison:
    """Degrade each picture and run each method with each momentum on it.

    A setting left at None comes from the preset. A broken condition of the convergence theorem,
    an adjusted input and a run that diverges each give a `RestorerWarning`.

    Args:
        images: one or several of: a path, `"sample:NAME"`, an `Image`, or an array of shape
            (rows, columns) or (rows, columns, 3).
        preset: "paper", "paper-as-printed" or "realistic".
        blur: text such as `"motion:20,30"`, or a convolution kernel.
        noise: the noise's standard deviation, where white is 1.
        seed: the seed of the noise.
        borders: "periodic", or "unknown", which crops the picture by the kernel's reach.
        noise_model: "gaussian" or "poisson".
        bits: clip and round the degraded picture to this depth; 0 does neither.
        iterations: the most iterations to run.
        tolerance: stop once ‖xₙ₊₁ − xₙ‖/‖xₙ₊₁‖ is below this.
        method, momentum: names, in a list or separated by commas.
        prior: "patch", "tv", "wavelet" or "l1".
        parameters: parameters of the methods and the prior by name, such as
            `{"inertia_cap": 0.8, "anchor_weight": "1/(5n+2)"}`.

    >>> forward, none, altered = compare("sample:camera", iterations=60).runs
    >>> print(f"{forward.history['snr_db'][60]:.1f} {altered.history['snr_db'][60]:.1f}")
    24.0 18.9
    """
    experiment = build_experiment(
        preset,
        blur=blur,
        noise=noise,
        seed=seed,
        borders=borders,
        noise_model=noise_model,
        bits=bits,
        iterations=iterations,
        tolerance=tolerance,
        method=method,
        momentum=momentum,
        prior=prior,
        parameters=parameters,
    )
    if isinstance(images, str | os.PathLike | Image | np.ndarray):
        images = [images]
    originals = load_originals(images)
    pictures = [degrade_original(original, experiment.degradation) for original in originals]
    _warn(input_notes(originals, experiment.degradation) + experiment.breaches())
    comparison = deque(race(pictures, experiment), maxlen=1).pop()
    _warn(filter(None, [divergence(comparison)]))
    return comparison


def degrade(
    image: Source,
    *,
    preset: str = DEFAULT_PRESET,
    blur: str | ArrayLike | None = None,
    noise: float | None = None,
    seed: int | None = None,
    borders: str | None = None,
    noise_model: str | None = None,
    bits: int | None = None,
) -> Degraded:
    """Blur a picture and add noise, exactly as `compare` does with the same arguments.

    >>> degrade("sample:camera", blur="disk:3", noise=0.01).kernel.shape
    (7, 7)
    """
    degradation = build_degradation(
        preset,
        blur=blur,
        noise=noise,
        seed=seed,
        borders=borders,
        noise_model=noise_model,
        bits=bits,
    )
    original = load_original(image)
    degraded = degrade_original(original, degradation)
    _warn(input_notes([original], degradation))
    return degraded


@dataclass(frozen=True, eq=False)
class Restoration:
    """A restored picture.

    Attributes:
        pixels: float32, of the input's shape. They are not clipped: a lamp may exceed white.
        kernel: the kernel that was used, normalised.
        noise: the measured standard deviation of the noise, with the kernel's error counted in.
    """

    pixels: Pixels = field(repr=False)
    kernel: Kernel = field(repr=False)
    noise: float


def restore(
    pixels: ArrayLike,
    kernel: str | ArrayLike | None = None,
    *,
    strength: float = 1.0,
    prior: str = "patch",
    noise_model: str = "gaussian",
    linear_light: bool = False,
) -> Restoration:
    """Undo a known blur. The noise level, the prior's weight and the stopping are automatic.

    Light from outside the frame is solved for, NaN marks a missing pixel, and a clipped pixel
    counts as "at least this bright". The input is never changed.

    Args:
        pixels: (rows, columns) or (rows, columns, 3). Integers are scaled to [0, 1]; floats may
            have any range.
        kernel: a convolution kernel centred on index size // 2, or text such as `"disk:4"`.
            It cannot be estimated, so None raises `RestorerError`.
        strength: above 1 is sharper and noisier, below 1 smoother; from 0.01 to 100.
        prior: "patch", "tv", "wavelet" or "l1".
        noise_model: "gaussian" or "poisson".
        linear_light: take the pixels as sRGB, and the blur as having acted on linear light.

    >>> blurred = degrade("sample:text", preset="realistic", blur="motion:15,30")
    >>> sharp = restore(blurred.pixels, blurred.kernel).pixels
    >>> bool(abs(sharp - blurred.original).mean() < abs(blurred.pixels - blurred.original).mean())
    True
    """
    recipe, blur = build_recipe(strength, prior, noise_model, linear_light), parse_blur(kernel)
    picture = as_pixels(pixels)
    observation = observe(picture, blur.kernel(), recipe.capture)
    _warn(blur.notes() + photo_notes(picture) + fit_notes(observation))
    result = deque(restoring(observation, recipe), maxlen=1).pop()
    return Restoration(result.pixels(), observation.kernel, observation.levels.noise)


def _warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, RestorerWarning, stacklevel=3)
