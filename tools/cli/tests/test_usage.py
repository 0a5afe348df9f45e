"""Help, suggestions, progress, the manual page and completion."""

import os
import pty
import re
import subprocess
import time
from pathlib import Path

import pytest
from support import PROGRAM, RATE, bearing, encode, info, noise, plane_wave, refusal, wav

SCENE = plane_wave(noise(RATE))


@pytest.mark.parametrize(
    "words, advice",
    [
        ("encdoe a b", "did you mean 'encode'?"),
        ("encode a b --bitrat 64", "did you mean '--bitrate'?"),
        ("encode a b --input ambx", "did you mean 'ambix'?"),
        ("encode a b --array em23", "did you mean 'em32'?"),
        ("decode a b --to binarual", "did you mean 'binaural'?"),
        ("decode a b --format=s61", "f32, s24, s16"),
        ("encode a", "OUT is missing"),
        ("map a b c", "unexpected argument 'c'"),
        ("encode a b --bitrate", "--bitrate"),
        ("encode a b --bitrate 64000", "from 8 to 4000"),
        ("encode a b --sources 1.5", "whole number"),
        ("decode a b --yaw nan", "--yaw"),
        ("encode a b --channels 1-3,2", "channel 2 appears twice"),
        ("encode a b --tag title", "NAME=VALUE"),
        ("encode a b --array tetra --input fuma", "give one"),
    ],
)
def test_bad_usage_gets_advice(words, advice):
    assert advice in refusal(*words.split(), status=2)


def test_every_command_has_help_with_examples_that_the_manual_page_repeats():
    overview = bearing("--help").stdout.decode()
    page = subprocess.run(
        ["groff", "-man", "-Tascii", "-P-cbou", "-ww"], capture_output=True, check=True,
        input=bearing("help", "--format", "man").stdout,
    )
    assert not page.stderr
    commands = re.findall(r"^  ([a-z]+) ", overview, re.MULTILINE)
    assert {"encode", "decode", "info"} <= set(commands)
    for command in commands:
        text = bearing(command, "--help").stdout.decode()
        assert "Examples:" in text
        assert all(flag in page.stdout.decode() for flag in re.findall(r"--[a-z-]+", text))


@pytest.mark.parametrize(
    "line, offered",
    [("dec", ["decode"]), ("encode a --bit", ["--bitrate"]), ("decode --to bin", ["binaural"]),
     ("encode --array em", ["em32", "em64"]), ("encode --input = f", ["fuma"]), ("info sc", [])],
)
def test_completion(line, offered):
    script = bearing("help", "--format", "bash").stdout.decode() + f"""
        COMP_WORDS=(bearing {line}); COMP_CWORD={len(line.split())}
        _bearing bearing "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[@]}}" """
    assert subprocess.check_output(["bash", "-c", script], text=True).split() == offered


def said_on_a_terminal(*flags):
    screen, terminal = pty.openpty()
    data = wav(SCENE)
    command = [PROGRAM, "encode", "-", "x.brg", *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=terminal) as encoder:
        encoder.stdin.write(data[: len(data) // 2])
        time.sleep(0.3)  # the line is not drawn for work that is over at once
        encoder.stdin.write(data[len(data) // 2:])
    os.write(terminal, b"end")
    said = b""
    while not said.endswith(b"end"):
        said += os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)
    return said.decode().removesuffix("end")


def test_progress_is_for_terminals_and_quiet_silences_all_but_warnings():
    assert re.search(r"\[#*\.*\] \d+%, \d+:\d\d left", said_on_a_terminal())
    assert said_on_a_terminal("--quiet") == ""
    assert len(encode(SCENE).messages) == 2
    done = encode(SCENE, "--quiet", "--input", "n3d")
    assert done.messages == done.warnings != []


def test_info_reports_what_the_flags_asked_for():
    encode(SCENE, "--bitrate", 96, "--sources", 2, "--low-delay", "--all-key")
    found = info("in.brg")
    assert found["kbps"] == pytest.approx(os.path.getsize("in.brg") * 8 / 1000)
    assert 0 < found["metadata_kbps"] < found["kbps"] == pytest.approx(96, rel=0.1)
    assert (found["duration_s"], found["transport_channels"], found["format_version"]) == (1, 3, 3)
    assert found["delay_ms"] <= 40 and found["key_packets"] == found["packets"]
    piped = bearing("info", "-", stdin=Path("in.brg").read_bytes())
    assert piped.stdout == bearing("info", "in.brg").stdout


def test_threads_do_not_change_the_file():
    encode(SCENE)
    assert bearing("encode", "in.wav", "-", "--threads", 3).stdout == Path("in.brg").read_bytes()
