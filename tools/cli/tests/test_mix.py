"""What the stereo mix is made of, what it costs, and that it leaves the scene alone."""

from pathlib import Path

import numpy as np
import pytest
from plain_opus import by_opusdec, dull, miss_db, mix_of, packets_of
from support import (RATE, bearing, decode, info, level_db, load, noise, plane_wave, refusal, save,
                     tone)
from videos import lag

FRAMES = 20_011
SCENE = plane_wave(dull(FRAMES), 90, 0) + plane_wave(dull(FRAMES, 2), -150, 40)
MASTER = np.c_[dull(FRAMES, 3), dull(FRAMES, 4)]


def chords(frames, rate, *notes_hz):
    """A channel for each note. It is the same sound at any sample rate."""
    return np.array([tone(frames, hz, rate) + tone(frames, 2.37 * hz, rate) for hz in notes_hz]).T


@pytest.mark.parametrize("with_mix, without", [
    ([], []),
    (["--bitrate", 128, "--mix-bitrate", 48], ["--bitrate", 80]),
    (["--bitrate", 128], ["--bitrate", 80]),
    (["--mix", "binaural", "--quality", 4], ["--quality", 4]),
    (["--mix", "master.wav", "--low-delay", "--cbr"], ["--low-delay", "--cbr"]),
])
@pytest.mark.parametrize("channels", [4, 18])
def test_a_file_with_a_mix_holds_the_very_scene_of_one_without(channels, with_mix, without):
    save("in.wav", np.pad(SCENE, ((0, 0), (0, channels - 4))) + noise(FRAMES, channels) / 10)
    save("master.wav", MASTER)
    bearing("encode", "in.wav", "in.opus", *with_mix)
    bearing("encode", "in.wav", "in.brg", *without)
    assert level_db(by_opusdec()) > -30
    assert np.array_equal(decode(path="in.opus", to="ambix:3"), decode(to="ambix:3"))


def mix_bytes(packet):
    """All but the padding, its length and the count of frames (RFC 6716 section 3.2.5)."""
    last = 2 + len(packet[2:]) - len(packet[2:].lstrip(b"\xff"))
    return len(packet) - 254 * (last - 2) - packet[last] - last


@pytest.mark.parametrize("flags, mix_kbps, whole_kbps", [
    (["--bitrate", 128], 48, 128), (["--bitrate", 128, "--mix-bitrate", 80], 80, 128),
    ([], 64, 96 + 64), (["--mix-bitrate", 32], 32, 96 + 32),
])
def test_the_mix_has_its_rate_and_the_file_keeps_its_own(flags, mix_kbps, whole_kbps):
    bearing("encode", save("in.wav", noise(5 * RATE, 4)), "in.opus", *flags)
    found_kbps = np.mean([mix_bytes(packet) for packet in packets_of("in.opus")[2:]]) * 8 / 40
    assert found_kbps == pytest.approx(mix_kbps, rel=0.01)
    assert found_kbps >= 48 or "--mix-bitrate" in flags
    assert info("in.opus")["kbps"] == pytest.approx(whole_kbps, rel=0.03)


@pytest.mark.parametrize("mix", ["cardioids", "binaural", "master.wav"])
@pytest.mark.parametrize("rate, flags", [
    (48000, []), (48000, ["--low-delay"]), (44100, []), (48000, ["--format-version", 2]),
    (44100, ["--format-version", 2, "--low-delay"]),
])
def test_the_mix_starts_and_ends_on_the_samples_of_the_scene(mix, rate, flags):
    bearing("encode", save("in.wav", SCENE, rate=rate), "in.opus", "--mix-bitrate", 256, *flags,
            "--mix", save(mix, mix_of(SCENE)[:, ::-1], rate=rate) if "." in mix else mix)
    bearing("render", "in.wav", "out.wav", "--method", "linear", "--rate", RATE,
            "--to", "binaural" if mix == "binaural" else "ambix:1")
    wanted = load("out.wav") if mix == "binaural" else mix_of(load("out.wav"))
    wanted = wanted[:, ::-1] if "." in mix else wanted
    found, scene = by_opusdec(), decode("--rate", RATE, path="in.opus")

    assert len(found) == len(scene) == len(wanted)
    assert lag(found[:, 0], wanted[:, 0]) == 0
    assert mix == "binaural" or lag(found.sum(1), scene[:, 0]) == 0
    for part in slice(None), slice(240), slice(-240, None):
        # At low delay the head has shorter filters than those of `render`.
        assert miss_db(found[part], wanted[part]) < (-15 if mix == "binaural" else -20)


def test_head_locked_sound_is_as_good_with_a_mix():
    locked = chords(FRAMES, RATE, 700, 310) + MASTER / 4
    save("in.wav", np.hstack([SCENE, locked]))
    for name in "in.opus", "in.brg":
        bearing("encode", "in.wav", name)
    with_mix, without = (miss_db(decode(path=name)[:, 4:], locked)
                         for name in ("in.opus", "in.brg"))
    assert with_mix == without < -20


@pytest.mark.parametrize("rate, notes_hz", [(44100, [500, 810]), (96000, [500])])
def test_a_master_may_have_another_rate_and_be_mono(rate, notes_hz):
    save("master.wav", chords(rate // 2, rate, *notes_hz), rate=rate)
    save("in.wav", plane_wave(noise(RATE // 2)))
    assert not bearing("encode", "in.wav", "in.brg", "--mix", "master.wav").warnings
    assert miss_db(by_opusdec("in.brg"), chords(RATE // 2, RATE, *notes_hz) * [1, 1]) < -25


@pytest.mark.parametrize("more, words", [(4800, "0.100 s longer than in.wav, so its end is cut"),
                                         (-4800, "0.100 s shorter than in.wav, so silence")])
def test_a_master_of_nearly_the_length_is_made_to_fit(more, words):
    master = chords(FRAMES + more, RATE, 500, 810)
    done = bearing("encode", save("in.wav", SCENE), "in.opus", "--mix", save("m.wav", master))
    assert len(done.warnings) == 1 and f"m.wav: it is {words}" in done.warnings[0]
    assert miss_db(by_opusdec(), np.pad(master, ((0, 4800), (0, 0)))[:FRAMES]) < -25


@pytest.mark.parametrize("words, status, cause", [
    ("in.wav a.opus --mix long.wav", 1, "long.wav: it lasts 1.50 s, and in.wav 0.42 s"),
    ("- a.opus --mix long.wav --quiet", 1, "long.wav: it lasts 1.50 s"),
    ("in.wav a.opus --mix in.wav", 1, "in.wav: it has 4 channels"),
    ("in.wav a.opus --mix cardioid", 1, "cardioid: not found"),
    ("in.wav a.opus --mix binaural --stereo off", 2, "--stereo off"),
    ("in.wav a.brg --mix binaural --format-version 1", 1, "no stereo mix"),
    ("in.wav a.opus --bitrate 64 --mix-bitrate 64", 1, "beside the 64 of the mix"),
    ("in.wav a.opus --mix-bitrate 5", 2, "--mix-bitrate"),
    (". coded/ --mix long.wav", 2, "one recording"),
])
def test_a_mix_that_cannot_be_made_is_refused_by_name(words, status, cause):
    save("long.wav", noise(72_000, 2))
    recording = Path(save("in.wav", SCENE)).read_bytes()
    assert cause in refusal("encode", *words.split(), status=status, stdin=recording)
