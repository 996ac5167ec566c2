import numpy as np
import pytest

from restorer.imaging.priors import L1


@pytest.mark.parametrize("step", [0.1, 1.0, 3.0])
def test_l1_prox_against_a_search_over_all_values(rng, step):
    prior, planes = L1(weight=0.2), rng.standard_normal((1, 4, 5), np.float32)
    candidates = np.linspace(-4, 4, 8001)
    penalties = np.array([prior.penalty(np.full((1, 1, 1), z)) for z in candidates])
    costs = step * penalties + 0.5 * (candidates - planes[..., None]) ** 2
    np.testing.assert_allclose(prior.prox(planes, step), candidates[costs.argmin(-1)], atol=1e-3)
