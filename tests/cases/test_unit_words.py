import pytest

from modelgen.cases.unit_words import is_unit, scale_in


@pytest.mark.parametrize(
    "text", ["Rs. Cr", "[$/MWh]", "% p.a.", "flag", "₹'000", "kEUR", "US$m", "$/kW-yr", "(in lakhs)", "m²", "% a year"]
)
def test_units(text):
    assert is_unit(text)


@pytest.mark.parametrize(
    "text", ["", "-", "a", "COP", "Capex (Cr)", "50 MW", "Year 1", "Tax %", "10000", "Number of days"]
)
def test_labels_are_not_units(text):
    assert not is_unit(text)


@pytest.mark.parametrize(
    ("text", "scale"),
    [("Capex (₹ Cr)", 1e7), ("$m", 1e6), ("USD '000", 1e3), ("TEUR", 1e3), ("Plan B", None), ("10,000 homes", None)],
)
def test_the_scale_that_a_label_names(text, scale):
    assert scale_in(text) == scale
