import numpy as np
import numpy_financial as npf
import pytest

from modelgen.engine.irr import all_roots


@pytest.mark.parametrize("periods", [2, 26, 361])
def test_the_short_cut_for_many_cases_finds_the_same_roots(periods):
    random = np.random.default_rng(periods)
    flows = random.lognormal(0, 1, (periods, 900))
    flows[0] = -flows[1:].sum(axis=0) * random.lognormal(-0.5, 1.5, 900)
    flows[-1, :100] *= -30  # a second change of sign
    flows[0, 100:150] = 0  # none
    flows[:, 150:200] *= -1  # a loan
    flows[-1, 200:250] = -1e-15  # what rounding left of a zero
    flows[:, 250] = 0
    together = all_roots(flows)
    for start in range(0, 900, 300):
        apart = all_roots(flows[:, start : start + 300])
        np.testing.assert_allclose(together[: len(apart), start : start + 300], apart, rtol=1e-11, atol=1e-13)
        assert np.isnan(together[len(apart) :, start : start + 300]).all()
    assert together[0, -5:] == pytest.approx([npf.irr(case) for case in flows.T[-5:]], rel=1e-7)
