"""`compare` and `degrade` as the package exports them."""

import os
import warnings
from collections import deque
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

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
from restorer.files.image import Image


def compare(
    images: Source | Iterable[Source],
    *,
    preset: str = DEFAULT_PRESET,
    blur: str | ArrayLike | None = None,
    noise: float | None = None,
    seed: int | None = None,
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
        preset: "paper" or "paper-as-printed".
        blur: text such as `"motion:20,30"`, or a convolution kernel.
        noise: the noise's standard deviation, where white is 1.
        seed: the seed of the noise.
        iterations: the most iterations to run.
        tolerance: stop once ‖xₙ₊₁ − xₙ‖/‖xₙ₊₁‖ is below this.
        method, momentum: names, in a list or separated by commas.
        prior: the prior's name.
        parameters: parameters of the methods and the prior by name, such as
            `{"inertia_cap": 0.8, "anchor_weight": "1/(5n+2)"}`.

    >>> forward, none, altered = compare("sample:camera", iterations=60).runs
    >>> print(f"{forward.history['snr_db'][60]:.1f} {altered.history['snr_db'][60]:.1f}")
    24.0 18.8
    """
    experiment = build_experiment(
        preset,
        blur=blur,
        noise=noise,
        seed=seed,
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
) -> Degraded:
    """Blur a picture and add noise, exactly as `compare` does with the same arguments.

    >>> degrade("sample:camera", blur="disk:3", noise=0.01).kernel.shape
    (7, 7)
    """
    degradation = build_degradation(preset, blur=blur, noise=noise, seed=seed)
    original = load_original(image)
    degraded = degrade_original(original, degradation)
    _warn(input_notes([original], degradation))
    return degraded


def _warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, RestorerWarning, stacklevel=3)
