"""Priors: what a sharp picture is assumed to look like."""

from restorer.imaging.priors.l1 import L1
from restorer.imaging.priors.prior import Prior

__all__ = ["L1", "PRIORS", "Prior"]

PRIORS: dict[str, type[Prior]] = {prior.name: prior for prior in (L1,)}
