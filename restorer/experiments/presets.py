"""Named experiments, and the changes that a command line or a call makes to one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

from numpy.typing import ArrayLike

from restorer.errors import SettingError
from restorer.experiments.experiment import Camera, Degradation, Experiment, Noise, StartingPoints
from restorer.experiments.methods import find_method
from restorer.files.blur_spec import parse_blur
from restorer.imaging.blurs import Motion, Shake
from restorer.imaging.priors import L1, PRIORS, Patch
from restorer.settings import Settings, look_up, with_parameters
from restorer.solvers import Method, Mhim
from restorer.solvers.loop import Stopping
from restorer.solvers.momentum import MOMENTA
from restorer.solvers.scheme import Scheme

S = TypeVar("S", bound=Settings)
T = TypeVar("T")
Names = str | Iterable[str]
Methods = str | Scheme | type[Scheme] | Iterable[str | Scheme | type[Scheme]]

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
    method: Methods | None = None,
    momentum: Names | None = None,
    prior: str | None = None,
    parameters: Mapping[str, object] | None = None,
    estimate_kernel: bool = False,
    **degradation: Any,
) -> Experiment:
    """The preset, with whatever is not None changed."""
    base = look_up(PRESETS, preset, "preset")
    methods: Sequence[Method] = (
        base.methods if method is None else _chosen_methods(method, base.methods)
    )
    chosen = (
        base.prior if prior is None else _instance(look_up(PRIORS, prior, "prior"), [base.prior])
    )
    *methods, chosen, points = with_parameters([*methods, chosen, base.starting_points], parameters)
    return Experiment(
        degradation=build_degradation(preset, **degradation),
        methods=tuple(methods),
        momenta=base.momenta if momentum is None else _chosen(MOMENTA, momentum, "momentum"),
        prior=chosen,
        stopping=base.stopping.replace(**_given(iterations=iterations, tolerance=tolerance)),
        starting_points=points,
        estimate_kernel=bool(estimate_kernel),
    )


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _chosen(table: Mapping[str, T], names: Names, kind: str) -> tuple[T, ...]:
    listed = names.split(",") if isinstance(names, str) else list(names)
    return tuple(dict.fromkeys(look_up(table, name, kind) for name in listed or [""]))


def _chosen_methods(given: Methods, presets: Sequence[Method]) -> list[Method]:
    if isinstance(given, str):
        given = given.split(",")
    is_one = isinstance(given, Method) or not isinstance(given, Iterable)
    chosen: dict[str, Method] = {}
    for each in [given] if is_one else list(cast(Iterable[object], given)) or [""]:
        method = find_method(each)
        if isinstance(each, str):
            method = _instance(type(method), presets)
        if chosen.setdefault(method.name, method) != method:
            raise SettingError(f"Two different methods are named {method.name!r}.")
    return list(chosen.values())


def _instance(kind: type[S], preset_parts: Iterable[S]) -> S:
    """The preset's own settings for this kind if it has any, else the defaults."""
    return next((part for part in preset_parts if type(part) is kind), None) or kind()
