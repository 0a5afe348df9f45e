#!/usr/bin/python3
"""Times whole runs of bearing beside ffmpeg's Opus Ambisonics, files and start-up included."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FFMPEG = ["ffmpeg", "-nostdin", "-v", "error", "-y"]
SECONDS = 60
LONGER = 10

Command = list[str | Path]


@dataclass
class Cost:
    cpu_s: float
    clock_s: float
    peak_mb: float


def measure(command: Command, feeder: Command | None = None) -> Cost:
    """Runs a command, perhaps on the output of another, whose cost does not count."""
    source = subprocess.Popen(feeder, stdout=subprocess.PIPE) if feeder else None
    with tempfile.NamedTemporaryFile("r") as peak_kb:
        # A child's peak starts at its parent's size, so the parent must be a small program.
        timed: Command = ["time", "--format=%M", "--output", peak_kb.name, *command]
        start = time.perf_counter()
        process = subprocess.Popen(
            timed, stdin=source.stdout if source else None, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        clock_s = time.perf_counter() - start
        if status != 0 or (source and source.wait() != 0):
            sys.exit("failed: " + " ".join(map(str, command)))
        return Cost(usage.ru_utime + usage.ru_stime, clock_s, int(peak_kb.read()) / 1024)


def best_of(rounds: int, commands: dict[str, Command]) -> dict[str, Cost]:
    """Takes the commands in turn, so that a slow spell of the machine hits them all."""
    costs: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            Path(command[-1]).unlink(missing_ok=True)  # freeing the old output is not its work
            costs[name].append(measure(command))
    return {
        name: Cost(min(run.cpu_s for run in runs), min(run.clock_s for run in runs),
                   max(run.peak_mb for run in runs))
        for name, runs in costs.items()
    }


def looped(recording: Path, seconds: int, output: str | Path) -> Command:
    return [*FFMPEG, "-guess_layout_max", "0", "-stream_loop", "-1", "-i", recording,
            "-t", str(seconds), "-ar", "48000", "-c:a", "pcm_f32le", "-f", "wav", output]


def compare_with_peer(bearing: Path, wav: Path, rounds: int) -> None:
    brg, threaded, equal, opus, out = (wav.with_name(name) for name in
                                       ("1.brg", "2.brg", "256.brg", "peer.opus", "out.wav"))
    encode: Command = [bearing, "encode", "--quiet", "--bitrate", "64", wav]
    decode: Command = [bearing, "decode", "--quiet", brg]
    costs = best_of(rounds, {
        "ffmpeg encode": [*FFMPEG, "-i", wav, "-c:a", "libopus", "-mapping_family", "2",
                          "-b:a", "256k", opus],
        "encode": [*encode, "--threads", "1", brg],
        "encode, 2 threads": [*encode, "--threads", "2", threaded],
        "encode at 256 kb/s": [bearing, "encode", "--quiet", "--bitrate", "256", wav, equal],
        "ffmpeg decode": [*FFMPEG, "-i", opus, "-c:a", "pcm_f32le", out],
        "ffmpeg decode, libopus": [*FFMPEG, "-c:a", "libopus", "-i", opus,
                                   "-c:a", "pcm_f32le", out],
        "decode to ambix:3": [*decode, "--to", "ambix:3", out],
        "decode to binaural": [*decode, "--to", "binaural", out],
        "decode at 256 kb/s": [bearing, "decode", "--quiet", equal, "--to", "ambix:3", out],
    })
    if brg.read_bytes() != threaded.read_bytes():
        sys.exit("two threads made another file than one")

    print(f"{f'{SECONDS} s of third order':26}{'CPU s':>8}{'clock s':>9}{'peak MB':>9}")
    for name, cost in costs.items():
        print(f"{name:26}{cost.cpu_s:8.3f}{cost.clock_s:9.3f}{cost.peak_mb:9.1f}")

    peer_decode_s = min(costs["ffmpeg decode"].cpu_s, costs["ffmpeg decode, libopus"].cpu_s)
    print("\nTimes as fast")
    for name, ratio in {
        "encode, against ffmpeg": costs["ffmpeg encode"].cpu_s / costs["encode"].cpu_s,
        "ambix:3, against ffmpeg": peer_decode_s / costs["decode to ambix:3"].cpu_s,
        "binaural, against ffmpeg": peer_decode_s / costs["decode to binaural"].cpu_s,
        "encode at equal rates": costs["ffmpeg encode"].cpu_s / costs["encode at 256 kb/s"].cpu_s,
        "ambix:3 at equal rates": peer_decode_s / costs["decode at 256 kb/s"].cpu_s,
        "2 threads, by the clock": costs["encode"].clock_s / costs["encode, 2 threads"].clock_s,
    }.items():
        print(f"{name:26}{ratio:8.2f}")


def compare_starts(bearing: Path, minute: Path, rounds: int) -> None:
    """Runs so short that loading and set-up are most of them. The peer's file is stereo."""
    wav, brg, opus, out = (minute.with_name(name) for name in
                           ("second.wav", "second.brg", "second.opus", "out.wav"))
    measure(looped(minute, 1, wav))
    measure([bearing, "encode", "--quiet", "--bitrate", "64", wav, brg])
    measure([*FFMPEG, "-i", wav, "-af", "pan=stereo|c0=c0|c1=c1", "-c:a", "libopus", opus])

    def cpu_ms(command: Command) -> float:
        out.unlink(missing_ok=True)
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit("failed: " + " ".join(map(str, command)))
        return 1000 * float(usage.ru_utime + usage.ru_stime)

    decode: Command = [bearing, "decode", "--quiet", brg, out]
    opusdec: Command = ["opusdec", "--quiet", "--float", opus, out]
    pairs: dict[str, tuple[Command, Command]] = {
        "info, opusinfo": ([bearing, "info", brg], ["opusinfo", opus]),
        "binaural, opusdec": (decode, opusdec),
        "ambix:1, opusdec": ([*decode, "--to", "ambix:1"], opusdec)}
    print(f"\n{'One second':26}{'CPU ms':>8}{'peer':>9}{'ratio':>9}")
    for name, pair in pairs.items():
        runs = [(cpu_ms(pair[0]), cpu_ms(pair[1])) for _ in range(4 * rounds)]
        ours, peer = min(run[0] for run in runs), min(run[1] for run in runs)
        print(f"{name:26}{ours:8.1f}{peer:9.1f}{ours / peer:9.1f}")


def compare_lengths(bearing: Path, wav: Path) -> None:
    brg = wav.with_name("piped.brg")
    print(f"\n{'Through pipes':26}{'CPU s':>8}{'':9}{'peak MB':>9}")
    for seconds in (SECONDS, LONGER * SECONDS):
        encode = measure([bearing, "encode", "--quiet", "--bitrate", "64", "-", brg],
                         looped(wav, seconds, "-"))
        decode = measure([bearing, "decode", "--quiet", "--to", "ambix:3", brg, "-"])
        for name, cost in (("encode", encode), ("decode", decode)):
            print(f"{f'{name} {seconds} s':26}{cost.cpu_s:8.3f}{'':9}{cost.peak_mb:9.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", nargs="?", type=Path,
                        help="third-order AmbiX, looped or cut to a minute; by default the demo")
    parser.add_argument("--bearing", type=Path, default=ROOT / "build" / "bearing")
    parser.add_argument("--rounds", type=int, default=5, help="of which the fastest counts")
    parser.add_argument("--long", action="store_true", help="also try ten times the length")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        recording = options.recording or Path(folder, "demo.wav")
        if not options.recording:
            measure([options.bearing, "simulate", "--quiet", ROOT / "docs/examples/demo.json",
                     recording])
        wav = Path(folder, "minute.wav")
        measure(looped(recording, SECONDS, wav))
        compare_with_peer(options.bearing, wav, options.rounds)
        compare_starts(options.bearing, wav, options.rounds)
        if options.long:
            compare_lengths(options.bearing, wav)


if __name__ == "__main__":
    main()
