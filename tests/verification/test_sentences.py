import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelgen.verification.sentences import say_the_same


@pytest.mark.parametrize(
    ("shown", "is_same"),
    [
        ("It pays 9.670 at 5,38%.", True),
        ("It pays 9\u202f670 at 5,38%.", True),
        ("It pays 9’670 at 5.39%.", True),
        ("it pays 9670 at 5.38%.", True),
        ("It pays 96.70 at 5.38%.", False),
        ("It pays 9.680 at 5,38%.", False),
        ("It pays 9,670 at 53,8%.", False),
        ("It pays 9,670 at 538%.", False),
        ("It pays −9,670 at 5.38%.", False),
    ],
)
def test_figures_are_read_in_any_language(shown, is_same):
    assert say_the_same(shown, "It pays 9,670 at 5.38%.") is is_same


@given(st.integers(0, 10**9), st.integers(0, 4), st.integers(3, 10**6))
def test_german_figures_agree_only_if_they_are_equal(digits, decimals, error):
    def english(number):
        return f"{number / 10**decimals:,.{decimals}f}"

    german = str.maketrans(",.", ".,")
    assert say_the_same(english(digits).translate(german), english(digits))
    assert not say_the_same(english(digits + error).translate(german), english(digits))
