"""Players that know only Opus, and what they should hear."""

import ctypes
import struct
import subprocess
from pathlib import Path

import numpy as np
from support import RATE, ffmpeg, level_db, load, noise, ogg_pages


def dull(frames, seed=1):
    """Noise that a moderate rate codes closely."""
    return np.convolve(noise(frames, seed=seed), np.hanning(33) / 6, "same")


def mix_of(ambix):
    return 0.625 * ambix[:, :2] @ [[1, 1], [1, -1]]


def miss_db(found, wanted):
    assert found.shape == wanted.shape
    return level_db(found - wanted) - level_db(wanted)


def packets_of(name):
    """Of an Ogg file with one link, from its OpusHead on."""
    packets, started = [], b""
    for page in ogg_pages(Path(name).read_bytes()):
        at = 27 + page[26]
        for size in page[27:at]:
            started, at = started + page[at:at + size], at + size
            if size < 255:
                packets.append(started)
                started = b""
    return packets


def ogg_checksum(page):
    value = 0
    for byte in page:
        value ^= byte << 24
        for _ in range(8):
            value = value << 1 ^ (0x104C11DB7 if value >> 31 else 0)
    return value


def save_packets(name, packets):
    """The two headers and packets of 40 ms, with a page for each."""
    with open(name, "wb") as file:
        for number, packet in enumerate(packets):
            flags = 2 if number == 0 else 4 if number == len(packets) - 1 else 0
            front = struct.pack("<4sBBqII", b"OggS", 0, flags, 1920 * max(number - 1, 0), 1, number)
            lacing = b"\xff" * (len(packet) // 255) + bytes([len(packet) % 255])
            back = bytes([len(lacing)]) + lacing + packet
            file.write(front + struct.pack("<I", ogg_checksum(front + bytes(4) + back)) + back)


def by_opusdec(name="in.opus"):
    subprocess.run(["opusdec", "--quiet", "--float", "--rate", str(RATE), name, "plain.wav"],
                   check=True)
    return load("plain.wav")


def by_ffmpeg(name="in.opus", decoder="opus"):
    done = ffmpeg("-c:a", decoder, "-i", name, "-f", "f32le", "-")
    assert not done.stderr
    return np.frombuffer(done.stdout, "<f4").reshape(-1, 2)


def by_libopus_in_ffmpeg(name="in.opus"):
    return by_ffmpeg(name, "libopus")


def by_opus_decode(name="in.opus"):
    """As a player that takes every packet for plain stereo, whatever the header says."""
    opus = ctypes.CDLL("libopus.so.0")
    state = ctypes.create_string_buffer(opus.opus_decoder_get_size(2))
    assert opus.opus_decoder_init(state, RATE, 2) == 0
    head, _, *packets = packets_of(name)
    blocks = []
    for packet in packets:
        block = np.empty((5760, 2), np.float32)
        frames = opus.opus_decode_float(state, packet, len(packet), block.ctypes, len(block), 0)
        assert frames > 0
        blocks.append(block[:frames])
    end = int.from_bytes(ogg_pages(Path(name).read_bytes())[-1][6:14], "little")
    return np.vstack(blocks)[int.from_bytes(head[10:12], "little"):end]


PLAYERS = [by_opus_decode, by_opusdec, by_ffmpeg, by_libopus_in_ffmpeg]
