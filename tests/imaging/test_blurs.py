import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from restorer import RestorerError, motion_kernel
from restorer.imaging.blurs import BLURS, Disk, Gaussian, Shake
from restorer.imaging.kernels import centroid_offset, prepare_kernel


@pytest.mark.parametrize(
    ("length", "diagonal", "beside"),
    [
        (3, [0.1883, 0.3215, 0.1883], [0.0754, 0.0754]),
        (5, [0.0304, 0.1771, 0.1771, 0.1771, 0.0304], [0.0501, 0.0519, 0.0519, 0.0501]),
        (7, [0, *[0.1283] * 5, 0], [0.0145, *[0.0376] * 4, 0.0145]),
    ],
)
def test_motion_at_45_degrees_is_matlabs(length, diagonal, beside):
    expected = np.fliplr(np.diag(diagonal) + np.diag(beside, 1) + np.diag(beside, -1))
    np.testing.assert_allclose(motion_kernel(length, 45), expected, atol=5e-5)


def test_the_papers_kernel():
    kernel = motion_kernel(20, 30)
    assert (kernel.shape, np.count_nonzero(kernel)) == ((11, 19), 41)
    assert kernel.max() == pytest.approx(0.04986, abs=5e-6)
    assert kernel[:2, -2:].sum() > 0, "counter-clockwise, so it rises to the right"


def test_motion_along_the_axes():
    np.testing.assert_allclose(motion_kernel(4, 0), [np.array([1, 2, 2, 2, 1]) / 8])
    np.testing.assert_allclose(motion_kernel(9, 90), np.full((9, 1), 1 / 9))
    np.testing.assert_allclose(motion_kernel(1, 33), [[1]])


@given(st.floats(1, 255), st.floats(-180, 180))
def test_motion_is_centred_and_has_no_direction(length, angle):
    kernel = motion_kernel(length, angle)
    assert kernel.sum() == pytest.approx(1)
    assert max(kernel.shape) <= 255
    np.testing.assert_allclose(kernel, kernel[::-1, ::-1], atol=1e-12)


def test_the_small_disk_is_matlabs():
    expected = [[0.0251, 0.1453, 0.0251], [0.1453, 0.3183, 0.1453], [0.0251, 0.1453, 0.0251]]
    np.testing.assert_allclose(Disk(radius=1).kernel(), expected, atol=5e-5)


@pytest.mark.parametrize("radius", [0.3, 0.7, 2.5, 4.2])
def test_disk_weights_are_areas(radius):
    kernel = Disk(radius=radius).kernel()
    size, fine = len(kernel), 200
    places = (np.arange(size * fine) + 0.5) / fine - size / 2
    inside = np.hypot(places[:, None], places) <= radius
    areas = inside.reshape(size, fine, size, fine).mean(axis=(1, 3))
    np.testing.assert_allclose(kernel * np.pi * radius**2, areas, atol=2e-3)


def test_gaussian_has_its_sigma():
    kernel = Gaussian(sigma=2).kernel()
    assert kernel.shape == (13, 13)
    assert kernel[6, 8] / kernel[6, 6] == pytest.approx(np.exp(-0.5))


@given(st.integers(3, 101), st.integers(0, 1000))
def test_shake_is_seeded_centred_and_fills_its_size(size, seed):
    kernel = Shake(size=size, seed=seed).kernel()
    assert size - 1 <= max(kernel.shape) <= size
    assert centroid_offset(kernel) == pytest.approx((0, 0), abs=1e-6)
    np.testing.assert_array_equal(kernel, Shake(size=size, seed=seed).kernel())
    assert not np.array_equal(kernel, Shake(size=size, seed=seed + 1).kernel())


@pytest.mark.parametrize("kind", BLURS.values())
def test_every_blur_sums_to_one_and_reads_its_own_text(kind):
    assert kind().kernel().sum() == pytest.approx(1)
    assert kind().kernel().min() >= 0
    assert kind.from_text(str(kind()).partition(":")[2]) == kind()


def test_a_kernel_that_sums_to_255_is_normalised_quietly():
    kernel, notes = prepare_kernel(255 * motion_kernel(9, 20))
    np.testing.assert_allclose(kernel, motion_kernel(9, 20))
    assert notes == []


@pytest.mark.parametrize("padding", [((0, 0), (10, 0)), ((0, 11), (1, 0))])
def test_an_off_centre_kernel_is_recentred_with_a_note(padding):
    kernel, notes = prepare_kernel(np.pad(motion_kernel(9, 20), padding))
    np.testing.assert_allclose(kernel, motion_kernel(9, 20))
    assert "px off centre and was re-centred" in notes[0]


def test_noise_below_zero_is_removed_with_a_note():
    kernel, notes = prepare_kernel([[-0.01, 1, 1]])
    np.testing.assert_allclose(kernel, [[0, 0.5, 0.5]])
    assert "negative" in notes[0]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (np.zeros((3, 3)), "all zeros"),
        ([[-1, 2, -1]], "not a blur"),
        ([[1, np.nan]], "NaN"),
        ([[1, 2], [3]], "rectangle"),
        ([[1j]], "real numbers"),
        (np.ones((3, 3, 3)), "shape"),
        (np.ones((256, 1)), "limit is 255"),
    ],
)
def test_what_is_no_kernel_is_refused(values, words):
    with pytest.raises(RestorerError, match=words):
        prepare_kernel(values)
