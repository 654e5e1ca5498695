import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modelgen
from modelgen.engine.irr import all_roots, preferred_root


def roots_of(flows):
    roots = all_roots(np.array(flows, dtype=float)[:, None])
    return [root for root in roots[:, 0] if root == root], preferred_root(roots)[0]


@pytest.mark.parametrize(
    ("flows", "roots", "preferred"),
    [
        ([-50, -100, 600, 300, -100], [-0.768895, 1.854418], 1.854418),
        ([-10_000, *[327.24625] * 16], [-0.067654], -0.067654),
        ([-100, 230, -132], [0.1, 0.2], 0.1),
        ([-100, 250, -170], [], np.nan),
        ([0, 0, -100, 0, 121, 0], [0.1], 0.1),
        ([-100, 50, 50], [0], 0),
        ([-100, 220, -121], [0.1], 0.1),  # it touches zero without crossing
        ([-100, 170, -72], [-0.2, -0.1], -0.1),
        ([-1, 1_000_000], [999_999], 999_999),
        ([-1_000_000, 1], [-0.999999], -0.999999),
        ([-100, 110, -1e-14], [0.1], 0.1),  # rounding dust adds no root
        ([0, 0], [], np.nan),
        ([5], [], np.nan),
    ],
)
def test_known_roots(flows, roots, preferred):
    found, chosen = roots_of(flows)
    assert found == pytest.approx(roots, abs=1e-6)
    assert chosen == pytest.approx(preferred, abs=1e-6, nan_ok=True)


@given(st.sets(st.integers(-80, 300), min_size=1, max_size=5))
def test_finds_the_roots_that_a_flow_was_made_from(percents):
    rates = sorted(percent / 100 for percent in percents)
    assert roots_of(np.poly([1 + rate for rate in rates]))[0] == pytest.approx(rates, abs=1e-5)


def test_two_roots_a_hundredth_of_a_point_apart():
    assert roots_of(np.poly([1.1, 1.1001]))[0] == pytest.approx([0.1, 0.1001], abs=1e-9)


def test_many_cases_agree_with_the_eigenvalues_of_each():
    flows = np.random.default_rng(1).normal(size=(12, 400))
    found = all_roots(flows)
    for case in range(400):
        growths = np.roots(flows[:, case])
        expected = sorted(growth.real - 1 for growth in growths if growth.imag == 0 and growth.real > 0)
        assert found[:, case][np.isfinite(found[:, case])] == pytest.approx(expected, rel=1e-8, abs=1e-10)


def test_a_long_flow_does_not_overflow():
    payment = 1000 * 0.3 / (1 - 1.3**-2000)
    assert roots_of([-1000, *[payment] * 2000])[0] == pytest.approx([0.3])


def test_no_root_is_lost_where_newtons_method_goes_round_in_circles():
    """Near a price of 4.974, it would bounce between the ends of a bracket of the wind farm's flow."""
    low, high = (np.array(modelgen.run("wind-farm", {"initial_price": price}).rows["cash_flow"]) for price in (4, 5))
    flows = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, 20_001)
    roots = all_roots(flows)
    assert np.isfinite(roots).sum(axis=0).tolist() == [2] * 20_001
    for rates in roots:
        assert np.abs((flows / (1 + rates) ** np.arange(15)[:, None]).sum(axis=0)).max() < 0.01
