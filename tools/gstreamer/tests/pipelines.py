"""Runs GStreamer pipelines, in gst-launch or in this process."""

import os
import subprocess
from pathlib import Path

import gi
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)
FLOATS = "audio/x-raw,format=F32LE"
PATIENCE = 60 * Gst.SECOND


def run(pipeline, **environment):
    words = pipeline.split() if isinstance(pipeline, str) else pipeline
    done = subprocess.run(["gst-launch-1.0", "-q", *words], capture_output=True, timeout=60,
                          env=os.environ | environment)
    assert done.returncode == 0 and not done.stderr, done.stderr.decode()


def launch(pipeline, channels=2, **environment):
    run(pipeline, **environment)
    return np.fromfile("out.raw", "<f4").reshape(-1, channels)


def playbin(path, channels=2, **environment):
    sink = f"audioconvert ! {FLOATS} ! filesink location=out.raw"
    return launch(["playbin", f"uri={Path(path).resolve().as_uri()}", "flags=audio+native-audio",
                   f"audio-sink={sink}"], channels, **environment)


def buffers_of(sink):
    """All that an appsink gets until the end of the stream."""
    buffers = []
    while sample := sink.emit("try-pull-sample", PATIENCE):
        buffers.append(sample.get_buffer())
    return buffers


def bytes_of(buffer):
    return buffer.extract_dup(0, buffer.get_size())


def samples_of(buffers, channels=2):
    return np.frombuffer(b"".join(map(bytes_of, buffers)), "<f4").reshape(-1, channels)


def collect(description):
    pipeline = Gst.parse_launch(description + " ! appsink name=sink sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    buffers = buffers_of(pipeline.get_by_name("sink"))
    pipeline.set_state(Gst.State.NULL)
    return buffers


def pushed(buffers, caps, elements):
    """What those elements make of the buffers."""
    pipeline = Gst.parse_launch(f'appsrc name=source caps="{caps}" format=time ! {elements} ! '
                                "appsink name=sink sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    for buffer in buffers:
        pipeline.get_by_name("source").emit("push-buffer", buffer)
    pipeline.get_by_name("source").emit("end-of-stream")
    result = buffers_of(pipeline.get_by_name("sink"))
    pipeline.set_state(Gst.State.NULL)
    return result


def first_message(description, kind):
    """The text of the first error or warning. gst-launch 1.22 can hang on an early error."""
    pipeline = Gst.parse_launch(description)
    pipeline.set_state(Gst.State.PLAYING)
    message = pipeline.get_bus().timed_pop_filtered(PATIENCE, kind)
    pipeline.set_state(Gst.State.NULL)
    assert message is not None
    return message.get_structure().get_value("gerror").message
