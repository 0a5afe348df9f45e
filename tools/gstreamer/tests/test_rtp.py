import socket
import struct

import numpy as np
import pytest
from conftest import in_empty_folder  # noqa: F401
from pipelines import Gst, buffers_of, bytes_of, collect, pushed, samples_of
from support import RATE, bearing, decode, degrees_from, level_db, noise, plane_wave, save, tone

CAPS = "application/x-rtp,media=audio,clock-rate=48000,encoding-name=BEARING,payload=96"
OPUS_CAPS = CAPS.replace("BEARING", "OPUS")
FIRST, LAST, TRIMMED = 0x80, 0x40, 0x20


def sent(properties, payloader=""):
    return collect(f"filesrc location=in.wav ! wavparse ! bearingenc {properties} ! "
                   f"rtpbearingpay timestamp-offset=4294967000 seqnum-offset=65530 {payloader}")


def received(packets):
    return samples_of(pushed(packets, CAPS, "rtpbearingdepay ! bearingdec target=ambix:1"), 4)


def test_payloads_are_as_specified():
    save("in.wav", plane_wave(noise(10_000)))
    coded = [bytes_of(b) for b in collect("filesrc location=in.wav ! wavparse ! bearingenc")]
    packets = [bytes_of(packet) for packet in sent("", "mtu=200")]
    assert len(packets) > 2 * len(coded) and max(map(len, packets)) <= 200
    assert [packet[1] >> 7 for packet in packets] == [1] + [0] * (len(packets) - 1)
    for index, whole in enumerate(coded):
        time = struct.pack(">I", (4294967000 + 1920 * index) % 2**32)
        payloads = [packet[12:] for packet in packets if packet[4:8] == time]
        if whole is coded[-1]:
            trim = struct.pack(">H", 1920 * len(coded) - 1440 - 10_000)
            assert payloads[-1][:3] == bytes([LAST | TRIMMED]) + trim
            payloads[-1] = bytes([LAST]) + payloads[-1][3:]
        assert [payload[0] for payload in payloads] == [FIRST] + [0] * (len(payloads) - 2) + [LAST]
        assert b"".join(payload[1:] for payload in payloads) == whole


def test_fragments_are_joined_and_a_packet_that_lacks_one_is_concealed():
    bearing("encode", save("in.wav", plane_wave(noise(30_001))), "in.brg", "--all-key")
    packets, expected = sent("all-key=true", "mtu=200"), decode()
    assert np.array_equal(received(packets), expected)

    starts = [i for i, packet in enumerate(packets) if bytes_of(packet)[12] & FIRST]
    without_all = received(packets[:starts[5]] + packets[starts[6]:])
    assert without_all.shape == expected.shape and not np.array_equal(without_all, expected)
    for lost in starts[5], starts[5] + 1, starts[6] - 1:
        assert np.array_equal(received(packets[:lost] + packets[lost + 1:]), without_all)


def test_a_receiver_may_join_late():
    bearing("encode", save("in.wav", plane_wave(noise(96_000))), "in.brg")
    got, expected = received(sent("")[3:]), decode()[3 * 1920:]
    assert got.shape == expected.shape
    assert level_db((got - expected)[-20_000:]) < level_db(expected) - 60


def over_loopback(datagrams):
    """They are sent at once, and the jitter buffer alone paces them, so load changes nothing."""
    pipeline = Gst.parse_launch(
        f"udpsrc name=source address=127.0.0.1 port=0 buffer-size=1000000 caps={CAPS} "
        f"num-buffers={len(datagrams)} ! session.recv_rtp_sink rtpsession name=session probation=0 "
        "session.recv_rtp_src ! rtpjitterbuffer mode=none latency=20000 do-lost=true ! "
        "rtpbearingdepay ! bearingdec target=ambix:1 ! appsink name=sink sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    address = "127.0.0.1", pipeline.get_by_name("source").get_property("port")
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for datagram in datagrams:
            sender.sendto(datagram, address)
    buffers = buffers_of(pipeline.get_by_name("sink"))
    pipeline.set_state(Gst.State.NULL)
    return buffers


@pytest.mark.parametrize("properties", ["low-delay=true", "", "stereo=true bitrate=128000"])
def test_loss_and_reordering_leave_the_length_the_direction_and_no_click(properties):
    frames = 3 * RATE + 7
    save("in.wav", plane_wave(tone(frames, 330) * np.minimum(np.hanning(frames) * 20, 1)))
    packets = [bytes_of(packet) for packet in sent("bitrate=64000 all-key=true " + properties)]
    random = np.random.default_rng(5)
    lost = random.choice(np.arange(2, len(packets) - 1), round(len(packets) / 10), replace=False)
    kept = [packet for i, packet in enumerate(packets) if i not in lost]
    for i in range(3, len(kept) - 3, 7):
        kept[i], kept[i + 2] = kept[i + 2], kept[i]

    buffers = over_loopback(kept)
    got = samples_of(buffers, 4).astype(float)
    assert len(got) == frames
    assert all(abs(a.pts + a.duration - b.pts) < 1000 for a, b in zip(buffers, buffers[1:]))
    # The tone's own second difference peaks at 0.0003. Cutting it off would give up to 0.14.
    assert np.abs(np.diff(got, 2, axis=0)).max() < 0.005
    for piece in np.array_split(got[RATE // 4:-RATE // 4], 60):
        assert degrees_from(piece) < 5 and level_db(piece[:, 0]) > -32


def as_from_a_network(packets):
    """Only their bytes, with the times that a jitter buffer would give them."""
    buffers = [Gst.Buffer.new_wrapped(bytes_of(packet)) for packet in packets]
    for buffer in buffers:
        buffer.pts = int.from_bytes(bytes_of(buffer)[4:8], "big") * Gst.SECOND // RATE
    return buffers


@pytest.mark.parametrize("flags", [[], ["--stereo", "on"], ["--low-delay"]])
def test_the_payload_format_of_opus_keeps_the_scene(flags):
    bearing("encode", save("in.wav", plane_wave(noise(60_001))), "in.brg", *flags)
    packets = collect("filesrc location=in.brg ! oggdemux ! rtpopuspay timestamp-offset=0")
    got = samples_of(pushed(as_from_a_network(packets), OPUS_CAPS,
                            "rtpopusdepay ! bearingdec target=ambix:1"), 4)
    expected = decode()
    assert 0 <= len(got) - len(expected) < 1920  # that format has no end trim
    assert np.array_equal(got[:len(expected)], expected)


@pytest.mark.parametrize("channels", [1, 2])
def test_other_opus_from_rtp_plays_as_without_the_plugin(channels):
    packets = collect(f"audiotestsrc num-buffers=30 ! audio/x-raw,rate=48000,channels={channels} ! "
                      "opusenc ! rtpopuspay timestamp-offset=0")
    del packets[9]
    caps = f"{OPUS_CAPS},sprop-stereo=(string){channels - 1}"
    expected, *others = (
        [(buffer.pts, bytes_of(buffer))
         for buffer in pushed(as_from_a_network(packets), caps, f"rtpopusdepay ! {decoder}")]
        for decoder in ("opusdec", "bearingdec", "decodebin"))
    assert len(expected) == len(packets) and others == [expected, expected]
