"""A coded video is a stereo video, in sync, to players that know nothing of bearing."""

import http.server
import threading
from pathlib import Path

import numpy as np
import pytest
from chromium import chromium_at
from support import RATE, bearing, ffmpeg, level_db, noise, plane_wave, save
from videos import VP9, heard_by_ffmpeg, lag, picture

SECONDS = 6
SOUND = noise(SECONDS * RATE + 11)
NAMES = ["a.mp4", "a.webm"]

DECODE = """
const [name, done] = arguments;
fetch(name).then(reply => reply.arrayBuffer())
  .then(bytes => new OfflineAudioContext(2, 1, 48000).decodeAudioData(bytes))
  .then(sound => done([0, 1].map(c => [...sound.getChannelData(c).slice(0, 9600)])),
        error => done(String(error)));
"""
PLAY = """
const [name, done] = arguments;
const video = document.body.appendChild(document.createElement("video"));
video.onerror = () => done(video.error.message);
video.ontimeupdate = () => {
  if (video.currentTime > 0.2) done([video.videoWidth, video.webkitAudioDecodedByteCount > 0]);
};
Object.assign(video, {muted: true, src: name}).play();
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    ffmpeg(*picture(SECONDS), *VP9, folder / "picture.webm")
    save(folder / "in.wav", plane_wave(SOUND, 90, 0))
    for name in NAMES:
        bearing("encode", folder / "in.wav", folder / name, "--video", folder / "picture.webm",
                "--bitrate", 384)
    return folder


@pytest.fixture(scope="module")
def browser(folder):
    """At a site that never sends the last third of /stalled/NAME."""
    over = threading.Event()

    class Site(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            name = Path(self.path).name
            data = (folder / name).read_bytes() if name in NAMES else b"<!doctype html><body>"
            self.send_response(200)
            self.send_header("Content-Length", len(data))
            self.end_headers()
            stalled = self.path.startswith("/stalled/")
            self.wfile.write(data[:len(data) * 2 // 3] if stalled else data)
            if stalled:
                over.wait()

    with chromium_at(Site, folder / "profile") as driver:
        yield driver
        over.set()


def is_on_the_left(pair):
    return level_db(pair[:, 0]) > max(level_db(pair[:, 1]) + 6, -26)


@pytest.mark.parametrize("name", NAMES)
def test_ffmpeg_hears_the_pair_to_the_sample(folder, name):
    pair = heard_by_ffmpeg(folder / name, 2)
    assert is_on_the_left(pair) and lag(pair[:9600, 0], SOUND[:9600]) == 0
    assert 0 <= len(pair) - len(SOUND) < (1920 if name == "a.mp4" else 1)  # no end trim in MP4


@pytest.mark.parametrize("name", NAMES)
def test_chromium_hears_the_pair(browser, name):
    pair = np.array(browser.execute_async_script(DECODE, name)).T
    # Of any Opus, version 156 drops the pre-skip twice in MP4.
    early = 1440 if name == "a.mp4" else 0
    assert is_on_the_left(pair) and lag(pair[:, 0], SOUND[:9600]) in (0, -early)


@pytest.mark.parametrize("name", NAMES)
def test_chromium_plays_before_the_download_ends(browser, name):
    assert browser.execute_async_script(PLAY, "stalled/" + name) == [64, True]
