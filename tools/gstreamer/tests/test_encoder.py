import numpy as np
import pytest
from conftest import in_empty_folder  # noqa: F401
from pipelines import Gst, first_message, playbin, run
from support import as_fuma, bearing, decode, info, noise, plane_wave, save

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
