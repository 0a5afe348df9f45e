"""bearing repack: other versions, containers and tags, and the same samples."""

import base64
import json
import shutil
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from support import (RATE, bearing, decode, ffmpeg, info, level_db, noise, ogg_pages, plane_wave,
                     refusal, save)
from videos import H264, edit_list, edit_track, frames_of, heard_by_ffmpeg, picture, probe

ROOT = Path(__file__).parents[3]
RELEASES = ROOT / "tools/releases/tests"
RELEASE_2 = RELEASES / "release2"
RELEASED = sorted(str(path.relative_to(RELEASES)) for path in RELEASES.glob("release[12]/*")
                  if path.suffix in (".brg", ".opus", ".mp4", ".webm"))
VECTORS = ROOT / "conformance/vectors"
PLAYABLE = sorted(str(path.relative_to(VECTORS)) for path in VECTORS.rglob("*.brg")
                  if json.loads(path.with_suffix(".json").read_text())["reaction"] != "refuse")
CONTAINERS = ["a.mp4", "a.webm"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Streams of 3 s, whose last packet is trimmed by over half, and two images."""
    folder = tmp_path_factory.mktemp("streams")
    sound = save(folder / "in.wav", plane_wave(noise(3 * RATE + 1500)))
    for version in 2, 3:
        bearing("encode", sound, folder / f"{version}.opus", "--format-version", version,
                "--tag", "TITLE=Dawn", "--tag", "ARTIST=Wren")
    for name in "cover.jpg", "cover.png":  # noise, so that the tag takes several Ogg pages
        ffmpeg("-f", "lavfi", "-i", "color=size=400x300,noise=alls=99", "-frames", 1, folder / name)
    return folder


def samples(path):
    """Every link of any order, with a head-locked pair or without, gives these channels."""
    return decode(path=path, to="22.2")


def repacked(source, name, *flags):
    bearing("repack", source, name, *flags)
    return name


def same_sound(one, other):
    return np.array_equal(samples(one), samples(other))


def packets(path):
    found = [b""]
    for page in ogg_pages(Path(path).read_bytes()):
        at = 27 + page[26]
        for size in page[27:at]:
            found[-1] += page[at:at + size]
            at += size
            if size < 255:
                found.append(b"")
    return found[:-1]


def granule(page):
    return struct.unpack_from("<q", page, 6)[0]


def moved(page, frames):
    """With another granule position, and the checksum of RFC 3533, which is zlib's mirrored."""
    def mirrored(data):
        bits = np.unpackbits(np.frombuffer(data, np.uint8))
        return np.packbits(bits, bitorder="little").tobytes()

    start = page[:6] + struct.pack("<q", granule(page) + frames) + page[14:22]
    crc = zlib.crc32(mirrored(start + bytes(4) + page[26:]), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return start + mirrored(struct.pack(">I", crc)) + page[26:]


def tags(path):
    return {tag["name"]: tag["value"] for tag in info(path)["tags"]}


def picture_blocks(path):
    start = b"METADATA_BLOCK_PICTURE="
    header, blocks = packets(path)[1], []
    at = header.find(start)
    while at > 0:
        size = int.from_bytes(header[at - 4:at], "little")
        blocks.append(base64.b64decode(header[at + len(start):at + size], validate=True))
        at = header.find(start, at + size)
    return blocks


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_file_becomes_version_3_with_the_same_sound(name):
    old = RELEASES / name
    new = repacked(old, "new" + old.suffix)
    assert same_sound(old, new)
    assert info(new)["links"] == [{**link, "format_version": 3} for link in info(old)["links"]]


@pytest.mark.parametrize("name", PLAYABLE)
def test_a_vector_keeps_its_samples_whatever_its_faults(name):
    assert same_sound(VECTORS / name, repacked(VECTORS / name, "new.brg"))


@pytest.mark.parametrize("name", CONTAINERS)
@pytest.mark.parametrize("vector", ["bad-duration", "lead-in", "length-correction",
                                    "lost-before-end", "output-gain"])
def test_a_container_keeps_faults_timing_rate_and_gain(vector, name):
    old = VECTORS / f"{vector}.brg"
    assert same_sound(old, repacked(old, name))


def test_other_players_hear_the_same_mix_under_a_plain_header():
    new = repacked(RELEASE_2 / "mix.opus", "new.opus")
    assert np.array_equal(heard_by_ffmpeg(new, 2), heard_by_ffmpeg(RELEASE_2 / "mix.opus", 2))
    head = packets(new)[0]
    assert (len(head), head[9], head[18]) == (19, 2, 0)
    silent = bearing("repack", RELEASE_2 / "scene.brg", "scene.opus")
    assert "silence" in silent.messages[-1] and level_db(heard_by_ffmpeg("scene.opus", 2)) < -200


def test_version_3_passes_through_every_container_and_a_pipe(files):
    source = files / "3.opus"
    for name in "a.mp4", "a.mka", "a.webm":
        source = repacked(source, name)
    Path("back.opus").write_bytes(bearing("repack", "-", "-", stdin=Path(name).read_bytes()).stdout)
    assert packets("back.opus")[2:] == packets(files / "3.opus")[2:]
    assert same_sound("back.opus", files / "3.opus")
    assert tags("back.opus") == {"TITLE": "Dawn", "ARTIST": "Wren"}


@pytest.mark.parametrize("fault", ["first page", "page before the last", "end"])
def test_a_damaged_file_keeps_its_gaps(files, fault):
    pages = ogg_pages((files / "2.opus").read_bytes())
    index = {"first page": 2, "page before the last": -2, "end": -1}[fault]
    pages[index] = pages[index][:-1]
    Path("old.opus").write_bytes(b"".join(pages))
    expected = samples("old.opus")
    for name in "a.opus", *CONTAINERS:
        assert bearing("repack", "old.opus", name).warnings
        assert np.array_equal(samples(name), expected), name


@pytest.mark.parametrize("first_page, frames, said, cause", [
    (4, 31 * RATE, "jumps", None), (4, -3 * 1920, "jumps", "steps back"),
    (-1, 1770, "", None), (-1, -200, "", "end trim")])
def test_an_irregular_clock_is_kept_or_refused(files, first_page, frames, said, cause):
    """The last two end 30 frames after the last packet and 20 before it, within the lag."""
    pages = ogg_pages((files / "2.opus").read_bytes())
    assert granule(pages[-1]) % 1920 == 180
    pages[first_page:] = [moved(page, frames) for page in pages[first_page:]]
    Path("old.opus").write_bytes(b"".join(pages))
    warnings = bearing("repack", "old.opus", "a.opus").warnings
    assert [said in line for line in warnings] == [True] * bool(said)
    assert same_sound("old.opus", "a.opus")
    for name in CONTAINERS:
        if cause:
            assert cause in bearing("repack", "old.opus", name, status=1).messages[-1]
        else:
            assert same_sound("old.opus", repacked("old.opus", name)), name


def test_a_skipped_gap_adds_no_silence_at_the_end(files):
    pages = ogg_pages((files / "2.opus").read_bytes())
    pages[4:] = [moved(page, 31 * RATE) for page in pages[4:]]
    Path("gap.opus").write_bytes(b"".join(pages))
    assert samples("gap.opus").shape == samples(files / "2.opus").shape


@pytest.mark.parametrize("start, names", [
    (33_333, ["a.opus", *CONTAINERS]), (99_999, ["a.opus", "a.mp4"])])
def test_an_edit_list_is_kept_to_the_sample(files, start, names):
    ffmpeg("-i", files / "2.opus", "-c", "copy", "cut.mp4")
    edit_track("cut.mp4", 0, [b"edts", b"elst"], edit_list((500, start)))
    expected = samples("cut.mp4")
    assert len(expected) == RATE // 2
    for name in names:
        assert np.array_equal(samples(repacked("cut.mp4", name)), expected), name
    if "a.webm" in names:
        assert len(heard_by_ffmpeg("a.opus", 2)) == RATE // 2
    else:
        assert "WebM cannot hold over 1.3 s" in refusal("repack", "cut.mp4", "a.webm")


@pytest.mark.parametrize("pause_s", [0.005, 0.4])
def test_a_video_keeps_its_picture_and_the_time_of_its_sound(files, pause_s):
    ffmpeg(*picture(), *H264, "-bf", 0, "silent.mp4")
    repacked(files / "3.opus", "film.mp4", "--video", "silent.mp4")
    assert frames_of("film.mp4") == frames_of("silent.mp4")
    ffmpeg("-i", "film.mp4", "-c", "copy", "late.mp4")
    pre_skip = int.from_bytes(packets(files / "3.opus")[0][10:12], "little")
    edits = edit_list((round(1000 * pause_s), -1), (3000, pre_skip))
    edit_track("late.mp4", 1, [b"edts", b"elst"], edits)

    def against_the_picture(path):
        bearing("decode", path, "heard.mov", "--to", "mono")
        sound = probe("heard.mov", "-show_streams", "-select_streams", "a")["streams"][0]
        return float(sound["start_time"])

    for name in "a.mp4", "a.mkv":
        assert same_sound("late.mp4", repacked("late.mp4", name))
        assert frames_of(name) == frames_of("silent.mp4")
        assert against_the_picture(name) == pytest.approx(pause_s, abs=0.0011)
    repacked("late.mp4", "sound.mp4", "--video", "none")
    assert len(probe("sound.mp4", "-show_streams")["streams"]) == 1


def test_another_track_can_be_taken(files):
    ffmpeg("-i", files / "3.opus", "-i", RELEASE_2 / "mix.opus", "-map", 0, "-map", 1, "-c", "copy",
           "two.mka")
    assert same_sound(repacked("two.mka", "a.opus", "--track", 2), RELEASE_2 / "mix.opus")


def test_a_chain_needs_ogg():
    line = refusal("repack", RELEASE_2 / "chain.opus", "a.mka")
    assert line.endswith("a.mka: Matroska cannot hold a chain of links; use .opus or .brg")


@pytest.mark.parametrize("version", [2, 3])
def test_a_mix_that_stands_apart_is_removed(files, version):
    old = files / f"{version}.opus"
    new = repacked(old, "new.brg", "--stereo", "off")
    assert same_sound(old, new) and level_db(heard_by_ffmpeg(new, 2)) < -200
    assert info(old)["kbps"] - info(new)["kbps"] > 40 and not info(new)["stereo"]
    assert tags(old).keys() - tags(new).keys() == {"R128_TRACK_GAIN"}


def test_a_mix_that_the_scene_uses_stays():
    for source in RELEASE_2 / "mix.opus", repacked(RELEASE_2 / "mix.opus", "new.opus"):
        line = refusal("repack", source, "a.brg", "--stereo", "off")
        assert str(source) in line and "the scene is decoded from the stereo mix" in line
    assert "encode the recording again" in refusal("repack", "a", "b", "--stereo", "on", status=2)


def test_tags_are_changed_in_every_link():
    repacked(RELEASE_2 / "chain.opus", "a.opus", "--tag", "title=", "--tag", "ALBUM=Three")
    links = [{tag["name"]: tag["value"] for tag in link["tags"]}
             for link in info("a.opus")["links"]]
    assert [(link.get("TITLE"), link["ALBUM"]) for link in links] == [(None, "Three")] * 3


@pytest.mark.parametrize("name, kind, more", [
    ("cover.jpg", "jpeg", {}), ("cover.png", "png", {"PLACE": "Marsh"})])
def test_a_cover_goes_through_every_container(files, name, kind, more):
    """With a tag of a free name, MP4 has another kind of metadata."""
    image, media_type = (files / name).read_bytes(), f"image/{kind}"
    given = [f"--tag={tag}={value}" for tag, value in more.items()]
    source = repacked(files / "3.opus", "a.opus", "--cover", files / name, *given)
    block = (struct.pack(">II", 3, len(media_type)) + media_type.encode()
             + struct.pack(">6I", 0, 400, 300, 24, 0, len(image)) + image)
    assert picture_blocks(source) == [block]
    for step in "a.m4a", "a.mka", "a.webm", "b.opus":
        source = repacked(source, step)
        if step == "a.webm":
            found = probe(step, "-show_format")["format"]["tags"]["METADATA_BLOCK_PICTURE"]
            assert base64.b64decode(found) == block
        else:
            shown = ffmpeg("-i", step, "-map", "0:v", "-c", "copy", "-f", "image2pipe", "-").stdout
            assert shown == image, step
    assert picture_blocks(source) == [block] and same_sound(source, files / "3.opus")
    assert tags(source) == {"TITLE": "Dawn", "ARTIST": "Wren", **more}

    cover = {"type": media_type, "width": 400, "height": 300, "bytes": len(image)}
    assert info(source)["cover"] == cover
    text = bearing("info", source).stdout.decode()
    assert f"{kind.upper()}, 400 x 300, {len(image)} bytes" in text and len(text) < 1000
    assert info(repacked("a.m4a", "b.m4a", "--cover", "none"))["cover"] is None


def test_encode_takes_a_cover_and_repack_replaces_it(files):
    save("in.wav", plane_wave(noise(4800)))
    bearing("encode", "in.wav", "a.opus", "--cover", files / "cover.png")
    assert info("a.opus")["cover"]["type"] == "image/png" and "R128_TRACK_GAIN" in tags("a.opus")
    (block,) = picture_blocks(repacked("a.opus", "b.opus", "--cover", files / "cover.jpg"))
    assert block.endswith((files / "cover.jpg").read_bytes())


def test_pictures_that_are_no_cover_are_kept_too(files):
    blocks = [struct.pack(">8I", subject, 0, 0, 0, 0, 0, 0, 3) + b"GIF" for subject in (4, 8)]
    given = [f"--tag=METADATA_BLOCK_PICTURE={base64.b64encode(block).decode()}" for block in blocks]
    source = repacked(files / "3.opus", "a.opus", *given)
    for step in "a.mp4", "a.webm", "b.opus":
        source = repacked(source, step)
    assert picture_blocks(source) == blocks and b"AAAA" not in bearing("info", source).stdout


def test_what_is_no_cover_is_refused(files):
    png, jpeg = (files / "cover.png").read_bytes(), (files / "cover.jpg").read_bytes()
    for data, cause in [(b"GIF89a", "JPEG or PNG"), (b"", "JPEG or PNG"), (png[:20], "JPEG or PNG"),
                        (jpeg[:20], "JPEG or PNG"), (png + bytes(8 << 20), "8 MiB")]:
        Path("image").write_bytes(data)
        line = refusal("repack", files / "3.opus", "a.opus", "--cover", "image")
        assert line.startswith("bearing: image: ") and cause in line


def test_a_folder_keeps_its_names_and_a_rerun_skips():
    names = ["mix.opus", "old/mix.mp4", "old/scene.brg"]
    Path("in/old").mkdir(parents=True)
    for name in names:
        shutil.copy(RELEASE_2 / Path(name).name, Path("in", name))
    save("in/take.wav", noise(100, 4))
    done = bearing("repack", "in", "out")
    assert "passed over 1 .wav" in done.messages[0] and done.messages[-1] == "3 repacked"
    assert sorted(str(path.relative_to("out")) for path in Path("out").rglob("*.*")) == names
    assert all(info(Path("out", name))["format_version"] == 3 for name in names)
    assert "0 repacked, 3 already" in bearing("repack", "in", "out").messages[-1]
    for folder in "in", "in/old":  # where one file's output is another input
        shutil.copy("in/mix.opus", "in/old")
        assert "also an input" in refusal("repack", "in", folder, "--force", "--quiet")


def test_no_input_and_no_recording_is_overwritten(files):
    shutil.copy(files / "2.opus", "a.opus")
    shutil.copy(files / "cover.png", "cover")
    assert "also an input" in refusal("repack", "a.opus", "a.opus")
    assert "also an input" in refusal("repack", "a.opus", "cover", "--cover", "cover")
    for name in "plain.opus", "camera.mp4":
        ffmpeg("-i", files / "in.wav", "-t", 0.1, "-ac", 2, name)
        assert "not a bearing stream" in refusal("repack", "a.opus", name, "--force", status=2)
    assert "bearing decode" in refusal("repack", "a.opus", "a.wav", status=2)
    assert "need a folder" in refusal("repack", "a.opus", "plain.opus", "b.opus", status=2)
    assert "not a bearing stream" in refusal("repack", "plain.opus", "b.opus")
    shutil.copy("a.opus", "b.opus")
    assert info(repacked("a.opus", "b.opus"))["format_version"] == 3
