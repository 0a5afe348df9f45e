"""The stream is plain stereo Opus, which other programs play and carry with its scene."""

import json
import subprocess

import numpy as np
import pytest
from plain_opus import (PLAYERS, by_ffmpeg, by_opusdec, dull, miss_db, mix_of, packets_of,
                        save_packets)
from support import RATE, bearing, decode, ffmpeg, level_db, load, noise, plane_wave, save
from videos import lag

BLOCK, PRE_SKIP, KEY_INTERVAL = 1920, 1440, 24
MOST_PACKET_BYTES = 5760  # the input buffer of Android's decoder


def third_order(duration_s):
    """A source of noise in weak ambience."""
    source = {"sound": "noise", "azimuth_deg": 60, "elevation_deg": 20, "level_db": -20}
    bearing("simulate", "-", "source.wav", "--to", "ambix:3",
            stdin=json.dumps({"duration_s": duration_s, "sources": [source]}).encode())
    return load("source.wav") + noise(duration_s * RATE, 16) / 6


@pytest.mark.parametrize("kbps", [128, 512])
def test_every_player_hears_the_same_mix(kbps):
    scene = third_order(1)
    bearing("encode", save("in.wav", scene), "in.opus", "--bitrate", kbps)
    head = packets_of("in.opus")[0]
    assert (len(head), head[9], head[18]) == (19, 2, 0)  # two channels of family 0, and no table
    assert subprocess.run(["opusinfo", "in.opus"], capture_output=True).returncode == 0
    first, *others = (play("in.opus") for play in PLAYERS)
    assert level_db(first) == pytest.approx(level_db(mix_of(scene)), abs=2)
    assert level_db(first[:, 0]) > level_db(first[:, 1]) + 10 and lag(first[:, 0], scene[:, 0]) == 0
    assert max(miss_db(other, first) for other in others) < -50


@pytest.mark.parametrize("gain", [1, 10 ** (-70 / 20)])  # the encoder amplifies a quiet take
@pytest.mark.parametrize("flags", [[], ["--low-delay", "--cbr"]])
def test_without_a_mix_every_player_hears_silence(flags, gain):
    scene = gain * plane_wave(noise(30_011))
    bearing("encode", save("in.wav", scene), "in.brg", *flags)
    assert level_db(decode()) == pytest.approx(level_db(scene), abs=2)
    assert subprocess.run(["opusinfo", "in.brg"], capture_output=True).returncode == 0
    for play in PLAYERS:
        assert np.array_equal(play("in.brg"), np.zeros((len(scene), 2))), play.__name__


@pytest.mark.parametrize("name", ["in.opus", "in.brg"])
def test_mpeg_ts_keeps_the_scene_and_the_mix(name):
    bearing("encode", save("in.wav", plane_wave(dull(60_011))), name)
    ffmpeg("-i", name, "-c", "copy", "a.ts")
    ffmpeg("-i", "a.ts", "-c", "copy", "back.opus")
    assert packets_of("back.opus")[2:] == packets_of(name)[2:]
    # Reading MPEG-TS, ffmpeg 5.1 trims neither the start nor the end.
    for found, wanted in ((decode(path="back.opus"), decode(path=name)),
                          (by_ffmpeg("a.ts"), by_ffmpeg(name))):
        assert any(np.array_equal(found[start:][:len(wanted)], wanted) for start in (0, PRE_SKIP))


def test_two_rates_can_be_joined_at_key_packets():
    save("in.wav", third_order(3))
    for kbps in 192, 48:
        bearing("encode", "in.wav", f"{kbps}.opus", "--bitrate", kbps)
    joined, low = packets_of("192.opus"), packets_of("48.opus")
    assert joined[0] == low[0]
    second = slice(2 + KEY_INTERVAL, 2 + 2 * KEY_INTERVAL)
    joined[second] = low[second]
    save_packets("both.opus", joined)

    assert not bearing("decode", "both.opus", "out.wav").warnings
    for play in (lambda name: decode(path=name)), by_opusdec:
        found, wanted = (play(name)[:3 * RATE, 0].reshape(-1, 960)
                         for name in ("both.opus", "192.opus"))
        assert max(abs(level_db(a) - level_db(b)) for a, b in zip(found, wanted)) < 3


def hard_scene(channels):
    """Loud bursts after silence, of noise and of partials that each have a field of their own. The
    second burst starts with a key packet."""
    frames, random = (KEY_INTERVAL + 6) * BLOCK, np.random.default_rng(3)
    partials = np.sin(np.outer(np.arange(frames), random.uniform(0.02, 1.5, 200)))
    scene = partials @ random.normal(0, 0.02, (200, channels))
    scene[:4 * BLOCK] += 3 * noise(4 * BLOCK, channels)
    scene[8 * BLOCK:KEY_INTERVAL * BLOCK - 480] = 0
    return scene


@pytest.mark.parametrize("channels, flags", [
    (16, []), (16, ["--stereo", "off"]), (16, ["--mix-bitrate", 6]), (16, ["--mix-bitrate", 480]),
    (18, ["--all-key", "--sources", 15]), (4, ["--cbr"]), (64, ["--stereo", "off"]),
])
def test_no_packet_is_too_large_for_android(channels, flags):
    bearing("encode", save("in.wav", hard_scene(channels)), "in.opus", "--bitrate", 512, *flags)
    mean_bytes = 512_000 / 8 * BLOCK / RATE
    assert 0.9 * mean_bytes < max(map(len, packets_of("in.opus"))) <= MOST_PACKET_BYTES


@pytest.mark.parametrize("name, version, warns", [("a.opus", 2, True), ("a.brg", 2, False),
                                                  ("a.opus", 3, False)])
def test_only_the_mix_of_version_2_gets_a_warning(name, version, warns):
    save("in.wav", plane_wave(noise(9600)))
    warnings = bearing("encode", "in.wav", name, "--format-version", version).warnings
    assert len(warnings) == warns
    assert all(f"{name}: some players" in line and "version 3" in line for line in warnings)
