"""Splitting methods for 0 ∈ Ax + Bx. Nothing here knows of images."""

from restorer.solvers.fista import Fista
from restorer.solvers.forward_backward import ForwardBackward
from restorer.solvers.halpern import Halpern
from restorer.solvers.krasnoselskii_mann import KrasnoselskiiMann
from restorer.solvers.method import Method
from restorer.solvers.mhim import Mhim
from restorer.solvers.tikhonov_mann import TikhonovMann
from restorer.solvers.viscosity import Viscosity

__all__ = [
    "SCHEMES",
    "Fista",
    "ForwardBackward",
    "Halpern",
    "KrasnoselskiiMann",
    "Method",
    "Mhim",
    "TikhonovMann",
    "Viscosity",
]

SCHEMES: dict[str, type[Method]] = {
    method.name: method
    for method in (
        Mhim,
        Halpern,
        TikhonovMann,
        Viscosity,
        KrasnoselskiiMann,
        ForwardBackward,
        Fista,
    )
}
