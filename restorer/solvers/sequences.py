"""Parameter sequences as papers write them, such as `1/(5n+2)`: arithmetic in n, never code."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from pydantic_core import core_schema

from restorer.errors import SettingError

_Term = Callable[[np.float64], np.float64]

_LONGEST = 200  # also bounds the depth of recursion
_FUNCTIONS = {"sqrt": np.sqrt, "log": np.log, "ln": np.log, "exp": np.exp}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_SPELLINGS = {"**": "^", "−": "-", "×": "*", "·": "*", "²": "^2", "³": "^3", "{": "(", "}": ")"}
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|[a-z_]+|\S")


@dataclass(frozen=True)
class Formula:
    """A sequence in n = 1, 2, …, from text such as `"1/(5n+2)"`. Call it with n for a term.

    It may use `+ - * / ^`, brackets, `sqrt`, `log` and `exp`, and is never run as code. Where it
    is undefined, its value is NaN or infinite. As the type of a scheme's parameter, it takes text
    or a number.

    >>> Formula("10/(n+1)^2")(4)
    0.4
    """

    text: str
    _term: _Term = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_term", _Parser(self.text).parse())
        if not np.isfinite(self(1)):
            raise SettingError(f"{self.text!r} has no finite value at n = 1.")

    def __call__(self, n: float) -> float:
        if _NUMBER.fullmatch(self.text):  # most are constants, and small problems feel the cost
            return float(self.text)
        with np.errstate(all="ignore"):
            return float(self._term(np.float64(n)))

    def __str__(self) -> str:
        return self.text

    def __reduce__(self) -> tuple[type["Formula"], tuple[str]]:
        return Formula, (self.text,)

    @classmethod
    def _coerce(cls, value: object) -> "Formula":
        if not isinstance(value, Formula | str | Real):
            raise SettingError(f"{value!r} is neither a number nor a formula in n.")
        return cls(str(value).strip())

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            cls._coerce, serialization=core_schema.to_string_ser_schema()
        )


def _apply(operation: Callable[..., Any], *terms: _Term) -> _Term:
    return lambda n: operation(*(term(n) for term in terms))


class _Parser:
    """Recursive descent, with the usual precedence; `5n` and `n(n+1)` are products."""

    def __init__(self, text: str) -> None:
        self._text = text
        if len(text) > _LONGEST:
            raise SettingError(f"A formula may have at most {_LONGEST} characters.")
        for spelling, plain in _SPELLINGS.items():
            text = text.replace(spelling, plain)
        self._tokens = ["", *reversed(_TOKEN.findall(text.lower()))]

    def parse(self) -> _Term:
        term = self._sum()
        if self._next:
            self._fail(f"{self._next!r} is out of place")
        return term

    @property
    def _next(self) -> str:
        return self._tokens[-1]

    def _fail(self, reason: str) -> NoReturn:
        raise SettingError(f"{self._text!r} is not a formula in n, such as 1/(5n+2): {reason}.")

    def _sum(self) -> _Term:
        term = self._product()
        while self._next in ("+", "-"):
            term = _apply(_OPERATORS[self._tokens.pop()], term, self._product())
        return term

    def _product(self) -> _Term:
        term, symbol = self._signed(), "*"
        while True:
            if self._next in ("*", "/"):
                symbol = self._tokens.pop()
            elif self._next not in ("n", "(", *_FUNCTIONS):
                return term
            elif symbol == "/":  # papers and calculators read 1/2n differently
                self._fail("put brackets around the whole divisor, or write *")
            term = _apply(_OPERATORS[symbol], term, self._signed())

    def _signed(self) -> _Term:
        if self._next in ("+", "-"):
            sign = operator.neg if self._tokens.pop() == "-" else operator.pos
            return _apply(sign, self._signed())
        term = self._atom()
        if self._next == "^":
            self._tokens.pop()
            return _apply(operator.pow, term, self._signed())
        return term

    def _atom(self) -> _Term:
        if not self._next:
            self._fail("it ends too early")
        token = self._tokens.pop()
        if token == "n":
            return lambda n: n
        if _NUMBER.fullmatch(token):
            number = np.float64(token)
            return lambda n: number
        if token in _FUNCTIONS:
            if self._next != "(":
                self._fail(f"{token} needs brackets")
            return _apply(_FUNCTIONS[token], self._atom())
        if token != "(":
            self._fail(f"{token!r} is out of place")
        term = self._sum()
        if self._next != ")":
            self._fail(f"{self._next!r} is out of place" if self._next else "a bracket is open")
        self._tokens.pop()
        return term
