"""Arrays from files, the analyses, the method full and bearing separate."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import (
    bearing, decode, degrees_from, encode, level_db, load, noise, parse_wav, plane_wave, refusal,
    save, unit_vector, wav,
)

CORNERS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 3**0.5
SQUARE = 0.0323 * np.array([unit_vector(azimuth, 0) for azimuth in (45, 135, 225, 315)])


def hear(signal, direction, positions, gains=1, rate=48000):
    """A plane wave at open capsules."""
    early_s = positions @ direction / 343
    turn = np.exp(2j * np.pi * np.outer(np.fft.rfftfreq(len(signal), 1 / rate), early_s))
    return gains * np.fft.irfft(np.fft.rfft(signal)[:, None] * turn, len(signal), axis=0)


def tetra(signal, direction):
    return hear(signal, direction, 0.02 * CORNERS, 0.5 + 0.5 * CORNERS @ direction)


def write_sofa(path, count=1000):
    """The tetrahedron, measured 20 dB down and 32 samples late."""
    index = np.arange(count)
    angles = np.c_[index * 137.508 % 360, np.degrees(np.arcsin(1 - (2 * index + 1) / count))]
    pulse = 0.1 * np.eye(64)[32]
    with h5py.File(path, "w") as sofa:
        sofa.attrs.update({"Conventions": np.bytes_("SOFA"), "DataType": np.bytes_("FIR")})
        sofa.attrs["SOFAConventions"] = np.bytes_("GeneralFIR")
        sofa["Data.IR"] = [tetra(pulse, unit_vector(*pair)).T for pair in angles]
        sofa["Data.SamplingRate"] = [48000.0]
        sofa["SourcePosition"] = np.c_[angles, np.full(count, 2)]
        sofa["SourcePosition"].attrs["Type"] = np.bytes_("spherical")


@pytest.mark.parametrize("array", ["geometry.json", "measured.sofa"])
def test_an_array_from_a_file_gives_the_direction_level_and_time(array):
    capsules = [{"position": list(0.02 * corner)} for corner in CORNERS]
    Path("geometry.json").write_text(json.dumps({"pattern": "cardioid", "capsules": capsules}))
    write_sofa("measured.sofa")
    signal = noise(24000)
    encode(tetra(signal, unit_vector(60, 20)), "--array", array)
    scene = decode()
    assert degrees_from(scene) < 5
    assert abs(level_db(scene[:, 0]) - level_db(signal)) < 1.5
    assert np.corrcoef(scene[:, 0], signal)[0, 1] > 0.7


@pytest.mark.parametrize("analysis", ["music", "mpdr"])
def test_an_analysis_writes_a_stream_that_decodes_like_any_other(analysis):
    for samples, flags in [
        (plane_wave(noise(24000)), []),
        (tetra(noise(24000), unit_vector(60, 20)), ["--array", "tetra"]),
    ]:
        encode(samples, "--analysis", analysis, *flags)
        scene = decode()
        assert degrees_from(scene) < 5
        assert abs(level_db(scene[:, 0]) + 20) < 1.5


def test_full_raises_the_order_and_keeps_the_first():
    source = plane_wave(noise(24000), 45, 0)
    ambience = noise(24000, 4, seed=2) * [1, *3 * [3**-0.5]]
    for samples, follows in [(source, True), (ambience, False)]:
        bearing("render", save("in.wav", samples), "out.wav", "--method", "full", "--to", "ambix:2")
        scene = load("out.wav")
        assert np.corrcoef(scene[:, 1], samples[:, 1])[0, 1] > 0.9  # all but what is above 20 kHz
        expected_db = 20 * np.log10(3**0.5 / 2 if follows else 5**-0.5)
        assert abs(level_db(scene[:, 4]) - level_db(scene[:, 0]) - expected_db) < 2
        assert (np.corrcoef(scene[:, 4], scene[:, 0])[0, 1] > 0.5) == follows


@pytest.mark.parametrize("path", ["in.wav", "-"])
def test_separate_writes_each_talker_at_the_rate_and_length_of_the_input(path):
    talkers = noise(16001, 2) * (np.arange(16001)[:, None] // 4000 % 2 == [0, 1])
    mixture = sum(
        hear(talker, unit_vector(azimuth, 0), SQUARE, rate=16000)
        for talker, azimuth in zip(talkers.T, (20, 250))
    )
    save("in.wav", mixture, rate=16000)
    done = bearing(
        "separate", path, "out", "--array", "respeaker", "--sources", 2,
        stdin=wav(mixture, rate=16000),
    )
    files = {int(name.split("_")[1][2:]): name for name in done.stdout.decode().split()}
    assert np.allclose(sorted(files), (20, 250), atol=3)
    for talker, azimuth in zip(talkers.T, sorted(files)):
        samples, rate = parse_wav(Path(files[azimuth]).read_bytes())
        assert rate == 16000 and samples.shape == (16001, 1)
        assert level_db(samples[:, 0] - talker) < level_db(talker) - 10


def test_separate_refuses_silence_and_too_many_sources_and_leaves_no_folder():
    save("in.wav", np.zeros((4800, 4)))
    assert "no source" in refusal("separate", "in.wav", "out")
    assert "at most 3" in refusal("separate", "in.wav", "out", "--sources", 4)
    assert "folder" in refusal("separate", "in.wav", "in.wav")
