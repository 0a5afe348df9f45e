"""What release 1 promised, held against what it really gave (../record.sh).

Nothing here is ever changed or removed. The encoder's bytes are not pinned: it may get better.
"""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import in_empty_folder  # noqa: F401
from support import (PROGRAM, as_fuma, bearing, decode, degrees_from, info, level_db, noise,
                     parse_wav, plane_wave, save)
from test_play import TO_FILE, heard, osc

sys.path.insert(0, os.environ["BEARING_MODULE"])
import bearing as module  # noqa: E402

HERE = Path(__file__).parent
LIBRARIES = Path(os.environ["BEARING_LIBRARY"]).parent
HEAD = "/usr/share/libmysofa/default.sofa"
RECORDING = "BEARING_RECORD" in os.environ


@pytest.fixture(scope="module")
def recorded():
    values = {} if RECORDING else dict(np.load(HERE / "expected.npz"))
    yield values
    if RECORDING:
        np.savez_compressed(HERE / "expected.npz", **values)


@pytest.fixture
def pin(request, recorded):
    """Compares the shape, each channel's level and 256 samples, within the rounding of floats."""

    def check(samples, within=1e-4):
        samples = np.asarray(samples, float).reshape(len(samples), -1)
        some = samples.flat[np.arange(256) * 1_000_003 % samples.size]
        found = np.r_[samples.shape, np.sqrt(np.mean(samples**2, 0)), some].astype("f4")
        name = re.sub(r"[^\w.,-]+", "_", request.node.name)
        expected = recorded.setdefault(name, found) if RECORDING else recorded[name]
        assert tuple(expected[:2]) == samples.shape and np.any(expected[2:])
        assert np.max(np.abs(found - expected)) <= within * np.max(np.abs(expected[2:]))

    return check


@pytest.fixture(autouse=True)
def files(in_empty_folder):  # noqa: F811
    for path in HERE.glob("*.brg"):
        shutil.copy(path, ".")
    Path("room.csv").write_text("azimuth,elevation,distance\n30,0,2.1\n-40,0,2\n170,30,1.5\n")
    Path("ring.csv").write_text("".join(f"{30 * i},0,2\n" for i in range(12)))
    Path("turn.csv").write_text("time,yaw,x\n0,0,0\n0.5,120,0.5\n")


@pytest.mark.parametrize("words", [
    *(f"{name} --to {to}" for name in ("third", "locked", "flat")
      for to in ("binaural", "ambix:3", "transport", "stereo")),
    *(f"third --to {to}" for to in (
        "n3d:2", "fuma:3", "ambix:5", "5.1", "7.1.4", "22.2", "room.csv", "xy", "blumlein", "ortf",
        "ab", "uhj", "mono", "pair:supercardioid,120,0.1", "array:tetra")),
    f"third --sofa {HEAD}",
    "third --rate 48000",
    "third --yaw 40 --pitch -20 --roll 10",
    "third --quaternion 0.9,0.1,0.2,0.3 --position 0.5,-0.5,0.2 --distance 3",
    "third --pose turn.csv --to ambix:1",
    "third --gain -6 --balance 0.5,2000:-0.5 --cone 50,0,30,mute --cone -110,25,20,6",
    "third --start 0.25 --duration 0.2 --rate 32000 --format s16 --gain -3",
    "flat --to pressure:ring.csv --zone 0.2 --above-aliasing beam",
], ids=lambda words: words.replace(HEAD, "head"))
def test_its_files_decode_as_they_did(words, pin):
    name, *flags = words.split()
    assert not bearing("decode", f"{name}.brg", "out.wav", *flags).warnings
    samples, rate = parse_wav(Path("out.wav").read_bytes())
    if rate != 48000:  # its resampler rang against the silence beyond both ends, which was a fault
        samples[:rate // 400] = samples[-rate // 400:] = 0
    pin(samples, within=1e-3 if "s16" in words else 1e-4)


def test_info_says_what_it_said():
    path = HERE / "info.json"
    found = {name: info(f"{name}.brg") for name in ("third", "locked", "flat")}
    if RECORDING:
        path.write_text(json.dumps(found) + "\n")

    def holds(new, old):
        if isinstance(old, dict):
            return all(holds(new[key], old[key]) for key in old)
        if isinstance(old, list):
            return len(new) == len(old) and all(map(holds, new, old))
        return new == old

    assert holds(found, json.loads(path.read_text()))


def test_every_command_flag_and_word_is_still_offered():
    def offered(script):
        lists = re.findall(r"^ *'(\w+ [\w-]*)'\*?\).* words='(.*)' ;;", script, re.MULTILINE)
        return {(place, word) for place, words in lists for word in ["", *words.split()]}

    old = offered((HERE / "completion.txt").read_text())
    assert len(old) > 400
    assert not old - offered(bearing("help", "--format", "bash").stdout.decode())


@pytest.mark.parametrize("command", [
    "encode in.wav in.brg --bitrate=64 --sources 2 --analysis music --low-delay --cbr --all-key"
    " --tag TITLE=x --threads 2 --quiet",
    "render in.wav out.wav --method codec --bitrate 64 --sources 1 --analysis mpdr --to ambix:1",
    "render in.wav out.wav --method full --to ambix:1",
    "render in.wav out.wav --method linear --to ambix:1",
])
def test_its_commands_keep_a_source_in_place(command):
    scene = plane_wave(noise(22050))
    save("in.wav", np.c_[noise(22050, seed=2), as_fuma(scene)], rate=44100)
    bearing(*command.split(), "--input", "fuma", "--channels", "2-5")
    if command.startswith("encode"):
        decode()
    samples, rate = parse_wav(Path("out.wav").read_bytes())
    assert (samples.shape, rate) == (scene.shape, 44100) and degrees_from(samples) < 6
    assert level_db(samples) == pytest.approx(level_db(scene), abs=2)


def run(*words, **more):
    done = subprocess.run(list(map(str, words)), capture_output=True, timeout=120, **more)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def test_a_c_program_of_its_header_runs(pin):
    run("cc", "-std=c99", "-I", HERE / "include", HERE / "client.c", "-o", "client",
        f"-L{LIBRARIES}", f"-Wl,-rpath,{LIBRARIES}", "-lbearing")
    versions = re.findall(rb" bearing_\w+@(\w+)", run("nm", "--dynamic", "client"))
    assert versions == [b"BEARING_1"] * (HERE / "include/bearing/bearing.h").read_text().count(
        "\nBEARING_API")
    assert b"[libbearing.so.1]" in run("readelf", "--dynamic", "client")
    assert b"[libbearing-decoder.so.1]" in run("readelf", "-d", LIBRARIES / "libbearing-decoder.so")
    output = np.frombuffer(run("./client", "third.brg"), "<f4")
    pin(np.c_[output[:-3], np.resize(output[-3:], len(output) - 3) / 100])


def test_python_decodes(pin):
    pin(module.decode("third.brg", to="binaural", sofa=HEAD, yaw=30, pitch=10, roll=-5,
                      position=(0.3, 0, 0)))


def test_python_streams(pin):
    with module.Stream(Path("third.brg").read_bytes(), to="ambix:2") as stream:
        assert (stream.channels, stream.frames, stream.input_rate) == (9, 28800, 44100)
        assert (stream.order, stream.tags[0]) == (3, ("TITLE", "Room"))
        stream.set_pose(30, 10, -5, (0.3, 0, 0))
        stream.set_mix(-3, 0.5)
        stream.seek(10000)
        pin(stream.read(5000))
        assert stream.position == 15000
    with pytest.raises(module.Error):
        module.decode(b"junk")
    assert issubclass(module.StreamWarning, Warning) and module.SAMPLE_RATE == 48000


def test_python_gives_directions(pin):
    found = module.directions("third.brg")
    assert len(found.band_edges_hz) == 15 and found.time_s[1] == 0.01
    pin(np.nan_to_num(np.c_[found.azimuth_deg, found.elevation_deg, 90 * found.directness]))


def test_python_encodes():
    coded = module.encode(plane_wave(noise(24000)), bitrate=64_000, sources=1, array=None,
                          low_delay=True, cbr=True, all_key=True, tags={"TITLE": "x"})
    assert degrees_from(module.decode(coded, to="ambix:1")) < 6
    assert len(module.decode(module.encode(noise(2400, 4), array="tetra"))) == 2400


@pytest.mark.parametrize("prefix, names", [
    ("/bearing/", "ypr"), ("/bearing/", "yaw pitch roll xyz"), ("/bearing/", "quaternion"),
    ("/bearing/", "ypr recentre yaw"), ("/bearing/", "ypr recenter roll"),
    ("/adm/lis/", "ypr xyz"), ("/SceneRotator/", "ypr"), ("/SceneRotator/", "yaw pitch roll"),
    ("/SceneRotator/", "quaternions"), ("/", "ypr"), ("/", "yaw pitch roll"), ("/", "quaternion"),
])
def test_osc_turns_the_head_as_it_did(prefix, names, pin):
    numbers = {"ypr": (50, 20, -30), "yaw": (-70,), "pitch": (25,), "roll": (40,),
               "xyz": (0.5, -0.3, 0.2), "recentre": (), "recenter": ()}
    # Release 1 misread these two, so they are sent as what it took them for: it had ADM-OSC's
    # position in metres, where 1 is the distance of the sound, and SPARTA's quaternion inverted.
    if prefix == "/adm/lis/":
        numbers["xyz"] = (0.25, -0.15, 0.1)
    if prefix == "/":
        numbers["quaternion"] = (0.8, -0.2, 0.4, -0.4)
    command = [PROGRAM, "play", "-", "--to", "ambix:1", "--osc", "0", "--osc-address", "127.0.0.1"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE,
                          env=TO_FILE) as play:
        port = int(play.stderr.readline().split()[-1])
        with socket.socket(type=socket.SOCK_DGRAM) as tracker:
            for name in names.split():
                message = osc(prefix + name, *numbers.get(name, (0.8, 0.2, -0.4, 0.4)))
                tracker.sendto(message, ("127.0.0.1", port))
        play.communicate(Path("third.brg").read_bytes(), timeout=60)
    pin(heard(4)[-12000:])


@pytest.mark.parametrize("properties", [
    "target=ambix:1 yaw=30 pitch=10 roll=-5 x=0.2 y=-0.3 z=0.1 gain=-6 balance=0.4",
    f"sofa={HEAD}",
], ids=["numbers", "sofa"])
def test_gstreamer_properties_do_what_they_did(properties, pin):
    run("gst-launch-1.0", "-q", "filesrc", "location=third.brg", "!", "oggdemux", "!",
        "bearingdec", *properties.split(), "!", "filesink", "location=out.raw")
    pin(np.fromfile("out.raw", "<f4"))
