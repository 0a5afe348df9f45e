"""Runs the program as a user would, on WAV files that are built and read without its code."""

import json
import os
import resource
import struct
import subprocess
from pathlib import Path

import numpy as np

PROGRAM = os.path.abspath(os.environ["BEARING"])
RATE = 48000
PLAIN_GUID = bytes.fromhex("000000001000800000aa00389b71")
B_FORMAT_GUID = bytes.fromhex("00002107d3118644c8c1ca000000")


def bearing(*words, status=0, stdin=b"", **more):
    """The finished process, with the lines of its standard error in `messages`."""
    done = subprocess.run(
        [PROGRAM, *map(str, words)], input=stdin, capture_output=True, timeout=120, **more
    )
    done.messages = done.stderr.decode().splitlines()
    done.warnings = [line for line in done.messages if line.startswith("bearing: warning: ")]
    assert done.returncode == status, done.messages
    return done


def refusal(*words, status=1, **more):
    """The one line with which a command fails, having left the folder as it was."""
    before = sorted(Path().rglob("*"))
    done = bearing(*words, status=status, **more)
    assert sorted(Path().rglob("*")) == before
    assert len(done.messages) == 1 and not done.stdout, done.messages
    return done.messages[0]


def capped(**limits):
    """Arguments that run a process under limits such as AS=bytes and CPU=seconds."""

    def apply():
        for name, value in limits.items():
            resource.setrlimit(getattr(resource, "RLIMIT_" + name), (value, value))

    if "BEARING_SANITIZED" in os.environ:  # which takes terabytes of addresses, and its time
        limits = {name: limits[name] for name in limits.keys() - {"AS", "CPU"}}
    return {"preexec_fn": apply}


def ffmpeg(*words):
    command = ["ffmpeg", "-nostdin", "-y", "-v", "warning", *map(str, words)]
    return subprocess.run(command, capture_output=True, check=True)


def info(path):
    return json.loads(bearing("info", path, "--json").stdout)


def chunk(name, body, size=None):
    stated = len(body) if size is None else size
    return name + struct.pack("<I", stated) + body + bytes(len(body) % 2)


def ixml(*names, more=""):
    tracks = [
        f"<TRACK><CHANNEL_INDEX>{i + 3}</CHANNEL_INDEX><INTERLEAVE_INDEX>{i + 1}</INTERLEAVE_INDEX>"
        f"<NAME>{name}</NAME></TRACK>"
        for i, name in enumerate(names)
    ]
    text = f"<BWFXML>{more}<TRACK_LIST>{''.join(reversed(tracks))}</TRACK_LIST></BWFXML>"
    return chunk(b"iXML", text.encode())


def bext(description="", originator="", start=0):
    texts = (description.encode(), originator.encode(), b"ref", b"2025-04-19", b"05:42:10")
    return chunk(b"bext", struct.pack("<256s32s32s10s8sQH254x", *texts, start, 1))


def wav(
    samples, rate=RATE, bits=32, mask=0, guid=PLAIN_GUID, data_size=None, before=b"", after=b""
):
    """An extensible WAV file: float at 32 bits, else integer."""
    channels = samples.shape[1]
    if bits == 32:
        data = samples.astype("<f4").tobytes()
    else:
        words = np.round(samples * 2 ** (bits - 1)).astype("<i4", order="C")
        data = words.view(np.uint8).reshape(-1, 4)[:, : bits // 8].tobytes()
    frame = channels * bits // 8
    code = 3 if bits == 32 else 1
    fields = (0xFFFE, channels, rate, rate * frame, frame, bits, 22, bits, mask, code)
    form = chunk(b"fmt ", struct.pack("<HHIIHHHHIH", *fields) + guid)
    return chunk(b"RIFF", b"WAVE" + form + before + chunk(b"data", data, data_size) + after)


def save(path, samples, **form):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(wav(samples, **form))
    return path


def parse_wav(data):
    """The samples of a WAV file that ends with them, and its rate."""
    form = data.index(b"fmt ") + 8
    channels, rate, _, _, bits = struct.unpack_from("<HIIHH", data, form + 2)
    body = data[data.index(b"data") + 8:]
    samples = np.frombuffer(body, "<f4") if bits == 32 else np.frombuffer(body, "<i2") / 32768
    return samples.astype(float).reshape(-1, channels), rate


def load(path):
    return parse_wav(Path(path).read_bytes())[0]


def encode(samples, *flags, **form):
    """Makes in.wav and in.brg."""
    return bearing("encode", save("in.wav", samples, **form), "in.brg", *flags)


def decode(*flags, path="in.brg", to="ambix:1"):
    bearing("decode", path, "out.wav", "--to", to, *flags)
    return load("out.wav")


def as_read(*words, to="ambix:1"):
    """The scene that the program takes a recording for, and the finished process."""
    done = bearing("render", *words, "read.wav", "--method", "linear", "--to", to)
    return load("read.wav"), done


def is_scene(read, ambix, error_db=-90):
    """Whether as_read() gave this first-order scene. Rendering removes what is above 20 kHz."""
    expected = as_read(save("expected.wav", ambix), "--input", "ambix")[0]
    if read.shape != expected.shape:
        return False
    return level_db(read - expected) < level_db(expected) + error_db


def noise(frames, channels=None, seed=1):
    """White, at -20 dBFS."""
    shape = (frames, channels) if channels else frames
    return 0.1 * np.random.default_rng(seed).standard_normal(shape)


def tone(frames, hz=1000, rate=RATE, peak=0.14):
    return peak * np.sin(2 * np.pi * hz * np.arange(frames) / rate)


def unit_vector(azimuth_deg, elevation_deg):
    azimuth, elevation = np.radians([azimuth_deg, elevation_deg])
    across = np.cos(elevation)
    return np.array([across * np.cos(azimuth), across * np.sin(azimuth), np.sin(elevation)])


def plane_wave(signal, azimuth_deg=60, elevation_deg=20):
    """First-order AmbiX."""
    x, y, z = unit_vector(azimuth_deg, elevation_deg)
    return np.outer(signal, [1, y, z, x])


def tetrahedral(signal):
    """Coincident cardioids, FLU FRD BLD BRU."""
    aims = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 3**0.5
    scene = plane_wave(signal)
    return 0.5 * scene[:, :1] + 0.5 * scene[:, [3, 1, 2]] @ aims.T


def as_fuma(ambix):
    return ambix[:, [0, 3, 1, 2]] * [0.5**0.5, 1, 1, 1]


def as_n3d(ambix):
    return ambix * [1, 3**0.5, 3**0.5, 3**0.5]


def degrees_from(ambix, azimuth_deg=60, elevation_deg=20):
    """How far the intensity vector points from that direction."""
    flow = ambix[:, 0] @ ambix[:, [3, 1, 2]]
    cosine = flow @ unit_vector(azimuth_deg, elevation_deg) / np.linalg.norm(flow)
    return np.degrees(np.arccos(min(cosine, 1)))


def level_db(samples):
    return 10 * np.log10(np.mean(np.square(samples)) + 1e-30)


def spectrum(signal):
    return np.abs(np.fft.rfft(signal * np.hanning(len(signal))))


def ogg_pages(data):
    pages = []
    while data:
        size = 27 + data[26] + sum(data[27:27 + data[26]])
        pages.append(data[:size])
        data = data[size:]
    return pages
