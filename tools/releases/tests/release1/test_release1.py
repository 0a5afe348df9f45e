"""What release 1 promised, held against what it really gave (../../record.sh).

Nothing here is ever changed or removed. The encoder's bytes are not pinned: it may get better.
"""

from pathlib import Path

import bearing as module
import numpy as np
import pytest
from pins import HEAD, assert_completion_is_kept, build_client, launch, played_after, run
from support import (as_fuma, bearing, decode, degrees_from, info, level_db, noise, parse_wav,
                     plane_wave, save)
from test_play import osc

HERE = Path(__file__).parent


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


def test_info_says_what_it_said(pin_json):
    pin_json("info.json", {name: info(f"{name}.brg") for name in ("third", "locked", "flat")})


def test_every_command_flag_and_word_is_still_offered():
    assert_completion_is_kept(HERE)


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


def test_a_c_program_of_its_header_runs(pin):
    build_client(HERE)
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
    messages = [osc(prefix + name, *numbers.get(name, (0.8, 0.2, -0.4, 0.4)))
                for name in names.split()]
    pin(played_after(messages, "third.brg"))


@pytest.mark.parametrize("properties", [
    "target=ambix:1 yaw=30 pitch=10 roll=-5 x=0.2 y=-0.3 z=0.1 gain=-6 balance=0.4",
    f"sofa={HEAD}",
], ids=["numbers", "sofa"])
def test_gstreamer_properties_do_what_they_did(properties, pin):
    pin(launch(f"filesrc location=third.brg ! oggdemux ! bearingdec {properties}"))
