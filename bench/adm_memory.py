#!/usr/bin/python3
"""Prints the peak memory of `bearing encode` for ADM files of 128 tracks and several lengths.

Ten tracks are a bed, and 118 are objects with a new position each --block-s. The samples are a hole
in a sparse file, but for a second of noise in each minute, so two hours take little of the disk
beyond their XML. Needs NumPy and GNU time.
"""

import argparse
import struct
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

RATE, TRACKS, SAMPLE_BYTES = 48000, 128, 2
FRAME_BYTES = TRACKS * SAMPLE_BYTES
BED = [0x10001, 0x10002, 0x10003, 0x10004, 0x1000A, 0x1000B, 0x1001C, 0x1001D, 0x10013, 0x10014]
OBJECTS = range(0x31001, 0x31001 + TRACKS - len(BED))
IN_TABLE = b"\xff" * 4


def clock(seconds: float) -> str:
    return f"{seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:08.5f}"


def xml(seconds: int, block_s: float) -> Iterator[str]:
    times = [f'rtime="{clock(index * block_s)}" duration="{clock(block_s)}"'
             for index in range(round(seconds / block_s))]
    yield "<audioFormatExtended>"
    for digits in OBJECTS:
        yield f'<audioChannelFormat audioChannelFormatID="AC_{digits:08x}">'
        yield "".join(
            f'<audioBlockFormat audioBlockFormatID="AB_{digits:08x}_{index:08x}" {when}>'
            f'<position coordinate="azimuth">{(7 * digits + index) % 360 - 180}</position>'
            f'<position coordinate="elevation">{digits % 60}</position></audioBlockFormat>\n'
            for index, when in enumerate(times))
        yield "</audioChannelFormat>"
    yield "</audioFormatExtended>"


def header(data_bytes: int, xml_bytes: int) -> bytes:
    rows = b"".join(struct.pack("<H12s14s11sx", track, b"ATU_%08x" % track, b"AT_%08x_01" % digits,
                                b"AP_%08x" % digits)
                    for track, digits in enumerate([*BED, *OBJECTS], 1))
    chunks = {b"ds64": struct.pack("<3QI4sQ", 0, data_bytes, 0, 1, b"axml", xml_bytes),
              b"fmt ": struct.pack("<HHIIHH", 1, TRACKS, RATE, RATE * FRAME_BYTES, FRAME_BYTES, 16),
              b"chna": struct.pack("<HH", TRACKS, TRACKS) + rows}
    body = b"".join(name + struct.pack("<I", len(part)) + part for name, part in chunks.items())
    return b"BW64" + IN_TABLE + b"WAVE" + body + b"data" + IN_TABLE


def write_film(path: Path, seconds: int, block_s: float) -> int:
    """Gives the size of the XML."""
    noise = np.random.default_rng(1).integers(-300, 300, RATE * TRACKS, "<i2").tobytes()
    start, data_bytes = len(header(0, 0)), seconds * RATE * FRAME_BYTES
    with path.open("wb") as file:
        for second in range(0, seconds, 60):
            file.seek(start + second * RATE * FRAME_BYTES)
            file.write(noise)
        file.seek(start + data_bytes)
        file.write(b"axml" + IN_TABLE)
        xml_bytes = sum(file.write(part.encode()) for part in xml(seconds, block_s))
        file.seek(0)
        file.write(header(data_bytes, xml_bytes))
    return xml_bytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", nargs="*", type=int, default=[1, 120])
    parser.add_argument("--block-s", type=float, default=0.25)
    parser.add_argument("--bearing", type=Path, default=Path("build/bearing"))
    args = parser.parse_args()
    for minutes in args.minutes:
        with tempfile.TemporaryDirectory() as folder:
            film, report = Path(folder, "film.wav"), Path(folder, "time")
            xml_bytes = write_film(film, 60 * minutes, args.block_s)
            subprocess.run(["time", "-f", "%M %U", "-o", report, args.bearing, "encode", film,
                            film.with_suffix(".brg"), "--quiet"], check=True)
            peak_kib, user_s = map(float, report.read_text().split())
        print(f"{minutes} min, {xml_bytes / 1e6:.0f} MB of XML: {peak_kib / 1024:.1f} MiB at the "
              f"peak, {user_s:.0f} s of user time", flush=True)


if __name__ == "__main__":
    main()
