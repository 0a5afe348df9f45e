import io
from pathlib import Path

import bearing
import numpy as np
import pytest
import support
from conftest import in_empty_folder  # noqa: F401
from plain_opus import packets_of
from support import degrees_from, level_db, noise, ogg_pages, plane_wave

SCENE = plane_wave(noise(100_001))


@pytest.fixture(scope="module")
def coded():
    return bearing.encode(SCENE, bitrate=64_000, tags={"title": "Grüße"})


class Pipe(io.BytesIO):
    def seekable(self):
        return False


def test_a_round_trip_keeps_length_level_and_direction(coded):
    back = bearing.decode(coded, to="ambix:1", yaw=20)
    assert back.shape == SCENE.shape and back.dtype == np.float32
    assert level_db(back[:, 0]) == pytest.approx(level_db(SCENE[:, 0]), abs=1.5)
    assert degrees_from(back, 40, 20) < 5
    assert bearing.decode(bearing.encode(SCENE[:0])).shape == (0, 2)


def test_every_source_decodes_as_the_program_does(coded):
    Path("in.brg").write_bytes(coded)
    expected = support.decode("--pitch", 10, "--position", "0.5,0,0", to="5.1")
    for source in coded, "in.brg", Path("in.brg"), io.BytesIO(coded), Pipe(coded):
        got = bearing.decode(source, to="5.1", pitch=10, position=(0.5, 0, 0))
        assert np.array_equal(got, expected)


@pytest.mark.parametrize("samples, rate, settings, flags", [
    (SCENE, 48000, {"threads": 3}, []),
    (support.as_fuma(SCENE)[:, :3], 44100, {"convention": "fuma"}, ["--input", "fuma"]),
    (support.as_n3d(SCENE), 96000, {"convention": "n3d", "analysis": "music", "sources": 1},
     ["--input", "n3d", "--analysis", "music", "--sources", 1]),
    (SCENE, 8000, {"array": "tetra", "analysis": "mpdr"},
     ["--array", "tetra", "--analysis", "mpdr"]),
    (noise(16_001, 12), 44100, {"layout": "7.1.4"}, ["--input", "7.1.4"]),
])
def test_encoding_is_that_of_the_program(samples, rate, settings, flags):
    samples = samples[:rate // 3 + 1]
    support.encode(samples, *flags, rate=rate)
    assert bearing.encode(samples, rate=rate, **settings) == Path("in.brg").read_bytes()


def test_the_mix_is_that_of_the_program(coded):
    Path("in.brg").write_bytes(coded)
    expected = support.decode("--cone", "60,20,30,-12", "--cone", "-90,0,10,mute", "--balance",
                              "0.5,4000:-0.5", "--distance", 5, "--position", "1,0,0")
    got = bearing.decode(coded, to="ambix:1", cones=[(60, 20, 30, -12), (-90, 0, 10, -np.inf)],
                         balance=[0.5] * 9 + [-0.5] * 5, distance_m=5, position=(1, 0, 0))
    assert np.array_equal(got, expected)


def test_heads_and_layouts_come_from_memory(coded):
    sofa = Path("/usr/share/libmysofa/default.sofa")
    assert np.array_equal(bearing.decode(coded, head=sofa.read_bytes()),
                          bearing.decode(coded, sofa=sofa))
    built_in = Path(__file__).parents[3] / "decoder/outputs/default_head.bin"
    assert np.array_equal(bearing.decode(coded, head=built_in.read_bytes()), bearing.decode(coded))
    assert np.array_equal(bearing.decode(coded, layout=b"45\n-45\n135\n-135\n"),
                          bearing.decode(coded, to="quad"))


@pytest.mark.parametrize("settings, cause", [
    ({"head": b"junk"}, "the head: not a SOFA file"),
    ({"head": b"BRGHEAD1junk"}, "the head: .* damaged"),
    ({"layout": b"0\n90\n", "to": "5.1"}, "layout in memory"),
    ({"cones": [(0, 0, 10, -6)] * 9}, "more than 8"),
    ({"cones": [(0, 100, 10, -6)]}, "not a direction"),
    ({"cones": [(0, 0, 10, np.nan)]}, "gain of a cone"),
    ({"balance": [0, 0]}, "1 or 14"),
    ({"rate": 1000}, "4000 to 384000"),
    ({"threads": 65}, "threads"),
    ({"convention": "sn2d"}, "not one of ambix"),
    ({"convention": "fuma", "array": "tetra"}, "no convention"),
])
def test_a_bad_setting_is_named(coded, settings, cause):
    with pytest.raises(bearing.Error, match=cause):
        if settings.keys() & {"rate", "threads", "convention"}:
            bearing.encode(SCENE[:10], **settings)
        else:
            bearing.decode(coded, **settings)


def test_any_array_layout_encodes_alike():
    words = np.round(SCENE[:5000] * 32768).astype(np.int16)
    expected = bearing.encode(words / 32768)
    for samples in words, np.asfortranarray(words / 32768), (words / 32768).tolist():
        assert bearing.encode(samples) == expected


def test_a_stream_seeks_and_describes_itself(coded):
    with bearing.Stream(coded + coded) as stream:
        assert (stream.frames, stream.channels, stream.order) == (2 * len(SCENE), 2, 1)
        assert stream.tags == [("TITLE", "Grüße")]
        whole = stream.read()
        stream.seek(100_000)
        stream.set_mix(gain_db=-20)
        assert np.allclose(10 * stream.read(5000)[1000:], whole[101_000:105_000], atol=1e-4)
        assert stream.position == 105_000
        with pytest.raises(bearing.Error):
            stream.seek(len(whole) + 1)
    with pytest.raises(bearing.Error, match="closed"):
        stream.read()


def test_directions_come_for_each_block_and_band(coded):
    found = bearing.directions(coded)
    assert found.azimuth_deg.shape[:2] == (53, len(found.band_edges_hz) - 1)
    assert np.allclose(np.diff(found.time_s[1:]), 0.04)
    assert np.nanmedian(found.azimuth_deg[:, :, 0]) == pytest.approx(60, abs=5)
    assert np.nanmedian(found.elevation_deg[:, :, 0]) == pytest.approx(20, abs=5)


def test_what_is_passed_over_in_a_file_is_a_warning(coded, recwarn):
    with pytest.warns(bearing.SettingsWarning, match="colour"):
        bearing.decode(coded, layout=b'[{"azimuth": 30, "colour": 1}, {"azimuth": -30}]')
    Path("mic.json").write_text('{"radius": 1, "capsules": [[0.02, 0, 0], [0, 0.02, 0], '
                                '[0, 0, 0.02], [-0.02, -0.02, -0.02]]}')
    with pytest.warns(bearing.SettingsWarning, match="mic.json.*radius"):
        bearing.encode(noise(4800, 4), array="mic.json")
    bearing.decode(coded)
    assert not recwarn


def test_faults_are_warnings_and_errors_are_exceptions(coded):
    pages = ogg_pages(coded)
    with pytest.warns(bearing.StreamWarning, match="at 0.930 s"):
        assert len(bearing.decode(b"".join(pages[:3] + pages[4:]))) == len(SCENE)
    with pytest.raises(bearing.Error, match="not Ogg"):
        bearing.decode(b"RIFF" * 100)
    with pytest.raises(bearing.Error, match="5 channels"):
        bearing.encode(np.zeros((10, 5)))
    with pytest.raises(bearing.Error, match="differ in their channels"):
        bearing.decode(coded + bearing.encode(np.zeros((10, 6))), to="ambix:1")

    class Broken(Pipe):
        def read(self, count):
            raise TimeoutError

    with pytest.raises(TimeoutError):
        bearing.decode(Broken())


MASTER = noise(20_000, 2, seed=2)


@pytest.mark.parametrize("settings, rate, flags", [
    ({"mix": "cardioids"}, 48000, ["--mix", "cardioids"]),
    ({"mix": "Binaural", "mix_bitrate": 40_000}, 44100, ["--mix", "binaural", "--mix-bitrate", 40]),
    ({"mix_bitrate": 32_000, "bitrate": 96_000}, 48000, ["--mix-bitrate", 32, "--bitrate", 96]),
    ({"mix": MASTER}, 48000, ["--mix", "master.wav"]),
    ({"mix": MASTER[:, 0].tolist()}, 48000, ["--mix", "left.wav"]),
    ({"mix": np.round(MASTER * 32768).astype(np.int16)}, 48000, ["--mix", "words.wav"]),
])
def test_the_stereo_mix_is_that_of_the_program(settings, rate, flags):
    support.save("master.wav", MASTER)
    support.save("left.wav", MASTER[:, :1])
    support.save("words.wav", MASTER, bits=16)
    support.encode(SCENE[:20_000], *flags, rate=rate)
    Path("a.opus").write_bytes(bearing.encode(SCENE[:20_000], rate=rate, **settings))
    assert support.info("a.opus")["stereo"]
    assert packets_of("a.opus")[2:] == packets_of("in.brg")[2:]


@pytest.mark.parametrize("frames, words", [(47_000, "0.062 s shorter"), (53_000, "0.062 s longer")])
def test_a_master_of_nearly_the_length_is_made_to_fit(frames, words):
    master = noise(frames, 2)
    with pytest.warns(bearing.SettingsWarning, match=words):
        coded = bearing.encode(SCENE[:50_000], mix=master)
    assert coded == bearing.encode(SCENE[:50_000], mix=np.pad(master, ((0, 3000), (0, 0)))[:50_000])


@pytest.mark.parametrize("settings, cause", [
    ({"mix": MASTER}, "mix lasts 0.42 s at 48000 Hz, and the recording 2.08 s"),
    ({"mix": MASTER.T}, r"shape \(2, 20000\)"),
    ({"mix": SCENE}, r"shape \(100001, 4\)"),
    ({"mix": True}, r"shape \(\)"),
    ({"mix": SCENE[:, :2] > 0}, "floats or signed integers"),
    ({"mix": "master.wav"}, "pass its samples"),
    ({"mix": Path("cardioids")}, "pass its samples"),
    ({"mix_bitrate": 48}, "bitrate of the mix"),
    ({"mix": "binaural", "format_version": 1}, "no stereo mix"),
])
def test_a_mix_that_cannot_be_made_is_named(settings, cause):
    with pytest.raises(bearing.Error, match=cause):
        bearing.encode(SCENE, **settings)


def test_version_3_is_the_default_and_the_mix_of_version_2_gets_a_warning():
    Path("a.opus").write_bytes(bearing.encode(SCENE[:5000], stereo=True))
    assert support.info("a.opus")["format_version"] == 3
    with pytest.warns(bearing.SettingsWarning, match="some players"):
        bearing.encode(SCENE[:5000], stereo=True, format_version=2)
