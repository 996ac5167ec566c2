"""Curves as data, which the window and the print figures both draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

ITERATION = "Iteration"
# Okabe and Ito's colours and two of Tol's, which stay apart under colour blindness.
COLOURS = (
    *("#0072b2", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#e69f00", "#808080"),
    *("#aa3377", "#999933"),
)
# By momentum, for print without colour. Each is a pattern of ink and gap, in line widths.
DASHES: dict[str, tuple[float, ...]] = {"forward": (), "none": (4, 2), "altered": (6, 2, 1, 2)}


@dataclass(frozen=True, eq=False)
class Line:
    """One curve. If `has_ended`, it stopped before the others may, and its end is marked."""

    label: str
    x: NDArray[Any]
    y: NDArray[Any]
    colour: str
    dashes: tuple[float, ...] = ()
    has_ended: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """Curves on one pair of axes."""

    title: str
    y_label: str
    lines: Sequence[Line]
    logarithmic: bool = False
    x_label: str = ITERATION
