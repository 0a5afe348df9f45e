import os
import subprocess
from pathlib import Path

import gi
import numpy as np
import pytest
from conftest import in_empty_folder  # noqa: F401
from support import RATE, bearing, decode, ffmpeg, level_db, noise, plane_wave, save

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

FLOATS = "audio/x-raw,format=F32LE"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    scene = plane_wave(noise(200_001)) + plane_wave(noise(200_001, seed=2), -100, 0)
    bearing("encode", save(folder / "in.wav", scene), folder / "in.brg")
    ffmpeg("-i", folder / "in.brg", "-c", "copy", folder / "in.webm")
    return folder


def launch(pipeline, channels=2, **environment):
    done = subprocess.run(["gst-launch-1.0", "-q", *pipeline], capture_output=True, timeout=60,
                          env=os.environ | environment)
    assert done.returncode == 0 and not done.stderr, done.stderr.decode()
    return np.fromfile("out.raw", "<f4").reshape(-1, channels)


def playbin(path, channels=2, **environment):
    sink = f"audioconvert ! {FLOATS} ! filesink location=out.raw"
    return launch(["playbin", f"uri={Path(path).resolve().as_uri()}", "flags=audio+native-audio",
                   f"audio-sink={sink}"], channels, **environment)


@pytest.mark.parametrize("name", ["in.brg", "in.webm"])
def test_playbin_gives_the_samples_of_the_program(files, name):
    assert np.array_equal(playbin(files / name), decode(path=files / "in.brg", to="binaural"))


@pytest.mark.parametrize("target", ["7.1.4", "ambix:2"])
def test_properties_are_the_flags_of_the_program(files, target):
    expected = decode("--yaw", 30, "--roll", -10, "--position", "0,0.5,0", "--gain", -20,
                      path=files / "in.brg", to=target)
    got = launch(["filesrc", f"location={files / 'in.brg'}", "!", "oggdemux", "!", "bearingdec",
                  f"target={target}", "yaw=30", "roll=-10", "y=0.5", "gain=-20", "!",
                  "filesink", "location=out.raw"], expected.shape[1])
    assert np.array_equal(got, expected)


def test_a_missing_head_is_an_error():
    done = subprocess.run(["gst-launch-1.0", "fakesrc", "!", "bearingdec", "sofa=nobody.sofa", "!",
                           "fakesink"], capture_output=True, timeout=60)
    assert done.returncode != 0 and b"nobody.sofa" in done.stderr


@pytest.mark.parametrize("family", [0, 255])
@pytest.mark.parametrize("name", ["plain.opus", "plain.webm"])
def test_other_opus_plays_as_without_the_plugin(name, family):
    save("two.wav", noise(RATE, 2))
    ffmpeg("-i", "two.wav", "-c:a", "libopus", "-mapping_family", family, name)
    without = playbin(name, GST_PLUGIN_FEATURE_RANK="bearingdec:NONE")
    assert level_db(without) > -25
    assert np.array_equal(playbin(name), without)


def test_a_chain_plays_every_link(files):
    bearing("encode", save("in.wav", noise(30_001, 9)), "in.brg", "--low-delay")
    Path("chain.brg").write_bytes((files / "in.brg").read_bytes() + Path("in.brg").read_bytes())
    assert np.array_equal(playbin("chain.brg"), decode(path="chain.brg", to="binaural"))


def test_a_file_that_starts_between_key_packets_plays(files):
    ffmpeg("-i", files / "in.brg", "-ss", 1.3, "-c", "copy", "cut.ogg")
    assert np.array_equal(playbin("cut.ogg"), decode(path="cut.ogg", to="binaural"))


@pytest.mark.parametrize("name", ["in.brg", "in.webm"])
def test_a_seek_lands_on_the_sample(files, name):
    straight = decode(path=files / "in.brg", to="binaural")
    Gst.init(None)
    pipeline = Gst.parse_launch(
        f"filesrc location={files / name} ! decodebin ! {FLOATS} ! appsink name=sink sync=false")
    sink = pipeline.get_by_name("sink")
    pipeline.set_state(Gst.State.PLAYING)
    for time_ms in 3333, 500, 0, 2000:
        assert pipeline.get_state(30 * Gst.SECOND)[0] == Gst.StateChangeReturn.SUCCESS
        assert pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, time_ms * Gst.MSECOND)
        data = b""
        while sample := sink.emit("try-pull-sample", 30 * Gst.SECOND):
            data += sample.get_buffer().extract_dup(0, sample.get_buffer().get_size())
        got, expected = np.frombuffer(data, "<f4").reshape(-1, 2), straight[time_ms * 48:]
        assert got.shape == expected.shape, time_ms
        assert level_db(got - expected) < level_db(expected) - 60, time_ms
    pipeline.set_state(Gst.State.NULL)
