"""Everything that determines a comparison, apart from the pictures."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from restorer.experiments.charts import COLOURS
from restorer.experiments.methods import require_solvable
from restorer.imaging.blurs import Blur
from restorer.imaging.observation import NoiseModel
from restorer.imaging.priors import Prior
from restorer.imaging.problems.image_problem import BLUR_LIPSCHITZ
from restorer.settings import Settings, setting
from restorer.solvers import Method
from restorer.solvers.loop import Stopping
from restorer.solvers.method import all_breaches
from restorer.solvers.momentum import MOMENTA, NONE, Momentum


class Noise(Settings):
    """Noise from NumPy's default generator."""

    noise: float = setting(
        0.001,
        "Sigma",
        "The noise's standard deviation, where white is 1",
        minimum=0,
        maximum=1,
        slider=(0, 0.05),
        decimals=4,
    )
    seed: int = setting(0, "Seed", "The same seed gives the same noise", minimum=0)


class Camera(Settings):
    """The defaults are the papers' ideal camera."""

    borders: Literal["periodic", "unknown"] = setting(
        "periodic",
        "Borders",
        "Whether the blur wraps around, or light enters from outside the frame",
    )
    noise_model: NoiseModel = setting(
        "gaussian", "Noise", "Poisson noise has the given sigma at white, and less in the dark"
    )
    bits: int = setting(
        0, "Bits", "Clip and round to this many bits; 0 does neither", minimum=0, maximum=16
    )


class StartingPoints(Settings):
    """The first iterate x₁ is always the degraded picture."""

    anchor: Literal["degraded", "zero"] = setting(
        "degraded", "Anchor v", "The point that the iterates are pulled toward"
    )
    previous: Literal["degraded", "zero"] = setting(
        "degraded", "Point x₀", "The point before the first iterate"
    )


@dataclass(frozen=True)
class Degradation:
    """How a sharp picture is spoiled."""

    blur: Blur
    noise: Noise
    camera: Camera


@dataclass(frozen=True)
class Variant:
    """One runner in the race. Its label and colour are the same in the window and in exports."""

    method: Method
    momentum: Momentum
    label: str
    colour: str


@dataclass(frozen=True)
class Experiment:
    """Each method runs with each momentum."""

    degradation: Degradation
    methods: tuple[Method, ...]
    momenta: tuple[Momentum, ...]
    prior: Prior
    stopping: Stopping
    starting_points: StartingPoints
    estimate_kernel: bool = False

    def __post_init__(self) -> None:
        for method in self.methods:
            require_solvable(method, self.prior, self.degradation.camera.noise_model)

    @property
    def variants(self) -> list[Variant]:
        variants = []
        for place, method in enumerate(self.methods):
            for momentum in self.momenta if method.has_momentum else [NONE]:
                label, shade = f"{method.title}, {momentum.title.lower()}", place
                if not method.has_momentum:
                    label = method.title
                elif len(self.methods) == 1:
                    label, shade = momentum.title, list(MOMENTA).index(momentum.name)
                variants.append(Variant(method, momentum, label, COLOURS[shade % len(COLOURS)]))
        return variants

    def breaches(self) -> list[str]:
        """A sentence for each condition of a convergence theorem that the settings break."""
        camera = self.degradation.camera
        is_gradient = self.prior.has_gradient_form(camera.borders == "periodic", camera.noise_model)
        return [breach for method in self.methods for breach in _breaches(method, is_gradient)]

    def summary(self) -> dict[str, str]:
        """Every setting as text, for the record in an export."""
        values = {"blur": self.degradation.blur, **dict(self.degradation.noise)}
        values |= dict(self.degradation.camera)
        values |= {"kernel": "estimated"} if self.estimate_kernel else {}
        values |= {"prior": self.prior.name, **dict(self.prior)}
        values |= dict(self.stopping) | dict(self.starting_points)
        for method in self.methods:
            values |= {f"{method.name} {name}": value for name, value in method}
        return {name: "auto" if value is None else str(value) for name, value in values.items()}


@lru_cache(maxsize=32)  # the window asks again at every move of a slider
def _breaches(method: Method, is_gradient: bool) -> list[str]:
    return all_breaches(method, BLUR_LIPSCHITZ, is_gradient)
