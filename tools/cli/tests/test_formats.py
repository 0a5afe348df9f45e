"""Files as other programs write them, and our files in other programs."""

import os
import select
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import (
    PROGRAM, RATE, bearing, chunk, decode, degrees_from, encode, ffmpeg, info, noise, parse_wav,
    plane_wave, refusal, save, wav,
)

# Exact in every sample format of 16 bits or more.
SCENE = np.round(plane_wave(noise(12000)) * 32768) / 32768


def coded(source, stdin=b"", *flags):
    assert not bearing("encode", source, "x.brg", "--tag", "COMMENT=", *flags, stdin=stdin).warnings
    return Path("x.brg").read_bytes()


@pytest.mark.parametrize(
    "form",
    ["wav -c:a pcm_s24le", "wav -c:a pcm_f64le", "wav -rf64 always", "w64 -c:a pcm_s32le",
     "caf -c:a pcm_s24be", "caf -c:a pcm_f32le", "aiff", "aiff -c:a pcm_f32be", "au", "flac"],
)
def test_lossless_formats_are_read_alike_from_a_file_and_from_a_pipe(form):
    expected = coded(save("in.wav", SCENE))
    ffmpeg("-i", "in.wav", "-f", *form.split(), "file")
    assert coded("file") == expected
    assert coded("-", Path("file").read_bytes()) == expected
    streamed = ffmpeg("-i", "in.wav", "-f", *form.split(), "-").stdout  # with no sizes filled in
    assert coded("-", streamed) == expected


@pytest.mark.parametrize("form", ["wav", "w64", "caf", "aiff"])
def test_what_sox_writes_to_a_pipe_is_read_alike(form):
    raw = f"-t raw -r {RATE} -c 4 -b 16 -e signed -".split()
    samples = (SCENE * 32768).astype("<i2").tobytes()
    streamed = subprocess.run(["sox", *raw, "-t", form, "-"], input=samples, capture_output=True)
    assert coded("-", streamed.stdout, "--input", "ambix") == coded(save("in.wav", SCENE))


def test_an_unfinished_aiff_file_is_read_to_its_end():
    expected = coded(save("in.wav", SCENE))
    Path("in.aiff").write_bytes(ffmpeg("-i", "in.wav", "-f", "aiff", "-").stdout)
    (warning,) = bearing("encode", "in.aiff", "in.brg").warnings
    assert "unfinished" in warning and Path("in.brg").read_bytes() == expected


@pytest.mark.parametrize("name", ["in.aiff", "in.caf", "in.flac", "in.ogg"])
def test_a_file_that_is_cut_short_gets_a_warning(name):
    ffmpeg("-i", save("in.wav", plane_wave(noise(2 * RATE))), name)
    Path(name).write_bytes(Path(name).read_bytes()[:-5000])
    (warning,) = bearing("encode", name, "in.brg", "--bitrate", 16).warnings
    assert "cut short" in warning and 0.5 < info("in.brg")["duration_s"] < 2


@pytest.mark.parametrize(
    "codec, statement",
    [("libvorbis -q:a 8", "assumed"), ("libopus -mapping_family 2", "Opus mapping family")],
)
def test_ogg_is_read_to_the_end_of_a_chain(codec, statement):
    ffmpeg("-i", save("in.wav", SCENE), "-c:a", *codec.split(), "one.ogg")
    ffmpeg("-i", "in.wav", "-c:a", *codec.split(), "two.ogg")
    Path("both.ogg").write_bytes(Path("one.ogg").read_bytes() + Path("two.ogg").read_bytes())
    assert statement in bearing("encode", "both.ogg", "in.brg").messages[0]
    output = decode()
    assert len(output) == 2 * len(SCENE) and degrees_from(output) < 5


@pytest.mark.parametrize("size", [0, 0x7FFFFFFF, 0xFFFFFFFF])
def test_pipes_carry_the_whole_length_and_nothing_else(size):
    stream = bearing("encode", "-", "-", stdin=wav(plane_wave(noise(96000)), data_size=size))
    assert stream.stdout.startswith(b"OggS") and not stream.warnings
    output = bearing("decode", "-", "-", stdin=stream.stdout).stdout
    assert output.startswith(b"RIFF") and parse_wav(output)[0].shape == (96000, 2)


def test_live_sound_passes_both_ends_while_the_input_is_still_open():
    pipe = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with (
        subprocess.Popen([PROGRAM, "encode", "-", "-"], stdin=subprocess.PIPE, **pipe) as encoder,
        subprocess.Popen([PROGRAM, "decode", "-", "-", "--to", "mono"], stdin=encoder.stdout,
                         **pipe) as decoder,
    ):
        encoder.stdin.write(wav(SCENE, data_size=0xFFFFFFFF))
        encoder.stdin.flush()
        wanted, received = 4 * (len(SCENE) - RATE * 75 // 1000), 0
        while received < wanted and select.select([decoder.stdout], [], [], 20)[0]:
            received += len(os.read(decoder.stdout.fileno(), 1 << 16)) or pytest.fail("closed")
        encoder.stdin.close()
        decoder.stdout.read()
    assert received >= wanted


@pytest.mark.parametrize("name", ["x.wav", "x.flac", "x.caf", "x.aiff", "x.w64"])
def test_ffmpeg_reads_every_output_format(name):
    encode(SCENE)
    expected = decode()
    bearing("decode", "in.brg", name, "--to", "ambix:1", "--format", "s24")
    samples = np.frombuffer(ffmpeg("-i", name, "-f", "f32le", "-").stdout, "<f4").reshape(-1, 4)
    assert np.abs(samples - expected).max() <= 2**-22


def test_amb_files_hold_fuma_and_say_so():
    encode(SCENE)
    assert "FuMa" in refusal("decode", "in.brg", "x.amb", "--to", "ambix:1")
    bearing("decode", "in.brg", "x.amb", "--to", "fuma:1")
    done = bearing("encode", "-", "in.brg", stdin=Path("x.amb").read_bytes())
    assert "B-format GUID" in done.messages[0] and degrees_from(decode()) < 5


@pytest.mark.parametrize("version", [2, 3])
def test_ffmpeg_decodes_a_stream_as_opus_and_can_move_it_to_webm_and_back(version):
    encode(plane_wave(noise(2 * RATE)), "--format-version", version)
    plain = ffmpeg("-guess_layout_max", 0, "-i", "in.brg", "-f", "f32le", "-")
    assert not plain.stderr
    channels = 2 if version == 3 else info("in.brg")["transport_channels"]
    assert len(plain.stdout) == 2 * RATE * 4 * channels
    ffmpeg("-i", "in.brg", "-c", "copy", "in.webm")
    ffmpeg("-i", "in.webm", "-c", "copy", "back.ogg")
    assert np.array_equal(decode(path="back.ogg")[: 2 * RATE], decode())


def test_tags_are_kept_replaced_and_removed():
    texts = {b"INAM": "Café".encode("cp1252"), b"IART": b"Choir", b"ICMT": b"take 3"}
    tags = chunk(b"LIST", b"INFO" + b"".join(chunk(key, t + b"\0") for key, t in texts.items()))
    encode(SCENE, "--tag", "artist=Band", "--tag", "COMMENT=", "--tag", "A=b=c", after=tags)
    found = {tag["name"]: tag["value"] for tag in info("in.brg")["tags"]}
    assert found == {"TITLE": "Café", "ARTIST": "Band", "A": "b=c"}

    ffmpeg("-i", "in.wav", "-metadata", "title=森", "in.flac")
    bearing("encode", "in.flac", "in.brg")
    assert "TITLE=森" in bearing("info", "in.brg").stdout.decode()


def test_tags_and_file_names_stay_text():
    nasty = 'a"b\\c\n\x1b[2J\x9b<i>'
    encode(SCENE, "--tag", "TITLE=" + nasty)
    assert info("in.brg")["tags"] == [{"name": "TITLE", "value": nasty}]
    assert r'a"b\c\x0a\x1b[2J\xc2\x9b<i>' in bearing("info", "in.brg").stdout.decode()
    assert r"a\x0a\x1b\xff: not found" in refusal("info", os.fsdecode(b"a\n\x1b\xff"))

    save("запись 1/森 'x'.wav", SCENE)
    bearing("encode", "--", "запись 1/森 'x'.wav", "-é.brg")
    assert info("./-é.brg")["duration_s"] == 0.25
