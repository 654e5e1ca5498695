import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelgen.cases.numbers import read_number
from modelgen.language.figures import grouped


@pytest.mark.parametrize(
    ("number", "decimals", "text"),
    [
        (4_875_000_000, 0, "4,87,50,00,000"),
        (-779_663_636.94, 2, "−77,96,63,636.94"),
        (999, 0, "999"),
        (-0.001, 2, "0.00"),
    ],
)
def test_lakhs_and_crores(number, decimals, text):
    assert grouped(number, decimals, "indian") == text


@given(st.integers(-(10**14), 10**14), st.sampled_from(["indian", "western"]))
def test_what_we_print_reads_back(paise, grouping):
    assert read_number(grouped(paise / 100, 2, grouping), ".").value == paise / 100
