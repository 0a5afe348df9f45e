from pathlib import Path

import numpy as np
import pytest
from conftest import in_empty_folder  # noqa: F401
from pipelines import (FLOATS, PATIENCE, Gst, buffers_of, collect, first_message, launch, playbin,
                       pushed, samples_of)
from plain_opus import by_opusdec, packets_of, save_packets
from support import (RATE, bearing, decode, ffmpeg, info, level_db, noise, ogg_pages, plane_wave,
                     save)
from videos import VP9, picture

CONTAINERS = ["in.brg", "in.webm", "in.mp4", "in.opus", "own.webm", "own.mp4", "old.opus"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    scene = plane_wave(noise(200_001)) + plane_wave(noise(200_001, seed=2), -100, 0)
    bearing("encode", save(folder / "in.wav", scene), folder / "in.brg")
    for name in "in.webm", "in.mp4":
        ffmpeg("-i", folder / "in.brg", "-c", "copy", folder / name)
    for name in "in.opus", "own.webm", "own.mp4":  # with a stereo mix
        bearing("encode", folder / "in.wav", folder / name)
    bearing("encode", folder / "in.wav", folder / "old.opus", "--format-version", 2)  # it has a lag
    return folder


@pytest.mark.parametrize("name", CONTAINERS)
def test_playbin_gives_the_samples_of_the_program(files, name):
    assert np.array_equal(playbin(files / name), decode(path=files / name, to="binaural"))


@pytest.mark.parametrize("target", ["7.1.4", "ambix:2"])
def test_properties_are_the_flags_of_the_program(files, target):
    expected = decode("--yaw", 30, "--roll", -10, "--position", "0,0.5,0", "--gain", -20,
                      path=files / "in.brg", to=target)
    got = launch(["filesrc", f"location={files / 'in.brg'}", "!", "oggdemux", "!", "bearingdec",
                  f"target={target}", "yaw=30", "roll=-10", "y=0.5", "gain=-20", "!",
                  "filesink", "location=out.raw"], expected.shape[1])
    assert np.array_equal(got, expected)


def test_a_missing_head_is_an_error():
    pipeline = "fakesrc ! bearingdec sofa=nobody.sofa ! fakesink"
    assert "nobody.sofa" in first_message(pipeline, Gst.MessageType.ERROR)


def test_what_is_passed_over_in_a_layout_is_a_warning():
    Path("rig.json").write_text('[{"azimuth": 30, "colour": 1}, {"azimuth": -30}]')
    pipeline = "appsrc ! bearingdec target=rig.json ! fakesink"
    assert "colour" in first_message(pipeline, Gst.MessageType.WARNING)


@pytest.mark.parametrize("family, channels", [(0, 2), (0, 1), (1, 2), (255, 2)])
@pytest.mark.parametrize("name", ["plain.opus", "plain.webm"])
def test_other_opus_plays_as_without_the_plugin(name, family, channels):
    save("in.wav", noise(RATE, channels))
    ffmpeg("-i", "in.wav", "-c:a", "libopus", "-mapping_family", family, name)
    without = playbin(name, channels, GST_PLUGIN_FEATURE_RANK="bearingdec:NONE")
    assert len(without) == RATE and level_db(without) > -25
    assert np.array_equal(playbin(name, channels), without)


@pytest.mark.parametrize("name", ["in.brg", "in.opus"])
def test_without_the_plugin_it_is_the_mix_or_silence(files, name):
    got = playbin(files / name, GST_PLUGIN_FEATURE_RANK="bearingdec:NONE")
    assert np.allclose(got, by_opusdec(files / name), rtol=0, atol=2 ** -15)
    assert got.any() == (name == "in.opus")


def test_a_change_of_rate_needs_no_new_decoder(files):
    bearing("encode", files / "in.wav", "low.opus", "--bitrate", 48)
    joined = packets_of(files / "in.opus")
    joined[26:50] = packets_of("low.opus")[26:50]  # from the second key packet to the third
    assert info("low.opus")["transport_channels"] < info(files / "in.opus")["transport_channels"]
    save_packets("both.opus", joined)
    assert np.array_equal(playbin("both.opus"), decode(path="both.opus", to="binaural"))


def test_a_chain_plays_every_link(files):
    bearing("encode", save("in.wav", noise(30_001, 9)), "in.brg", "--low-delay")
    Path("chain.brg").write_bytes((files / "in.brg").read_bytes() + Path("in.brg").read_bytes())
    assert np.array_equal(playbin("chain.brg"), decode(path="chain.brg", to="binaural"))


def test_a_file_that_starts_between_key_packets_plays(files):
    ffmpeg("-i", files / "in.brg", "-ss", 1.3, "-c", "copy", "cut.ogg")
    assert np.array_equal(playbin("cut.ogg"), decode(path="cut.ogg", to="binaural"))


@pytest.mark.parametrize("source", ["in.brg", "in.opus", "old.opus"])
@pytest.mark.parametrize("name", ["cut.ogg", "cut.webm", "cut.mp4"])
def test_a_stream_that_ffmpeg_has_cut_plays_what_its_container_says(files, source, name):
    ffmpeg("-ss", 1.5, "-i", files / source, "-c", "copy", name)
    got, expected = playbin(name), decode(path=name, to="binaural")
    whole = 2 * RATE if name == "cut.mp4" else len(got)  # qtdemux 1.22.0 withholds the rest
    assert 0 <= len(got) - len(expected) < (48 if name == "cut.mp4" else 1)
    assert level_db(got[RATE:whole] - expected[RATE:whole]) < level_db(expected) - 60


def test_an_mp4_keeps_its_length_where_the_demuxer_withholds_the_last_packet():
    bearing("encode", save("in.wav", plane_wave(noise(19_200))), "a.mp4")
    got, expected = playbin("a.mp4"), decode(path="a.mp4", to="binaural")
    assert got.shape == expected.shape and np.array_equal(got[:17_000], expected[:17_000])


@pytest.mark.parametrize("name, lost", [("in.brg", 3), ("in.opus", 3), ("in.opus", 5),
                                        ("old.opus", 3), ("old.opus", 5)])
def test_a_lost_page_is_concealed(files, name, lost):
    pages = ogg_pages((files / name).read_bytes())
    Path("holed.brg").write_bytes(b"".join(pages[:lost] + pages[lost + 1:]))
    assert np.array_equal(playbin("holed.brg"), decode(path="holed.brg", to="binaural"))


@pytest.mark.parametrize("name", CONTAINERS)
def test_the_output_has_no_gap_in_its_times(files, name):
    buffers = collect(f"filesrc location={files / name} ! decodebin")
    assert all(a.pts + a.duration == b.pts for a, b in zip(buffers, buffers[1:]))


@pytest.mark.parametrize("name", ["a.webm", "a.mp4"])
def test_sound_and_picture_stay_together_after_a_seek(files, name):
    ffmpeg(*picture(4), *VP9, "picture.webm")
    bearing("encode", files / "in.wav", name, "--video", "picture.webm")
    pipeline = Gst.parse_launch(
        f"filesrc location={name} ! parsebin name=parts parts. ! video/x-vp9 ! queue ! "
        "appsink name=video sync=false parts. ! audio/x-opus ! queue ! bearingdec ! "
        "appsink name=audio sync=false")
    pipeline.set_state(Gst.State.PAUSED)
    assert pipeline.get_state(PATIENCE)[0] == Gst.StateChangeReturn.SUCCESS
    assert pipeline.get_by_name("audio").seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH,
                                                     2 * Gst.SECOND)
    assert pipeline.get_state(PATIENCE)[0] == Gst.StateChangeReturn.SUCCESS
    for sink in "audio", "video":
        segment = pipeline.get_by_name(sink).emit("pull-preroll").get_segment()
        assert (segment.time, segment.base) == (2 * Gst.SECOND, 0), sink
    pipeline.set_state(Gst.State.NULL)


@pytest.mark.parametrize("name", CONTAINERS)
def test_a_seek_lands_on_the_sample(files, name):
    straight = decode(path=files / name, to="binaural")
    pipeline = Gst.parse_launch(
        f"filesrc location={files / name} ! decodebin ! {FLOATS} ! appsink name=sink sync=false")
    sink = pipeline.get_by_name("sink")
    pipeline.set_state(Gst.State.PLAYING)
    for time_ms in 3333, 500, 0, 2000:
        assert pipeline.get_state(PATIENCE)[0] == Gst.StateChangeReturn.SUCCESS
        assert pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, time_ms * Gst.MSECOND)
        got, expected = samples_of(buffers_of(sink)), straight[time_ms * 48:]
        assert got.shape == expected.shape, time_ms
        assert level_db(got - expected) < level_db(expected) - 60, time_ms
    pipeline.set_state(Gst.State.NULL)


def test_a_first_packet_may_be_timed_as_if_it_had_no_pre_skip(files):
    """So tsdemux gives what FFmpeg has written: it marks the pre-skip, and times every third."""
    packets = [Gst.Buffer.new_wrapped(packet) for packet in packets_of(files / "in.opus")[2:]]
    for index in range(0, len(packets), 3):
        packets[index].pts = Gst.SECOND + 40 * index * Gst.MSECOND
    marked = collect(f"filesrc location={files / 'in.opus'} ! oggdemux")[2]
    packets[0].copy_into(marked, Gst.BufferCopyFlags.META, 0, marked.get_size())
    got = samples_of(pushed(packets, "audio/x-opus,channel-mapping-family=0", "bearingdec"))
    expected = decode(path=files / "in.opus", to="binaural")
    assert np.array_equal(got[:len(expected)], expected)
