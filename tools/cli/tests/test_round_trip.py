"""Length, timing and level from a recording to the decoder's output."""

from pathlib import Path

import numpy as np
import pytest
from support import (
    RATE, bearing, decode, degrees_from, encode, info, level_db, load, noise, ogg_pages,
    parse_wav, plane_wave, refusal, save, spectrum, tone,
)


@pytest.mark.parametrize("bits", [16, 24, 32])
@pytest.mark.parametrize("rate", [16000, 44100, 96000])
def test_a_tone_keeps_its_length_pitch_and_direction(rate, bits):
    encode(plane_wave(tone(rate, rate=rate), 45, 0), rate=rate, bits=bits)
    output, output_rate = parse_wav(bearing("decode", "in.brg", "-", "--to", "ambix:1").stdout)
    assert (len(output), output_rate) == (rate, rate)
    assert np.argmax(spectrum(output[:, 0])) == 1000
    assert degrees_from(output, 45, 0) < 5


@pytest.mark.parametrize("frames", [0, 1, 959, 960, 961, 48001])
def test_every_kind_of_output_has_the_length_of_the_input(frames):
    encode(plane_wave(noise(frames)))
    for target in ["binaural", "ambix:3", "5.1", "ortf", "array:tetra", "transport"]:
        assert len(decode(to=target)) == frames, target


@pytest.mark.parametrize("seed", range(16))
def test_random_settings_keep_the_length_and_the_timing(seed):
    random = np.random.default_rng(seed)
    rate = [8000, 11025, 22050, 44100, 48000, 88200, 176400, 192000][seed % 8]
    frames = int(random.integers(rate // 8, rate // 4))
    order = int(random.integers(1, 4))
    flags = [flag for flag in ["--low-delay", "--cbr", "--all-key"] if random.random() < 0.5]
    from_above = [index == 0 for n in range(order + 1) for index in range(-n, n + 1)]
    samples = np.outer(noise(frames, seed=seed), from_above)
    encode(samples, "--bitrate", random.integers(96, 256), *flags, rate=rate)
    output = decode()
    assert len(output) == frames == round(info("in.brg")["duration_s"] * rate)
    product = np.fft.rfft(output[:, 0]) * np.fft.rfft(samples[:, 0]).conj()
    assert np.argmax(np.fft.irfft(product, frames)) == 0


@pytest.mark.parametrize("frames", [1, 2, 3, 5])
def test_a_few_frames_at_a_high_rate_keep_their_length(frames):
    encode(plane_wave(noise(frames)), rate=192000)
    assert len(decode()) == frames


def test_a_click_stays_in_its_place():
    click = np.zeros(20000)
    click[10000] = 0.5
    encode(plane_wave(click))
    assert abs(np.argmax(np.abs(decode()[:, 0])) - 10000) <= 1


def test_halves_coded_apart_join_without_a_step():
    whole = tone(RATE, 440)
    halves = []
    for half in np.split(whole, [24013]):
        encode(plane_wave(half))
        halves.append(decode()[:, 0])
    steps = np.abs(np.diff(np.concatenate(halves)))
    assert steps[24013 - 480:24013 + 480].max() <= 2 * np.abs(np.diff(whole)).max()


@pytest.mark.parametrize("rate", [44100, 48000])
def test_bad_samples_are_counted_and_do_no_lasting_harm(rate):
    samples = plane_wave(noise(2 * rate))
    encode(samples, rate=rate)
    clean = decode()
    samples[rate // 2, :3] = [np.nan, np.inf, 1e30]
    (warning,) = encode(samples, rate=rate).warnings
    assert "3 bad samples" in warning
    output = decode()
    assert np.isfinite(output).all()
    assert level_db(output[rate:]) == pytest.approx(level_db(clean[rate:]), abs=1)


def test_silence_stays_silent():
    assert not encode(np.zeros((2 * RATE, 4))).warnings
    assert np.abs(decode()).max() < 10 ** (-90 / 20)


def test_overload_is_kept_in_floats_and_clipped_with_a_warning_in_integers():
    encode(sum(plane_wave(tone(RATE, peak=0.25), 30 + i, i) for i in range(8)))
    floats = decode()
    assert 20 * np.log10(np.abs(floats[:, 0]).max() / 2) == pytest.approx(0, abs=1)
    lines = spectrum(floats[:, 0])
    assert lines[2000:20000:1000].max() < lines[1000] / 100

    command = ["decode", "in.brg", "out.wav", "--to", "ambix:1", "--format", "s16"]
    (warning,) = bearing(*command).warnings
    assert f"{20 * np.log10(np.abs(floats).max()):.1f} dB" in warning
    assert np.abs(load("out.wav") - np.clip(floats, -1, 1)).max() <= 2**-15
    assert not bearing(*command, "--gain", -12).warnings
    assert np.abs(load("out.wav") - floats * 10 ** (-12 / 20)).max() <= 2**-15


@pytest.mark.parametrize("rate", [44100, 48000])
def test_an_excerpt_has_the_samples_of_the_whole(rate):
    encode(plane_wave(noise(3 * rate)), rate=rate)
    whole = decode()
    for start, duration in [(0, 0.5), (1.2345, 0.25), (2.9, 5), (3, 1), (1, 0)]:
        first = round(start * rate)
        wanted = whole[first:first + round(duration * rate)]
        flags = ["--to", "ambix:1", "--start", start, "--duration", duration]
        for source, stdin in [("in.brg", b""), ("-", Path("in.brg").read_bytes())]:
            excerpt, _ = parse_wav(bearing("decode", source, "-", *flags, stdin=stdin).stdout)
            assert excerpt.shape == wanted.shape
            assert np.abs(excerpt - wanted).max(initial=0) < 1e-3
    assert "past its end at 3.000 s" in refusal("decode", "in.brg", "x.wav", "--start", 3.01)


def test_rate_changes_the_length_in_proportion():
    encode(plane_wave(tone(22050, rate=44100)), rate=44100)
    output = decode("--rate", 32000)
    assert len(output) == 16000 and np.argmax(spectrum(output[:, 0])) == 500


def test_chained_files_decode_as_their_links_do():
    links, outputs = [], []
    for frames, flags in [(10001, []), (20003, ["--low-delay"]), (7001, ["--sources", 0])]:
        encode(plane_wave(noise(frames)), *flags, rate=44100)
        links.append(Path("in.brg").read_bytes())
        outputs.append(decode())
    Path("in.brg").write_bytes(b"".join(links))
    assert np.array_equal(decode(), np.concatenate(outputs))
    assert np.allclose(decode("--start", 0.5), np.concatenate(outputs)[22050:], atol=1e-3)
    assert [link["input_frames"] for link in info("in.brg")["links"]] == [10001, 20003, 7001]


def test_a_pose_track_turns_the_scene_in_time():
    encode(plane_wave(noise(RATE), 0, 0))
    Path("pose.csv").write_text("time,yaw,pitch,roll\n0.4,0,0,0\n0.5,90,0,0\n")
    output = decode("--pose", "pose.csv")
    assert degrees_from(output[:18000], 0, 0) < 5 and degrees_from(output[25000:], -90, 0) < 5
    assert degrees_from(decode("--pose", "pose.csv", "--start", 0.6), -90, 0) < 5


def test_damaged_pages_are_concealed_and_a_cut_is_reported():
    encode(plane_wave(noise(10 * RATE)))
    clean = decode()
    pages = ogg_pages(Path("in.brg").read_bytes())
    middle = len(pages) // 2
    head, page, tail = b"".join(pages[:middle]), pages[middle], b"".join(pages[middle + 1:])
    pre_skip = int.from_bytes(pages[0][38:40], "little")
    start, end = (int.from_bytes(p[6:14], "little") - pre_skip for p in [pages[middle - 1], page])

    def play(data):
        done = bearing("decode", "-", "-", "--to", "ambix:1", stdin=data)
        (warning,) = done.warnings
        return parse_wav(done.stdout)[0], warning

    for damaged in [b"", page[:200] + bytes([page[200] ^ 1]) + page[201:]]:
        output, warning = play(head + damaged + tail)
        assert f"{start / RATE:.3f} s" in warning
        assert len(output) == len(clean)
        assert np.abs(output).max() < np.abs(clean).max() * 10 ** (3 / 20)
        after = slice(end + RATE // 2, end + RATE)
        assert level_db(output[after]) == pytest.approx(level_db(clean[after]), abs=1)

    output, warning = play(head + page[:200])
    assert "truncated" in warning and np.array_equal(output, clean[:start])


def test_a_rate_that_cannot_be_reached_gets_a_warning():
    save("in.wav", plane_wave(noise(4800)))
    [warning] = bearing("encode", "in.wav", "in.brg", "--bitrate", 2000).warnings
    assert "only about 1024 of the 2000 kb/s" in warning
    assert bearing("encode", "in.wav", "in.brg", "--bitrate", 1000).warnings == []
