#!/usr/bin/python3
"""Codes loudspeaker mixes with bearing and with plain surround Opus, and rates both.

Each is decoded to the mix's own layout, and rated against the mix by `bearing compare`. Opus is
opusenc, with mapping family 1 up to 7.1, and above that family 255, a stream for each channel.
It is tried at a variable and a constant rate, each brought to within 3 % of the size of bearing's
file, and the better one counts. A second table has the separation: by how much a channel that
sounds alone is above the loudest other one, for the worst channel.

The built-in mixes are made of the simulator's synthetic sounds. Needs ffmpeg, opus-tools and NumPy.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import numpy.typing as npt

Samples = npt.NDArray[np.float64]

RATE = 48000
SECONDS = 8
L, R, C, LFE = range(4)
CHANNELS = {"5.1": 6, "7.1": 8, "7.1.4": 12}
LONE_SOUNDS = ("speech", "piano", "bowed", "drums", "pink")


class Bench:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = program.resolve(), folder

    def run(self, *words: object, stdin: bytes = b"") -> bytes:
        done = subprocess.run(list(map(str, words)), input=stdin, capture_output=True,
                              cwd=self.folder)
        if done.returncode != 0:
            raise SystemExit(done.stderr.decode())
        return done.stdout

    def bearing(self, *words: object, stdin: bytes = b"") -> bytes:
        force = [] if words[0] == "compare" else ["--force"]
        return self.run(self.program, *words, *force, "--quiet", stdin=stdin)

    def ffmpeg(self, *words: object, stdin: bytes = b"") -> bytes:
        return self.run("ffmpeg", "-v", "error", "-y", *words, stdin=stdin)

    def load(self, name: str, channels: int) -> Samples:
        data = self.ffmpeg("-i", name, "-f", "f64le", "-")
        return np.frombuffer(data, "<f8").reshape(-1, channels)

    def save(self, name: str, samples: Samples) -> Path:
        self.ffmpeg("-f", "f64le", "-ar", RATE, "-ac", samples.shape[1], "-i", "-",
                    "-c:a", "pcm_f32le", name, stdin=samples.astype("<f8").tobytes())
        return self.folder / name

    def dry(self, sound: str, seed: int = 1, seconds: int = SECONDS) -> Samples:
        scene = {"duration_s": seconds, "seed": seed, "receiver": "ambix:1",
                 "sources": [{"sound": sound, "level_db": -30}]}
        self.bearing("simulate", "-", "dry.wav", stdin=json.dumps(scene).encode())
        return self.load("dry.wav", 4)[:, 0]

    def mixes(self, channels: int) -> Iterator[tuple[str, Samples]]:
        def at(sound: Samples, gains: dict[int, float]) -> Samples:
            return np.outer(sound, [gains.get(channel, 0) for channel in range(channels)])

        def all_around(sound: str, gain: float) -> Samples:
            return np.column_stack([gain * (one != LFE) * self.dry(sound, seed=2 + one)
                                    for one in range(channels)])

        speech, piano, bowed, drums = map(self.dry, ("speech", "piano", "bowed", "drums"))
        bass = np.convolve(drums, np.hanning(800) / 400, "same")
        score = at(piano, {L: 0.5}) + at(bowed, {R: 0.5})
        yield "film", (at(speech, {C: 1}) + score + reverberation(0.5 * (piano + bowed), channels)
                       + all_around("rain", 0.1) + at(bass, {LFE: 1}))
        yield "band", (at(drums, {L: 0.7, R: 0.7}) + at(piano, {L: 0.9, 4: 0.45})
                       + at(bowed, {R: 0.8, C: 0.6})
                       + reverberation(drums + piano + bowed, channels))
        yield "applause", all_around("applause", 0.5)

    def rating(self, mix: Path, decoded: str, layout: str) -> float:
        score = self.bearing("compare", mix, decoded, "--input", layout, "--json")
        return float(json.loads(score)["rating"])

    def rate_opus(self, mix: Path, layout: str, mode: str, kbps: int) -> float:
        """At the size of a.brg, or 0 if no target gives that."""
        wanted, low, high = (self.folder / "a.brg").stat().st_size, 0.4 * kbps, 1.6 * kbps
        for _ in range(7):
            target = (low + high) / 2
            self.run("opusenc", "--no-downmix", mode, "--bitrate", target, mix, "a.opus")
            excess = (self.folder / "a.opus").stat().st_size / wanted - 1
            if abs(excess) < 0.01:
                break
            low, high = (target, high) if excess < 0 else (low, target)
        self.ffmpeg("-c:a", "libopus", "-i", "a.opus", "-c:a", "pcm_f32le", "theirs.wav")
        return self.rating(mix, "theirs.wav", layout) if abs(excess) < 0.03 else 0

    def rate_both(self, mix: Path, layout: str, kbps: int) -> str:
        self.bearing("encode", mix, "a.brg", "--input", layout, "--bitrate", kbps)
        self.bearing("decode", "a.brg", "ours.wav", "--to", layout)
        theirs = max(self.rate_opus(mix, layout, mode, kbps) for mode in ("--vbr", "--hard-cbr"))
        ours = self.rating(mix, "ours.wav", layout)
        return f"{ours:.0f} / {theirs:.0f}" if theirs else f"{ours:.0f} / none"

    def separation_db(self, sound: str, layout: str, coded: str) -> float:
        channels, alone = CHANNELS[layout], self.dry(sound, seconds=2)
        worst = np.inf
        for channel in set(range(channels)) - {LFE}:
            self.save("lone.wav", np.outer(alone, np.eye(channels)[channel]))
            self.bearing("encode", "lone.wav", coded, "--input", layout)
            self.bearing("decode", coded, "ours.wav", "--to", layout)
            powers = np.mean(self.load("ours.wav", channels) ** 2, axis=0)
            worst = min(worst, powers[channel] / np.delete(powers, channel).max())
        return float(10 * np.log10(worst))


def reverberation(sound: Samples, channels: int) -> Samples:
    """1.2 s of it, different in each loudspeaker, and in all 8 dB below the sound."""
    tails = np.random.default_rng(1).standard_normal((RATE, channels))
    tails *= 10 ** (-3 / 1.2 * np.arange(RATE) / RATE)[:, None] * (np.arange(channels) != LFE)
    size = len(sound) + RATE
    spectra = np.fft.rfft(sound, size)[:, None] * np.fft.rfft(tails, size, axis=0)
    wet: Samples = np.fft.irfft(spectra, size, axis=0)[:len(sound)] * 0.4 / np.linalg.norm(tails)
    return wet


def print_row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.0f}" if isinstance(cell, float) else str(cell)
                          for cell in cells), "|", flush=True)


def print_ratings(bench: Bench, mixes: Iterator[tuple[str, str, Path]], rates: list[int]) -> None:
    print_row("Rating, bearing / Opus", *(f"{kbps} kb/s" for kbps in rates))
    print("|---" + "|--:" * len(rates) + "|")
    for layout, name, mix in mixes:
        print_row(f"{layout}, {name}", *(bench.rate_both(mix, layout, kbps) for kbps in rates))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mixes", nargs="*", type=Path, help="WAV files of your own, with --layout")
    parser.add_argument("--layout", nargs="+", default=["5.1", "7.1.4"], choices=CHANNELS)
    parser.add_argument("--kbps", nargs="+", type=int, default=[64, 128, 192])
    parser.add_argument("--bearing", type=Path, default=Path("build/bearing"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(args.bearing, Path(folder))
        own = ((args.layout[0], path.stem, path.resolve()) for path in args.mixes)
        built_in = ((layout, name, bench.save("mix.wav", samples)) for layout in args.layout
                    for name, samples in bench.mixes(CHANNELS[layout]))
        print_ratings(bench, own if args.mixes else built_in, args.kbps)
        if args.mixes:
            return
        print()
        print_row("Separation, dB", *LONE_SOUNDS)
        print("|---" + "|--:" * len(LONE_SOUNDS) + "|")
        for layout in args.layout:
            print_row(layout, *(bench.separation_db(one, layout, "a.opus") for one in LONE_SOUNDS))


if __name__ == "__main__":
    main()
