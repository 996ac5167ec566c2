"""Everything that determines a comparison, apart from the pictures."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from restorer.imaging.blurs import Blur
from restorer.imaging.observation import NoiseModel
from restorer.imaging.priors import Prior
from restorer.imaging.problems.image_problem import BLUR_LIPSCHITZ
from restorer.settings import Settings, setting
from restorer.solvers import METHODS, Method
from restorer.solvers.loop import Stopping
from restorer.solvers.momentum import MOMENTA, Momentum

# Okabe and Ito's colours, which stay apart under colour blindness.
_COLOURS = ("#0072b2", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#e69f00", "#808080")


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
    """One runner in the race."""

    method: Method
    momentum: Momentum

    @property
    def colour(self) -> str:
        """The same in the window and in exports, whichever other variants run."""
        place = list(METHODS).index(self.method.name) * len(MOMENTA)
        return _COLOURS[(place + list(MOMENTA).index(self.momentum.name)) % len(_COLOURS)]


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

    @property
    def variants(self) -> list[Variant]:
        return [Variant(method, momentum) for method in self.methods for momentum in self.momenta]

    def label(self, variant: Variant) -> str:
        """The variant's name in tables and legends."""
        title = variant.momentum.title
        return title if len(self.methods) == 1 else f"{variant.method.title}, {title.lower()}"

    def breaches(self) -> list[str]:
        """A sentence for each condition of a convergence theorem that the settings break."""
        return [
            f"{method.title}: {breach}" for method in self.methods for breach in _breaches(method)
        ]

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


@lru_cache(maxsize=16)  # the window asks again at every move of a slider
def _breaches(method: Method) -> list[str]:
    return method.breaches(BLUR_LIPSCHITZ)
