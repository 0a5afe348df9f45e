"""Makes and examines videos with ffmpeg, and reads and edits MP4 boxes without the program."""

import json
import struct
import subprocess
from pathlib import Path

import numpy as np
from support import ffmpeg

H264 = ["-c:v", "libx264", "-preset", "veryfast", "-g", 10, "-pix_fmt", "yuv420p"]  # with B-frames
VP9 = ["-c:v", "libvpx-vp9", "-deadline", "realtime", "-g", 10, "-pix_fmt", "yuv420p"]
FIELD_BYTES = {b"stsd": 8, b"avc1": 78, b"vp09": 78, b"mp4a": 28, b"Opus": 28, b"sowt": 28}
ENTRIES = [b"mdia", b"minf", b"stbl", b"stsd"]


def picture(seconds=1):
    return ["-f", "lavfi", "-i", f"testsrc=size=64x32:rate=25:duration={seconds}"]


def probe(path, *words):
    command = ["ffprobe", "-v", "error", "-of", "json", *words, path]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def frames_of(path):
    """The time and the checksum of each frame that a player shows."""
    lines = ffmpeg("-copyts", "-i", path, "-map", "0:v", "-f", "framecrc", "-").stdout.splitlines()
    fields = [line.split(b",") for line in lines if not line.startswith(b"#")]
    return [(int(row[2]), row[5]) for row in fields]


def heard_by_ffmpeg(path, channels):
    data = ffmpeg("-i", path, "-map", "0:a", "-f", "f32le", "-").stdout
    return np.frombuffer(data, "<f4").astype(float).reshape(-1, channels)


def lag(late, early):
    size = len(late) + len(early)
    match = np.fft.irfft(np.fft.rfft(late, size) * np.conj(np.fft.rfft(early, size)), size)
    return (int(np.argmax(match)) + len(early)) % size - len(early)


def box(kind, body):
    return struct.pack(">I", 8 + len(body)) + kind + body


def boxes(data):
    found = []
    while len(data) >= 8:
        size = int.from_bytes(data[:4], "big")
        found.append((data[4:8], data[8:size]))
        data = data[size:]
    return found


def change(data, path, how):
    """Applies `how` to the body of a box. A step of the path is a type, or a type and an index."""
    if not path:
        return how(data)
    kind, index = path[0] if isinstance(path[0], tuple) else (path[0], 0)
    parts = boxes(data)
    at = [i for i, part in enumerate(parts) if part[0] == kind][index]
    body, fields = parts[at][1], FIELD_BYTES.get(kind, 0) if path[1:] else 0
    parts[at] = (kind, body[:fields] + change(body[fields:], path[1:], how))
    return b"".join(box(*part) for part in parts)


def edit_track(file, track, path, how):
    """For a file whose index comes last, so that no offset changes."""
    Path(file).write_bytes(change(Path(file).read_bytes(), [b"moov", (b"trak", track), *path], how))


def sa3d(channel_map, head_locked=False):
    order = int(len(channel_map) ** 0.5) - 1
    fields = (0, 0x80 * head_locked, order, 0, 0, len(channel_map), *channel_map)
    return box(b"SA3D", struct.pack(f">BBIBBI{len(channel_map)}I", *fields))


def sv3d(projection):
    pose = box(b"prhd", struct.pack(">4I", 0, 30 << 16, 0, 0))
    return box(b"sv3d", box(b"svhd", bytes(4) + b"a camera\0") + box(b"proj", pose + projection))


def edit_list(*edits):
    """Each is milliseconds, and the first frame or -1."""
    rows = b"".join(struct.pack(">IiI", *edit, 1 << 16) for edit in edits)
    return lambda _: struct.pack(">II", 0, len(edits)) + rows
