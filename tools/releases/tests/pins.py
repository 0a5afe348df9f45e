"""Checks that are the same for every release. `release` is the folder of its data."""

import os
import re
import socket
import subprocess
from pathlib import Path

import numpy as np
from support import PROGRAM, bearing
from test_play import TO_FILE, heard

LIBRARIES = Path(os.environ["BEARING_LIBRARY"]).parent
HEAD = "/usr/share/libmysofa/default.sofa"


def run(*words, **more):
    done = subprocess.run(list(map(str, words)), capture_output=True, timeout=120, **more)
    assert done.returncode == 0, (done.stderr or done.stdout).decode()
    return done.stdout


def assert_completion_is_kept(release):
    def offered(script):
        lists = re.findall(r"^ *'(\w+ [\w-]*)'\*?\).* words='(.*)' ;;", script, re.MULTILINE)
        return {(place, word) for place, words in lists for word in ["", *words.split()]}

    old = offered((release / "completion.txt").read_text())
    assert len(old) > 400
    assert not old - offered(bearing("help", "--format", "bash").stdout.decode())


def build_client(release):
    """Makes ./client of a program that uses every call of the release's own header."""
    run("cc", "-std=c99", "-I", release / "include", release / "client.c", "-o", "client",
        f"-L{LIBRARIES}", f"-Wl,-rpath,{LIBRARIES}", "-lbearing")
    versions = re.findall(rb" bearing_\w+@(\w+)", run("nm", "--dynamic", "client"))
    assert versions == [b"BEARING_1"] * (release / "include/bearing/bearing.h").read_text().count(
        "\nBEARING_API")
    assert b"[libbearing.so.1]" in run("readelf", "--dynamic", "client")
    assert b"[libbearing-decoder.so.1]" in run("readelf", "-d", LIBRARIES / "libbearing-decoder.so")


def played_after(messages, path):
    """The last 250 ms that `bearing play` gives at first order, once a tracker has sent those."""
    command = [PROGRAM, "play", "-", "--to", "ambix:1", "--osc", "0", "--osc-address", "127.0.0.1"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE,
                          env=TO_FILE) as play:
        port = int(play.stderr.readline().split()[-1])
        with socket.socket(type=socket.SOCK_DGRAM) as tracker:
            for message in messages:
                tracker.sendto(message, ("127.0.0.1", port))
        play.communicate(Path(path).read_bytes(), timeout=60)
    return heard(4)[-12000:]


def launch(pipeline):
    """The floats that come out of a GStreamer pipeline."""
    run("gst-launch-1.0", "-q", *pipeline.split(), "!", "filesink", "location=out.raw")
    return np.fromfile("out.raw", "<f4")
