import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import restorer
from restorer.deblur import photo, tiles
from restorer.deblur.context import full_context, least_context
from restorer.deblur.recipe import Capture, Recipe
from restorer.fast import threads


@pytest.fixture(scope="module")
def blurred():
    scene = restorer.read_image("sample:chelsea").pixels[..., 1]
    return restorer.degrade(scene, preset="realistic", blur="shake:11,2")


@pytest.fixture
def small_tiles(monkeypatch):
    def use():
        monkeypatch.setattr(photo, "_MOST_WHOLE_PIXELS", 1000)
        monkeypatch.setattr(tiles, "_SIDE", 1)
        monkeypatch.setattr(tiles, "_LEAST_CORE", 200)

    return use


def decibels(first, second):
    return -10 * np.log10(np.mean((first - second) ** 2))


@given(
    st.tuples(*[st.integers(1, 5000)] * 2),
    st.tuples(*[st.integers(25, 280)] * 2),
    st.floats(0, 0.9),
)
def test_tiles_cover_the_region_and_blend_to_a_plain_picture(shape, context, skipped):
    shape = shape[0], shape[1] // 40 + 1
    region = slice(int(skipped * shape[0]), shape[0]), slice(0, shape[1])
    result = np.full(shape, np.nan, np.float32)
    for tile in tiles.cut(region, shape, context):
        tiles.lay(result, tile.kept, np.ones_like(result[tile.kept]), tile.fade)
        outer, kept = tile.outer[0], tile.kept[0]
        assert outer.start == 0 or kept.start - outer.start >= context[0] / 2
        assert outer.stop == shape[0] or outer.stop - kept.stop >= context[0] / 2
    assert np.all(result[region] == 1)
    assert np.isnan(result[: region[0].start]).all()


@pytest.mark.parametrize("options", [{}, {"prior": "tv"}, {"linear_light": True}], ids=str)
def test_tiled_and_whole_agree_and_there_is_no_seam(blurred, small_tiles, options):
    whole = restorer.restore(blurred.pixels, blurred.kernel, **options)
    small_tiles()
    before = blurred.pixels.copy()
    tiled = restorer.restore(blurred.pixels, blurred.kernel, **options)
    np.testing.assert_array_equal(blurred.pixels, before)
    assert tiled.noise == whole.noise
    assert 50 < decibels(tiled.pixels, whole.pixels) < 120
    difference = (tiled.pixels - whole.pixels)[12:-12, 12:-12]
    for axis in (0, 1):  # a seam would be a line along which the difference jumps
        assert np.abs(np.diff(difference, axis=axis)).mean(axis=1 - axis).max() < 0.5 / 255


def test_tiled_and_whole_agree_under_a_long_blur(monkeypatch):
    strip = restorer.read_image("sample:coffee").pixels[100:200, :, 1]
    scene = np.pad(strip, [(0, 0), (0, 1400)], "symmetric")
    shot = restorer.degrade(scene, preset="realistic", blur="shake:61,2")
    whole = restorer.restore(shot.pixels, shot.kernel).pixels
    monkeypatch.setattr(photo, "_MOST_WHOLE_PIXELS", 1000)
    assert 50 < decibels(restorer.restore(shot.pixels, shot.kernel).pixels, whole) < 120


def test_holes_and_lamps_across_tiles(blurred, small_tiles):
    scene = blurred.original.copy()
    scene[150:154, 160:164] = 10
    shot = restorer.degrade(scene / 10, blur=blurred.kernel, borders="unknown", noise=0.0005)
    pixels = (10 * shot.pixels).clip(0, 1)
    pixels[20:60, 130:190] = np.nan
    with pytest.warns(restorer.RestorerWarning, match="missing"):
        whole = restorer.restore(pixels, blurred.kernel).pixels
    small_tiles()
    with pytest.warns(restorer.RestorerWarning, match="missing"):
        tiled = restorer.restore(pixels, blurred.kernel).pixels
    assert np.isfinite(tiled).all()
    assert decibels(tiled[70:].clip(0, 1), whole[70:].clip(0, 1)) > 48


def test_the_budget_limits_the_tiles_in_work_and_never_changes_the_result(
    blurred, small_tiles, monkeypatch
):
    def restoring_piece(*arguments, real=photo.restoring_piece):
        seen.add((threading.get_ident(), threads.allowed_cores()))
        return real(*arguments)

    small_tiles()
    monkeypatch.setattr(photo, "restoring_piece", restoring_piece)
    results, cores = [], threads.core_count()
    for memory, workers in ((0, 1), (100, min(cores, 6))):
        seen = set()
        results.append(restorer.restore(blurred.pixels, blurred.kernel, memory=memory).pixels)
        assert [count for _, count in seen] == [cores // workers] * workers
    np.testing.assert_array_equal(*results)


def test_cancelling_ends_it_unfinished_and_a_fault_in_a_tile_is_raised(
    blurred, small_tiles, monkeypatch
):
    small_tiles()
    observation, stop = photo.observe(blurred.pixels, blurred.kernel, Capture()), threading.Event()
    for progress in photo.restoring(observation, Recipe(), cancelled=stop.is_set):
        if progress.done:
            stop.set()
    assert progress.done > 0
    assert progress.done < 1 or threads.core_count() > 2
    monkeypatch.setattr(photo, "restoring_piece", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        list(photo.restoring(observation, Recipe()))


def test_context_grows_along_a_straight_blur_and_as_the_noise_falls():
    streak, soft = restorer.motion_kernel(41, 0), np.outer(*[[0.25, 0.5, 0.25]] * 2)
    assert full_context(soft, 1) == least_context(soft)
    assert full_context(streak, 1)[0] == least_context(streak)[0]
    assert least_context(streak)[1] < full_context(streak, 2)[1] < full_context(streak, 1)[1]
    assert full_context(streak.T, 0.03)[0] == 280
