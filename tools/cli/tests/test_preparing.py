"""Trim, fades, rotation, high-pass, gain and loudness in `encode`."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from adm import axml, block, channel, chna, polar
from support import (
    RATE, bearing, bext, decode, degrees_from, encode, ffmpeg, info, level_db, noise, plane_wave,
    refusal, save, spectrum, tetrahedral, tone, wav,
)
from videos import H264, frames_of, heard_by_ffmpeg, lag, picture, probe

SOUND = noise(RATE // 2)


def lufs_by_ffmpeg(path):
    done = ffmpeg("-v", "info", "-i", path, "-af", "ebur128", "-f", "null", "-")
    return float(re.findall(r"I: +(\S+) LUFS", done.stderr.decode())[-1])


@pytest.mark.parametrize("rate", [44100, 48000])
def test_a_trim_gives_the_file_of_a_take_that_was_cut_before(rate):
    scene, master = plane_wave(SOUND), noise(len(SOUND), 2, seed=2)
    first, last = round(0.123 * rate), round(0.123 * rate) + round(0.2 * rate)
    save("whole.wav", scene, rate=rate, before=bext(start=1000))
    save("cut.wav", scene[first:last], rate=rate, before=bext(start=1000 + first))
    save("whole mix.wav", master, rate=rate)
    save("cut mix.wav", master[first:last], rate=rate)
    trimmed = bearing("encode", "whole.wav", "-", "--mix", "whole mix.wav", "--start", 0.123,
                      "--duration", 0.2)
    assert not trimmed.warnings
    assert trimmed.stdout == bearing("encode", "cut.wav", "-", "--mix", "cut mix.wav").stdout
    assert b"TIME_REFERENCE=%d" % (1000 + first) in trimmed.stdout


def test_a_trim_ends_with_the_take_and_cannot_start_after_it():
    encode(plane_wave(SOUND), "--start", 0.4, "--duration", 9)
    assert info("in.brg")["duration_s"] == 0.1
    line = refusal("encode", "in.wav", "a.brg", "--start", 0.5, "--quiet")
    assert line == "bearing: in.wav: --start is past its end at 0.500 s"


def test_an_object_that_moves_keeps_its_time_after_a_trim():
    path = channel(0x31001, block(polar(0), start=0, duration=0.2),
                   block(polar(90), start=0.2, duration=0.01),
                   block(polar(90), start=0.21, duration=0.29))
    encode(SOUND[:, None], "--start", 0.3, "--duration", 0.1, after=chna(0x31001) + axml(path))
    assert degrees_from(decode(), 90, 0) < 3


def test_fades_gain_and_high_pass_reach_the_file():
    take = plane_wave(tone(RATE, 1000) + tone(RATE, 100))
    encode(take, "--fade", 0.25, "--gain", -6, "--highpass", 200)
    got = decode()[:, 0]
    assert len(got) == RATE
    full = level_db(tone(RATE)) - 6
    for at, gain_db in (6000, -6), (24000, 0), (42000, -6):
        assert level_db(got[at - 240:at + 240]) == pytest.approx(full + gain_db, abs=0.7)
    assert max(level_db(got[:240]), level_db(got[-240:])) < full - 40
    middle = spectrum(got[12000:36000])
    assert 20 * np.log10(middle[50] / middle[500]) == pytest.approx(-24, abs=2)


@pytest.mark.parametrize("flags, heard", [
    (["--yaw", 60], (0, 20)), (["--yaw", 60, "--pitch", 20], (0, 0)), (["--roll", 180], (-60, -20)),
    (["--yaw", -30, "--roll", 30], (90, -10)), (["--yaw", 150, "--analysis", "music"], (-90, 20)),
])
def test_a_turn_is_that_of_the_listeners_head(flags, heard):
    encode(plane_wave(SOUND), *flags)
    assert degrees_from(decode(), *heard) < 3
    source = b'{"sound": "pink", "azimuth_deg": 60, "elevation_deg": 20}'
    bearing("simulate", "-", "raw.wav", "--to", "array:tetra",
            stdin=b'{"duration_s": 0.5, "sources": [%s]}' % source)
    bearing("encode", "raw.wav", "in.brg", "--array", "tetra", *flags)
    assert degrees_from(decode(), *heard) < 6


def test_a_flat_scene_that_is_tilted_gets_height():
    flat = plane_wave(SOUND, 0, 0)[:, [0, 3, 1]] * [0.5**0.5, 1, 1]
    encode(flat, "--input", "fuma", "--yaw", 40)
    assert info("in.brg")["height_order"] == 0
    encode(flat, "--input", "fuma", "--pitch", 40)
    assert degrees_from(decode(), 0, -40) < 3


def test_the_mix_turns_with_the_scene_and_a_head_locked_pair_does_not():
    pair = np.outer(tone(len(SOUND)), [1, 0])
    bearing("encode", save("in.wav", plane_wave(SOUND, 90, 0)), "a.opus", "--yaw", 180)
    left, right = heard_by_ffmpeg("a.opus", 2).T
    assert level_db(right) > level_db(left) + 20
    encode(np.hstack([plane_wave(SOUND), pair]), "--yaw", 180)
    left, right = decode()[:, 4:].T
    assert level_db(left) > level_db(right) + 20


@pytest.mark.parametrize("level, flags", [
    (1, []), (1e-4, ["--yaw", 120]), (60, ["--mix", "binaural"]), (1, ["--mix", "mix.wav"]),
    (1, ["--array", "tetra", "--highpass", 1500, "--start", 0.2, "--fade", 0.1]),
])
def test_the_mix_gets_the_loudness_and_the_scene_the_same_gain(level, flags):
    sound = level * (tone(RATE, 440) + tone(RATE, 3000))
    save("in.wav", tetrahedral(sound) if "--array" in flags else plane_wave(sound))
    save("mix.wav", 0.1 * np.outer(sound, [1, 0.5]))
    done = bearing("encode", "in.wav", "a.opus", "--loudness", -20, *flags)
    assert lufs_by_ffmpeg("a.opus") == pytest.approx(-20, abs=0.3)
    if "--array" not in flags:
        gain_db = float(re.search(r"the gain is (\S+) dB", done.messages[0])[1])
        scene = decode(path="a.opus")[:, 0]
        assert level_db(scene) == pytest.approx(level_db(sound) + gain_db, abs=0.5)


def test_loudness_from_a_pipe_of_silence_and_with_a_peak():
    data = wav(plane_wave(SOUND))
    Path("in.wav").write_bytes(data)
    piped = bearing("encode", "-", "-", "--loudness", -23, stdin=data)
    assert piped.stdout == bearing("encode", "in.wav", "-", "--loudness", -23).stdout
    assert "peaks at +" in bearing("encode", "in.wav", "a.opus", "--loudness", 0).warnings[0]
    assert "no loudness" in encode(np.zeros((RATE, 4)), "--loudness", -23).warnings[0]
    os.mkfifo("fifo")
    assert "reads it twice" in refusal("encode", "fifo", "a.brg", "--loudness", -23)
    assert "give one" in refusal("encode", "in.wav", "a", "--loudness", -9, "--gain", 1, status=2)


def test_a_float_take_above_full_scale_keeps_its_peaks():
    encode(plane_wave(tone(RATE // 2, peak=8)), "--gain", 6, "--fade", 0.01, "--highpass", 20)
    assert np.abs(decode()[:, 0]).max() == pytest.approx(16, rel=0.1)


def test_a_folder_gets_a_gain_for_each_take_or_the_same_for_all():
    def levels(*flags):
        done = bearing("encode", "takes", "out", "--extension", "opus", "--loudness", -23, *flags)
        return done, [lufs_by_ffmpeg(path) for path in sorted(Path("out").iterdir())]

    for name, peak in ("a", 0.1), ("b", 0.05):
        save(f"takes/{name}.wav", plane_wave(tone(RATE, peak=peak)))
    assert levels()[1] == pytest.approx([-23, -23], abs=0.2)
    assert levels("--same-gain", "--force")[1] == pytest.approx([-20.96, -26.98], abs=0.2)
    assert "0 encoded, 2 already" in levels("--same-gain")[0].messages[-1]
    save("takes/c.wav", plane_wave(tone(RATE, peak=0.05)))
    assert levels("--same-gain")[1] == pytest.approx([-19.99, -26.01, -26.01], abs=0.2)
    assert "needs --loudness" in refusal("encode", "takes", "out", "--same-gain", status=2)


@pytest.mark.parametrize("name, shown_first, timecode", [
    ("a.mp4", 15, "01:00:00:15"), ("a.mkv", 10, "01:00:00:10")])
def test_a_picture_and_its_timecode_follow_a_trim(name, shown_first, timecode):
    sound = noise(2 * RATE)
    ffmpeg(*picture(2), "-i", save("in.wav", plane_wave(sound)), *H264, "-sc_threshold", 0,
           "-c:a", "pcm_s16le", "-timecode", "01:00:00:00", "in.mov")
    assert not bearing("encode", "in.mov", name, "--start", 0.6, "--duration", 0.8).warnings
    whole, cut = [[checksum for _, checksum in frames_of(path)] for path in ("in.mov", name)]
    assert cut[:35 - shown_first] == whole[shown_first:35] and len(cut) < 40 - shown_first
    video = probe(name, "-show_streams", "-select_streams", "v")["streams"][0]
    assert {key.lower(): value for key, value in video["tags"].items()}["timecode"] == timecode

    # The sound at the time of a frame is what it was in the camera's file.
    first_s = float(video["start_time"])
    heard = ffmpeg("-copyts", "-i", name, "-map", "0:a", "-af", "aresample=first_pts=0", "-ac", 1,
                   "-f", "f32le", "-").stdout
    sound_s = lag(sound, np.frombuffer(heard, "<f4")) / RATE + first_s
    assert sound_s == pytest.approx(shown_first / 25, abs=0.002)
