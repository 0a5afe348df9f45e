"""Playback to SDL's file device, live streams, and files that ffmpeg has cut."""

import os
import select
import socket
import struct
import subprocess
from pathlib import Path
from subprocess import PIPE

import numpy as np
import pytest
from support import (PROGRAM, RATE, bearing, decode, degrees_from, encode, ffmpeg, level_db, load,
                     noise, plane_wave, refusal, save, tone, wav)

TO_FILE = os.environ | {"SDL_AUDIODRIVER": "disk", "SDL_DISKAUDIOFILE": "card.raw",
                        "SDL_DISKAUDIODELAY": "1"}


def sounding(samples):
    """Without the silence that the device writes while it waits."""
    return samples[np.any(samples != 0, axis=1)]


def heard(channels):
    return sounding(np.fromfile("card.raw", "<f4").reshape(-1, channels))


def osc(address, *numbers):
    def padded(text):
        return text.encode() + bytes(4 - len(text) % 4)

    types = padded("," + "f" * len(numbers))
    return padded(address) + types + struct.pack(f">{len(numbers)}f", *numbers)


@pytest.mark.parametrize("source", ["in.brg", "-"])
def test_the_sound_card_gets_what_decode_writes(source):
    encode(plane_wave(noise(RATE)))
    flags = ["--yaw", 40, "--gain", -6, "--start", 0.31, "--duration", 0.5]
    bearing("play", source, *flags, stdin=Path("in.brg").read_bytes(), env=TO_FILE)
    assert np.array_equal(heard(2), decode(*flags, to="binaural"))


def test_a_limiter_keeps_loud_sound_from_clipping():
    encode(plane_wave(tone(RATE, peak=0.5)))
    loud = decode("--gain", 10, to="stereo")
    over_db = 20 * np.log10(abs(loud).max())
    done = bearing("play", "in.brg", "--to", "stereo", "--gain", 10, env=TO_FILE)
    assert over_db > 3 and 0.95 < abs(heard(2)).max() < 1 and len(heard(2)) == len(loud)
    assert float(done.warnings[0].split("up to ")[1].split()[0]) == pytest.approx(over_db, abs=0.2)


def test_a_plain_first_order_file_plays_by_cropac():
    save("in.wav", plane_wave(noise(RATE // 2)))
    flags = ["--yaw", 40, "--start", 0.11, "--duration", 0.3]
    bearing("play", "in.wav", *flags, env=TO_FILE)
    bearing("render", "in.wav", "out.wav", "--method", "cropac", *flags)
    assert np.array_equal(heard(2), load("out.wav"))


@pytest.mark.parametrize("source, message, flags, expected", [
    ((0, 0), osc("/bearing/ypr", 90, 0, 0), [], (-90, 0)),
    ((0, 0), osc("/bearing/quaternion", -0.9659, 0, 0.2588, 0), [], (0, -30)),
    ((90, 0), osc("/adm/lis/ypr", 0, 0, 30), [], (90, -30)),
    ((0, 0), osc("/ypr", 90, 0, 0), ["--osc-invert", "yaw,roll", "--yaw", "30"], (60, 0)),
])
def test_a_tracker_moves_the_source(source, message, flags, expected):
    encode(plane_wave(noise(RATE // 4), *source))
    command = [PROGRAM, "play", "-", "--to", "ambix:1", "--osc", "0", *flags]
    with subprocess.Popen(command, stdin=PIPE, stderr=PIPE, env=TO_FILE) as play:
        *_, address, _, port = play.stderr.readline().decode().split()
        assert address == "127.0.0.1"
        with socket.socket(type=socket.SOCK_DGRAM) as tracker:
            tracker.sendto(b"not OSC", (address, int(port)))
            tracker.sendto(message, (address, int(port)))
            tracker.sendto(osc("/battery", 0.5), (address, int(port)))
            tracker.sendto(osc("/compass", 3), (address, int(port)))
        said = play.communicate(Path("in.brg").read_bytes(), timeout=60)[1].decode()
    assert play.returncode == 0
    assert "not OSC" in said and "'/battery' is unknown" in said and "/compass" not in said
    assert degrees_from(heard(4), *expected) < 5


def test_help_and_refusals():
    words = " ".join(bearing("play", "--help").stdout.decode().split())
    assert "in degrees" in words and "positive pitch lifts the nose" in words
    encode(plane_wave(noise(1000)))
    assert "--osc" in refusal("play", "in.brg", "--osc-recentre", status=2)
    assert "12 channels" in refusal("play", "in.brg", "--to", "7.1.4", env=TO_FILE)
    assert "--outputs names 3" in refusal("play", "in.brg", "--outputs", "1-3", env=TO_FILE)
    assert "sound card" in refusal("play", "in.brg", env=os.environ | {"SDL_AUDIODRIVER": "none"})


def test_a_live_encoder_holds_back_no_packet():
    command = [PROGRAM, "encode", "-", "-", "--quiet"]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE) as encoder:
        encoder.stdin.write(wav(plane_wave(noise(3 * 1920)), data_size=0xFFFFFFFF))
        encoder.stdin.flush()
        data = b""
        last_page = b"OggS\0\0" + (3 * 1920).to_bytes(8, "little")  # up to its granule position
        while last_page not in data:  # the input is still open
            assert select.select([encoder.stdout], [], [], 30)[0]
            data += os.read(encoder.stdout.fileno(), 65536)
        encoder.communicate()


@pytest.mark.parametrize("where", ["input", "output"])
def test_a_cut_by_ffmpeg_is_the_end_of_the_whole(where):
    encode(plane_wave(noise(4 * RATE)))
    seek, source = ["-ss", 1.3], ["-i", "in.brg"]
    ffmpeg(*(seek + source if where == "input" else source + seek), "-c", "copy", "cut.ogg")
    assert not bearing("decode", "cut.ogg", "out.wav").warnings
    whole, cut = decode(), decode(path="cut.ogg")
    assert len(cut) == pytest.approx(2.7 * RATE, abs=0.08 * RATE)
    assert level_db(cut[-RATE:] - whole[-RATE:]) < level_db(whole) - 60
    assert level_db(cut[RATE // 10:RATE // 2, 0]) == pytest.approx(level_db(whole[:, 0]), abs=3)
