from pathlib import Path

import numpy as np
import pytest
from conftest import in_empty_folder  # noqa: F401
from pipelines import PATIENCE, Gst, buffers_of, bytes_of, first_message, playbin, run
from plain_opus import by_opusdec, dull, miss_db, packets_of
from support import (RATE, as_fuma, bearing, decode, encode, ffmpeg, info, noise, plane_wave, save,
                     tone)
from videos import VP9, picture

SCENE = plane_wave(noise(30_001))
SOURCE = "filesrc location=in.wav ! wavparse ! audioconvert"


@pytest.mark.parametrize("properties, flags", [
    ("", []),
    ("bitrate=96000 slots=2 low-delay=true cbr=true all-key=true threads=2",
     ["--bitrate", 96, "--sources", 1, "--low-delay", "--cbr", "--all-key"]),
    ("convention=fuma analysis=music", ["--input", "fuma", "--analysis", "music"]),
    ("stereo=true quality=6.5", ["--stereo", "on", "--quality", 6.5]),
    ("format-version=1", ["--format-version", 1]),
    ("array=tetra", ["--array", "tetra"])])
def test_properties_are_the_flags_of_the_program(properties, flags):
    save("in.wav", as_fuma(SCENE) if "fuma" in flags else SCENE, mask=0x33)
    bearing("encode", "in.wav", "in.brg", *flags)
    run(f"{SOURCE} ! bearingenc {properties} ! oggmux ! filesink location=a.brg")
    bearing("validate", "a.brg")
    assert np.array_equal(decode(path="a.brg"), decode())


@pytest.mark.parametrize("stereo", ["off", "on"])
@pytest.mark.parametrize("muxer, name", [("webmmux", "a.webm"), ("mp4mux", "a.mp4")])
def test_other_muxers_keep_the_start_and_the_length(muxer, name, stereo):
    bearing("encode", save("in.wav", SCENE), "in.brg", "--stereo", stereo)
    run(f"{SOURCE} ! bearingenc stereo={stereo == 'on'} ! {muxer} ! filesink location={name}")
    assert np.array_equal(decode(path=name), decode())
    assert np.array_equal(playbin(name), decode(to="binaural"))


def test_tags_are_written():
    save("in.wav", SCENE)
    run(f"{SOURCE} ! taginject tags=title=Dawn ! bearingenc ! oggmux ! filesink location=a.brg")
    assert {"name": "TITLE", "value": "Dawn"} in info("a.brg")["tags"]


def test_channels_that_are_no_scene_are_an_error():
    pipeline = "audiotestsrc ! audio/x-raw,channels=2 ! bearingenc ! fakesink"
    assert "2 channels" in first_message(pipeline, Gst.MessageType.ERROR)


MASTER = np.c_[dull(len(SCENE), 2), dull(len(SCENE), 3)]
TO_FILE = "oggmux ! filesink location=a.opus"


@pytest.mark.parametrize("properties, flags", [
    ("mix=cardioids", "--mix cardioids"),
    ("mix=binaural mix-bitrate=40000", "--mix binaural --mix-bitrate 40"),
    ("mix-bitrate=32000 bitrate=96000", "--mix-bitrate 32 --bitrate 96"),
    ("mix=master.wav", "--mix master.wav"),
    ("mix=master.flac low-delay=true", "--mix master.flac --low-delay"),
    ("mix=left.wav", "--mix left.wav")])
def test_the_mix_is_that_of_the_program(properties, flags):
    ffmpeg("-i", save("master.wav", MASTER, bits=16), "master.flac")
    save("left.wav", MASTER[:, :1])
    bearing("encode", save("in.wav", SCENE), "in.brg", *flags.split())
    run(f"{SOURCE} ! bearingenc {properties} ! {TO_FILE}")
    assert info("a.opus")["stereo"] and info("a.opus")["format_version"] == 3
    assert packets_of("a.opus")[2:] == packets_of("in.brg")[2:]


@pytest.mark.parametrize("rate, name", [(44100, "m.wav"), (96000, "m.mkv")])
def test_a_master_is_resampled_onto_the_scene(rate, name):
    def master(rate):
        return np.c_[tone(rate, 3000, rate), tone(rate, 810, rate)] * np.hanning(rate)[:, None]

    ffmpeg(*picture(), "-i", save("m.wav", master(rate), rate=rate), *VP9, "-c:a", "copy", "m.mkv")
    save("in.wav", plane_wave(noise(RATE)))
    run(f"{SOURCE} ! bearingenc mix={name} mix-bitrate=128000 ! {TO_FILE}")
    assert miss_db(by_opusdec("a.opus"), master(RATE)) < -25  # one sample late would be -11


@pytest.mark.parametrize("more, words", [(4800, "0.100 s longer"), (-4800, "0.100 s shorter")])
def test_a_master_of_nearly_the_length_is_made_to_fit(more, words):
    save("m.wav", noise(len(SCENE) + more, 2))
    bearing("encode", save("in.wav", SCENE), "in.brg", "--mix", "m.wav")
    pipeline = Gst.parse_launch(f"{SOURCE} ! bearingenc mix=m.wav ! {TO_FILE}")
    pipeline.set_state(Gst.State.PLAYING)
    warning = pipeline.get_bus().timed_pop_filtered(PATIENCE, Gst.MessageType.WARNING)
    assert pipeline.get_bus().timed_pop_filtered(PATIENCE, Gst.MessageType.EOS)
    pipeline.set_state(Gst.State.NULL)
    assert f"m.wav: it is {words}" in warning.parse_warning()[0].message
    assert packets_of("a.opus")[2:] == packets_of("in.brg")[2:]


def test_a_master_follows_a_seek():
    save("in.wav", SCENE)
    save("m.wav", MASTER)
    bearing("encode", save("rest.wav", SCENE[12_000:]), "in.brg",
            "--mix", save("m_rest.wav", MASTER[12_000:]))
    pipeline = Gst.parse_launch(f"{SOURCE} ! bearingenc mix=m.wav ! appsink name=sink sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    assert pipeline.get_state(PATIENCE)[0] == Gst.StateChangeReturn.SUCCESS
    assert pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, 250 * Gst.MSECOND)
    packets = [bytes_of(packet) for packet in buffers_of(pipeline.get_by_name("sink"))]
    pipeline.set_state(Gst.State.NULL)
    assert packets == packets_of("in.brg")[2:]


@pytest.mark.parametrize("properties, cause", [
    ("mix=long.wav", "long.wav: it lasts 2.00 s, and the input 0.63 s"),
    ("mix=in.wav", "in.wav: it has 4 channels"),
    ("mix=cardioid", "cardioid: "),
    ("mix=notes.txt", "notes.txt: "),
    ("mix=silent.webm", "silent.webm: "),
    ("mix-bitrate=48", "bitrate of the mix"),
    ("mix=binaural format-version=1", "no stereo mix")])
def test_a_mix_that_cannot_be_made_is_an_error(properties, cause):
    save("in.wav", SCENE)
    save("long.wav", noise(2 * RATE, 2))
    Path("notes.txt").write_text("The master is on the other disk.\n" * 9)
    if "silent" in properties:
        ffmpeg(*picture(), *VP9, "silent.webm")
    pipeline = f"{SOURCE} ! bearingenc {properties} ! fakesink"
    assert cause in first_message(pipeline, Gst.MessageType.ERROR)


def test_the_mix_of_version_2_gets_a_warning():
    save("in.wav", SCENE)
    pipeline = f"{SOURCE} ! bearingenc stereo=true format-version=2 ! fakesink"
    assert "some players" in first_message(pipeline, Gst.MessageType.WARNING)


@pytest.mark.parametrize("properties, channels, mask, layout", [
    ("layout=5.1", 6, 0x3F, "5.1"), ("", 12, 0x2D63F, "7.1.4")])
def test_a_loudspeaker_mix_has_a_layout_or_a_mask(properties, channels, mask, layout):
    encode(noise(9600, channels), "--input", layout, mask=mask)
    run(f"{SOURCE} ! bearingenc {properties} ! oggmux ! filesink location=a.brg")
    assert np.array_equal(decode(path="a.brg"), decode())


def test_a_mask_that_could_be_a_recorder_s_gets_a_warning():
    save("in.wav", noise(9600, 6), mask=0x3F)
    line = first_message(f"{SOURCE} ! bearingenc ! fakesink", Gst.MessageType.WARNING)
    assert "set layout=L,R,C,LFE,Lrs,Rrs" in line
