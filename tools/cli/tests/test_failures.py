"""Refusals, limits, and what a failed run leaves behind."""

import os
import signal
import struct
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from support import (
    PROGRAM, RATE, bearing, capped, chunk, decode, encode, ffmpeg, info, load, noise, ogg_pages,
    plane_wave, refusal, save, wav,
)

SCENE = plane_wave(noise(RATE // 2))
SYSTEM_HEAD = Path("/usr/share/libmysofa/default.sofa")


def test_what_is_not_a_recording_is_refused_by_name():
    encode(SCENE)
    Path("empty").touch()
    Path("text").write_text("not a sound\n" * 20)
    Path("header").write_bytes(wav(SCENE)[:30])
    Path("folder").mkdir()
    causes = {"missing": "not found", "empty": "empty", "text": "not an audio file",
              "header": "cut short", "folder": "folder", "in.brg": "bearing stream"}
    for name, cause in causes.items():
        line = refusal("encode", name, "x.brg")
        assert line.startswith(f"bearing: {name}: ") and cause in line


def test_what_is_not_a_stream_is_refused_by_name():
    ffmpeg("-i", save("in.wav", SCENE), "-mapping_family", 255, "plain.opus")
    Path("empty").touch()
    for name in ["missing", "empty", "in.wav", "plain.opus"]:
        assert refusal("decode", name, "x.wav").startswith(f"bearing: {name}: ")
        assert refusal("info", name).startswith(f"bearing: {name}: ")


def test_a_head_that_cannot_serve_is_refused_in_words():
    encode(SCENE)
    head = SYSTEM_HEAD.read_bytes()
    Path("empty.sofa").touch()
    Path("half.sofa").write_bytes(head[: len(head) // 2])
    save("sound.sofa", SCENE)
    causes = {"missing.sofa": "not found", "empty.sofa": "not a SOFA", "sound.sofa": "not a SOFA",
              "half.sofa": "damaged"}
    crashing = list((Path(__file__).parents[2] / "dev/fuzz/findings").glob("sofa-*-is-refused"))
    assert len(crashing) >= 2
    causes |= {str(path): "damaged" for path in crashing}
    for name, cause in causes.items():
        line = refusal("decode", "in.brg", "x.wav", "--sofa", name)
        assert name in line and cause in line


def test_no_input_is_ever_overwritten():
    encode(SCENE)
    os.link("in.wav", "hard.brg")
    os.symlink("in.brg", "soft.wav")
    Path("pose.csv").write_text("time,yaw\n0,0\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert "also an input" in refusal("encode", "in.wav", "hard.brg")
    assert "also an input" in refusal("decode", "in.brg", "soft.wav")
    assert "also an input" in refusal("decode", "in.brg", "pose.csv", "--pose", "pose.csv")
    assert "audio file" in refusal("encode", "soft.wav", "in.wav", status=2)
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    "words", ["encode in.wav old.brg", "decode in.brg old.wav", "decode in.brg old.flac"]
)
def test_a_full_disk_leaves_the_old_file(words):
    encode(SCENE)
    old = Path(words.split()[-1])
    bearing(*words.split(), "--duration", 0.1)
    before = old.read_bytes()
    assert "cannot write" in refusal(*words.split(), "--quiet", **capped(FSIZE=1000))
    assert old.read_bytes() == before


def test_outputs_that_cannot_be_written():
    encode(SCENE)
    assert "no such folder" in refusal("decode", "in.brg", "nowhere/x.wav")
    assert "no space" in refusal("decode", "in.brg", "/dev/full")
    assert "use .wav" in refusal("decode", "in.brg", "x.mp3")
    assert "8 channels" in refusal("decode", "in.brg", "x.flac", "--to", "7.1.4")


@pytest.mark.parametrize("words", ["decode in.brg -", "info in.brg"])
def test_a_closed_pipe_is_a_failed_write(words):
    encode(SCENE)
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([PROGRAM, *words.split()], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.returncode == 1 and b"standard output: cannot write" in done.stderr


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_the_old_file_and_no_other(interrupt):
    Path("old.brg").write_text("old")
    with subprocess.Popen(
        [PROGRAM, "encode", "-", "old.brg", "--quiet"], stdin=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(interrupt, signal.SIG_DFL),
    ) as encoder:
        encoder.stdin.write(wav(SCENE, data_size=0xFFFFFFFF))
        encoder.stdin.flush()
        while len(os.listdir()) < 2 and encoder.poll() is None:
            time.sleep(0.01)
        encoder.send_signal(interrupt)
        assert encoder.wait() == -interrupt
    assert os.listdir() == ["old.brg"] and Path("old.brg").read_text() == "old"


def header(channels=4, rate=RATE):
    form = struct.pack("<HHIIHH", 1, channels, rate, 0, 0, 16)
    return b"RIFF\0\0\0\0WAVE" + chunk(b"fmt ", form)


ENCODE, LAYOUT = "encode big x.brg", "decode in.brg x.wav --to ./big"
FALSE_PAGE = b"OggS\0" + b"\xff" * 27
BEYOND_THE_LIMITS = {
    "channels": (ENCODE, lambda: header(channels=65535), "1 to 256"),
    "high rate": (ENCODE, lambda: header(rate=2**32 - 1), "4000 to 384000"),
    "low rate": (ENCODE, lambda: header(rate=1), "4000 to 384000"),
    "chunks": (ENCODE, lambda: header() + chunk(b"JUNK", b"") * 10**6, "no data chunk"),
    "header on a pipe": ("encode - x.brg", lambda: header() + b"JUNK\0\0\0\xf0", "32 MiB"),
    "text": (LAYOUT, lambda: b"0 0\n" * 5 * 10**6, "16 MiB"),
    "nesting": (LAYOUT, lambda: b"[" * 10**6, "32 levels"),
    "values": (LAYOUT, lambda: b"[" + b"0," * 10**6 + b"0]", "200000 values"),
    "columns": (LAYOUT, lambda: b"0," * 300, "256 columns"),
    "line": (LAYOUT, lambda: b"," * 10**7, "too long"),
    "rows": (LAYOUT, lambda: b"0 0\n" * 4 * 10**6, "1000000 lines"),
    "loudspeakers": (LAYOUT, lambda: b"".join(b"%d.5 0\n" % i for i in range(300)), "256"),
    "zeros": ("decode big x.wav", lambda: bytes(10**7), "not a bearing stream"),
    "stream": ("decode big x.wav", lambda: b"OggS" * 10**6, "not a bearing stream"),
    "false pages": ("decode big x.wav", lambda: FALSE_PAGE * 10**5, "not a bearing stream"),
}


@pytest.mark.parametrize("case", BEYOND_THE_LIMITS)
def test_past_a_limit_comes_a_refusal_in_little_memory_and_time(case):
    words, make, cause = BEYOND_THE_LIMITS[case]
    encode(SCENE[:100])
    Path("big").write_bytes(make())
    stdin = make() if " - " in words else b""
    assert cause in refusal(*words.split(), stdin=stdin, **capped(AS=300 << 20, CPU=5))


@pytest.mark.parametrize("source", ["in.brg", "-"])
def test_a_flood_of_false_pages_is_passed_in_little_time(source):
    encode(SCENE)
    whole = decode()
    *first, last = ogg_pages(Path("in.brg").read_bytes())
    flooded = b"".join([*first, FALSE_PAGE * 300_000, bytes(10_000), last])
    Path("in.brg").write_bytes(flooded)
    bearing("decode", source, "out.wav", "--to", "ambix:1", stdin=flooded, **capped(CPU=5))
    assert np.array_equal(load("out.wav"), whole)


def test_an_oversized_head_is_refused_without_being_read():
    encode(SCENE[:100])
    with open("big.sofa", "wb") as sparse:
        sparse.write(b"\x89HDF\r\n\x1a\n")
        sparse.truncate(8 << 30)
    words = ["decode", "in.brg", "x.wav", "--sofa", "big.sofa"]
    assert "MiB" in refusal(*words, **capped(AS=300 << 20, CPU=5))


def test_oversized_chunks_and_tags_of_a_recording_are_passed_over():
    comments = chunk(b"LIST", b"INFO" + chunk(b"ICMT", b"x" * 60_000)) * 300
    save("in.wav", SCENE, before=chunk(b"iXML", b"<TRACK>" * 10**6) + comments)
    bearing("encode", "in.wav", "in.brg", **capped(AS=300 << 20, CPU=5))
    found = info("in.brg")
    assert found["duration_s"] == 0.5 and len(found["tags"]) == 100
