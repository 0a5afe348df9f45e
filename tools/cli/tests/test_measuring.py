"""compare, simulate and map."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import (as_n3d, bearing, capped, degrees_from, encode, ffmpeg, level_db, load,
                     noise, plane_wave, refusal, save, tone)


def scene(path="scene.json", **keys):
    Path(path).write_text(json.dumps({"duration_s": 0.2, "sources": [{"sound": "noise"}], **keys}))
    return path


def compare(*words, **more):
    return json.loads(bearing("compare", *words, "--json", **more).stdout)


def test_compare_reports_cues_delay_and_gain():
    signal = np.pad(noise(24000), 480)
    save("a.wav", np.outer(signal, [1, 1]))
    save("b.wav", np.outer(np.roll(signal, 240), [0.7, 0.1]))
    figures = compare("a.wav", "-", stdin=Path("b.wav").read_bytes())
    expected = {"error": 5.63, "level_db": 0, "ild_db": 16.9, "coherence": 0, "delay_ms": 5,
                "gain_db": -6.02}
    assert {key: figures[key] for key in expected} == pytest.approx(expected, abs=0.02)
    assert bearing("compare", "a.wav", "a.wav").stdout.split()[:2] == [b"error", b"0.000"]


def test_compare_gives_the_rating_and_its_faults():
    save("point.wav", np.outer(noise(24000), [1, 1]))
    figures = compare("point.wav", save("diffuse.wav", noise(24000, 2)))
    faults = {key: figures[key] for key in ("cues", "blur", "narrowing", "tonality", "attack")}
    assert max(faults, key=faults.get) == "blur" and faults["narrowing"] == 0
    assert figures["rating"] == pytest.approx(100 * np.exp(-sum(faults.values())), abs=0.1)
    table = bearing("compare", "point.wav", "point.wav").stdout.decode()
    assert table.splitlines()[4].split() == ["rating", "(an", "estimate)", "100.0"]


@pytest.mark.skipif("BEARING_SANITIZED" in os.environ, reason="the sanitizers allow no limit")
def test_compare_says_when_memory_runs_out():
    save("in.wav", plane_wave(noise(44100)), rate=44100)
    messages = []
    for kilobytes in range(8_000, 200_000, 500):
        done = subprocess.run([os.environ["BEARING"], "compare", "in.wav", "in.wav"], text=True,
                              capture_output=True, **capped(AS=kilobytes << 10))
        if done.returncode == 0:
            break
        if messages or done.returncode == 1:  # before that, the program could not be loaded
            assert done.returncode == 1 and "out of memory" in done.stderr, kilobytes
            messages.append(done.stderr)
    assert done.returncode == 0 and "in.wav: out of memory" in messages[-1]


def test_compare_takes_a_reference_in_another_convention():
    wave = plane_wave(noise(24000))
    save("ambix.wav", wave)
    save("other.wav", as_n3d(wave))
    assert compare("other.wav", "ambix.wav", "--input", "n3d")["error"] == 0
    assert "--input n3d" in bearing("compare", "other.wav", "ambix.wav").warnings[0]


def test_compare_refuses_what_it_cannot_score():
    save("good.wav", noise(4800, 2))
    assert "five.wav: it has 5" in refusal("compare", "good.wav", save("five.wav", noise(4800, 5)))
    assert "silent" in refusal("compare", save("zero.wav", np.zeros((4800, 2))), "good.wav")
    assert "pipe" in refusal("compare", "-", "-", status=2)


def test_simulate_plays_a_file_beside_the_scene():
    save("folder/tone.wav", tone(4410, rate=44100)[:, None], rate=44100)
    source = {"file": "tone.wav", "azimuth_deg": 60, "elevation_deg": 20, "level_db": -25}
    bearing("simulate", scene("folder/scene.json", sources=[source]), "out.wav")
    out = load("out.wav")
    assert out.shape == (9600, 16)
    assert degrees_from(out) < 0.1
    assert level_db(out[:, 0]) == pytest.approx(-25, abs=0.01)
    assert np.argmax(np.abs(np.fft.rfft(out[:, 0]))) == 200


@pytest.mark.parametrize("to, channels", [("binaural", 2), ("array:em32", 32), ("ambix:7", 64)])
def test_simulate_flag_overrides_the_receiver(to, channels):
    bearing("simulate", scene(receiver="ambix:1"), "out.wav", "--to", to)
    assert load("out.wav").shape == (9600, channels)


def test_simulate_refuses_an_unknown_receiver():
    assert "'binaural'?" in refusal("simulate", scene(), "out.wav", "--to", "binural", status=2)
    assert "scene.json" in refusal("simulate", scene(receiver="ambix:8"), "out.wav")
    assert "em33" in refusal("simulate", scene(receiver="array:em33"), "out.wav")


def test_map_is_brightest_at_the_source():
    encode(plane_wave(noise(24000), 120, -30))
    bearing("map", "in.brg", "map.png")
    grey = ffmpeg("-i", "map.png", "-vf", "crop=960:480:130:90,format=gray,boxblur=4",
                  "-f", "rawvideo", "-").stdout
    row, column = divmod(np.argmax(np.frombuffer(grey, np.uint8)), 960)
    assert (180 - column * 360 / 960, 90 - row * 180 / 480) == pytest.approx((120, -30), abs=5)


@pytest.mark.parametrize("frames", [0, 4800])
def test_map_draws_silence_under_any_name(frames):
    encode(np.zeros((frames, 4)))
    name = Path("in.brg").rename("caf\udce9.brg")
    assert bearing("map", name, "-").stdout.startswith(b"\x89PNG")


def test_map_refuses_other_files():
    assert "in.wav" in refusal("map", save("in.wav", noise(4800, 4)), "map.png")
