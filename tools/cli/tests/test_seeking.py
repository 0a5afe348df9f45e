"""A stream in MP4 or WebM is read where it lies."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import PROGRAM, RATE, bearing, decode, ffmpeg, level_db, noise, plane_wave, save
from videos import VP9, picture


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Ten minutes, as 4 s many times over."""
    folder = tmp_path_factory.mktemp("long")
    bearing("encode", save(folder / "in.wav", plane_wave(noise(4 * RATE - 1440))),
            folder / "in.brg", "--bitrate", 256)
    ffmpeg(*picture(4), *VP9, folder / "picture.webm")
    ffmpeg("-stream_loop", 149, "-i", folder / "in.brg", "-c", "copy", folder / "loop.mp4")
    ffmpeg("-i", folder / "loop.mp4", "-c", "copy", "-bsf:a",
           "setts=ts=N*1920-1440:duration=1920", folder / "long.ogg")
    sound = ["-i", folder / "long.ogg"]
    for name in "sound.webm", "sound.mp4":
        ffmpeg(*sound, "-c", "copy", folder / name)
    ffmpeg(*sound, "-stream_loop", 149, "-i", folder / "picture.webm", "-c", "copy",
           folder / "video.webm")
    return folder


def bytes_read(*words):
    """By the program, which a shell counts as its own once it has ended."""
    script = '"$@" && grep rchar /proc/$$/io'
    done = subprocess.run(["sh", "-c", script, "sh", PROGRAM, *map(str, words)], check=True,
                          capture_output=True, env={"TMPDIR": "/nonexistent"})
    return int(done.stdout.split()[1])


@pytest.mark.parametrize("name", ["sound.webm", "video.webm", "sound.mp4"])
def test_a_seek_reads_a_small_part_and_needs_no_temporary_file(files, name):
    path = files / name
    read = bytes_read("decode", path, "out.wav", "--start", 400, "--duration", 1)
    assert read < Path(path).stat().st_size / 5

    straight = decode("--duration", 13, path=path)[12 * RATE:]
    sought = decode("--start", 12, "--duration", 1, path=path)
    assert sought.shape == straight.shape and np.any(straight)
    assert level_db(sought - straight) < level_db(straight) - 60
