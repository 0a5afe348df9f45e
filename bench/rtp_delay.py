#!/usr/bin/python3
"""Measures the delay of the RTP pipelines in docs/players.md, over loopback and in real time.

A source ticks four times a second. The delay runs from the instant that a tick is sampled to
the instant that it is due at the receiver's sink. No sound card takes part.

usage: GST_PLUGIN_PATH=build/gstreamer-1.0 bench/rtp_delay.py
"""

from typing import Any

import gi  # type: ignore[import]
import numpy as np

gi.require_versions({"Gst": "1.0", "GstBase": "1.0"})
from gi.repository import Gst, GstBase  # type: ignore[import]  # noqa: E402

RATE = 48000
TICK_S = 0.25
SECONDS = 10
CAPS = "application/x-rtp,media=audio,clock-rate=48000,encoding-name=BEARING,payload=96"


def start(description: str) -> Any:
    pipeline = Gst.parse_launch(description)
    pipeline.set_state(Gst.State.PLAYING)
    return pipeline


def ticks(pipeline: Any, channels: int) -> list[float]:
    """The clock's time for each tick that reaches the pipeline's sink, without its latency."""
    times = [0.0]
    while sample := pipeline.get_by_name("sink").emit("try-pull-sample", 2 * Gst.SECOND):
        buffer = sample.get_buffer()
        samples = np.frombuffer(buffer.extract_dup(0, buffer.get_size()), np.float32)[::channels]
        running = sample.get_segment().to_running_time(Gst.Format.TIME, buffer.pts)
        for frame in np.flatnonzero(np.abs(samples) > 0.4)[:1]:
            time_s = (pipeline.get_base_time() + running) / Gst.SECOND + frame / RATE
            if time_s > times[-1] + TICK_S / 2:
                times.append(time_s)
    return times[1:]


def measure(encoder: str, jitter_buffer_ms: int) -> list[float]:
    """The delay of each tick, in seconds."""
    receiver = start(
        f"rtpbin name=rtp latency={jitter_buffer_ms} do-lost=true "
        f"udpsrc name=udp address=127.0.0.1 port=0 caps={CAPS} ! rtp.recv_rtp_sink_0 "
        "rtp. ! rtpbearingdepay ! bearingdec target=mono ! appsink name=sink processing-deadline=0")
    port = receiver.get_by_name("udp").get_property("port")
    # clocksync holds each buffer of 5 ms until its end, as a sound card would.
    sender = start(
        f"rtpbin name=rtp audiotestsrc wave=ticks tick-interval={int(TICK_S * 1e9)} "
        f"samplesperbuffer=240 num-buffers={200 * SECONDS} ! audio/x-raw,format=F32LE,channels=4 ! "
        "tee name=tee ! appsink name=sink sync=false async=false "
        "tee. ! clocksync ts-offset=5000000 ! "
        f"bearingenc {encoder} ! rtpbearingpay ! rtp.send_rtp_sink_0 "
        f"rtp.send_rtp_src_0 ! udpsink host=127.0.0.1 port={port} sync=false async=false")
    heard, sampled = ticks(receiver, 1), ticks(sender, 4)
    latency_s = GstBase.BaseSink.get_latency(receiver.get_by_name("sink")) / Gst.SECOND
    delays = [(time_s + latency_s - sampled[-1]) % TICK_S for time_s in heard]
    for pipeline in sender, receiver:
        pipeline.set_state(Gst.State.NULL)
    return delays


def main() -> None:
    Gst.init(None)
    for encoder in "low-delay=true all-key=true", "all-key=true":
        delays = 1000 * np.array(measure(encoder, 40))
        print(f"{encoder}: median {np.median(delays):.0f} ms, from {delays.min():.0f} to "
              f"{delays.max():.0f}, of {len(delays)} ticks")


if __name__ == "__main__":
    main()
