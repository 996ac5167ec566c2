from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from restorer.fast import arrays, buffers, threads

SHAPES = [(1,), (7, 5), (16385,), (3, 500, 421)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_combine_is_the_weighted_sum(rng, shape, count):
    terms = [(rng.normal(), rng.random(shape, np.float32)) for _ in range(count)]
    result = arrays.combine(*terms)
    assert result.dtype == np.float32
    np.testing.assert_allclose(result, sum(w * x.astype("f8") for w, x in terms), atol=2e-6)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_norms_and_shrinkage_match_numpy(rng, shape, dtype):
    x, y = rng.standard_normal((2, *shape)).astype(dtype)
    exact = x.astype("f8")
    expected = np.linalg.norm(exact - y), np.linalg.norm(exact)
    assert arrays.distance_and_norm(x, y) == pytest.approx(expected, rel=1e-6)
    assert arrays.absolute_sum(x) == pytest.approx(np.abs(exact).sum(), rel=1e-6)
    shrunk = arrays.shrink(x, 0.4)
    assert shrunk.dtype == dtype
    np.testing.assert_allclose(shrunk, np.sign(x) * np.maximum(np.abs(x) - 0.4, 0), atol=1e-6)


def test_strided_arrays_are_read_by_their_values(rng):
    x = rng.random((40, 60), np.float32)
    np.testing.assert_allclose(arrays.combine((2, x.T), (1, x.T.copy())), 3 * x.T, rtol=1e-6)


def test_nan_is_not_optimised_away():
    x = np.ones(1000, np.float32)
    x[501] = np.nan
    assert np.isnan(arrays.norm(arrays.shrink(x, 0.1)))


def test_sums_do_not_depend_on_the_number_of_threads(rng, monkeypatch):
    x = rng.random(2_000_000, np.float32)
    with_all_cores = arrays.norm(x)
    monkeypatch.setattr(threads, "core_count", lambda: 1)
    assert arrays.norm(x) == with_all_cores


def test_several_threads_may_compute_at_once(rng):
    x = rng.random(1_000_000, np.float32)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda k: arrays.combine((k, x)), range(24)))
    for k, result in enumerate(results):
        np.testing.assert_array_equal(result, np.float32(k) * x)


def test_memory_is_recycled_only_after_the_last_view_is_gone():
    first = buffers.empty((200, 200))
    address, view = first.ctypes.data, first[3:].T[5]
    del first
    second = buffers.empty((200, 200))
    assert not np.shares_memory(second, view)
    del view
    assert buffers.empty((200, 200)).ctypes.data == address
