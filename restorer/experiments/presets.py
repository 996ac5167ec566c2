"""Named experiments, and the changes that a command line or a call makes to one."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from restorer.errors import SettingError
from restorer.experiments.experiment import Camera, Degradation, Experiment, Noise, StartingPoints
from restorer.files.blur_spec import parse_blur
from restorer.imaging.blurs import Motion, Shake
from restorer.imaging.priors import L1, PRIORS, Patch
from restorer.settings import Settings, look_up
from restorer.solvers import METHODS, Mhim
from restorer.solvers.loop import Stopping
from restorer.solvers.momentum import MOMENTA

S = TypeVar("S", bound=Settings)
T = TypeVar("T")
Names = str | Iterable[str]

_PAPER = Experiment(
    degradation=Degradation(Motion(length=20, angle=30), Noise(noise=0.001, seed=0), Camera()),
    methods=(Mhim(),),
    momenta=tuple(MOMENTA.values()),
    prior=L1(weight=1e-6),
    stopping=Stopping(iterations=100, tolerance=1e-4),
    starting_points=StartingPoints(),
)
_AS_PRINTED = replace(
    _PAPER,
    methods=(Mhim(anchor_weight="0.5", keep_weight="0.75", relative_budget=False),),
    starting_points=StartingPoints(anchor="zero", previous="zero"),
)
_REALISTIC = replace(
    _PAPER,
    degradation=Degradation(
        Shake(size=21, seed=3), Noise(noise=0.01), Camera(borders="unknown", bits=8)
    ),
    methods=(Mhim(map_weight="0.95", inertia_cap=0.3),),
    prior=Patch(),
    stopping=Stopping(iterations=30, tolerance=0),
)

PRESETS = {"paper": _PAPER, "paper-as-printed": _AS_PRINTED, "realistic": _REALISTIC}
DEFAULT_PRESET = "paper"


def build_degradation(
    preset: str = DEFAULT_PRESET,
    *,
    blur: str | ArrayLike | None = None,
    noise: float | None = None,
    seed: int | None = None,
    **camera: object,
) -> Degradation:
    """The preset's degradation, with whatever is not None changed."""
    base = look_up(PRESETS, preset, "preset").degradation
    return Degradation(
        base.blur if blur is None else parse_blur(blur),
        base.noise.replace(**_given(noise=noise, seed=seed)),
        base.camera.replace(**_given(**camera)),
    )


def build_experiment(
    preset: str = DEFAULT_PRESET,
    *,
    iterations: int | None = None,
    tolerance: float | None = None,
    method: Names | None = None,
    momentum: Names | None = None,
    prior: str | None = None,
    parameters: Mapping[str, object] | None = None,
    estimate_kernel: bool = False,
    **degradation: Any,
) -> Experiment:
    """The preset, with whatever is not None changed."""
    base = look_up(PRESETS, preset, "preset")
    methods = base.methods
    if method is not None:
        methods = tuple(_instance(kind, methods) for kind in _chosen(METHODS, method, "method"))
    chosen = (
        base.prior if prior is None else _instance(look_up(PRIORS, prior, "prior"), [base.prior])
    )
    parameters = parameters or {}
    known = [name for part in (*methods, chosen, base.starting_points) for name, _ in part]
    for name in parameters:
        if name not in known:
            raise SettingError(f"Unknown parameter {name!r}; choose from {', '.join(known)}.")
    return Experiment(
        degradation=build_degradation(preset, **degradation),
        methods=tuple(_with_parameters(each, parameters) for each in methods),
        momenta=base.momenta if momentum is None else _chosen(MOMENTA, momentum, "momentum"),
        prior=_with_parameters(chosen, parameters),
        stopping=base.stopping.replace(**_given(iterations=iterations, tolerance=tolerance)),
        starting_points=_with_parameters(base.starting_points, parameters),
        estimate_kernel=bool(estimate_kernel),
    )


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _chosen(table: Mapping[str, T], names: Names, kind: str) -> tuple[T, ...]:
    listed = names.split(",") if isinstance(names, str) else list(names)
    return tuple(dict.fromkeys(look_up(table, name, kind) for name in listed or [""]))


def _instance(kind: type[S], preset_parts: Iterable[S]) -> S:
    """The preset's own settings for this kind if it has any, else the defaults."""
    return next((part for part in preset_parts if type(part) is kind), None) or kind()


def _with_parameters(part: S, parameters: Mapping[str, object]) -> S:
    return part.replace(**{name: parameters[name] for name, _ in part if name in parameters})
