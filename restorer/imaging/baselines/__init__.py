"""The classical deconvolutions, which use the blur directly and have no prior."""

from restorer.imaging.baselines.baseline import Baseline
from restorer.imaging.baselines.richardson_lucy import RichardsonLucy
from restorer.imaging.baselines.wiener import Wiener

__all__ = ["BASELINES", "Baseline", "RichardsonLucy", "Wiener"]

BASELINES: dict[str, type[Baseline]] = {each.name: each for each in (RichardsonLucy, Wiener)}
