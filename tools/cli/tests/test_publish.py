"""What `publish` does to the files that a folder already has."""

import shutil
import subprocess
import time
from pathlib import Path

import pytest
from support import (
    PROGRAM, RATE, bearing, capped, ffmpeg, info, noise, plane_wave, refusal, save, wav,
)
from videos import H264, frames_of, picture, probe

SCENE = plane_wave(noise(RATE // 5))


@pytest.fixture(autouse=True)
def beside_a_take_and_a_picture(in_empty_folder):
    bearing("encode", save("take.wav", SCENE), "take.opus")
    ffmpeg(*picture(0.2), *H264, "small.mp4")


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("source", ["take.opus", "take.wav"])
def test_the_cameras_file_is_replaced_only_by_force(source):
    ffmpeg(*picture(0.2), "-i", "take.wav", *H264, "take.mp4")
    bearing("publish", "take.opus", ".", "--video", "take.mp4")  # which shows it, and is no copy
    before, words = contents("."), ["publish", source, ".", "--video", "small.mp4"]
    assert "--force" in refusal(*words) and contents(".") == before
    bearing(*words, "--force")
    assert Path("take.mp4").read_bytes() != before[Path("take.mp4")]


def test_its_own_files_are_replaced_until_somebody_else_has():
    for flags in ["--gain", -3], ["--start", 0.1, "--video", "small.mp4"], ["--duration", 0.05]:
        bearing("publish", "take.wav", "site", *flags)
    assert info("site/take.opus")["duration_s"] == 0.05
    Path("site/bearing/published.txt").unlink()  # as release 2 left it
    bearing("publish", "take.wav", "site")
    shutil.copy("small.mp4", "site/take.opus")
    assert "take.opus: it exists" in refusal("publish", "take.wav", "site")


def test_a_failure_leaves_the_old_site_whole():
    bearing("publish", "take.wav", "site", "--title", "Old")
    Path("site/bearing/bearing.wasm").write_text("of an older release")
    before = contents("site")
    for folder in "site", "new/site":
        line = refusal("publish", "take.wav", folder, "--gain=-9", "--quiet", **capped(FSIZE=20000))
        assert "cannot write" in line and contents("site") == before


def test_an_interrupt_leaves_the_old_site_whole():
    data = wav(SCENE, data_size=0xFFFFFFFF)
    bearing("publish", "-", "site", stdin=data)
    before = contents("site")
    command = [PROGRAM, "publish", "-", "site", "--quiet"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as run:
        run.stdin.write(data)
        run.stdin.flush()
        while len(list(Path("site").iterdir())) < 4 and run.poll() is None:
            time.sleep(0.01)
        run.terminate()
        assert run.wait() < 0
    assert contents("site") == before


@pytest.mark.parametrize("name", ["picture.mkv", "picture.mov"])
def test_a_picture_that_is_named_mp4_is_one(name):
    ffmpeg("-i", "small.mp4", "-c", "copy", name)
    bearing("publish", "take.opus", "site", "--video", name)
    assert probe("site/take.mp4", "-show_format")["format"]["tags"]["major_brand"] == "isom"
    assert frames_of("site/take.mp4") == frames_of("small.mp4")
