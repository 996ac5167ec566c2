"""The conditions that convergence theorems put on sequences. Each gives a sentence or None.

They are checked numerically: bounds on the first terms and on a sample of later ones, limits by
comparing two very late terms. That is right for powers, logarithms and exponentials of n, but
it is no proof.
"""

import math
from collections.abc import Callable

Terms = Callable[[float], float]

_SAMPLED = (*range(1, 101), *(10**power + odd for power in range(3, 10) for odd in (0, 1)))
_LATE, _LATER = 1e20, 1e40
_ROUNDING = 1e-9


def broken(*verdicts: str | None) -> list[str]:
    """The sentences among the verdicts."""
    return [verdict for verdict in verdicts if verdict]


def inside_unit_interval(name: str, terms: Terms) -> str | None:
    """0 < aₙ < 1."""
    # A fast decay such as 2^-n rounds to 0 late on, though it stays positive.
    found = _first_failure(terms, lambda a, n: 0 < a < 1 or (a == 0 and n > 100))
    return found and f"The {name} is {found}; the theorem needs it strictly between 0 and 1."


def non_negative(name: str, terms: Terms) -> str | None:
    """aₙ ≥ 0."""
    found = _first_failure(terms, lambda a, n: a >= 0)
    return found and f"The {name} is {found}; the theorem needs it to be at least 0."


def sum_to_one(names: str, total: Terms) -> str | None:
    """The weights of an average add up to 1."""
    found = _first_failure(total, lambda a, n: abs(a - 1) < _ROUNDING)
    return found and f"The {names} sum to {found}; the theorem needs a sum of 1."


def step_within(step: Terms, bound: float) -> str | None:
    """0 < λₙ ≤ 1/L, which makes I − λₙA firmly nonexpansive."""
    found = _first_failure(step, lambda a, n: 0 < a <= bound * (1 + _ROUNDING))
    if found:
        return f"The step λ is {found}; the theorem needs it above 0 and at most 1/L = {bound:.4g}."
    if _tends_to_zero(step):
        return "The step λ tends to 0, so the iterates may settle short of a solution."
    return None


def vanishes(name: str, terms: Terms) -> str | None:
    """aₙ → 0."""
    if _tends_to_zero(terms):
        return None
    return f"The {name} does not tend to 0, as the theorem needs."


def vanishes_faster(name: str, terms: Terms, other_name: str, other: Terms) -> str | None:
    """aₙ/bₙ → 0. Where bₙ itself is too small to tell, other conditions speak."""
    if other(_LATE) == 0 or other(_LATER) == 0 or _tends_to_zero(lambda n: terms(n) / other(n)):
        return None
    return f"The {name} does not tend to 0 faster than the {other_name}, as the theorem needs."


def sum_diverges(name: str, terms: Terms) -> str | None:
    """Σaₙ = ∞, by comparison with the divergent Σ 1/(n log n)."""
    if not _tends_to_zero(lambda n: terms(n) * n * math.log(n)):
        return None
    return f"The {name} fades too fast; the theorem needs its sum to be infinite."


def stays_clear_of_ends(name: str, terms: Terms) -> str | None:
    """0 < lim inf aₙ ≤ lim sup aₙ < 1, for a sequence that starts inside that interval."""
    for end, gap in ((0, terms), (1, lambda n: 1 - terms(n))):
        if gap(1) > 0 and _tends_to_zero(gap):
            return f"The {name} tends to {end}; the theorem needs it to stay away from 0 and 1."
    return None


def _tends_to_zero(terms: Terms) -> bool:
    return abs(terms(_LATER)) <= 0.9 * abs(terms(_LATE))


def _first_failure(terms: Terms, holds: Callable[[float, int], bool]) -> str | None:
    for n in _SAMPLED:
        if not holds(value := terms(n), n):
            return f"{value:.6g} at n = {n}"
    return None
