"""Files that other Opus players play as a stereo mix, and that still hold the scene."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from plain_opus import by_ffmpeg, by_opusdec, dull, miss_db, mix_of
from support import (
    RATE, bearing, decode, degrees_from, ffmpeg, info, level_db, load, noise, ogg_pages,
    plane_wave, refusal, save, spectrum, tetrahedral, tone,
)


def encode(samples, *flags, name="in.opus", **form):
    return bearing("encode", save("in.wav", samples, **form), name, *flags)


@pytest.mark.parametrize("name, flags, wanted", [
    ("a.opus", [], True), ("a.OGG", [], True), ("a.webm", [], True), ("a.mp4", [], True),
    ("a.brg", [], False), ("a.brg", ["--stereo", "on"], True),
    ("a.opus", ["--stereo", "off"], False), ("a.opus", ["--format-version", "1"], False),
])
def test_the_name_chooses_and_the_flag_overrules(name, flags, wanted):
    encode(plane_wave(noise(9600)), *flags, name=name)
    assert info(name)["stereo"] == wanted
    assert degrees_from(decode(path=name)) < 5


def test_version_1_has_no_mix():
    save("in.wav", plane_wave(noise(960)))
    assert "no stereo mix" in refusal(
        "encode", "in.wav", "a.opus", "--stereo", "on", "--format-version", "1")


@pytest.mark.parametrize("play", [by_opusdec, by_ffmpeg])
@pytest.mark.parametrize("flags", [[], ["--low-delay", "--cbr"]])
def test_other_players_hear_the_mix_in_time(play, flags):
    scene = plane_wave(dull(30011), 90, 0) + plane_wave(dull(30011, 2), 180, 40)
    encode(scene, "--bitrate", 320, "--mix-bitrate", 160, *flags)
    assert miss_db(play(), mix_of(scene)) < -20
    assert miss_db(decode(path="in.opus"), scene) < -15


# In version 2 some end within the lag of their last packet's end, and some do not.
@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("frames", [0, 1, 480, 481, 1319, 1320, 1321, 5160])
def test_both_have_the_length_and_the_end_of_the_input(frames, version):
    scene = plane_wave(tone(frames, 440))
    encode(scene, "--format-version", version)
    assert len(by_opusdec()) == info("in.opus")["links"][0]["input_frames"] == frames
    found = decode(path="in.opus")
    assert len(found) == frames and info("in.opus")["lost_packets"] == 0
    assert frames < 1000 or miss_db(found[-400:], scene[-400:]) < -20
    assert not bearing("validate", "in.opus").warnings


def test_the_head_locked_pair_is_in_the_mix_and_stays_out_of_the_scene():
    scene = plane_wave(dull(RATE), -90, 0) / 10
    voice = np.outer(tone(RATE, 700), [1, 0])
    encode(np.hstack([scene, voice]))
    assert miss_db(by_opusdec(), mix_of(scene) + voice) < -25
    found = decode(path="in.opus")
    assert miss_db(found[:, :4], scene) < -12 and miss_db(found[:, 4:], voice) < -25


def test_an_array_gives_a_steady_mix():
    encode(tetrahedral(tone(RATE, 500)), "--array", "tetra")
    levels = np.array([[level_db(side) for side in part.T] for part in np.split(by_opusdec(), 20)])
    assert np.ptp(levels[2:-1], axis=0).max() < 0.5
    assert np.mean(levels[:, 0] - levels[:, 1]) > 10


def test_a_low_rate_does_not_narrow_the_image():
    encode(plane_wave(tone(RATE), 90, 0), "--bitrate", 24)
    left, right = (spectrum(side).max() for side in by_opusdec().T)
    assert left > 30 * right


def test_the_track_gain_brings_the_mix_to_the_standard_loudness():
    encode(plane_wave(noise(3 * RATE)), "--tag", "TITLE=A take")
    tags = {tag["name"]: tag["value"] for tag in info("in.opus")["tags"]}
    log = ffmpeg("-v", "info", "-i", "in.opus", "-af", "ebur128", "-f", "null", "-").stderr
    lufs = float(re.findall(rb"I: +(\S+) LUFS", log)[-1])
    assert lufs + int(tags["R128_TRACK_GAIN"]) / 256 == pytest.approx(-23, abs=0.7)
    assert tags["TITLE"] == "A take"
    assert subprocess.run(["opusinfo", "in.opus"], capture_output=True).returncode == 0

    piped = bearing("encode", "in.wav", "-", "--stereo", "on").stdout
    assert b"R128" not in piped
    assert degrees_from(load_piped(piped)) < 5


def load_piped(stream):
    bearing("decode", "-", "out.wav", "--to", "ambix:1", stdin=stream)
    return load("out.wav")


@pytest.mark.parametrize("version", [2, 3])
def test_seeking_chains_and_loss_keep_the_time(version):
    scene = plane_wave(dull(3 * RATE + 1320))
    encode(scene, "--format-version", version)
    whole = decode(path="in.opus")
    assert miss_db(decode("--start", 2.5, path="in.opus"), whole[120000:]) < -40

    data = Path("in.opus").read_bytes()
    assert miss_db(load_piped(data + data), np.vstack([whole, whole])) < -100
    pages = ogg_pages(data)
    damaged = load_piped(b"".join(pages[:3] + pages[4:]))
    assert len(damaged) == len(whole) and miss_db(damaged[-24000:], whole[-24000:]) < -40


def test_a_file_that_was_encoded_again_is_told_so():
    encode(plane_wave(noise(9600)))
    ffmpeg("-i", "in.opus", "-c:a", "libopus", "again.opus")
    message = refusal("decode", "again.opus", "out.wav")
    assert "again.opus" in message and "re-encoded" in message
