"""Takes in several files, their timecode and tags, and what written files say of themselves."""

import json
import struct
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import (
    PROGRAM, RATE, bearing, bext, chunk, decode, degrees_from, encode, ffmpeg, info, ixml, level_db,
    noise, plane_wave, refusal, save, tetrahedral, tone,
)

SCENE = plane_wave(noise(12000))
START = 5_000_000_000  # more than 32 bits


def probe(path):
    command = ["ffprobe", "-v", "error", "-show_format", "-show_streams", "-of", "json", path]
    found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    tags = {name.lower(): value for name, value in found["format"].get("tags", {}).items()}
    return found["streams"][0] | tags


def ixml_of(path):
    data = Path(path).read_bytes()
    at = data.index(b"iXML")
    return ElementTree.fromstring(data[at + 8:][: struct.unpack_from("<I", data, at + 4)[0]])


def test_parts_are_refused_as_channels_and_joined_as_the_whole_take():
    encode(SCENE, rate=44100)
    parts = np.split(SCENE, 12)
    paths = sorted(save(f"take_{n}.wav", part, rate=44100) for n, part in enumerate(parts, 1))
    assert "--join" in refusal("encode", *paths[:4], "x.brg")
    bearing("encode", "--join", *paths, "x.brg")
    assert Path("x.brg").read_bytes() == Path("in.brg").read_bytes()
    assert "--join" in refusal("encode", "--join", *paths, "folder/", status=2)


def test_files_of_four_channels_are_channels_if_their_names_or_the_user_say_so():
    paths = [save(f"hoa_{n + 1:02}-{n + 4:02}ch.wav", noise(100, 4)) for n in range(0, 16, 4)]
    assert "third order" in bearing("encode", *paths, "x.brg").messages[0]
    paths = [Path(path).rename(f"{letter}.wav") for path, letter in zip(paths, "abcd")]
    assert "--channels 1-16" in refusal("encode", *paths, "y.brg", "--channels", "1-4")
    assert "third order" in bearing("encode", *paths, "x.brg", "--channels", "1-16").messages[0]


def test_timecodes_order_the_parts_and_show_a_gap():
    encode(SCENE, before=bext(start=START))
    save("b.wav", SCENE[:6000], before=bext(start=START))
    save("a.wav", SCENE[6000:], before=bext(start=START + 6000))
    bearing("encode", "--join", "a.wav", "b.wav", "x.brg")
    assert Path("x.brg").read_bytes() == Path("in.brg").read_bytes()
    assert "timecodes follow" in refusal("encode", "a.wav", "b.wav", "y.brg")
    save("c.wav", SCENE, before=bext(start=START + 12000 + 2 * RATE))
    (warning,) = bearing("encode", "--join", "b.wav", "a.wav", "c.wav", "x.brg").warnings
    assert "c.wav" in warning and "2.000 s after" in warning


def test_parts_may_be_mono_files_and_must_agree():
    encode(SCENE)
    for part, samples in enumerate(np.split(SCENE, 2), 1):
        for track in range(4):
            save(f"take_{part}_Tr{track + 1}.wav", samples[:, [track]])
    bearing("encode", "--join", *sorted(Path().glob("take_*")), "x.brg")
    assert Path("x.brg").read_bytes() == Path("in.brg").read_bytes()
    for samples, form, cause in [
        (SCENE, {"rate": 44100}, "44100 Hz"),
        (noise(10, 9), {}, "9 channels"),
        (SCENE, {"before": ixml(*"WXYZ")}, "labelled"),
    ]:
        save("b.wav", samples, **form)
        assert cause in refusal("encode", "--join", "in.wav", "b.wav", "y.brg")


@pytest.mark.parametrize("rate, output_rate", [(44100, 44100), (96000, 96000), (8000, 8000),
                                               (48000, 44100), (192000, 48000)])
def test_pieces_that_are_coded_apart_join_without_a_step(rate, output_rate):
    whole = plane_wave(tone(rate // 2, 440, rate))
    halves = []
    for half in np.split(whole, [rate // 4 + rate // 1760]):
        encode(half, rate=rate)
        halves.append(decode("--rate", output_rate)[:, 0])
    largest = np.abs(np.diff(tone(output_rate, 440, output_rate))).max()
    for pieces in (halves, halves[::-1]):  # the second is the seam of a loop
        assert np.abs(np.diff(np.concatenate(pieces))).max() < 2 * largest


SLATE = (
    "<PROJECT>Fish &amp; fowl</PROJECT><SCENE>12A</SCENE><TAKE>3</TAKE>"
    "<SPEED><TIMECODE_RATE>25/1</TIMECODE_RATE><FILE_SAMPLE_RATE>48000</FILE_SAMPLE_RATE></SPEED>"
)


def test_the_recorder_s_fields_come_back_and_the_timecode_follows_start_and_rate():
    labels = {"before": bext("Dawn, east hide", "MixPre", START), "after": ixml(more=SLATE)}
    encode(SCENE, "--tag", "TITLE=Café", "--tag", "MOOD=<calm>", **labels)
    for command, source in [("decode", "in.brg"), ("render", "in.wav")]:
        bearing(command, source, "x.wav", "--to", "stereo", "--start", 0.1, "--rate", 96000)
        tags, slate = probe("x.wav"), ixml_of("x.wav")
        assert (tags["comment"], tags["encoded_by"]) == ("Dawn, east hide", "MixPre")
        assert (tags["date"], tags["creation_time"]) == ("2025-04-19", "05:42:10")
        assert tags["time_reference"] == str(2 * START + 9600)
        paths = ("PROJECT", "SCENE", "TAKE", "SPEED/TIMECODE_RATE", "SPEED/FILE_SAMPLE_RATE")
        assert [slate.findtext(p) for p in paths] == ["Fish & fowl", "12A", "3", "25/1", "96000"]
        stamp = "SPEED/TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_"
        high, low = (int(slate.findtext(stamp + half)) for half in ("HI", "LO"))
        assert (high << 32) + low == 2 * START + 9600


@pytest.mark.parametrize("name", ["x.wav", "x.w64", "x.flac", "x.caf"])
def test_every_tag_survives_a_second_trip(name):
    labels = bext("Dawn", "MixPre", START) + ixml(more=SLATE)
    encode(SCENE, "--tag", "TITLE=森", "--tag", "MOOD=<calm>", before=labels)
    bearing("decode", "in.brg", name, "--to", "ambix:1")
    bearing("encode", name, "x.brg")
    first, second = (sorted(map(str, info(path)["tags"])) for path in ("in.brg", "x.brg"))
    assert first == second and len(first) == 12


def test_the_labels_of_the_input_s_channels_do_not_reach_the_output():
    text = "zNOTE=windy\r\nRec Mode=Ambisonics A\r\nzTRK1=FLU\r\nzTRK2=FRD\r\n"
    assert "array" in encode(tetrahedral(SCENE[:, 0]), before=bext(text)).messages[0]
    decode()
    assert probe("out.wav")["comment"] == "zNOTE=windy"


@pytest.mark.parametrize("kind", ["wav", "w64", "flac", "caf", "aiff"])
def test_every_format_names_its_loudspeakers_and_its_convention(kind):
    encode(SCENE)
    for layout in ("5.1.2", "quad"):
        for name in ("usual.wav", "x." + kind):
            bearing("decode", "in.brg", name, "--to", layout)
        assert probe(name)["channel_layout"] == probe("usual.wav")["channel_layout"]
        usual, ours = (ffmpeg("-i", n, "-f", "f32le", "-").stdout for n in ("usual.wav", name))
        assert np.allclose(np.frombuffer(usual, "<f4"), np.frombuffer(ours, "<f4"), atol=1e-6)
    for convention, said in [("ambix", "AmbiX"), ("n3d", "N3D"), ("fuma", "FuMa")]:
        bearing("decode", "in.brg", name, "--to", convention + ":1")
        done = bearing("encode", name, "x.brg")
        assert said + " (detected" in done.messages[0] and not done.warnings
        assert degrees_from(decode(path="x.brg")) < 3


def test_fuma_with_a_head_locked_pair_is_never_taken_for_mixed_order():
    pair = noise(12000, 2, seed=2)
    encode(np.hstack([SCENE, pair]))
    assert "head-locked" in refusal("decode", "in.brg", "x.amb", "--to", "fuma:1")
    for name in ("x.wav", "x.caf", "x.flac"):
        bearing("decode", "in.brg", name, "--to", "fuma:1")
        bearing("encode", name, "x.brg")
        output = decode(path="x.brg")
        assert degrees_from(output) < 3
        assert level_db(output[:, 4:]) == pytest.approx(level_db(pair), abs=1.5)


@pytest.mark.parametrize(
    "source, words",
    [
        ("in.wav", ["encode", "-", "x.brg"]),
        ("in.wav", ["render", "-", "x.wav", "--to", "mono", "--duration", "0.01"]),
        ("long.brg", ["decode", "-", "x.wav", "--to", "mono", "--duration", "0.01"]),
    ],
)
def test_a_reader_takes_all_that_is_sent(source, words):
    encode(SCENE, after=chunk(b"PAD ", bytes(3 << 20)))
    Path("long.brg").write_bytes(Path("in.brg").read_bytes() * 100)
    with subprocess.Popen(["cat", source], stdout=subprocess.PIPE) as sender:
        subprocess.run([PROGRAM, *words, "--quiet"], stdin=sender.stdout, check=True)
    assert sender.returncode == 0


def test_a_batch_says_what_it_passes_over():
    save("takes/a.wav", SCENE[:100])
    Path("takes/notes.txt").write_text("windy")
    assert "takes: passed over 1 .txt" in bearing("encode", "takes", "coded").messages
