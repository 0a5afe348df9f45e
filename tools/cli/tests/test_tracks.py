"""Files of field recorders: the names of their tracks, and faults in their signals."""

import ctypes
import struct
from pathlib import Path

import numpy as np
import pytest
from support import (
    RATE, as_fuma, as_n3d, bearing, bext, decode, degrees_from, encode, ffmpeg, info, ixml,
    level_db, noise, plane_wave, refusal, save, tetrahedral, tone, wav,
)

SOUND = noise(RATE // 4)
SCENE, CAPSULES, OTHER = plane_wave(SOUND), tetrahedral(SOUND), noise(RATE // 4, 2, seed=2)
W, Y, Z, X = SCENE.T
ABOVE_20_KHZ_DB = 0.8  # of white noise, and not coded


def coded(samples, *flags, **form):
    """The first note, and the decoded samples, of a run without warnings."""
    done = encode(np.column_stack(samples), *flags, **form)
    assert not done.warnings
    return done.messages[0], decode()


@pytest.mark.parametrize(
    "names, samples, flags, said",
    [
        ("MixL,MixR,W,Y,Z,X", [OTHER, SCENE], [], "left out: 'MixL', 'MixR'"),
        ("W,Y,Z,X,MixL,MixR", [SCENE, OTHER], [], "left out: 'MixL', 'MixR'"),
        ("L,R,W,X,Y,Z,Boom", [OTHER, as_fuma(SCENE), W], [], "FuMa (detected"),
        ("L,R,W,X,Y,Z", [OTHER, as_fuma(SCENE)], ["--channels", "3-6"], "FuMa (detected"),
        ("L,R,W,X,Y,Z", [OTHER, as_fuma(SCENE)], ["--channels", "3,5,6,4"], "FuMa (detected"),
        ("X (front),Lav,Z (up),Ambi W,ambi_y", [X, W, Z, W, Y], [], "left out: 'Lav'"),
        ("AmbiW,AmbiY,AmbiZ,AmbiX,Tr5,Tr6", [SCENE, OTHER], [], "AmbiX (detected"),
        ("ACN 3,ACN 2,ACN 1,ACN 0", [X, Z, Y, W], [], "AmbiX (detected"),
        ("W SN3D,X SN3D,Y SN3D,Z SN3D", [W, X, Y, Z], [], "AmbiX (detected"),
        ("Boom,FuMa 1,FuMa 2,FuMa 3,FuMa 4", [W, as_fuma(SCENE)], [], "FuMa (detected"),
        ("FLU,FRD,BLD,BRU,W,Y,Z,X", [CAPSULES, SCENE], [], "left out: 'FLU'"),
        ("W,X,Y,Z,W,Y,Z,X", [OTHER, OTHER, SCENE], ["--input", "ambix"], "AmbiX (declared"),
        ("Mix,W,Y,Z,X", [W, as_n3d(SCENE)], ["--input", "n3d"], "N3D (declared"),
    ],
)
def test_names_decide_wherever_the_tracks_lie(names, samples, flags, said):
    note, output = coded(samples, *flags, after=ixml(*names.split(",")))
    assert said in note and output.shape[1] == 4
    assert degrees_from(output) < 3
    assert level_db(output[:, 0]) == pytest.approx(level_db(W) - ABOVE_20_KHZ_DB, abs=0.5)


def test_bext_numbers_its_tracks_by_the_inputs_of_the_recorder():
    text = "sTRK1=Mix\r\nsTRK5=W\r\nsTRK6=X\r\nsTRK7=Y\r\nsTRK8=Z\r\n"
    note, output = coded([W, as_fuma(SCENE)], before=bext(text))
    assert "FuMa" in note and degrees_from(output) < 3


@pytest.mark.parametrize(
    "names, samples, flags",
    [
        ("W,Y,Z,X,L,R", [SCENE, OTHER], []),
        ("W,Y,Z,X,,", [SCENE, OTHER], []),
        ("Head-locked L,Head-locked R,W,Y,Z,X", [OTHER, SCENE], []),
        ("MixL,MixR,W,Y,Z,X", [OTHER, SCENE], ["--channels", "3-6,1,2"]),
    ],
)
def test_a_pair_is_head_locked_if_named_or_picked_so(names, samples, flags):
    _, output = coded(samples, *flags, before=ixml(*names.split(",")))
    assert np.array_equal(output, coded([SCENE, OTHER])[1])


def test_higher_orders_need_no_names():
    encode(noise(100, 9), before=ixml(*"WYZX", *(f"Track {n}" for n in range(5, 10))))
    assert info("in.brg")["order"] == 2


def test_picks_and_names_that_make_no_scene_are_not_taken_in_silence():
    save("in.wav", np.hstack([OTHER, SCENE]), before=ixml("MixL", "MixR", *"WYZX"))
    assert "only part" in refusal("encode", "in.wav", "x.brg", "--channels", "2-5")
    (warning,) = encode(SCENE, before=ixml("MixL", "MixR", "Boom", "Lav 1")).warnings
    assert "'Boom'" in warning


def test_a_declaration_overrules_the_names():
    (warning,) = encode(SCENE, "--input", "ambix", before=ixml(*"WXYZ")).warnings
    assert "FuMa is detected" in warning and degrees_from(decode()) < 3


def test_mono_files_take_their_order_from_their_names_and_their_scaling_from_their_text():
    for letter, samples in zip("WYZX", SCENE.T):
        save(f"take_{letter}.wav", samples[:, None], before=bext("Rec Mode=AmbiX"))
    done = bearing("encode", *sorted(Path().glob("take_*")), "in.brg")
    assert "AmbiX" in done.messages[0] and not done.warnings and degrees_from(decode()) < 3


@pytest.mark.parametrize(
    "labels, order, flags, array",
    [
        (bext("zTRK1=FLU\r\nzTRK2=FRD\r\nzTRK3=BLD\r\nzTRK4=BRU", "ZOOM Handy Recorder H3-VR"),
         [0, 1, 2, 3], [], "h3-vr"),
        (ixml("BRU", "FLU", "BLD", "FRD", more="<NOTE>Røde NTSF1</NOTE>"), [3, 0, 2, 1], [],
         "nt-sf1"),
        (ixml("Mix", "Ambeo FRD", "Ambeo FLU", "Ambeo BLD", "Ambeo BRU"), [0, 1, 0, 2, 3], [],
         "ambeo"),
        (ixml("Mix", "FRD", "FLU", "BLD", "BRU"), [0, 1, 0, 2, 3], ["--array", "sps200"], "sps200"),
    ],
)
def test_capsules_are_found_and_get_the_preset_of_their_microphone(labels, order, flags, array):
    note, output = coded([CAPSULES[:, order]], *flags, before=labels)
    assert f"array {array} " in note
    assert np.array_equal(output, coded([CAPSULES], "--array", array)[1])


def test_labels_that_come_too_late_for_a_pipe_get_a_warning():
    late = wav(SCENE, after=ixml(*"WXYZ"))
    (warning,) = bearing("encode", "-", "in.brg", stdin=late).warnings
    assert "misread" in warning and "FuMa" in warning
    assert not bearing("encode", "-", "in.brg", stdin=wav(SCENE, after=ixml(*"WYZX"))).warnings


def test_names_survive_ffmpeg_s_conversion_to_flac():
    text = "zTRK1=W\r\nzTRK2=X\r\nzTRK3=Y\r\nzTRK4=Z\r\n"
    ffmpeg("-i", save("in.wav", as_fuma(SCENE), before=bext(text)), "in.flac")
    assert "FuMa (detected" in bearing("encode", "in.flac", "in.brg").messages[0]


def test_ogg_that_was_coded_as_surround_is_refused_with_the_cause():
    save("in.wav", np.hstack([SCENE, OTHER]), mask=0x3F)
    for codec in (["libopus", "-mapping_family", 1], ["libvorbis"]):
        ffmpeg("-i", "in.wav", "-c:a", *codec, "in.ogg")
        assert "only the bass" in refusal("encode", "in.ogg", "in.brg")
    save("in.wav", as_fuma(SCENE)[:, :3], mask=7)
    ffmpeg("-i", "in.wav", "-c:a", "libvorbis", "-q:a", 9, "in.ogg")
    line = refusal("encode", "in.ogg", "in.brg", "--input", "fuma")
    assert "reorders" in line and line.endswith("--channels 1,3,2")
    bearing("encode", "in.ogg", "in.brg", "--input", "fuma", "--channels", "1,3,2")
    assert degrees_from(decode(), 60, 0) < 5


@pytest.mark.parametrize("channels", [8, 10])
def test_a_count_of_tbe_is_refused_as_such(channels):
    line = refusal("encode", save("in.wav", noise(100, channels)), "in.brg")
    assert "TBE" in line and line.count(" --") == line.count(" if ")


def projection_opus(samples, length):
    """Ogg Opus of mapping family 3, by libopus and libogg's checksum."""
    opus, ogg = ctypes.CDLL("libopus.so.0"), ctypes.CDLL("libogg.so.0")
    streams, coupled, value = ctypes.c_int(), ctypes.c_int(), ctypes.c_int()
    create = opus.opus_projection_ambisonics_encoder_create
    create.restype = ctypes.c_void_p
    counts = (ctypes.byref(streams), ctypes.byref(coupled))
    encoder = ctypes.c_void_p(create(RATE, 4, 3, *counts, 2049, None))

    def get(request):
        opus.opus_projection_encoder_ctl(encoder, request, ctypes.byref(value))
        return value.value

    def page(packet, number, position, flags):
        lacing = bytes([255] * (len(packet) // 255) + [len(packet) % 255])
        fields = struct.pack("<4sBBqIIIB", b"OggS", 0, flags, position, 1, number, 0, len(lacing))
        header = ctypes.create_string_buffer(fields + lacing, 27 + len(lacing))
        body = ctypes.create_string_buffer(packet)
        places = (ctypes.addressof(header), len(header), ctypes.addressof(body), len(packet))
        ogg.ogg_page_checksum_set(struct.pack("PlPl", *places))
        return header.raw + packet

    opus.opus_projection_encoder_ctl(encoder, 4002, 512000)
    skip, gain, matrix = get(4027), get(6001), ctypes.create_string_buffer(get(6003))
    opus.opus_projection_encoder_ctl(encoder, 6005, matrix, len(matrix))
    fields = (b"OpusHead", 1, 4, skip, RATE, gain, 3, streams.value, coupled.value)
    pages = page(struct.pack("<8sBBHIhBBB", *fields) + matrix.raw, 0, 0, 2)
    pages += page(b"OpusTags" + struct.pack("<III", 0, 1, 10) + b"title=Dawn", 1, 0, 0)
    packet = ctypes.create_string_buffer(1 << 14)
    for number, at in enumerate(range(0, length + skip, 960), 2):
        frame = samples[at:at + 960].astype("f4").tobytes()
        size = opus.opus_projection_encode_float(encoder, frame, 960, packet, len(packet))
        end = min(at + 960, length + skip)
        pages += page(packet.raw[:size], number, end, 4 * (end == length + skip))
    opus.opus_projection_encoder_destroy(encoder)
    return pages


def test_opus_with_a_mixing_matrix_is_read_with_its_timing_level_and_tags():
    data = projection_opus(SCENE, 10001)
    done = bearing("encode", "-", "in.brg", "--bitrate", 192, stdin=data + data)
    output = decode()
    assert not done.warnings and len(output) == 20002 and degrees_from(output) < 3
    assert np.corrcoef(output[10001:, 0], W[:10001])[0, 1] > 0.8
    assert level_db(output[:, 0]) == pytest.approx(level_db(W) - ABOVE_20_KHZ_DB, abs=0.5)
    assert info("in.brg")["tags"] == [{"name": "TITLE", "value": "Dawn"}]
    assert "cut short" in bearing("encode", "-", "in.brg", stdin=data[:-100]).warnings[0]


def changed(samples, channel, values):
    result = samples.copy()
    result[:, channel] = values
    return result


HISS = OTHER[:, 0]


@pytest.mark.parametrize(
    "samples, flags, said",
    [
        (changed(SCENE, 0, 0), [], "channel 1 (W) is empty"),
        (changed(SCENE, 2, 0), [], "channel 3 (Z) is empty"),
        (changed(SCENE, 3, HISS / 100), [], "channel 4 (X) is empty, or holds only faint noise"),
        (changed(SCENE, 3, HISS), [], "channel 4 (X) holds only noise"),
        (changed(SCENE, 3, Y), [], "channel 4 (X) is a copy of channel 2 (Y)"),
        (SCENE * [1, 0, 0, 0], [], "no directions"),
        (np.hstack([SCENE, noise(len(W), 12) / 1000]), [], "above order 1 are empty"),
        (changed(CAPSULES, 1, CAPSULES[:, 2]), ["--array", "tetra"], "3 is a copy of capsule 2"),
        (changed(CAPSULES, 1, HISS / 10), ["--array", "tetra"], "capsule 2 holds only noise"),
        (CAPSULES * [1, 1, -1, 1], ["--array", "tetra"], "capsule 3 is inverted"),
    ],
)
def test_a_faulty_channel_is_named(samples, flags, said):
    assert said in encode(samples, "--bitrate", 24, *flags).warnings[0]


def standing_waves():
    """A room's quiet noise, and loud tones whose nodes lie at the microphone."""
    room = sum(plane_wave(noise(len(W), seed=n), 72 * n, 60 - 30 * n) for n in range(5)) / 30
    return room + sum(np.outer(tone(len(W), hz), [0.3, 1, 0.2, 0.5]) for hz in (60, 700, 1900))


@pytest.mark.parametrize(
    "samples",
    [
        plane_wave(SOUND, 0, 0),
        plane_wave(SOUND, 45, 0),
        plane_wave(SOUND, 30, 0) + plane_wave(HISS, -30, 0),
        standing_waves(),
        np.outer(tone(len(W), 440), [0.4, 0.9, 0.2, 0.5]),
    ],
)
def test_right_scenes_get_no_warning(samples):
    assert not encode(samples, "--bitrate", 24).warnings


@pytest.mark.parametrize("samples", [standing_waves(), plane_wave(tone(len(W), 440))])
def test_tones_do_not_hide_a_wrong_convention(samples):
    (warning,) = encode(as_fuma(samples), "--bitrate", 24).warnings
    assert "--input fuma if" in warning
