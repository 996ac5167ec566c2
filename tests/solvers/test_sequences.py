import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from restorer.errors import SettingError
from restorer.solvers.sequences import Formula


@pytest.mark.parametrize(
    ("text", "at_three"),
    [
        ("1/(5n+2)", 1 / 17),
        ("10/(n+1)^2", 10 / 16),
        ("1/n^1.1", 3**-1.1),
        ("1/n^{1.1}", 3**-1.1),
        ("2n(n−1)", 12),
        ("-n^2", -9),
        ("2^-n", 1 / 8),
        ("2^n^2", 512),
        ("1e-3 n**2", 0.009),
        ("n²", 9),
        ("12/2/n", 2),
        ("1/2*n", 1.5),
        ("5 - n - 1", 1),
        ("2sqrt(n+1) + log(exp(.5))", 4.5),
    ],
)
def test_reads_what_papers_write(text, at_three):
    assert Formula(text)(3) == pytest.approx(at_three)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "ends too early"),
        ("1/(n+1", "bracket is open"),
        ("1/2n", "brackets around the whole divisor"),
        ("0,5", "',' is out of place"),
        ("k+1", "'k' is out of place"),
        ("1 2", "'2' is out of place"),
        ("log n", "needs brackets"),
        ("print(n)", "'print' is out of place"),
        ("1/(n-1)", "no finite value"),
        ("9^9^9^9", "no finite value"),
        ("(" * 300, "at most 200"),
    ],
)
def test_says_what_is_wrong(text, words):
    with pytest.raises(SettingError, match=words):
        Formula(text)


def test_overflow_is_a_value_not_an_error():
    assert Formula("1/2^n")(1e6) == 0
    assert Formula("1/(n-2)")(2) == math.inf


def test_survives_pickling():
    assert pickle.loads(pickle.dumps(Formula("1/(n+1)")))(3) == 0.25


@given(st.text("n0123456789.e+-*/^() logx", max_size=30))
def test_any_text_is_a_formula_or_a_setting_error(text):
    try:
        formula = Formula(text)
    except SettingError:
        return
    assert math.isfinite(formula(1))


@given(
    st.recursive(
        st.sampled_from([("n", 3), ("2", 2), ("0.5", 0.5)]),
        lambda terms: st.tuples(terms, terms).flatmap(
            lambda pair: st.sampled_from(
                [
                    (f"({pair[0][0]}-{pair[1][0]})", pair[0][1] - pair[1][1]),
                    (f"({pair[0][0]})({pair[1][0]})", pair[0][1] * pair[1][1]),
                ]
            )
        ),
        max_leaves=8,
    )
)
def test_nested_arithmetic_has_its_value(case):
    assert Formula(case[0])(3) == pytest.approx(case[1])
