"""What release 2 promised, held against what it really gave (../../record.sh).

Nothing here is ever changed or removed. The encoder's bytes are not pinned, nor the format version
that the program, Python and GStreamer write by default, nor the words of any message.
"""

import dataclasses
import functools
import http.server
import inspect
import json
import re
import shutil
from pathlib import Path

import bearing as module
import gi
import numpy as np
import pytest
from chromium import chromium_at
from pins import (HEAD, LIBRARIES, assert_completion_is_kept, build_client, launch, played_after,
                  run)
from support import (PROGRAM, as_fuma, bearing, decode, degrees_from, info, level_db, load, noise,
                     plane_wave, save)
from test_play import osc

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

HERE = Path(__file__).parent
OGG = ["mix.opus", "scene.brg", "locked.opus", "chain.opus"]
FILMS = ["mix.webm", "scene.webm", "mix.mp4", "scene.mp4"]
AFTER_A_SEEK = 2e-3  # a decoder may choose where it starts to decode


# ---- The program ----


def decoded(name, *flags):
    assert not bearing("decode", name, "out.wav", *flags).warnings
    return load("out.wav")


@pytest.mark.parametrize("name", OGG + FILMS)
def test_its_files_decode_as_they_did(name, pin):
    samples = decoded(name, "--to", "ambix:3")
    pin(samples)
    pin(np.r_[samples[:960, :4], samples[-960:, :4]], part="ends")


@pytest.mark.parametrize("words", [
    *(f"{name} --to {to}" for name in ("mix.opus", "scene.brg", "locked.opus")
      for to in ("binaural", "transport", "stereo")),
    "mix.opus --to 7.1.4",
    "mix.opus --sofa own.head",
    "mix.opus --yaw 40 --pitch -20 --roll 10 --position 0.5,-0.5,0.2",
    "mix.opus --gain -6 --balance 0.5,2000:-0.5 --cone 50,0,30,mute",
    "locked.opus --yaw 90",
    "mix.mp4 --track 1",
    "chain.opus --start 0.3 --duration 0.3",
    *(f"{name} --start 1.45" for name in FILMS),
])
def test_its_flags_decode_as_they_did(words, pin):
    pin(decoded(*words.split()), within=AFTER_A_SEEK if "--start" in words else 1e-4)


@pytest.mark.parametrize("name", ["mix.opus", "mix.webm", "mix.mp4"])
def test_its_files_decode_from_a_pipe(name, pin):
    bearing("decode", "-", "out.wav", stdin=Path(name).read_bytes())
    pin(load("out.wav"))


@pytest.mark.parametrize("name", OGG + FILMS)
def test_its_files_are_valid(name):
    bearing("validate", name)


def test_info_says_what_it_said(pin_json):
    found = {name: info(name) for name in OGG + FILMS}
    for name in FILMS:  # it gave these of an Ogg stream with the same packets
        for key in ("bytes", "kbps", "metadata_kbps"):
            assert found[name].pop(key) > 0
    pin_json("info.json", found)


def test_every_command_flag_and_word_is_still_offered():
    assert_completion_is_kept(HERE)


def test_failures_have_the_status_that_they_had():
    bearing("decode", "own.head", "out.wav", status=1)
    bearing("decode", "mix.opus", "out.wav", "--no-such-flag", status=2)


def assert_in_place(samples, scene):
    assert samples.shape == scene.shape and degrees_from(samples) < 10
    assert level_db(samples) == pytest.approx(level_db(scene), abs=2)


@pytest.mark.parametrize("words, expected", [
    ("a.brg", {"stereo": False}),
    *((f"a.{ending}", {"stereo": True}) for ending in ("opus", "ogg", "webm", "mp4", "mka", "m4a")),
    ("a.opus --stereo off --format-version 1", {"stereo": False, "format_version": 1}),
    ("a.brg --stereo on --format-version 2", {"stereo": True, "format_version": 2}),
    ("a.brg --quality 5 --low-delay", {"packet_ms": 20}),
    ("a.mkv --video mix.mp4", {"stereo": True}),
], ids=lambda value: value if isinstance(value, str) else "")
def test_its_commands_write_what_they_are_asked_for(words, expected):
    scene = plane_wave(noise(12000))
    name, *flags = words.split()
    bearing("encode", save("in.wav", scene), name, *flags)
    assert expected.items() <= info(name).items()
    assert_in_place(decode(path=name), scene)


def test_a_take_is_encoded_from_its_tracks_or_its_parts():
    scene = plane_wave(noise(12000))
    bearing("encode", *(save(f"Tr{i + 1}.wav", scene[:, [i]]) for i in range(4)), "tracks.brg")
    bearing("encode", "--join", save("part_1.wav", scene[:5000]), save("part_2.wav", scene[5000:]),
            "parts.brg")
    for name in ("tracks.brg", "parts.brg"):
        assert_in_place(decode(path=name), scene)


def test_a_head_file_is_made_and_taken_again():
    bearing("head", HEAD, "made.head")
    ears = decoded("mix.opus", "--sofa", "made.head")
    assert level_db(ears) == pytest.approx(level_db(module.decode("mix.opus", sofa=HEAD)), abs=1)


@pytest.mark.parametrize("prefix, names", [
    ("/bearing/", "xyzypr"), ("/bearing/", "xyzquat"), ("/adm/lis/", "xyzypr"), ("/", "quat"),
    ("/", "xyz"), ("/SceneRotator/", "qw qx qy qz"),
])
def test_osc_turns_the_head_as_it_did(prefix, names, pin):
    place, quaternion = (0.5, -0.3, 0.2), (0.8, 0.2, -0.4, 0.4)
    numbers = {"xyz": place, "xyzypr": (*place, 50, 20, -30), "xyzquat": place + quaternion,
               "quat": quaternion, **{f"q{axis}": [v] for axis, v in zip("wxyz", quaternion)}}
    pin(played_after([osc(prefix + name, *numbers[name]) for name in names.split()], "mix.opus"))


# ---- C ----


def test_a_c_program_of_its_header_runs(pin):
    build_client(HERE)
    ears, room = np.split(np.frombuffer(run("./client"), "<f4").reshape(-1, 2), [8800])
    pin(ears, within=AFTER_A_SEEK)
    pin(room, part="chain")


def test_the_decoding_library_has_all_but_the_encoder():
    header = (HERE / "include/bearing/bearing.h").read_text()
    calls = set(re.findall(r"^BEARING_API .*?\b(bearing_(?!encoder_)\w+)\(", header, re.MULTILINE))
    symbols = run("nm", "--dynamic", "--defined-only", LIBRARIES / "libbearing-decoder.so").decode()
    assert len(calls) > 30 and calls <= set(re.findall(r"(\w+)@@?BEARING_1\n", symbols))


# ---- Python ----


def parameters_of(function):
    """The default of each, and the place of those that need no name."""
    found = {}
    for place, (name, one) in enumerate(inspect.signature(function).parameters.items()):
        found[name] = {} if one.kind == one.KEYWORD_ONLY else {"place": place}
        if one.default is not one.empty and name != "format_version":
            found[name]["default"] = repr(one.default)
    return found


def test_python_offers_what_it_did(pin_json):
    def described(thing):
        if inspect.isfunction(thing):
            return parameters_of(thing)
        if dataclasses.is_dataclass(thing):
            return {field.name: {} for field in dataclasses.fields(thing)}
        if thing is module.Stream:
            return {name: described(member) for name, member in inspect.getmembers(thing)
                    if not name.startswith("_") or name in ("__init__", "__enter__")}
        return {}

    pin_json("python.json", {name: described(getattr(module, name)) for name in module.__all__})
    assert issubclass(module.SettingsWarning, Warning) and module.__version__.startswith("1.")


def test_python_decodes(pin):
    pin(module.decode("mix.opus", head=Path("own.head").read_bytes(), yaw=30, position=(0.3, 0, 0),
                      gain_db=-3, balance=np.linspace(-1, 1, 14), cones=[(50, 0, 30, -12)],
                      distance_m=3))
    with open("chain.opus", "rb") as file:
        pin(module.decode(file, layout=Path("room.csv").read_bytes()), part="chain")


def test_python_gives_directions(pin):
    found = module.directions("mix.opus")
    pin(np.nan_to_num(np.c_[found.azimuth_deg, found.elevation_deg, 90 * found.directness]))


@pytest.mark.parametrize("version", [1, 2])
def test_python_encodes(version):
    scene = plane_wave(noise(8000))
    Path("in.brg").write_bytes(module.encode(
        as_fuma(scene), rate=32000, convention="fuma", analysis="mpdr", threads=2,
        quality=5, stereo=version == 2, format_version=version))
    assert {"format_version": version, "stereo": version == 2}.items() <= info("in.brg").items()
    assert_in_place(decode(), scene)


# ---- GStreamer ----


def test_gstreamer_offers_what_it_did(pin_json):
    def described(spec):
        found = {"type": spec.value_type.fundamental.name,
                 "while_playing": bool(spec.flags & Gst.PARAM_MUTABLE_PLAYING) or None}
        if spec.value_type.is_a(GObject.TYPE_ENUM):
            values = type(spec.default_value).__enum_values__
            found["choices"] = {value.value_nick: number for number, value in values.items()}
        if spec.name != "format-version":
            found["default"] = spec.default_value
        return {key: value for key, value in found.items() if value is not None}

    Gst.init(None)
    elements = {name: Gst.ElementFactory.make(name)
                for name in ("bearingdec", "bearingenc", "rtpbearingpay", "rtpbearingdepay")}
    pin_json("gstreamer.json", {
        name: {spec.name: described(spec) for spec in element.list_properties()
               if spec.owner_type == element.__gtype__} for name, element in elements.items()})


@pytest.mark.parametrize("name", OGG + FILMS)
def test_gstreamer_plays_its_files_as_it_did(name, pin):
    run("gst-launch-1.0", "-q", "playbin", f"uri={Path(name).resolve().as_uri()}",
        "flags=audio+native-audio", "audio-sink=filesink location=out.raw")
    samples = np.fromfile("out.raw", "<f4").reshape(-1, 2)
    pin(samples[:72000] if name.endswith(".mp4") else samples)  # qtdemux can withhold the end


def test_gstreamer_plays_its_rtp_packets_as_it_did(pin):
    pin(launch("filesrc location=mix.rtp ! application/x-rtp-stream,media=audio,clock-rate=48000,"
               "encoding-name=BEARING ! rtpstreamdepay ! rtpbearingdepay"
               " ! bearingdec target=ambix:2").reshape(-1, 9))


@pytest.mark.parametrize("properties, muxer, expected", [
    ("bitrate=64000 slots=2 low-delay=true cbr=true all-key=true format-version=1", "oggmux",
     {"format_version": 1, "stereo": False, "packet_ms": 20}),
    ("quality=5 stereo=true format-version=2 analysis=music threads=2", "webmmux",
     {"format_version": 2, "stereo": True}),
], ids=["version1", "version2"])
def test_gstreamer_encodes(properties, muxer, expected):
    scene = plane_wave(noise(12000))
    save("in.wav", as_fuma(scene))
    run("gst-launch-1.0", "-q", *"filesrc location=in.wav ! wavparse ! bearingenc convention=fuma"
        f" {properties} ! {muxer} ! filesink location=in.brg".split())
    assert expected.items() <= info("in.brg").items()
    assert_in_place(decode(), scene)


# ---- npm and the player ----


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A folder with the tarball installed in it, and with the release's files."""
    folder = tmp_path_factory.mktemp("project")
    tarballs = list(Path(PROGRAM).parent.glob("web/bearing-web-*.tgz"))
    assert tarballs, "first run ./run web"
    shutil.copytree(HERE, folder, dirs_exist_ok=True)
    (folder / "package.json").write_text('{"private": true, "type": "module"}')
    run("npm", "install", "--offline", "--no-audit", "--no-fund", *tarballs, cwd=folder)
    return folder


@pytest.mark.parametrize("words", [
    "mix.opus --head own.head --yaw=-30 --pitch 10 --roll 5", "scene.brg --to transport",
    "locked.opus --to stereo", "chain.opus --to ambix:2", *FILMS,
])
def test_bearing_decode_writes_what_it_did(words, project, pin):
    name, *flags = words.split()
    run(project / "node_modules/.bin/bearing-decode", name, "out.wav", *flags)
    pin(load("out.wav")[:72000])  # it had the length of a film only to 2 ms


def test_a_node_program_runs(project, pin):
    pin(np.frombuffer(run("node", "client.js", cwd=project), "<f4").reshape(-1, 4),
        within=AFTER_A_SEEK)


@pytest.fixture(scope="module")
def browser(project):
    (project / "index.html").write_text(
        '<!doctype html><script type="importmap">{"imports": {'
        '"bearing-web": "/node_modules/bearing-web/dist/index.js",'
        '"bearing-web/web-audio": "/node_modules/bearing-web/dist/web-audio.js",'
        '"bearing-web/player": "/node_modules/bearing-web/dist/player.js"}}</script><body>')
    site = functools.partial(http.server.SimpleHTTPRequestHandler, directory=project)
    with chromium_at(site, project / "profile", "autoplay-policy=no-user-gesture-required",
                     "use-angle=swiftshader", "enable-unsafe-swiftshader") as driver:
        yield driver


@pytest.mark.parametrize("check", re.findall(r"^export async function (\w+)",
                                             (HERE / "page.js").read_text(), re.MULTILINE))
def test_a_page_works(check, browser):
    assert browser.execute_async_script("""
        const [check, done] = arguments;
        import("/page.js").then((page) => page[check]())
          .then(() => done("passed"), (error) => done(error.stack ?? String(error)));
    """, check) == "passed"


def test_the_package_has_its_entries(project):
    package = project / "node_modules/bearing-web"
    entries = json.loads((package / "package.json").read_text())["exports"]
    for name in (".", "./web-audio", "./player"):
        assert all((package / entries[name][kind]).is_file() for kind in ("types", "default"))


def test_a_published_site_has_its_page_and_its_player():
    bearing("publish", "mix.opus", "site", "--title", "Dawn chorus", "--sofa", "own.head")
    page = Path("site/index.html").read_text()
    assert "Dawn chorus" in page and Path("site/bearing/player.js").is_file()
    for attribute, name in (("src", "mix.opus"), ("head", "own.head")):
        address = re.search(rf'<bearing-player[^>]* {attribute}="([^"]+)"', page)[1]
        assert Path("site", address).read_bytes() == Path(name).read_bytes()
