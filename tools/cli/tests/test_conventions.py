"""What the channels of a recording are taken to be."""

import struct
from pathlib import Path

import numpy as np
import pytest
from support import (
    B_FORMAT_GUID, RATE, as_fuma, as_n3d, bearing, bext, decode, degrees_from, encode, info, ixml,
    level_db, noise, plane_wave, refusal, save, tetrahedral, tone,
)

SCENE = plane_wave(noise(RATE))


def test_every_convention_gives_the_same_scene_and_is_named_with_its_reason():
    cases = [
        (SCENE, ["--input", "ambix"], {}, "AmbiX (declared)"),
        (as_n3d(SCENE), ["--input", "N3D"], {}, "N3D (declared)"),
        (as_fuma(SCENE), ["--input", "fuma"], {}, "FuMa (declared)"),
        (as_fuma(SCENE), [], {"guid": B_FORMAT_GUID}, "FuMa (detected from the B-format GUID)"),
        (as_fuma(SCENE), [], {"after": ixml(*"WXYZ")}, "FuMa (detected from the track names"),
        (SCENE, [], {"before": bext("zTRK1=W\r\nzTRK2=Y\r\nzTRK3=Z\r\nzTRK4=X\r\n")}, "AmbiX (det"),
        (SCENE, [], {"before": bext("Rec Mode=FuMa"), "after": ixml(*"WYZX")}, "AmbiX (detected"),
        (as_n3d(SCENE), [], {"before": bext("ACN/N3D")}, "N3D (detected from the bext chunk)"),
        (SCENE, [], {"before": bext("converted from FuMa to AmbiX")}, "AmbiX (assumed"),
        (SCENE, [], {"mask": 0x107}, "AmbiX (assumed"),
    ]
    levels = []
    for samples, flags, form, statement in cases:
        done = encode(samples, *flags, **form)
        assert statement in done.messages[0] and not done.warnings
        output = decode()
        assert degrees_from(output) < 5
        levels.append(level_db(output[:, 0]))
    assert max(levels) - min(levels) < 0.5


@pytest.mark.parametrize(
    "labels", [ixml("FLU", "FRD", "BLD", "BRU"), bext("Rec Mode=Ambisonics A")]
)
def test_a_format_is_detected(labels):
    done = encode(tetrahedral(tone(RATE // 2, 500)), before=labels)
    assert "array tetra (detected" in done.messages[0]
    assert degrees_from(decode()) < 10


@pytest.mark.parametrize(
    "samples, flags, advice",
    [
        (as_fuma(SCENE), [], "--input fuma"),
        (as_n3d(SCENE), [], "--input n3d"),
        (SCENE, ["--input", "fuma"], "--input ambix"),
        (SCENE, ["--input", "n3d"], "--input ambix"),
    ],
)
def test_levels_that_contradict_the_convention_get_a_warning(samples, flags, advice):
    (warning,) = encode(samples[:9600], *flags).warnings
    assert "levels contradict" in warning and advice in warning


def test_a_flag_overrules_the_file_with_a_warning():
    (warning,) = encode(SCENE, "--input", "ambix", guid=B_FORMAT_GUID).warnings
    assert "FuMa is detected" in warning
    assert degrees_from(decode()) < 5


def test_six_channels_marked_as_loudspeakers_are_a_scene_and_head_locked_stereo():
    samples = np.column_stack([plane_wave(noise(RATE), 90, 0), tone(RATE), np.zeros(RATE)])
    assert "head-locked" in encode(samples, mask=0x3F).messages[0]
    ahead, behind = decode(), decode("--yaw", 180)
    assert degrees_from(ahead, 90, 0) < 5 and degrees_from(behind, -90, 0) < 5
    assert level_db(ahead[:, 4]) == pytest.approx(level_db(samples[:, 4]), abs=0.5)
    assert level_db(behind[:, 4]) == pytest.approx(level_db(ahead[:, 4]), abs=0.1)
    assert level_db(behind[:, 5]) < level_db(behind[:, 4]) - 40


def test_a_wrong_channel_count_is_refused_with_the_right_ones():
    line = refusal("encode", save("in.wav", noise(100, 5)), "in.brg")
    assert "5 channels" in line and "4, 9, 16, 25, 36, 49, 64" in line and "6, 11, 18" in line


@pytest.mark.parametrize(
    "letters, order, height", [("WXY", 1, 0), ("WXYUV", 2, 0), ("WXYZUV", 2, 1), ("WXYUVPQ", 3, 0)]
)
def test_horizontal_and_mixed_order_fuma(letters, order, height):
    angle = np.radians(50)
    gains = {"W": 0.5**0.5, "Z": 0}
    for multiple, (cosine, sine) in enumerate(["XY", "UV", "PQ"], 1):
        gains |= {cosine: np.cos(multiple * angle), sine: np.sin(multiple * angle)}
    encode(np.outer(noise(RATE // 2), [gains[letter] for letter in letters]), "--input", "fuma")
    assert (info("in.brg")["order"], info("in.brg")["height_order"]) == (order, height)
    assert degrees_from(decode(), 50, 0) < 5


def test_channels_picks_the_capsules_from_a_wider_file():
    wide = noise(8000, 6)
    encode(wide[:, 1:5], "--array", "respeaker", rate=16000)
    save("wide.wav", wide, rate=16000)
    line = refusal("encode", "wide.wav", "wide.brg", "--array", "respeaker")
    assert "6 channels" in line and "4 capsules" in line
    bearing("encode", "wide.wav", "wide.brg", "--array", "respeaker", "--channels", "2-5")
    assert np.array_equal(decode(path="wide.brg"), decode())
    assert "channel 7" in refusal("encode", "wide.wav", "x.brg", "--channels", "4-7")


def test_dead_and_clipped_capsules_get_warnings():
    samples = noise(9600, 4)
    samples[:, 1] = 0
    samples[:, 2] = np.clip(tone(9600, 200, peak=1.5), -0.99, 0.99)
    dead, clipped = encode(samples, "--array", "tetra", rate=44100).warnings
    assert "capsule 2 is dead" in dead and "capsule 3 is clipped" in clipped


@pytest.mark.parametrize(
    "names, flags",
    [
        ([f"Tr{n}" for n in range(1, 17)], []),
        (["FLU", "FRD", "BLD", "BRU"], ["--array", "tetra"]),
        (["W", "X", "Y", "Z"], ["--input", "fuma"]),
    ],
)
def test_mono_files_as_a_wildcard_lists_them_equal_one_file(names, flags):
    samples = noise(4800, len(names))
    encode(samples, *flags)
    paths = [save(f"take_{name}.wav", samples[:, [i]]) for i, name in enumerate(names)]
    bearing("encode", *sorted(paths), "joined.brg")
    assert Path("joined.brg").read_bytes() == Path("in.brg").read_bytes()


def test_mono_files_must_agree_in_rate_and_are_padded_to_the_longest():
    paths = [save(f"{i}.wav", SCENE[: 4800 + (i == 2), [i]]) for i in range(4)]
    assert len(bearing("encode", *paths, "in.brg").warnings) == 3
    assert len(decode()) == 4801
    save("3.wav", SCENE[:100, [3]], rate=44100)
    assert "44100" in refusal("encode", *paths, "x.brg")


def test_extended_ambix_is_expanded_by_its_matrix():
    def caf_chunk(name, body):
        return name + struct.pack(">q", len(body)) + body

    matrix = np.array([[2, 0, 0], [0, 0, 1], [0, 0, 0], [0, 1, 0]])
    stored = noise(4800, 3).astype(">f4")
    adaptor = bytes.fromhex("1ad318c300e55576be2d0dca2460bc89") + struct.pack(">II", 4, 3)
    Path("in.caf").write_bytes(
        b"caff\0\1\0\0"
        + caf_chunk(b"desc", struct.pack(">d4s5I", RATE, b"lpcm", 1, 12, 1, 3, 32))
        + caf_chunk(b"uuid", adaptor + matrix.astype(">f4").tobytes())
        + caf_chunk(b"data", bytes(4) + stored.tobytes())
    )
    assert "extended AmbiX" in bearing("encode", "in.caf", "caf.brg").messages[0]
    encode(stored @ matrix.T)
    assert Path("caf.brg").read_bytes() == Path("in.brg").read_bytes()
