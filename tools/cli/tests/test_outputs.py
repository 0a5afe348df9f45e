"""Heads, loudspeakers, poses and edits, and the methods of `bearing render`."""

import json
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest

from support import (RATE, bearing, decode, degrees_from, encode, level_db, load, noise, plane_wave,
                     refusal, save, spectrum, tone, unit_vector)

KEMAR = "/usr/share/libmysofa/default.sofa"
PIECE = RATE // 4
DOME = [(30 * i, 0) for i in range(12)] + [(60 * i, 35) for i in range(6)] + [(0, 90)]
STAGE = [(0, 0), (45, 0), (-45, 0), (80, 0), (-80, 0), (30, 60), (-30, 60)]


def encode_in_turn(directions):
    encode(np.concatenate([plane_wave(noise(PIECE), *direction) for direction in directions]))


def powers_in_turn(samples):
    """(directions, channels), away from the changes."""
    return np.mean(samples.reshape(-1, PIECE, samples.shape[1])[:, 4800:-2400] ** 2, axis=1)


def channel_mask(path):
    data = Path(path).read_bytes()
    return struct.unpack_from("<I", data, data.index(b"fmt ") + 28)[0]


def left_lead_ms(ears):
    left, right = np.fft.rfft(ears.T)
    below = np.fft.rfftfreq(len(ears), 1 / RATE) < 1500
    match = np.roll(np.fft.irfft(right * left.conj() * below), 100)[:200]
    return (np.argmax(match) - 100) / RATE * 1000


def write_head(path, convention="SimpleFreeFieldHRIR", dtype="f4", cartesian=False):
    """At 44.1 kHz, with nothing below the horizon and the whole time difference in Data.Delay."""
    angles = [(azimuth, elevation) for elevation in (0, 45) for azimuth in range(0, 360, 40)]
    points = np.array([unit_vector(*pair) for pair in angles])
    with h5py.File(path, "w") as sofa:
        sofa.attrs["SOFAConventions"] = convention
        sofa["Data.IR"] = np.tile(np.eye(16, dtype=dtype)[3], (len(angles), 2, 1))
        sofa["Data.SamplingRate"] = [44100.0]
        sofa["Data.Delay"] = 20 + np.outer(points[:, 1], [-15.5, 15.5])
        sofa["SourcePosition"] = points if cartesian else [(*pair, 1.0) for pair in angles]
        sofa["SourcePosition"].attrs["Type"] = np.bytes_("cartesian" if cartesian else "spherical")
    return path


def rewrite(path, **variables):
    """Replaces variables of a SOFA file. Each is its values, or those and its attributes."""
    with h5py.File(path, "r+") as sofa:
        for key, value in variables.items():
            name = key.replace("_", ".")
            values, attributes = value if isinstance(value, tuple) else (value, {})
            sofa.pop(name, None)
            sofa[name] = np.asarray(values, float)
            sofa[name].attrs.update(attributes)
    return path


def write_track(rows):
    Path("pose.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return "pose.csv"


def test_the_listeners_place_and_view_turn_the_set():
    encode(plane_wave(noise(PIECE // 2), 70, 10))
    expected = decode("--sofa", write_head("a.sofa", cartesian=True), to="binaural")
    with h5py.File("a.sofa") as sofa:
        x, y, z = sofa["SourcePosition"][()].T
    azimuths, elevations = np.arctan2(y, x), np.arcsin(z)
    cartesian, in_radians = {"Type": "Cartesian"}, {"Type": "spherical", "Units": "radian"}
    for variables in [
        {"SourcePosition": (np.c_[-y, x, z], cartesian), "ListenerView": [[0, 1, 0]]},
        {"SourcePosition": (np.c_[x + 2, -z, y], cartesian), "ListenerUp": [[0, -1, 0]],
         "ListenerPosition": [[2, 0, 0]]},
        # The head stands on a turntable.
        {"SourcePosition": (np.c_[0 * x, elevations, 1 + 0 * x], in_radians),
         "ListenerView": (np.c_[-azimuths, 0 * x, 1 + 0 * x], in_radians),
         "ListenerUp": [[0, 0, 1]]},
    ]:
        flags = ["--sofa", rewrite(write_head("b.sofa"), **variables)]
        assert not bearing("decode", "in.brg", "out.wav", *flags).warnings
        assert level_db(load("out.wav") - expected) < level_db(expected) - 40


def test_what_a_head_loses_is_reported():
    encode(plane_wave(noise(1000)))
    azimuths, ones = np.arange(18) * 20.0, np.ones(18)
    click = np.tile(np.eye(4096)[3], (18, 2, 1))
    spherical = {"Type": "spherical"}
    far_ear_louder = 1 + 0.8 * np.outer(np.sin(np.radians(2 * azimuths)), [-1, 1])[..., None]
    for variables, words in [
        ({"Data_IR": click + 0.1 * np.eye(4096)[3000]}, "is 20 dB down and is dropped"),
        ({"SourcePosition": (np.c_[azimuths, 30 * ones, 1 + np.arange(18) % 2], spherical)},
         "9 of its 18 measurements"),
        ({"SourcePosition": (np.c_[azimuths, 0 * ones, ones], spherical)}, "near the horizon"),
        ({"SourcePosition": np.c_[azimuths, 30 * ones, ones]}, "no Type"),
        ({"Data_Delay": [[0, 0.0004]]}, "seconds"),
        ({"Data_IR": click * far_ear_louder}, "swapped"),
    ]:
        head = rewrite(write_head("a.sofa"), **variables)
        [warning] = bearing("decode", "in.brg", "out.wav", "--sofa", head, "--quiet").warnings
        assert "a.sofa: " in warning and words in warning


@pytest.mark.parametrize("head", ["built in", "libmysofa", "float32", "cartesian"])
def test_a_head_gives_the_time_difference_and_keeps_the_level(head):
    flags = {
        "built in": [],
        "libmysofa": ["--sofa", KEMAR],
        "float32": ["--sofa", write_head("a.sofa")],
        "cartesian": ["--sofa", write_head("b.sofa", dtype="f8", cartesian=True)],
    }[head]
    encode_in_turn([(90, 0), (0, 0)])
    ears = decode(*flags, to="binaural")
    assert 0.5 < left_lead_ms(ears[:PIECE]) < 0.9
    assert abs(left_lead_ms(ears[PIECE:])) < 0.1
    assert abs(level_db(ears) + 20) < 6


@pytest.mark.parametrize("to", ["binaural", "stereo", "ortf", "mono", "array:tetra"])
def test_a_frontal_click_stays_in_its_place(to):
    click = np.zeros(PIECE)
    click[5000] = 0.5
    encode(plane_wave(click, 0, 0))
    assert abs(np.argmax(np.abs(decode(to=to)).sum(axis=1)) - 5000) <= 2


def test_a_sofa_file_of_another_kind_or_cut_short_is_refused():
    encode(plane_wave(noise(1000)))
    write_head("room.sofa", convention="SingleRoomDRIR")
    Path("half.sofa").write_bytes(Path(KEMAR).read_bytes()[:500_000])
    message = refusal("decode", "in.brg", "out.wav", "--sofa", "room.sofa")
    assert all(word in message for word in ("room.sofa", "SingleRoomDRIR", "SimpleFreeFieldHRIR"))
    assert "half.sofa: the SOFA file is damaged" in refusal(
        "decode", "in.brg", "out.wav", "--sofa", "half.sofa")


@pytest.mark.parametrize("to, left", [("binaural", 0), ("7.1.4", 0), ("xy", 0), ("ambix:2", 9)])
def test_head_locked_stereo_stays_put(to, left):
    quiet = plane_wave(0.01 * noise(RATE), 90, 0)
    encode(np.column_stack([quiet, tone(RATE), np.zeros(RATE)]))
    for yaw in (0, 180):
        out = decode("--yaw", yaw, to=to)
        assert abs(level_db(out[:, left]) - level_db(tone(RATE))) < 0.1
        assert level_db(out[:, left + 1]) < -50


@pytest.mark.parametrize("source, angles, quaternion, heard", [
    ((0, 0), (90, 0, 0), (0.70711, 0, 0, 0.70711), (-90, 0)),
    ((0, 0), (0, 30, 0), (0.96593, 0, -0.25882, 0), (0, -30)),
    ((90, 0), (0, 0, 30), (0.96593, 0.25882, 0, 0), (90, -30)),
])
def test_angles_and_quaternions_turn_the_head_alike(source, angles, quaternion, heard):
    encode_in_turn([source])
    by_angles = decode("--pose", write_track([(0, *angles)]))
    assert degrees_from(by_angles, *heard) < 5
    for flags in (lambda: ["--pose", write_track([(0, *quaternion)])],
                  lambda: ["--pose", write_track([(0, *-np.array(quaternion))])],
                  lambda: ["--quaternion", ",".join(map(str, quaternion))]):
        assert level_db(decode(*flags()) - by_angles) < level_db(by_angles) - 56  # 0.1 degrees


def test_a_spinning_head_makes_no_clicks_and_a_jump_is_prompt():
    encode(plane_wave(tone(2 * RATE, 200), 0, 0))
    spin = [(step / 50, (step * 7.2 + 180) % 360 - 180) for step in range(51)]
    moving = decode("--pose", write_track(spin + [(1.5, 0), (1.5, 90)]), to="binaural")
    still, turned = decode(to="binaural"), decode("--yaw", 90, to="binaural")

    def treble_db(ears):
        powers = np.array([sum(spectrum(ears[at:at + 960, ear]) ** 2 for ear in (0, 1))
                           for at in range(4800, len(ears) - 4800, 480)])
        return 10 * np.log10(powers[:, 40:].sum(axis=1) / powers[:, :40].sum(axis=1))

    assert np.all(treble_db(moving) < np.maximum(-50, treble_db(still) + 3))
    after, before = int(1.52 * RATE), int(1.48 * RATE)
    assert np.allclose(moving[after:], turned[after:], atol=1e-5)
    assert np.allclose(moving[before - 4800:before], still[before - 4800:before], atol=1e-5)


@pytest.mark.parametrize("layout", ["stereo", "5.1", "7.1.4", DOME, STAGE])
def test_no_direction_is_lost_on_loudspeakers(layout):
    if not isinstance(layout, str):
        speakers = [{"Azimuth": az, "Elevation": el, "Channel": i + 1}
                    for i, (az, el) in enumerate(layout)]
        layout = Path("room.json")
        layout.write_text(json.dumps({"LoudspeakerLayout": {"Loudspeakers": speakers}}))
    encode_in_turn([(0, 0), (0, -45), (0, -90), (0, 90), (180, 0)])
    levels = 10 * np.log10(powers_in_turn(decode(to=layout)).sum(axis=1))
    assert np.ptp(levels) < 3 and abs(levels[0] + 20) < 1.5


def test_the_channels_are_those_that_the_mask_names():
    encode_in_turn([(30, 0), (-30, 0), (0, 0), (135, 0), (-135, 0), (90, 0), (-90, 0),
                    (45, 30), (-45, 30), (135, 30), (-135, 30)])
    out = decode(to="7.1.4")
    assert list(np.argmax(powers_in_turn(out), axis=1)) == [0, 1, 2, *range(4, 12)]
    assert not out[:, 3].any() and channel_mask("out.wav") == 0x2D63F
    for to in ("ambix:1", "ambix:3"):
        decode(to=to)
        assert channel_mask("out.wav") == 0


def test_a_nearer_loudspeaker_waits_for_the_other():
    Path("near.txt").write_text("30 0 2\n-30 0 2.343\n")
    encode_in_turn([(0, 0)])
    assert left_lead_ms(decode(to="near.txt")) == pytest.approx(-1, abs=0.03)


def test_a_cone_mutes_one_of_two_sounds():
    encode(plane_wave(tone(RATE, 500), 60, 0) + plane_wave(tone(RATE, 1400), -40, 0))
    before, after = (spectrum(decode(*flags, to="mono")[:, 0])
                     for flags in ([], ["--cone", "60,0,20,mute"]))
    assert after[500] < 0.1 * before[500] and after[1400] == pytest.approx(before[1400], rel=0.05)


def render(*flags):
    bearing("render", "in.wav", "out.wav", *flags)
    return load("out.wav")


@pytest.mark.parametrize("method", ["codec", "linear", "full", "cropac"])
def test_every_method_keeps_length_timing_and_side(method):
    for frames in (0, 1, 1920):
        save("in.wav", plane_wave(noise(frames)), rate=44100)
        assert render("--method", method).shape == (frames, 2)
    sound = noise(PIECE + 1)
    save("in.wav", plane_wave(sound, 0, 0))
    ahead = render("--method", method)
    assert abs(left_lead_ms(np.column_stack([sound, ahead[:, 0]]))) < 0.2
    turned = render("--method", method, "--yaw", -90)
    assert left_lead_ms(turned) > 0.3 and level_db(turned[:, 0]) > level_db(turned[:, 1]) + 6


def test_linear_rendering_converts_between_conventions():
    scene = plane_wave(tone(PIECE) * np.hanning(PIECE))
    save("in.wav", scene)
    assert np.allclose(render("--method", "linear", "--to", "n3d:1"),
                       scene * [1, 3**0.5, 3**0.5, 3**0.5], atol=1e-5)


def test_cropac_is_nearer_the_ears_than_linear():
    from_left = plane_wave(noise(RATE), 70, 20)
    save("in.wav", from_left)
    render("--method", "codec")  # one plane wave, by its own HRTF
    Path("out.wav").rename("ears.wav")

    def error(method):
        render("--method", method)
        return json.loads(bearing("compare", "ears.wav", "out.wav", "--json").stdout)["error"]

    assert error("cropac") < 0.6 * error("linear")
    assert level_db(render("--method", "cropac", "--balance", -1)) < -60


def test_room_responses_correct_a_reversed_loudspeaker():
    azimuths = np.arange(0, 360, 22.5)
    Path("ring.txt").write_text("".join(f"{azimuth} 0 1\n" for azimuth in azimuths))
    capsules = 0.12 * np.array([unit_vector(15 * i, 0) for i in range(24)])
    for i, azimuth in enumerate(azimuths):
        paths = np.linalg.norm(unit_vector(azimuth, 0) - capsules, axis=1)
        pulses = np.sinc(np.arange(512)[:, None] - paths / 343 * RATE) / paths
        save(f"room/{i + 1}.wav", -pulses if i == 10 else pulses)
    save("in.wav", plane_wave(tone(PIECE, 300), azimuths[10], 0))
    modelled = render("--to", "pressure:ring.txt")
    measured = render("--to", "pressure:ring.txt", "--room-responses", "room",
                      "--room-array", "ring24")
    match = np.sum(modelled * measured, axis=0) / np.sum(modelled**2, axis=0)
    assert match[10] < -0.5 and match[9] > 0.5 and match[11] > 0.5


@pytest.mark.parametrize("flags, advice", [
    (["--method", "cropac", "--to", "5.1"], "only to binaural"),
    (["--method", "linear", "--to", "transport"], "only the codec"),
    (["--method", "full", "--sources", "2"], "for --method codec"),
])
def test_flags_that_do_not_go_together(flags, advice):
    save("in.wav", plane_wave(noise(100)))
    assert advice in refusal("render", "in.wav", "out.wav", *flags, status=2)
