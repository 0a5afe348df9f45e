"""Mixes for loudspeakers as input: declared, or told from a file's labels."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
from support import (RATE, is_scene, as_read, bearing, chunk, decode, encode, ffmpeg, info, ixml,
                     level_db, noise, plane_wave, refusal, save)

LFE = None
FRONT = [(30, 0), (-30, 0), (0, 0)]
FIVE_ONE = [*FRONT, LFE, (110, 0), (-110, 0)]
SEVEN_ONE = [*FRONT, LFE, (135, 0), (-135, 0), (90, 0), (-90, 0)]
SEVEN_ONE_FOUR = [*SEVEN_ONE, (45, 30), (-45, 30), (135, 30), (-135, 30)]
SIDES_FIRST = [*FRONT, LFE, (90, 0), (-90, 0), (135, 0), (-135, 0)]
FILM_ORDER = [(30, 0), (0, 0), (-30, 0), (110, 0), (-110, 0), LFE]
QUAD = [(45, 0), (-45, 0), (135, 0), (-135, 0)]


def feeds(places):
    return noise(2000, len(places))


def scene_of(places):
    """An LFE is a plane wave from the front."""
    return sum(plane_wave(feed, *(place or (0, 0))) for feed, place in zip(feeds(places).T, places))


def is_read_as(places, *words):
    scene, done = as_read(*words)
    assert not done.warnings
    return is_scene(scene, scene_of(places))


def functions(names):
    tracks = "".join(f"<TRACK><NAME>{name if i % 2 else ''}</NAME><FUNCTION>{name}-GENERIC"
                     "</FUNCTION></TRACK>" for i, name in enumerate(names.split()))
    return chunk(b"iXML", f"<BWFXML><TRACK_LIST>{tracks}</TRACK_LIST></BWFXML>".encode())


def caf(samples, tag, labels=(), bitmap=0):
    channels = samples.shape[1]
    layout = struct.pack(">HHII", tag, channels * (tag > 1), bitmap, len(labels))
    parts = {b"desc": struct.pack(">d4s5I", RATE, b"lpcm", 1, 4 * channels, 1, channels, 32),
             b"chan": layout + b"".join(struct.pack(">I16x", label) for label in labels),
             b"data": bytes(4) + samples.astype(">f4").tobytes()}
    body = b"".join(name + struct.pack(">Q", len(part)) + part for name, part in parts.items())
    Path("in.caf").write_bytes(b"caff\0\1\0\0" + body)
    return "in.caf"


@pytest.mark.parametrize("layout, places", [
    ("5.1", FIVE_ONE), ("7.1.4", SEVEN_ONE_FOUR), ("Quad", QUAD), ("stereo", FRONT[:2]),
    ("L,C,R,Ls,Rs,LFE", FILM_ORDER), ("M+060,U-110,T+000", [(60, 0), (-110, 30), (0, 90)]),
    ("room.csv", [(-100, 10), LFE, (20, 0)])])
def test_a_declared_layout_makes_each_channel_a_plane_wave(layout, places):
    Path("room.csv").write_text("azimuth,elevation,distance,channel\n20,0,2,3\n-100,10,1,1\n")
    assert is_read_as(places, save("in.wav", feeds(places)), "--input", layout)


@pytest.mark.parametrize("layout, channels, lfes, order, name", [
    ("5.1", 6, [3], 3, "in.brg"), ("5.1", 6, [3], 3, "in.opus"), ("7.1.4", 12, [3], 4, "in.brg"),
    ("22.2", 24, [3, 9], 6, "in.brg")])
def test_a_channel_that_sounds_alone_comes_back_20_db_above_the_others(
        layout, channels, lfes, order, name):
    sounding = [channel for channel in range(channels) if channel not in lfes][:11]
    burst = np.r_[np.convolve(noise(RATE // 5), np.ones(4) / 4, "same"), np.zeros(RATE // 10)]
    samples = np.vstack([np.outer(burst, np.eye(channels)[channel]) for channel in sounding])
    done = bearing("encode", save("in.wav", samples), name, "--input", layout)
    assert not done.warnings and info(name)["order"] == order
    for channel, part in zip(sounding, np.split(decode(path=name, to=layout), len(sounding))):
        levels = np.array([level_db(feed) for feed in part.T])
        assert levels[channel] == pytest.approx(level_db(burst), abs=1.5)
        assert levels[channel] - np.delete(levels, channel).max() >= 20


@pytest.mark.parametrize("labels, places", [
    (functions("L R C LFE Ls Rs"), FIVE_ONE),
    (functions("L R C LFE Ls Rs Sl Sr"), SEVEN_ONE),
    (functions("L R C Ls Rs Sl Sr Tsl Tsr"), [*FRONT, *SEVEN_ONE[4:], (90, 30), (-90, 30)]),
    (ixml("L", "R", "C", "LFE", "Ls", "Rs", "Lrs", "Rrs"), SIDES_FIRST),
    (ixml("Mix.L", "Mix.C", "Mix.R", "Mix.Ls", "Mix.Rs", "Mix.LFE"), FILM_ORDER),
    (ixml("Front Left", "Front Right", "Left Surround", "Right Surround"), QUAD),
    (ixml("Left", "Right", "Center", "Top Front Left", "Top Front Right"),
     [*FRONT, (30, 30), (-30, 30)])], ids=lambda value: "")
def test_names_in_ixml_decide_whatever_the_mask_says(labels, places):
    mask = 2 ** len(places) - 1
    assert is_read_as(places, save("in.wav", feeds(places), mask=mask, after=labels))


def test_a_standard_layout_takes_its_order_from_the_names_and_a_list_does_not():
    save("in.wav", feeds(FILM_ORDER), before=ixml("L", "C", "R", "Ls", "Rs", "LFE"))
    assert is_read_as(FILM_ORDER, "in.wav", "--input", "5.1")
    scene, done = as_read("in.wav", "--input", "L,R,C,LFE,Ls,Rs")
    assert is_scene(scene, scene_of(FIVE_ONE)) and "5.1 is detected" in done.warnings[0]
    assert "5.1 is detected" in as_read("in.wav", "--input", "ambix")[1].warnings[0]


def test_tracks_beside_a_mix_are_left_out_with_a_warning():
    names = ixml("L", "R", "C", "LFE", "Ls", "Rs", "Lt", "Rt")
    samples = np.c_[feeds(FIVE_ONE), noise(2000, 2, seed=2)]
    scene, done = as_read(save("in.wav", samples, before=names))
    assert is_scene(scene, scene_of(FIVE_ONE)) and "left out: 'Lt', 'Rt'" in done.warnings[0]
    assert is_read_as(FIVE_ONE, "in.wav", "--channels", "1-6")


def test_mono_files_are_placed_by_their_names():
    for name, feed in zip("L R C LFE Ls Rs".split(), feeds(FIVE_ONE).T):
        save(f"Reel 1.{name}.wav", feed[:, None], mask=4)
    assert is_read_as(FIVE_ONE, *sorted(Path().glob("Reel*")))


@pytest.mark.parametrize("layout, places", [
    ({"tag": 123}, FILM_ORDER), ({"tag": 108}, QUAD), ({"tag": 128}, SIDES_FIRST),
    ({"tag": 1, "bitmap": 0x60F}, FIVE_ONE),
    ({"tag": 0, "labels": [1, 3, 2, 5, 6, 4]}, FILM_ORDER)])
def test_a_layout_in_caf_decides(layout, places):
    assert is_read_as(places, caf(feeds(places), **layout))


def test_harmonics_that_caf_labels_one_by_one_are_followed():
    scene = plane_wave(noise(2000))
    stored = scene[:, ::-1] * np.sqrt([3, 3, 3, 1])
    assert is_scene(as_read(caf(stored, 0, [0x30003, 0x30002, 0x30001, 0x30000]))[0], scene)


@pytest.mark.parametrize("mask, places, layout", [
    (0x3F, FIVE_ONE, "5.1"), (0x60F, FIVE_ONE, "5.1"), (0x33, QUAD, "quad"),
    (0x707, [*FRONT, (180, 0), (110, 0), (-110, 0)], "L,R,C,Cs,Lss,Rss")])
def test_a_mask_that_could_be_a_recorder_s_gets_advice_that_works(mask, places, layout):
    samples = np.c_[plane_wave(noise(2000)), noise(2000, 2, seed=2)][:, :len(places)]
    scene, done = as_read(save("in.wav", samples, mask=mask))
    (warning,) = done.warnings
    assert is_scene(scene, samples) and f"give --input {layout}," in warning
    assert not as_read("in.wav", "--input", "ambix")[1].warnings
    assert is_read_as(places, save("in.wav", feeds(places), mask=mask), "--input", layout)


def test_ffmpeg_s_mask_for_any_four_channels_is_named_only_if_they_do_not_behave_as_a_scene():
    assert not as_read(save("in.wav", plane_wave(noise(RATE // 4)), mask=0x107))[1].warnings
    warnings = as_read(save("in.wav", noise(RATE // 4, 4), mask=0x107))[1].warnings
    assert warnings[-1].endswith("give --input L,R,C,Cs")


@pytest.mark.parametrize("mask, places", [
    (0x3, FRONT[:2]), (0x37, FRONT + FIVE_ONE[4:]), (0x63F, SEVEN_ONE), (0x2D63F, SEVEN_ONE_FOUR)])
def test_other_counts_follow_the_mask(mask, places):
    assert is_read_as(places, save("in.wav", feeds(places), mask=mask))


def test_a_mask_that_only_counts_the_tracks_is_no_layout():
    line = refusal("encode", save("in.wav", noise(100, 5), mask=0x1F), "in.brg")
    assert "--input 5.0 if" in line
    scene = plane_wave(noise(2000))
    got, done = as_read(save("in.wav", np.c_[scene, scene], mask=0xFF), "--channels", "1-4")
    assert is_scene(got, scene) and not done.warnings


@pytest.mark.parametrize("name, codec, layout, places, flags", [
    ("in.flac", "flac", "7.1", SEVEN_ONE, []),
    ("in.opus", "libopus -b:a 768k", "5.1", FIVE_ONE, ["--input", "5.1"]),
    ("in.ogg", "libvorbis -q:a 10", "7.1", SEVEN_ONE, [])])
def test_xiph_s_formats_are_read_in_their_own_orders(name, codec, layout, places, flags):
    time = np.arange(RATE // 4) / RATE
    tones = 0.1 * np.sin(2 * np.pi * np.outer(time, 40 + 8 * np.arange(len(places))))
    ffmpeg("-i", save("in.wav", tones, mask=0x3F if layout == "5.1" else 0x63F),
           "-c:a", *codec.split(), name)
    scene, done = as_read(name, *flags)
    assert not done.warnings and is_scene(scene, as_read("in.wav", "--input", layout)[0], -15)


def test_what_decode_writes_is_read_again():
    encode(plane_wave(noise(RATE // 4)))
    for name in "a.wav", "a.caf", "a.aiff", "a.w64":
        bearing("decode", "in.brg", name, "--to", "7.1.4")
        assert "mix 7.1.4 (detected" in bearing("encode", name, "a.brg").messages[0]


def test_a_layout_that_does_not_fit_is_refused():
    save("in.wav", noise(100, 8))
    words = "encode", "in.wav", "a.brg", "--input"
    assert "8 channels, but the layout 5.1 has 6; if" in refusal(*words, "5.1")
    assert "did you mean 'fuma'" in refusal(*words, "fumar", status=2)
    assert "'Q' is not the name of a loudspeaker" in refusal(*words, "L,R,Q")
    assert "absent.csv: not found" in refusal(*words, "absent.csv")
    assert "give one" in refusal(*words, "7.1", "--array", "uma8", status=2)


def test_compare_takes_a_layout_for_each_file_that_fits_it():
    save("in.wav", noise(RATE // 2, 6), mask=0x3F)
    bearing("render", "in.wav", "scene.wav", "--input", "5.1", "--method", "linear",
            "--to", "ambix:3")
    for pair in ("in.wav", "scene.wav"), ("in.wav", "in.wav"):
        done = bearing("compare", *pair, "--input", "5.1", "--json")
        assert not done.warnings and json.loads(done.stdout)["rating"] > 95
