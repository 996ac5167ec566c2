"""The one way in which loops are compiled.

Importing Numba takes half a second. So compiled loops live in modules of their own, which are
imported inside the functions that call them, and the window can open first.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numba.extending

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but NaN and infinity keep their meaning:
# the run loop relies on them to notice divergence.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}


def compiled(function: F) -> F:
    """Compile on first use, cache on disk, and release the GIL while running."""
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        return cast(F, numba.njit(**_OPTIONS)(function))


def subroutine(function: F) -> F:
    """Make a function callable from compiled code. That compiles sooner than `compiled`."""
    return cast(F, numba.extending.register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Define an operation in LLVM instructions, callable from compiled code only."""
    return cast(Callable[..., Any], numba.extending.intrinsic(definition))


@intrinsic
def draw(typing_context: Any, tickets: Any) -> Any:
    """Atomically take the next chunk number."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        counter = context.make_array(tickets)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", counter, counter.type.pointee(1), "monotonic")

    return tickets.dtype(tickets), emit


@subroutine
def next_rows(tickets: Any, rows: int) -> tuple[int, int]:
    """The first and the end of the next few rows that nobody has taken; equal once none is left."""
    first = min(rows, 16 * draw(tickets))
    return first, min(rows, first + 16)
