"""For a program that was built with -DBEARING_FFMPEG=OFF, as `.ci/run ffmpeg` does."""

from pathlib import Path

import pytest
from support import bearing, decode, degrees_from, encode, ffmpeg, noise, plane_wave, refusal

MISSING = "that needs FFmpeg, and this program was built without it"


@pytest.fixture(autouse=True)
def beside_a_recording_and_its_stream(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    encode(plane_wave(noise(9600)))


def test_other_files_work():
    assert degrees_from(decode()) < 3
    bearing("encode", "in.wav", "in.brg")  # looks into the file that it replaces
    bearing("repack", "in.brg", "a.opus")
    assert degrees_from(decode(path="a.opus")) < 3
    ffmpeg("-i", "in.wav", "a.wv")
    bearing("encode", "a.wv", "a.brg")
    assert "track 2, but it has 1" in refusal("encode", "in.wav", "a.brg", "--track", 2)


@pytest.mark.parametrize("name, kind", [
    ("a.mp4", "MP4 or MOV"), ("a.mov", "MP4 or MOV"), ("a.webm", "WebM or Matroska"),
    ("a.mkv", "WebM or Matroska")])
def test_what_cannot_be_read_is_named(name, kind):
    ffmpeg("-i", "in.wav", "-ac", 1, name)
    cause = f"cannot read {kind}: {MISSING}"
    for words in (["encode", name, "a.brg"], ["render", name, "a.wav"], ["decode", name, "a.wav"],
                  ["info", name], ["play", name], ["publish", name, "site"],
                  ["repack", name, "a.brg"]):
        assert refusal(*words).endswith(f"{name}: {cause}")
    assert refusal("encode", "-", "a.brg", stdin=Path(name).read_bytes()).endswith(cause)


@pytest.mark.parametrize("name, kind", [
    ("a.mp4", "MP4"), ("a.mov", "MOV"), ("a.webm", "WebM"), ("a.mka", "Matroska")])
def test_what_cannot_be_written_is_named(name, kind):
    for command, source in ("encode", "in.wav"), ("render", "in.wav"), ("decode", "in.brg"):
        line = refusal(command, source, name, "--quiet")
        assert line.endswith(f"{name}: cannot write {kind}: {MISSING}")


def test_ffmpeg_is_not_promised_to_write_wavpack():
    assert refusal("decode", "in.brg", "a.wv", "--quiet").endswith("a.wv: cannot write WavPack")
