"""What the tracks of a video hold: labels, forms of PCM, and what is left after damage."""

import shutil
import struct
from pathlib import Path

import numpy as np
import pytest
from support import (RATE, as_fuma, as_read, bearing, decode, ffmpeg, is_scene, level_db, noise,
                     plane_wave, refusal, save)
from videos import ENTRIES, H264, box, edit_track, frames_of, picture, sa3d

SCENE = np.round(plane_wave(np.convolve(noise(RATE), np.hanning(16) / 4, "same")) * 32768) / 32768
PAIR = np.round(noise(RATE, 2, seed=2) * 32768) / 32768


def movie(*tracks, name="a.mov", codec="pcm_s16le", flags=()):
    """Has no picture, and for want of layouts no "chan" boxes."""
    words = []
    for number, samples in enumerate(tracks):
        words += ["-guess_layout_max", 0, "-i", save(f"{number}.wav", samples)]
    maps = [word for number in range(len(tracks)) for word in ("-map", number)]
    ffmpeg(*words, *maps, "-c:a", *codec.split(), *flags, name)
    return name


def add_box(extra, track=0):
    edit_track("a.mov", track, [*ENTRIES, b"sowt"], lambda entry: entry + extra)


def is_read_as(samples, *words, warning=None, error_db=-90):
    scene, done = as_read(*words)
    assert [warning in line for line in done.warnings] == [True] * bool(warning), done.warnings
    return is_scene(scene, samples, error_db)


@pytest.mark.parametrize("stored, channel_map", [
    ([4, 5, 0, 1, 2, 3], [4, 5, 0, 1, 2, 3]), ([4, 5, 0, 1, 2, 3], [2, 3, 4, 5, 0, 1]),
    ([0, 3, 1, 2, 4, 5], [0, 2, 3, 1, 4, 5])])
def test_sa3d_s_map_is_read_as_both_of_its_examples_mean_it(stored, channel_map):
    movie(np.c_[SCENE, PAIR][:, stored])
    add_box(sa3d(channel_map, head_locked=True))
    assert is_read_as(np.c_[SCENE, PAIR], "a.mov")


@pytest.mark.parametrize("extra, samples, warning", [
    (sa3d(range(4)), np.c_[SCENE, PAIR], "is for 4 channels, but it has 6"),
    (sa3d(range(9)), SCENE, "is for 9 channels, but it has 4"),
    (sa3d([0, 0, 0, 0]), SCENE, "does not name each channel once"),
    (box(b"SA3D", struct.pack(">BBIBB5I", 0, 0, 1, 0, 1, 4, 0, 1, 2, 3)), SCENE, "give --input")],
    ids=range(4))
def test_an_sa3d_box_that_does_not_fit_is_named(extra, samples, warning):
    movie(samples)
    add_box(extra)
    assert is_read_as(samples, "a.mov", warning=warning)


def test_a_sand_track_is_the_head_locked_pair():
    movie(PAIR, PAIR[:, ::-1], SCENE)
    add_box(sa3d(range(4)), 2)
    assert is_read_as(SCENE, "a.mov")
    add_box(box(b"SAND", b"\0"), 1)
    assert is_read_as(np.c_[SCENE, PAIR[:, ::-1]], "a.mov")
    assert is_read_as(SCENE, "a.mov", "--track", 3)


@pytest.mark.parametrize("name", ["a.mov", "a.mkv"])
def test_mono_tracks_are_the_channels_of_one_recording(name):
    movie(PAIR, *SCENE.T[:, :, None], name=name)
    assert is_read_as(SCENE, name) and "tracks 2, 3, 4, 5" in as_read(name)[1].messages[0]
    key = "handler_name" if name == "a.mov" else "title"
    names = " ".join(f"-metadata:s:{i} {key}={part}" for i, part in enumerate("WXYZ")).split()
    movie(*as_fuma(SCENE).T[:, :, None], name=name, codec="pcm_f32le", flags=names)
    assert is_read_as(SCENE, name)


def test_the_advice_for_tracks_in_pairs_works():
    line = refusal("encode", movie(SCENE[:, :2], SCENE[:, 2:]), "a.brg")
    ffmpeg(*line[line.index("ffmpeg "):].replace("IN", "a.mov").split()[1:])
    assert is_read_as(SCENE, "merged.wav")
    assert "mix stereo" in bearing("encode", "a.mov", "a.brg", "--input", "stereo").messages[0]


@pytest.mark.parametrize("name, codec, layout, flags", [
    ("a.mov", "pcm_s24le", "5.1", []), ("a.mov", "aac -b:a 1500k", "5.1", []),
    ("a.mov", "pcm_s16le", "quad", []), ("a.mkv", "flac", "7.1", []),
    ("a.mp4", "aac -b:a 1500k", "5.1", ["--input", "5.1"])])
def test_a_layout_in_mov_decides_and_that_of_a_codec_is_a_mask(name, codec, layout, flags):
    channels, mask = {"quad": (4, 0x33), "5.1": (6, 0x3F), "7.1": (8, 0x63F)}[layout]
    tones = 0.1 * np.sin(2 * np.pi * np.outer(np.arange(RATE) / RATE, 40 + 8 * np.arange(channels)))
    ffmpeg("-i", save("in.wav", tones, mask=mask), "-c:a", *codec.split(), name)
    assert is_read_as(as_read("in.wav", "--input", layout)[0], name, *flags, error_db=-15)
    if flags:
        assert "give --input 5.1" in refusal("encode", name, "a.brg")


def test_ambix_with_a_pair_that_ffmpeg_has_called_5_1_gets_a_warning():
    ffmpeg("-i", save("in.wav", np.c_[SCENE, PAIR]), "-c:a", "pcm_s16le", "a.mov")
    (warning,) = as_read("a.mov")[1].warnings
    assert warning.endswith("give --input ambix")
    assert is_scene(as_read("a.mov", "--input", "ambix")[0], np.c_[SCENE, PAIR])


@pytest.mark.parametrize("name", ["a.mov", "a.caf"])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_ambix_is_not_taken_for_the_layout_that_ffmpeg_guesses(name, order):
    ffmpeg("-i", save("in.wav", noise(100, (order + 1) ** 2)), "-c:a", "pcm_s16le", name)
    assert "AmbiX (assumed" in bearing("encode", name, "a.brg").messages[0]


def test_mono_tracks_may_each_name_a_loudspeaker():
    ffmpeg("-i", save("in.wav", noise(4800, 6), mask=0x60F), "-filter_complex",
           "channelsplit=channel_layout=5.1(side)", "-c:a", "pcm_s16le", "a.mov")
    assert "mix 5.1 (detected" in bearing("encode", "a.mov", "a.brg").messages[0]


def replace_entry(kind, fields, *extra):
    edit_track("a.mov", 0, ENTRIES, lambda table: table[:8] + box(kind, fields + b"".join(extra)))


@pytest.mark.parametrize("codec, kind, bits", [
    ("pcm_s24le", b"ipcm", 24), ("pcm_s24be", b"ipcm", 24), ("pcm_s32be", b"ipcm", 32),
    ("pcm_s16be", b"ipcm", 16), ("pcm_f32le", b"fpcm", 32), ("pcm_f64be", b"fpcm", 64)])
def test_pcm_in_mp4_has_its_width_and_order_in_a_box(codec, kind, bits):
    movie(SCENE, codec=codec)
    replace_entry(kind, struct.pack(">6xH8xHH4xI", 1, 4, 16, RATE << 16),
                  box(b"chnl", bytes([0, 0, 0, 0, 1, 0, 0, 1, 2, 10])),
                  box(b"pcmC", bytes([0, 0, 0, 0, codec.endswith("le"), bits])))
    assert is_read_as(SCENE, "a.mov")


@pytest.mark.parametrize("flags, scale", [(0x14, 1), (0x04, 1 / 256)])
def test_core_audio_s_24_bits_may_lie_at_either_end_of_32(flags, scale):
    movie(SCENE * scale, codec="pcm_s32le")
    replace_entry(b"lpcm", struct.pack(">6xHH6xHHhHIId6I", 1, 2, 3, 16, -2, 0, 65536, 72, RATE, 4,
                                       0x7F000000, 24, flags, 16, 1))
    assert is_read_as(SCENE, "a.mov")


def test_a_codec_that_cannot_be_decoded_is_named():
    data = Path(movie(PAIR, noise(4800, 5), codec="alac")).read_bytes()
    front, mark, entry = data.rpartition(b"stsd")
    Path("a.mov").write_bytes(front + mark + entry.replace(b"alac", b"apac"))
    assert "track 2 of 2, which is Apple's" in refusal("encode", "a.mov", "a.brg")


def test_a_track_that_yields_no_frames_is_an_error():
    movie(SCENE)
    edit_track("a.mov", 0, [*ENTRIES[:-1], b"stts"], lambda table: table[:-4] + bytes(4))
    assert "no sound within its edit list" in refusal("encode", "a.mov", "a.brg", "--quiet")


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    sound = save(folder / "in.wav", SCENE)
    for name, flags in {"a.mov": "pcm_s24le -movflags faststart", "a.mkv": "flac",
                        "a.mp4": "alac -movflags empty_moov -frag_duration 100000"}.items():
        ffmpeg(*picture(), "-i", sound, *H264, "-c:a", *flags.split(), folder / name)
    return folder


@pytest.mark.parametrize("name", ["a.mov", "a.mkv", "a.mp4"])
def test_a_video_that_is_cut_short_gives_all_that_is_there(whole, name):
    data = (whole / name).read_bytes()
    Path(name).write_bytes(data[:len(data) * 3 // 4 + 1])
    scene, done = as_read(name)
    assert "cut short" in done.warnings[0] and 0.55 * RATE < len(scene) < 0.8 * RATE
    assert np.allclose(scene[:-2000], as_read(whole / name)[0][:len(scene) - 2000], atol=1e-6)
    bearing("encode", name, "out.mkv")
    frames = [crc for _, crc in frames_of("out.mkv")]
    assert len(frames) > 12 and set(frames) <= {crc for _, crc in frames_of(whole / name)}
    lines = bearing("encode", whole / "in.wav", "b.mkv", "--video", name).warnings
    assert f"{name}: it is damaged or cut short" in lines[0]


@pytest.mark.parametrize("size", [1, 3000])
def test_damage_within_a_video_is_passed_over_and_the_rest_keeps_its_time(size):
    movie(SCENE, name="a.mka", codec="flac", flags=["-cluster_time_limit", 100])
    data = bytearray(Path("a.mka").read_bytes())
    at = len(data) // 2 if size == 1 else data.index(b"\x1f\x43\xb6\x75", len(data) // 2)
    data[at:at + size] = bytes(byte ^ 0x55 for byte in data[at:at + size])
    Path("a.mka").write_bytes(data)
    scene, done = as_read("a.mka")
    assert "damaged" in done.warnings[0] and len(scene) == len(SCENE)
    assert level_db(scene[-9000:-500] - SCENE[-9000:-500]) < level_db(SCENE) - 40


def test_a_video_without_its_index_is_refused():
    Path("a.mov").write_bytes(Path(movie(SCENE)).read_bytes()[:100_000])
    assert "lacks the index" in refusal("encode", "a.mov", "a.brg")


@pytest.mark.parametrize("name", ["coded.mp4", "coded.webm"])
def test_a_coded_video_that_is_cut_short_plays_as_far_as_it_goes_and_is_not_valid(whole, name):
    bearing("encode", whole / "in.wav", name)
    full = decode(path=shutil.copy(name, "full"))
    Path(name).write_bytes(Path(name).read_bytes()[:Path(name).stat().st_size * 3 // 4])
    (warning,) = bearing("decode", name, "a.wav", "--to", "ambix:1").warnings
    assert "truncated" in warning
    assert np.array_equal(decode(path=name)[:RATE // 2], full[:RATE // 2])
    assert b"cut short" in bearing("validate", name, status=1).stdout
