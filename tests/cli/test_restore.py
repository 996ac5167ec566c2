import numpy as np
import pytest

import restorer


def test_restore_writes_what_the_api_gives(command, scene_file, tmp_path):
    options = "--blur", "disk:2", "--strength", "0.7", "--prior", "tv", "--linear-light"
    assert command("restore", scene_file, "-o", tmp_path / "r.png", *options)[:2] == (0, "")
    pixels = restorer.read_image(scene_file).pixels
    expected = restorer.restore(pixels, "disk:2", strength=0.7, prior="tv", linear_light=True)
    saved = restorer.read_image(tmp_path / "r.png")
    assert saved.depth == 8
    np.testing.assert_allclose(saved.pixels, expected.pixels.clip(0, 1), atol=0.51 / 255)


def test_colours_under_transparent_pixels_do_not_leak(command, tmp_path):
    alpha = np.ones((40, 60), np.float32)
    alpha[:, :20] = 0
    restorer.write_image(tmp_path / "in.png", restorer.Image(0.6 * alpha, alpha, depth=16))
    assert (
        command("restore", tmp_path / "in.png", "-o", tmp_path / "r.png", "--blur", "disk:3")[0]
        == 0
    )
    saved = restorer.read_image(tmp_path / "r.png")
    np.testing.assert_array_equal(saved.alpha, alpha)
    np.testing.assert_allclose(saved.pixels[:, 20:], 0.6, atol=1e-3)
    assert not saved.pixels[:, :20].any()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("-o r.png", 2, "give one of motion:LENGTH,ANGLE"),
        ("-o r.png --blur disk:2 --strength much", 2, "strength must be a number"),
        ("-o r.png --blur disk:50", 1, "larger than the picture"),
        ("-o r.png --blur disk:2 --page 2", 1, "only one page"),
        ("-o scene.png --blur disk:2", 1, "add --overwrite"),
        ("-o no/r.png --blur disk:2", 1, "does not exist"),
    ],
)
def test_bad_input_gets_one_sentence(command, scene_file, monkeypatch, arguments, status, words):
    monkeypatch.chdir(scene_file.parent)
    found, _, err = command("restore", "scene.png", *arguments.split())
    assert (found, err.count("\n")) == (status, 1)
    assert words in err
    assert list(scene_file.parent.iterdir()) == [scene_file]
