"""The Audio Definition Model as input. Each scene is held to the sample."""

import struct
from pathlib import Path

import numpy as np
import pytest
from adm import audio_object, axml, block, channel, chna, element, polar, position, programme
from support import (RATE, is_scene, as_fuma, as_n3d, as_read, bearing, capped, chunk, decode,
                     degrees_from, info, noise, plane_wave, refusal, save, wav)

FRAMES = RATE // 10
TIME = np.arange(FRAMES) / RATE
SOUND, SECOND, THIRD = noise(FRAMES, 3).T
SCENE = plane_wave(SOUND)
OBJECT = 0x31001
JUMP = element("jumpPosition", 1)


def rendered(tracks, channels, *elements, warning=None, **form):
    labels = chna(*channels, **form) + (axml(*elements) if elements else b"")
    scene, done = as_read(save("in.wav", np.column_stack(tracks), after=labels))
    assert len(done.warnings) == (warning is not None), done.warnings
    assert warning is None or warning in done.warnings[0]
    return scene


def one_object(*blocks, sound=SOUND, **more):
    return rendered([sound], [OBJECT], channel(OBJECT, *blocks), **more)


def moving(signal, azimuth_deg, elevation_deg=0):
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg) + 0 * TIME
    across = np.cos(elevation)
    gains = [1 + 0 * TIME, across * np.sin(azimuth), np.sin(elevation), across * np.cos(azimuth)]
    return signal[:, None] * np.column_stack(gains)


def test_objects_and_a_bed_are_encoded_as_one_scene():
    elements = [channel(OBJECT, block(polar(60, 20))), audio_object(1, [1]),
                audio_object(2, [2, 3, 0, 4]), programme(1001, "Film", 1, 2)]
    tracks = [SOUND, SECOND / 100, THIRD / 100, SOUND / 100]
    scene = rendered(tracks, [OBJECT, 0x10005, 0x1001E, 0x10004], *elements)
    bed = plane_wave(SECOND, 110, 0) + plane_wave(THIRD, 135, 30) + plane_wave(SOUND, 0, 0)
    assert is_scene(scene, SCENE + bed / 100)
    note = bearing("encode", "in.wav", "in.brg").messages[0]
    assert "ADM of 3 loudspeaker channels, 1 object, fifth order" in note
    assert info("in.brg")["order"] == 5 and degrees_from(decode()) < 3


@pytest.mark.parametrize("samples, first, numbers", [
    (SCENE[:, [0, 3, 1, 2]], 0x40000, [1, 4, 2, 3]), (as_n3d(SCENE), 0x40100, [1, 2, 3, 4]),
    (as_fuma(SCENE), 0x40200, [1, 4, 2, 3])])
def test_the_chna_chunk_alone_gives_the_order_and_scaling_of_hoa(samples, first, numbers):
    assert is_scene(rendered([samples], [first + number for number in numbers]), SCENE)


@pytest.mark.parametrize("in_blocks, in_pack", [("N3D", ""), ("", "N3D"), ("N3D", "FuMa")])
def test_hoa_that_the_file_defines_has_its_normalisation_in_a_block_or_the_pack(in_blocks, in_pack):
    channels = [channel(0x41001 + acn, block(element("order", min(acn, 1)),
                                             element("degree", acn - 2 if acn else 0),
                                             element("normalization", in_blocks)))
                for acn in range(4)]
    pack = element("audioPackFormat", element("normalization", in_pack),
                   audioPackFormatID="AP_00041001")
    scene = rendered([as_n3d(SCENE)], range(0x41001, 0x41005), *channels, pack, pack=0x41001)
    assert is_scene(scene, SCENE)


def test_hoa_keeps_its_order_beside_a_bed_and_binaural_tracks_are_head_locked():
    scene = rendered([SECOND, SCENE, THIRD, SOUND],
                     [0x10002, *range(0x40001, 0x40005), 0x50002, 0x50001])
    assert is_scene(scene, np.c_[SCENE + plane_wave(SECOND, -30, 0), SOUND, THIRD])
    assert "first order with head-locked" in bearing("encode", "in.wav", "in.brg").messages[0]


@pytest.mark.parametrize("x, y, z, azimuth, elevation", [
    (0, 1, 0, 0, 0), (-1, 1, 0, 30, 0), (1, 0, 0, -90, 0), (-1, -1, 0, 135, 0), (0, -1, 0, 180, 0),
    (1, 1, 1, -45, 30), (-1, 0, 1, 90, 30), (0, 0, 1, 0, 90), (0.6, -0.6, 0, -135, 0)])
def test_the_cartesian_room_has_the_loudspeakers_of_7_1_4_at_its_corners(
        x, y, z, azimuth, elevation):
    scene = one_object(block(element("cartesian", 1), position(X=x, Y=y, Z=z)))
    assert is_scene(scene, plane_wave(SOUND, azimuth, elevation))


@pytest.mark.parametrize("second, place, rear_deg", [
    ("RC_Lss", (90, 0), 135), ("RC_LFE", (0, 0), 110)])
def test_a_cartesian_bed_without_sides_has_the_surrounds_of_5_1(second, place, rear_deg):
    def loudspeaker(digits, label, x, y):
        return channel(digits, block(element("speakerLabel", label), position(X=x, Y=y)))

    scene = rendered([SOUND, SECOND], [0x11001, 0x11002], loudspeaker(0x11001, "RC_Lrs", -1, -1),
                     loudspeaker(0x11002, second, -1, int(second == "RC_LFE")))
    assert is_scene(scene, plane_wave(SOUND, rear_deg, 0) + plane_wave(SECOND, *place))


def test_a_loudspeaker_may_have_only_a_label_and_an_lfe_only_a_cut_off():
    labelled = channel(0x11001, block(element("speakerLabel", "urn:itu:bs:2051:0:speaker:U-045")))
    lfe = channel(0x11002, element("frequency", 120, typeDefinition="lowPass"),
                  block(polar(45, -30)))
    scene = rendered([SOUND, SECOND], [0x11001, 0x11002], labelled, lfe)
    assert is_scene(scene, plane_wave(SOUND, -45, 30) + plane_wave(SECOND, 0, 0))


def test_an_object_moves_and_fades_over_a_block_and_takes_the_shorter_way():
    scene = one_object(block(polar(150), start=0, duration=0.02),
                       block(polar(-130, 40), element("gain", -6.0206, gainUnit="dB"),
                             start=0.02, duration=0.08))
    share = np.clip((TIME - 0.02) / 0.08, 0, 1)
    assert is_scene(scene, moving(SOUND * (1 - share / 2), 150 + 80 * share, 40 * share), -70)


def test_a_cartesian_object_moves_in_a_straight_line():
    scene = one_object(block(position(X=-1, Y=-1), start=0, duration=0),
                       block(position(X=1, Y=-1), start=0, duration=0.1))
    assert is_scene(scene, moving(SOUND, 180 + np.degrees(np.arctan(20 * TIME - 1))), -70)


@pytest.mark.parametrize("length, length_s", [(None, 1e-9), ("0.02", 0.02), ("960S48000", 0.02)])
def test_a_jump_takes_its_interpolation_length(length, length_s):
    jump = element("jumpPosition", 1, interpolationLength=length) if length else JUMP
    scene = one_object(block(polar(0), start=0, duration=0.04999),
                       block(polar(90), jump, start=0.05, duration=0.05))
    share = np.clip((TIME - 0.05) / length_s + (length is None), 0, 1)
    assert is_scene(scene, moving(SOUND, 90 * share), -55)


def test_an_object_is_silent_between_its_blocks_and_does_not_move_across_a_gap():
    scene = one_object(block(polar(0), start=0, duration=0.01),
                       block(polar(90), start=0.09, duration=0.01),
                       warning="sound outside the times")
    assert is_scene(scene, moving(SOUND * ((TIME < 0.01) | (TIME >= 0.09)), 90 * (TIME > 0.05)))


def test_objects_have_times_gains_and_offsets_and_may_share_a_track():
    late = audio_object(2, [1], element("gain", 0.5), position("positionOffset", azimuth=-90),
                        start="00:00:00.02400S48000")
    group = audio_object(3, [], element("audioObjectIDRef", "AO_2"), element("gain", 0.5),
                         element("audioObjectIDRef", "AO_3"))
    scene = rendered([SOUND, SECOND], [OBJECT, 0x10001], channel(OBJECT, block(polar(60))),
                     audio_object(1, [1], duration="00:00:00.05"), late, group,
                     audio_object(4, [2], element("mute", 1)), programme(1001, "Film", 1, 3, 4))
    first = TIME < 0.05
    assert is_scene(scene, moving(SOUND * np.where(first, 1, 0.25), np.where(first, 60, -30)))


def test_formats_are_followed_by_their_references_in_any_xml():
    links = (element("audioTrackFormat", element("audioStreamFormatIDRef", "AS_00031007"),
                     audioTrackFormatID="AT_00031001_01")
             + element("audioStreamFormat", element("audioChannelFormatIDRef", " AC_0003100A "),
                       audioStreamFormatID="AS_00031007"))
    right = channel(0x3100A, f"<!-- {block(polar(0))} -->", block(polar(60, 20), "<!-- > -->"))
    prefixed = right.replace("<a", "<adm:a").replace("</a", "</adm:a").replace('ID="AB_1', 'ID="/>')
    scene = rendered([SOUND], [OBJECT], links, channel(OBJECT, block(polar(0))), prefixed)
    assert is_scene(scene, SCENE)


@pytest.mark.parametrize("content, named", [
    (element("width", 30) + element("diffuse", 0.5), "diffuse, extent"),
    (element("channelLock", 1) + element("objectDivergence", 0.3), "channelLock, divergence"),
    (element("zoneExclusion", element("zone", "Rear")), "zoneExclusion"),
    (position(distance=0.4), "distance"),
    (element("width", 0) + element("channelLock", 0) + position(distance=1), None)])
def test_what_is_not_rendered_is_named_even_in_a_later_block(content, named):
    scene = one_object(block(polar(60, 20), start=0, duration=0.05),
                       block(polar(60, 20), content, start=0.05, duration=0.05),
                       warning=named and "not rendered of its ADM metadata: " + named)
    assert is_scene(scene, SCENE)


def test_other_programmes_alternatives_and_tracks_are_named():
    elements = [channel(OBJECT, block(polar(60, 20))), channel(0x21001, block()),
                audio_object(1, [1, 4, 5], element("audioComplementaryObjectIDRef", "AO_2")),
                audio_object(2, [2]), audio_object(3, [3]),
                programme(1002, "Commentary", 3), programme(1001, "Film", 1, 2)]
    labels = chna(OBJECT, 0x10001, 0x10002, 0x21001, 0x31009) + axml(*elements)
    scene, done = as_read(save("in.wav", np.c_[SOUND, noise(FRAMES, 4)], before=labels))
    assert is_scene(scene, SCENE)
    for named in ("not 'object 2'", "'Film' is rendered, not 'Commentary'", "tracks 2-3 (not in",
                  "track 4 (of the ADM type Matrix", "track 5 (not defined"):
        assert sum(named in line for line in done.warnings) == 1, done.warnings


def test_a_flag_overrules_adm_with_a_warning():
    save("in.wav", SCENE, before=chna(*range(0x10001, 0x10005)))
    scene, done = as_read("in.wav", "--input", "ambix")
    assert is_scene(scene, SCENE) and "ADM metadata is not used" in done.warnings[0]


def test_other_xml_and_an_empty_table_are_no_adm():
    labels = chna() + chunk(b"axml", b"<ebuCoreMain><identifier>ISRC</identifier></ebuCoreMain>")
    scene, done = as_read(save("in.wav", SCENE, before=labels))
    assert is_scene(scene, SCENE) and not done.warnings


def test_bw64_gives_the_sizes_of_large_chunks_in_a_table():
    xml = axml(channel(OBJECT, block(polar(60, 20))))
    data = wav(SOUND[:, None], data_size=0xFFFFFFFF, before=chna(OBJECT))
    sizes = struct.pack("<3QI4s", 0, 4 * FRAMES, FRAMES, 1, b"axml") + xml[4:8] + bytes(4)
    Path("in.wav").write_bytes(b"BW64\xff\xff\xff\xffWAVE" + chunk(b"ds64", sizes) + data[12:]
                               + b"axml\xff\xff\xff\xff" + xml[8:])
    scene, done = as_read("in.wav")
    assert is_scene(scene, SCENE) and not done.warnings


def test_a_pipe_works_unless_all_of_the_metadata_comes_last():
    xml = axml(channel(OBJECT, block(polar(60, 20))))
    bearing("encode", "-", "in.brg", stdin=wav(SOUND[:, None], before=chna(OBJECT), after=xml))
    assert degrees_from(decode()) < 3
    done = bearing("encode", "-", "in.brg", stdin=wav(SCENE, after=chna(OBJECT) + xml))
    assert "ADM metadata was not used; give the file by name" in done.warnings[0]


@pytest.mark.parametrize("labels, cause", [
    (chna(OBJECT), "track 1 (not defined"),
    (chna(OBJECT, OBJECT), "names track 2, but there are 1"),
    (axml(channel(OBJECT, block(polar(0)))), "no chna chunk"),
    (chna(OBJECT) + axml(channel(OBJECT, block(polar("left")))), "position of 'AB_1' is 'left'"),
    (chna(OBJECT) + axml(channel(OBJECT, block())), "position of 'AB_1' is missing"),
    (chna(OBJECT) + axml(channel(OBJECT, block(polar(0))))[:-60], "axml chunk is cut short"),
    (chna(OBJECT) + axml(channel(OBJECT, block(polar(0))), "<a>"), "axml chunk is damaged"),
    (chna(OBJECT) + axml(channel(OBJECT, block(polar(0), " " * 200_000))), "larger than 64 KiB"),
    (chna(OBJECT) + axml("<a/>" * 2_200_000), "over 8 MiB"),
    (chna(0x10001) + axml(audio_object(1, [1] * 4097)), "over 4096 channels")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_metadata_that_is_damaged_or_beyond_the_limits_is_refused(labels, cause):
    save("in.wav", SOUND[:, None], after=labels)
    line = refusal("encode", "in.wav", "in.brg", **capped(AS=300 << 20, CPU=5))
    assert "in.wav: its ADM metadata" in line and cause in line
