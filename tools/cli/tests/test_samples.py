"""Samples in unusual forms, and in other forms than their header states; WavPack."""

import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from adm import axml, block, channel, chna, polar
from support import (RATE, as_fuma, as_read, bearing, chunk, decode, degrees_from, encode, ffmpeg,
                     info, is_scene, ixml, level_db, load, noise, plane_wave, refusal, save,
                     tetrahedral, tone)

SOUND = noise(RATE // 4)
SCENE = np.round(plane_wave(SOUND) * 2**23) / 2**23
INTEGER, FLOAT = 1, 3


def stored(scale, dtype, offset=0):
    values = SCENE * scale + offset
    return (values if "f" in dtype else np.round(values)).astype(dtype)


def plain_wav(samples, code=INTEGER, bits=None, frame_bytes=None, order="<", before=b""):
    width = 4 * samples.itemsize
    form = struct.pack(order + "HHIIHH", code, 4, RATE, RATE * width, frame_bytes or width,
                       bits or 2 * width)
    parts = {b"fmt ": form} | ({b"iXML": before[8:]} if before else {})
    body = b"".join(name + struct.pack(order + "I", len(part)) + part
                    for name, part in (parts | {b"data": samples.tobytes()}).items())
    magic = b"RIFF" if order == "<" else b"RIFX"
    return magic + struct.pack(order + "I", 4 + len(body)) + b"WAVE" + body


FORMS = {
    "ALSA's S24_LE": (plain_wav(stored(2**23, "<i4"), bits=24), None),
    "S24_LE below zeros": (plain_wav(stored(2**23, "<i4") & 0xFFFFFF, bits=24), None),
    "24 bits at the top of 32": (plain_wav(stored(2**31, "<i4"), bits=24), None),
    "64-bit integers": (plain_wav(stored(2.0**63, "<i8")), None),
    "a frame's size in bits": (plain_wav(stored(2**15, "<i2"), frame_bytes=64), None),
    "RIFX with labels": (plain_wav(as_fuma(SCENE).astype(">f4"), FLOAT, order=">",
                                   before=ixml(*"WXYZ")), None),
    "S24_LE called 32 bits": (plain_wav(stored(2**23, "<i4") & 0xFFFFFF), "holds 24 in each"),
    "floats called integers": (plain_wav(stored(1, "<f4")), "holds floats"),
    "Cool Edit's floats": (plain_wav(stored(2**23, "<f4"), bits=24), "holds floats"),
    "integers called floats": (plain_wav(stored(2**31, "<i4"), FLOAT), "holds integers"),
    "floats of 16-bit range": (plain_wav(stored(2**15, "<f4"), FLOAT), "range of 16-bit"),
    "doubles of 32-bit range": (plain_wav(stored(2**31, "<f8"), FLOAT), "range of 32-bit"),
    "NumPy's default integers": (plain_wav(stored(2**15, "<i8")), "range of 16-bit"),
    "swapped bytes": (plain_wav(stored(2**15, ">i2")), "swapped back"),
    "unsigned 16 bits": (plain_wav(stored(2**15, "<u2", 2**15)), "are unsigned"),
    "signed 8 bits": (plain_wav(stored(2**7, "i1")), "are signed"),
}


@pytest.mark.parametrize("form", FORMS)
def test_samples_are_read_as_they_were_meant(form):
    data, cause = FORMS[form]
    Path("in.wav").write_bytes(data)
    scene, done = as_read("in.wav")
    assert is_scene(scene, SCENE, -25 if "8 bits" in form else -70)
    assert [cause in line for line in done.warnings] == [True] * bool(cause)
    piped = bearing("render", "-", "piped.wav", "--method", "linear", "--to", "ambix:1", stdin=data)
    assert np.array_equal(load("piped.wav"), scene)
    assert len(piped.warnings) == len(done.warnings)


def test_unshifted_24_bit_samples_cannot_be_told_from_quiet_ones_and_are_named():
    Path("in.wav").write_bytes(plain_wav(stored(2**23, "<i4")))
    scene, done = as_read("in.wav")
    assert is_scene(scene, SCENE / 256) and "stored unshifted" in done.warnings[0]


@pytest.mark.parametrize("dtype", ["<i2", "<i4", "<f4"])
def test_extreme_signals_are_not_taken_for_another_form(dtype):
    uniform = np.random.default_rng(1).uniform(-1, 1, 4800)
    for signal in (uniform, np.sign(uniform) / 2, np.clip(tone(4800, 100, peak=30), -0.95, 0.95),
                   tone(4800, 997, peak=0.999), uniform / 200, 0.45 + uniform / 10):
        scale = 1 if "f" in dtype else 2 ** (8 * int(dtype[2]) - 1) - 1
        samples = (plane_wave(signal, 0, 0) * scale).astype(dtype)
        Path("in.wav").write_bytes(plain_wav(samples, FLOAT if "f" in dtype else INTEGER))
        scene, done = as_read("in.wav")
        assert not [line for line in done.warnings if "height" not in line and "copy" not in line]
        assert level_db(scene[:, 0]) == pytest.approx(level_db(signal), abs=1.5)


@pytest.mark.parametrize("coding, dtype", [(b"in32", ">i4"), (b"23ni", "<i4"), (b"raw ", "u1")])
def test_aifc_has_more_names_for_integers(coding, dtype):
    bits = 8 * np.dtype(dtype).itemsize
    data = stored(2 ** (bits - 1), dtype, 128 * (bits == 8)).tobytes()
    common = struct.pack(">HIHHQ4sH", 4, len(SCENE), bits, 16383 + 15, RATE << 48, coding, 0)
    body = b"AIFCCOMM\0\0\0\x18" + common + b"SSND" + struct.pack(">I8x", 8 + len(data)) + data
    Path("in.aifc").write_bytes(b"FORM" + struct.pack(">I", len(body)) + body)
    assert is_scene(as_read("in.aifc")[0], SCENE, -25)


def wavpack(source, *flags):
    subprocess.run(["wavpack", "-q", "-y", *flags, source, "-o", "in.wv"], check=True)
    return "in.wv"


@pytest.mark.parametrize("channels, mask, bits", [(16, 0, 24), (25, 0x3FFFF, 32), (4, 0, 16)])
def test_wavpack_is_read_as_its_original_whatever_the_mask(channels, mask, bits):
    encode(noise(2000, channels), mask=mask, bits=bits)
    bearing("encode", wavpack("in.wav"), "a.brg")
    assert Path("a.brg").read_bytes() == Path("in.brg").read_bytes()


@pytest.mark.parametrize("samples, labels", [
    (as_fuma(SCENE), {"before": ixml(*"WXYZ")}),
    (as_fuma(SCENE)[1:], {"after": ixml(*"WXYZ") + chunk(b"junk", b"x")}),
    (SOUND[1:, None], {"bits": 24, "before": chna(0x31001),
                       "after": axml(channel(0x31001, block(polar(60, 20))))})], ids=range(3))
def test_wavpack_keeps_the_labels_of_its_original(samples, labels):
    scene, done = as_read(wavpack(save("in.wav", samples, **labels), "-w", "Title=Dawn"))
    assert is_scene(scene, SCENE[-len(samples):]) and not done.warnings
    bearing("encode", "-", "a.brg", stdin=Path("in.wv").read_bytes())
    assert {"name": "TITLE", "value": "Dawn"} in info("a.brg")["tags"]


def test_wavpack_without_its_original_header_follows_its_mask():
    ffmpeg("-i", save("in.wav", noise(2000, 8), mask=0x63F), "in.wv")
    assert "mix 7.1 (detected" in bearing("encode", "in.wv", "a.brg").messages[0]


@pytest.mark.parametrize("channels", [4, 9])
def test_wavpack_for_which_ffmpeg_had_no_layout_does_not_say_how_many_channels_it_has(channels):
    encode(noise(30_000, channels), bits=16)
    ffmpeg("-guess_layout_max", 0, "-i", "in.wav", "in.wv")
    assert not [line for line in bearing("encode", "in.wv", "a.brg").warnings if "the file" in line]
    assert Path("a.brg").read_bytes() == Path("in.brg").read_bytes()


def test_wavpack_that_is_cut_or_damaged_gives_what_is_left():
    data = Path(wavpack(save("in.wav", SCENE, bits=24), "--blocksize=1000")).read_bytes()
    middle = len(data) // 2
    damaged = data[:middle] + bytes([data[middle] ^ 0x55]) + data[middle + 1:]
    for name, bad in ("cut short", data[:middle]), ("damaged", damaged):
        Path("in.wv").write_bytes(bad)
        scene, done = as_read("in.wv")
        assert name in done.warnings[0] and (len(scene) == len(SCENE)) == (name == "damaged")
        assert level_db(scene[:4000]) == pytest.approx(level_db(SCENE), abs=1.5)
    Path("in.wv").write_bytes(data[:100])
    assert "cut short" in refusal("encode", "in.wv", "a.brg")


def test_four_capsules_of_a_sphere_get_a_warning_and_have_a_preset():
    bearing("render", save("scene.wav", SCENE), "em32.wav", "--to", "array:em32")
    capsules = load("em32.wav")[:, [5, 9, 25, 21]]
    assert "--array" in encode(capsules).warnings[0]
    assert not encode(capsules, "--array", "dcase").warnings and degrees_from(decode()) < 5


def test_a_format_without_labels_gets_a_warning_and_ambix_that_is_much_like_it_does_not():
    assert "as raw capsules are" in encode(tetrahedral(SOUND)).warnings[0]
    assert not encode(plane_wave(SOUND, 45, 35)).warnings
