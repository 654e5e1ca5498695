"""Rates of return of flows at uneven times."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from modelgen.engine.irr import all_roots


def roots(flows, times):
    found = all_roots(np.array(flows, dtype=float)[:, None], np.array(times, dtype=float)[:, None])[:, 0]
    return found[np.isfinite(found)].tolist()


def test_the_example_in_excels_help():
    days = np.array([0, 60, 303, 411, 456])
    assert roots([-10_000, 2_750, 4_250, 3_250, 2_750], days / 365) == pytest.approx([0.373362535], abs=1e-8)


def test_flows_may_be_out_of_order_share_a_day_and_start_with_nothing():
    assert roots([0, 121, -150, 50], [0, 2.5, 0.5, 0.5]) == pytest.approx([0.1])


def test_flows_of_one_day_have_no_rate():
    assert roots([-100, 150], [1, 1]) == []


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.integers(-8, 30), min_size=1, max_size=4, unique=True), st.sampled_from([1 / 12, 0.25, 1.5]))
def test_every_root_that_was_planted_is_found(twentieths, gap):
    rates = sorted(number / 20 for number in twentieths)
    flows = np.poly([(1 + rate) ** gap for rate in rates])
    assert roots(flows, np.arange(len(flows)) * gap) == pytest.approx(rates, abs=1e-5)


@pytest.mark.parametrize("shared_times", [True, False])
def test_many_cases_agree_with_scipy(shared_times):
    random = np.random.default_rng(1)
    flows = np.vstack([-random.uniform(50, 99, (3, 600)), random.uniform(-2, 30, (30, 600))])
    times = np.cumsum(random.integers(20, 200, (33, 1 if shared_times else 600)), axis=0) / 365
    highest, times = np.nanmax(all_roots(flows, times), axis=0), np.broadcast_to(times, flows.shape)
    for case in range(0, 600, 15):
        expected = brentq(lambda rate, case=case: (flows[:, case] / (1 + rate) ** times[:, case]).sum(), -0.3, 5)
        assert highest[case] == pytest.approx(expected, abs=1e-9)
