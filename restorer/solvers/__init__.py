"""Splitting methods for 0 ∈ Ax + Bx. Nothing here knows of images."""

from restorer.solvers.forward_backward import ForwardBackward
from restorer.solvers.method import Method
from restorer.solvers.mhim import Mhim

__all__ = ["METHODS", "ForwardBackward", "Method", "Mhim"]

METHODS: dict[str, type[Method]] = {method.name: method for method in (Mhim, ForwardBackward)}
