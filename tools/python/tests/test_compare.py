import json
from dataclasses import asdict
from pathlib import Path

import bearing
import numpy as np
import pytest
import support
from conftest import in_empty_folder  # noqa: F401
from support import noise, plane_wave, save

SCENE = plane_wave(noise(20_000))
WORSE = np.roll(0.5 * SCENE + 0.2 * noise(20_000, 4)[::-1], 96, 0)


def program(*words):
    return json.loads(support.bearing("compare", *words, "--json").stdout)


def test_the_score_is_that_of_the_program():
    score = bearing.compare(SCENE, WORSE)
    assert 0 < score.rating < 90 and score.delay_ms == 2
    expected = program(save("a.wav", SCENE), save("b.wav", WORSE))
    assert asdict(score) == pytest.approx(expected, rel=0.001, abs=0.05)
    assert score.error == pytest.approx(expected["error"], abs=0.001)


def test_conventions_integers_and_any_array_layout_are_the_same_sound():
    whole = np.asfortranarray(np.round(support.as_n3d(SCENE) * 2**30).astype(np.int32))
    score = bearing.compare(support.as_fuma(SCENE), whole,
                            reference_convention="fuma", test_convention="n3d")
    assert score.rating > 99.99 and score.gain_db == pytest.approx(-6.02, abs=0.01)


def test_each_recording_has_its_own_rate():
    def chirp(rate):
        time = np.arange(rate // 2) / rate
        return np.outer(np.sin(20_000 * time**2) * np.sin(2 * np.pi * time) ** 2, [1, 0.5])

    assert bearing.compare(chirp(44100), chirp(96000),
                           reference_rate=44100, test_rate=96000).rating > 99.5
    assert bearing.compare(chirp(44100), chirp(48000)).rating < 90


def test_the_head_is_a_path_or_bytes():
    sofa = Path("/usr/share/libmysofa/default.sofa")
    score = bearing.compare(SCENE, WORSE, sofa=sofa)
    assert score == bearing.compare(SCENE, WORSE, head=sofa.read_bytes())
    assert score != bearing.compare(SCENE, WORSE)


@pytest.mark.parametrize("test, settings, cause", [
    (SCENE[:, 0], {}, "the test must be"),
    (noise(100, 5), {}, "the test: it has 5 channels"),
    (SCENE * np.inf, {}, "the test: a sample is not a number"),
    (SCENE, {"test_rate": 2**32 + 48000}, "rate"),
    (SCENE, {"reference_convention": "acn"}, "'acn' is not one of"),
    (SCENE, {"sofa": "none.sofa"}, "none.sofa"),
    (SCENE, {"sofa": "a.sofa", "head": b"x"}, "twice"),
])
def test_bad_input_is_named(test, settings, cause):
    with pytest.raises(bearing.Error, match=cause):
        bearing.compare(SCENE, test, **settings)
