"""A command replaces only what it wrote, and says so if a name belies the format."""

import shutil
from pathlib import Path

import pytest
from support import (
    RATE, bearing, chunk, encode, ffmpeg, info, load, noise, plane_wave, refusal, save, wav,
)
from videos import picture

HEAD = "/usr/share/libmysofa/default.sofa"


@pytest.fixture(autouse=True)
def beside_a_recording_and_its_stream(in_empty_folder):
    encode(plane_wave(noise(RATE // 10)))
    Path("scene.json").write_text('{"duration_s": 0.1, "sources": [{"sound": "noise"}]}')


def assert_replaces_only_its_own(words, name):
    foreign = Path(name).read_bytes()
    line = refusal(*words, status=2)
    assert name in line and "--force" in line and Path(name).read_bytes() == foreign
    bearing(*words, "--force")
    assert Path(name).read_bytes() != foreign
    assert not bearing(*words).warnings


@pytest.mark.parametrize("command, name", [
    *(("decode in.brg", "a." + end) for end in "wav w64 caf aiff flac mp4 mov mkv webm".split()),
    ("render in.wav", "a.wav"), ("simulate scene.json", "a.wav"), ("encode in.wav", "a.ogg"),
    ("encode in.wav", "a.opus"), ("encode in.wav", "a.m4a"),
])
def test_a_recording_is_kept(command, name):
    ffmpeg("-i", "in.wav", "-ac", 2, name)
    assert_replaces_only_its_own([*command.split(), name], name)


def test_pictures_and_other_files_are_kept():
    ffmpeg(*picture(), "-frames", 1, "-update", 1, "a.png")
    assert_replaces_only_its_own(["map", "in.brg", "a.png"], "a.png")
    assert not ffmpeg("-err_detect", "crccheck", "-i", "a.png", "-f", "null", "-").stderr
    Path("a.head").write_text("notes")
    assert_replaces_only_its_own(["head", HEAD, "a.head"], "a.head")
    name = save("parts/1_az60_el0.wav", noise(100, 1))
    assert_replaces_only_its_own(["separate", "in.wav", "parts", "--bearing", 60], name)


def test_an_empty_file_a_damaged_stream_and_a_wav_of_release_2_are_replaced():
    Path("empty.wav").touch()
    old = wav(noise(100, 2))
    Path("old.wav").write_bytes(old[:12] + chunk(b"JUNK", bytes(28)) + old[12:])
    for name in "empty.wav", "old.wav":
        bearing("decode", "in.brg", name)
        assert len(load(name)) == RATE // 10
    Path("cut.brg").write_bytes(Path("in.brg").read_bytes()[:40])
    bearing("encode", "in.wav", "cut.brg")
    assert info("cut.brg")["duration_s"] == 0.1


def test_a_folder_keeps_its_originals_even_with_force():
    original = Path("in.wav").read_bytes()
    shutil.copy("in.brg", "other.brg")
    for flags in [], ["--force"]:
        said = bearing("decode", ".", ".", "--quiet", *flags, status=1).messages
        assert "in.wav exists" in said[0] and "1 decoded, 1 failed" in said[1]
    assert Path("in.wav").read_bytes() == original


@pytest.mark.parametrize("words, holds", [
    ("decode in.brg a.iamf", "WAV"), ("render in.wav a.ac3", "WAV"),
    ("simulate scene.json a.wma", "WAV"), ("encode in.wav a.m3u8", "Ogg Opus"),
    ("encode in.wav a.mp3", "Ogg Opus"), ("repack in.brg a.ts", "Ogg Opus"),
    ("map in.brg a.jpg", "PNG"), (f"head {HEAD} a.json", "a compact head"),
    ("decode in.brg a", None), ("encode in.wav take.2", None), ("decode in.brg A.WAV", None),
])
def test_the_name_of_another_format_gets_a_warning(words, holds):
    warnings = bearing(*words.split()).warnings
    expected = [f"{words.split()[-1]}: it holds {holds}"] if holds else []
    assert [line.split(",")[0].removeprefix("bearing: warning: ") for line in warnings] == expected
