import os
import shutil
import socket
import struct
from pathlib import Path

import numpy as np
import pytest
from support import (RATE, bearing, decode, degrees_from, ffmpeg, info, level_db, load, noise,
                     plane_wave, refusal, save)
from videos import (H264, ENTRIES, VP9, box, boxes, edit_list, edit_track, frames_of,
                    heard_by_ffmpeg, lag, picture, probe, sa3d, sv3d)

FRAMES = 48_123
DULL_NOISE = np.convolve(noise(FRAMES), np.hanning(16) / 4, "same")
SCENE = np.round(plane_wave(DULL_NOISE) * 32768) / 32768
EQUIRECTANGULAR = sv3d(box(b"equi", bytes(20)))
MESH = sv3d(box(b"mshp", bytes(range(40))))
APPLE_HALF_SPHERE = box(b"vexu", box(b"proj", box(b"prji", bytes(4) + b"hequ")))
APPLE_FIELD_OF_VIEW = box(b"hfov", struct.pack(">I", 180_000))
TOP_BOTTOM = box(b"st3d", bytes(4) + b"\1")
XML = box(b"uuid", bytes.fromhex("ffcc8263f8554a938814587a02521fdd") + b"<rdf:SphericalVideo/>")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("videos")
    sound = save(folder / "in.wav", SCENE, bits=16)
    ffmpeg(*picture(), "-i", sound, *H264, "-c:a", "copy", "-metadata", "title=Dawn",
           folder / "in.mov")
    edit_track(folder / "in.mov", 0, [*ENTRIES, b"avc1"], lambda e: e + EQUIRECTANGULAR)
    ffmpeg(*picture(), *VP9, folder / "silent.webm")
    bearing("encode", sound, folder / "in.opus")
    bearing("encode", folder / "in.mov", folder / "coded.mp4")
    return folder


def as_read(path, *flags, to="ambix:1"):
    """What the program takes a recording to hold, and its first line about it."""
    done = bearing("render", path, "read.wav", "--method", "linear", "--to", to, *flags)
    return load("read.wav"), done.messages[0]


def reads_as(path, samples, *flags, error_db=-120, to="ambix:1"):
    expected = as_read(save("expected.wav", samples), to=to)[0]
    return alike(as_read(path, *flags, to=to)[0], expected, error_db)


def alike(got, expected, error_db):
    return got.shape == expected.shape and level_db(got - expected) < level_db(expected) + error_db


@pytest.mark.parametrize("name, codec, error_db", [
    ("a.mov", "pcm_s24be", -120), ("a.mkv", "pcm_f32le", -120), ("a.mka", "flac", -120),
    ("a.m4a", "alac", -120), ("a.wv", "wavpack", -120), ("a.mp4", "aac -b:a 768k", -15),
    ("a.webm", "libopus -mapping_family 2 -b:a 768k", -15),
    ("a.mp4", "libopus -mapping_family 255 -b:a 768k", -15)])
def test_a_recording_keeps_its_channels_start_and_length(files, name, codec, error_db):
    ffmpeg("-i", files / "in.wav", "-c:a", *codec.split(), name)
    assert reads_as(name, SCENE, error_db=error_db)
    assert ("the Opus mapping family" in as_read(name)[1]) == ("family 2 " in codec)


@pytest.mark.parametrize("codec", ["libopus -mapping_family 2", "alac", "libopus", "aac"])
def test_six_channels_are_not_sorted_as_loudspeakers(codec):
    time = np.arange(RATE // 2) / RATE
    six = 0.1 * np.sin(2 * np.pi * np.outer(time, [40, 50, 60, 70, 80, 90]))
    ffmpeg("-i", save("six.wav", six), "-c:a", *codec.split(), "six.mp4")
    if codec in ("libopus", "aac"):  # as 5.1
        assert "only the bass" in refusal("encode", "six.mp4", "six.brg")
    else:
        assert alike(as_read("six.mp4")[0], six, -15)


def test_opus_of_family_3_is_demixed(files):
    mix = np.array([[1, 1, 1, 1], [1, -1, 1, 1], [1, 1, 1, -1], [1, 1, -1, 1]]) / 2
    demix = np.linalg.inv(mix * [2, 1.5, 2, 2.5])
    ffmpeg("-i", save("mixed.wav", SCENE @ (mix * [2, 1.5, 2, 2.5]).T), "-c:a", "libopus",
           "-mapping_family", 255, "-b:a", "768k", "a.mp4")
    matrix = np.round(demix.T * 32768).astype("<i2").tobytes()
    edit_track("a.mp4", 0, [*ENTRIES, b"Opus", b"dOps"],
               lambda head: head[:10] + b"\3" + head[11:13] + matrix)
    got, note = as_read("a.mp4")
    assert alike(got, SCENE, -15) and "the Opus mapping family" in note


def test_the_spatial_track_is_taken_and_named_and_its_sa3d_box_obeyed(files):
    others = [save("two.wav", noise(FRAMES, 2)), save("four.wav", noise(FRAMES, 4), bits=16),
              save("wxyz.wav", SCENE[:, [0, 3, 1, 2]])]
    ffmpeg(*sum((["-i", name] for name in others), []), "-map", 0, "-map", 1, "-map", 2,
           "-c:a", "pcm_s16le", "a.mov")
    edit_track("a.mov", 2, [*ENTRIES, b"sowt"], lambda entry: entry + sa3d([0, 2, 3, 1]))
    note = as_read("a.mov")[1]
    assert reads_as("a.mov", SCENE) and "the SA3D box" in note and "audio track 3 of 3" in note
    assert reads_as("a.mov", load("four.wav"), "--track", 2)
    assert "audio track 1 of 3 has 2" in refusal("encode", "a.mov", "a.brg", "--track", 1)
    assert "track 4, but it has 3" in refusal("encode", "a.mov", "a.brg", "--track", 4)


def test_an_edit_list_is_played(files):
    shutil.copy(files / "in.mov", "a.mov")
    edits = edit_list((100, -1), (200, 30_001), (50, -1), (300, 77))
    edit_track("a.mov", 1, [b"edts", b"elst"], edits)
    parts = [np.zeros((4800, 4)), SCENE[30_001:][:9600], np.zeros((2400, 4)), SCENE[77:][:14400]]
    assert reads_as("a.mov", np.vstack(parts))


def test_a_gap_in_the_sound_is_filled_so_that_the_rest_keeps_its_time(files):
    ffmpeg("-i", files / "in.wav", "-af", "asetnsamples=2400:0,aselect='not(eq(n,5))'",
           "-c:a", "pcm_s16le", "a.mka")
    assert reads_as("a.mka", SCENE * (np.arange(FRAMES) // 2400 != 5)[:, None])
    assert "of 0.050 s at 0.250 s" in bearing("encode", "a.mka", "a.brg").warnings[0]


@pytest.mark.parametrize("name, to", [("a.mov", "fuma:1"), ("a.mkv", "n3d:1")])
def test_a_track_says_its_convention(files, name, to):
    bearing("decode", files / "coded.mp4", name, "--to", to, "--format", "f32")
    assert reads_as(name, decode(path=files / "in.opus"), error_db=-100)
    bearing("encode", name, "a.brg")
    assert [tag["value"] for tag in info("a.brg")["tags"] if tag["name"] == "TITLE"] == ["Dawn"]


@pytest.mark.parametrize("name", ["in.mov", "a.mkv"])
def test_a_video_comes_through_a_pipe(files, name):
    ffmpeg("-i", files / "in.mov", "-c", "copy", files / "a.mkv")
    bearing("encode", "-", "out.mp4", stdin=(files / name).read_bytes())
    assert frames_of("out.mp4") == frames_of(files / "in.mov")
    assert np.array_equal(decode(path="out.mp4"), decode(path=files / "in.opus"))


def test_a_batch_takes_videos(files):
    Path("card").mkdir()
    shutil.copy(files / "in.mov", "card/a.MOV")
    bearing("encode", "card", "coded")
    assert degrees_from(decode(path="coded/a.brg")) < 3


@pytest.mark.parametrize("name, flags", [
    ("a.mp4", []), ("a.mkv", []), ("a.webm", ["--video", "silent.webm"]),
    ("a.mp4", ["--video", "silent.webm"]), ("a.mka", []), ("a.webm", ["--video", "none"])])
def test_encoding_copies_the_picture_and_keeps_the_sound_to_the_sample(files, name, flags):
    shutil.copy(files / "silent.webm", ".")
    assert not bearing("encode", files / "in.mov", name, *flags).warnings
    assert np.array_equal(decode(path=name), decode(path=files / "in.opus"))
    assert {"name": "TITLE", "value": "Dawn"} in info(name)["tags"]
    bearing("validate", name)
    streams = probe(name, "-show_streams")["streams"]
    if name == "a.mka" or "none" in flags:
        assert len(streams) == 1
    else:
        assert frames_of(name) == frames_of(flags[1] if flags else files / "in.mov")
        assert streams[0]["start_time"] == "0.000000"
        assert flags or streams[0]["side_data_list"][0]["yaw"] == 30


def test_spherical_boxes_are_copied_whole_and_the_index_comes_first(files):
    ffmpeg(*picture(), "-i", files / "in.wav", *H264, "-c:a", "copy", "a.mov")
    edit_track("a.mov", 0, [*ENTRIES, b"avc1"], lambda entry: entry + TOP_BOTTOM + MESH)
    edit_track("a.mov", 0, [], lambda track: track + XML)
    bearing("encode", "a.mov", "a.mp4")
    bearing("decode", "a.mp4", "b.mp4", "--to", "ambix:1")
    for name in "a.mp4", "b.mp4":
        parts = boxes(Path(name).read_bytes())
        assert [kind for kind, _ in parts if kind != b"free"] == [b"ftyp", b"moov", b"mdat"]
        assert all(parts[1][1].count(extra) == 1 for extra in (TOP_BOTTOM, MESH, XML))
    assert "projection is lost" in bearing("encode", "a.mov", "a.mkv").warnings[0]


def test_a_projection_in_apple_s_boxes_is_copied_once_or_missed(files):
    ffmpeg(*picture(), "-i", files / "in.wav", *H264, "-c:a", "copy", "a.mov")
    extras = APPLE_HALF_SPHERE, APPLE_FIELD_OF_VIEW
    edit_track("a.mov", 0, [*ENTRIES, b"avc1"], lambda entry: entry + b"".join(extras))
    assert not bearing("encode", "a.mov", "a.mp4").warnings
    assert not bearing("decode", "a.mp4", "b.mov", "--to", "ambix:1").warnings
    for name in "a.mp4", "b.mov":
        data = Path(name).read_bytes()
        assert all(extra in data and data.count(extra[4:8]) == 1 for extra in extras)
    assert "projection is lost" in bearing("encode", "a.mov", "a.mkv").warnings[0]


def test_a_projection_from_matroska_reaches_mp4_and_is_missed_in_mov(files):
    bearing("encode", files / "in.mov", "a.mkv")
    assert not bearing("decode", "a.mkv", "a.mp4", "--to", "ambix:1").warnings
    assert Path("a.mp4").read_bytes().count(b"sv3d") == 1
    assert probe("a.mp4", "-show_streams")["streams"][0]["side_data_list"][0]["yaw"] == 30
    assert "is lost" in bearing("decode", "a.mkv", "a.mov", "--to", "ambix:1").warnings[0]
    assert "side_data_list" not in probe("a.mov", "-show_streams")["streams"][0]


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_sound_that_starts_late_stays_with_its_picture(files, name):
    ffmpeg(*picture(), "-itsoffset", 0.25, "-i", files / "in.wav", *H264, "-c:a", "alac", name)
    bearing("encode", name, "out.mp4")
    assert lag(decode(path="out.mp4")[:, 0], SCENE[:, 0]) == 12_000
    assert frames_of("out.mp4") == frames_of(name)


@pytest.mark.parametrize("name, to, codec", [
    ("a.mp4", "ambix:1", "aac"), ("a.mov", "ambix:1", "pcm_s24le"), ("a.mp4", "ambix:2", "opus"),
    ("a.mp4", "binaural", "aac"), ("a.mp4", "5.1", "aac"), ("a.mkv", "7.1", "opus")])
def test_decoding_to_a_video(files, name, to, codec):
    expected = decode(path=files / "in.opus", to=to)
    assert not bearing("decode", files / "coded.mp4", name, "--to", to).warnings
    assert frames_of(name) == frames_of(files / "in.mov")
    video, audio = probe(name, "-show_streams")["streams"]
    assert audio["codec_name"] == codec and video["side_data_list"][0]["yaw"] == 30
    assert alike(heard_by_ffmpeg(name, expected.shape[1])[:FRAMES], expected, -12)
    data = Path(name).read_bytes()
    assert (b"SA3D" in data) == to.startswith("ambix")
    if to.startswith("ambix"):
        assert sa3d(range(expected.shape[1])) in data
        assert codec == "aac" or audio["channel_layout"] == "ambisonic " + to[-1]
        assert reads_as(name, expected, error_db=-12, to=to)


def test_an_excerpt_of_a_video_keeps_its_frames_with_its_sound(files):
    bearing("decode", files / "coded.mp4", "a.mov", "--to", "ambix:1", "--start", 0.48,
            "--duration", 0.2)
    assert reads_as("a.mov", decode(path=files / "in.opus")[23_040:][:9600], error_db=-80)
    whole = frames_of(files / "in.mov")
    assert frames_of("a.mov")[:5] == [(time - 12, crc) for time, crc in whole[12:17]]


@pytest.fixture(scope="module")
def longer(files):
    bearing("encode", save(files / "long.wav", plane_wave(noise(180_001))), files / "long.opus")
    return files / "long.opus"


@pytest.mark.parametrize("name", ["a.webm", "a.mp4"])
def test_a_stream_that_ffmpeg_has_copied_plays_and_seeks(longer, name):
    straight = decode(path=longer)
    ffmpeg("-i", longer, "-c", "copy", name)
    assert np.array_equal(decode(path=name), straight)
    assert alike(decode("--start", 2.5, path=name), straight[120_000:], -60)
    bearing("decode", "-", "piped.wav", "--to", "ambix:1", stdin=Path(name).read_bytes())
    assert np.array_equal(load("piped.wav"), straight)
    bearing("map", name, "map.png")
    ffmpeg("-i", name, "-c", "copy", "back.opus")
    assert np.array_equal(decode(path="back.opus")[:179_000], straight[:179_000])


def test_an_edit_list_cuts_a_stream_to_the_sample(longer):
    ffmpeg("-i", longer, "-c", "copy", "a.mp4")
    pre_skip, = struct.unpack_from("<H", longer.read_bytes(), 38)
    edit_track("a.mp4", 0, [b"edts", b"elst"], edit_list((500, pre_skip + 120_007)))
    got = decode(path="a.mp4")
    assert len(got) == 24_000 and alike(got[:23_000], decode(path=longer)[120_007:][:23_000], -60)


def test_what_has_no_scene_or_no_place_is_refused(files):
    ffmpeg("-i", save("two.wav", noise(9600, 2)), "two.webm")
    for command, output in ("encode", "a.mp4"), ("decode", "a.wav"):
        assert "has no audio track" in refusal(command, files / "silent.webm", output)
        assert "plain stereo" in refusal(command, "two.webm", output)
    assert "decode it first" in refusal("encode", files / "coded.mp4", "a.mp4")
    assert "4 channels (pcm_s16le)" in refusal("info", files / "in.mov")
    assert "which is h264; use MP4" in refusal("encode", files / "in.mov", "a.webm")
    assert "has no picture" in refusal("encode", files / "in.wav", "a.mp4", "--video", "two.webm")
    assert "--force" in refusal("encode", files / "in.mov", "two.webm", status=2)


def test_no_name_or_playlist_leads_anywhere(files):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.mp4"
        shutil.copy(files / "in.mov", "real.mov")
        Path("hls.mp4").write_text(f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{address}\n")
        Path("list.mkv").write_text("ffconcat version 1.0\nfile real.mov\n")
        for name in address, "concat:real.mov", "hls.mp4", "list.mkv":
            refusal("encode", name, "a.mp4")
            refusal("encode", files / "in.wav", "a.mp4", "--video", name)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_only_a_container_loads_libavformat(files):
    def loads(name):
        done = bearing("info", files / name, env=os.environ | {"LD_DEBUG": "files"})
        return b"libavformat" in done.stderr or b"libavcodec" in done.stderr

    assert loads("coded.mp4") and not loads("in.opus")


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_a_rotation_is_kept_or_its_loss_is_named(files, name):
    def rotations(path):
        stream = probe(path, "-show_streams", "-select_streams", "v")["streams"][0]
        return [data["rotation"] for data in stream.get("side_data_list", []) if "rotation" in data]

    shutil.copy(files / "in.mov", "turned.mov")
    matrix = struct.pack(">9i", 0, 1 << 16, 0, -1 << 16, 0, 0, 0, 0, 1 << 30)
    edit_track("turned.mov", 0, [b"tkhd"], lambda body: body[:40] + matrix + body[76:])
    assert rotations("turned.mov") == [-90]
    lost = ["rotation is lost" in line for line in bearing("encode", "turned.mov", name).warnings]
    assert (rotations(name), lost) in [([-90], []), ([], [True])]
    assert not (lost and name == "a.mp4")
