"""What `cmake --install` gives, used from a folder to which it has been moved."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import in_empty_folder  # noqa: F401
from support import decode, encode, noise, plane_wave


def run(*words, **environment):
    done = subprocess.run(list(map(str, words)), capture_output=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", os.environ["BEARING_BUILD"], "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="module")
def lib(prefix):
    return next(prefix.rglob("libbearing.so")).parent


def test_the_libraries_export_the_header_and_nothing_else(prefix, lib):
    header = (prefix / "include/bearing/bearing.h").read_text()
    declared = set(re.findall(r"^BEARING_API [^(]*?(\w+)\(", header, re.MULTILINE))
    decoding = {name for name in declared if not re.match("bearing_(encoder_|compare)", name)}
    assert decoding < declared
    for name, expected in ("libbearing.so", declared), ("libbearing-decoder.so", decoding):
        symbols = run("nm", "--dynamic", "--defined-only", "-j", lib / name).decode().split()
        assert {symbol.split("@")[0] for symbol in symbols} - {"BEARING_1"} == expected
        assert f"[{name}.1]" in run("readelf", "--dynamic", lib / name).decode()


def test_the_decoder_holds_no_encoder(lib):
    assert b"opus_encode" in run("nm", "--dynamic", lib / "libbearing.so")
    assert b"opus_encode" not in run("nm", "--dynamic", lib / "libbearing-decoder.so")


def test_the_libraries_link_only_what_they_use(lib):
    def needs(name):
        found = re.findall(r"NEEDED.*\[lib([^.]+)", run("readelf", "-d", lib / name).decode())
        return set(found) - {"c", "m", "gcc_s", "stdc++"}

    decoding = {"opus", "ogg", "kissfft-float", "hwy", "qhull_r", "mysofa"}
    assert needs("libbearing-decoder.so") == decoding
    assert needs("libbearing.so") == decoding | {"soxr"}


def test_the_program_starts_without_the_libraries_that_few_runs_need(prefix):
    loaded = run("readelf", "--dynamic", prefix / "bin/bearing")
    assert b"libopus" in loaded
    assert not re.search(b"libcairo|libhdf5|libav|libSDL|libasound|libjack", loaded)


def test_no_struct_has_padding_that_could_hide_a_new_field(prefix):
    def gaps(header):
        command = ["cc", "-Wpadded", "-fsyntax-only", "-xc", header]
        said = subprocess.run(command, capture_output=True, text=True)
        return re.findall(r"warning: (padding .*)", said.stderr)

    old = gaps(Path(__file__).parents[2] / "releases/tests/release1/include/bearing/bearing.h")
    inner = [gap for gap in old if "struct size" not in gap]
    assert len(old) == len(inner) + 3
    assert gaps(prefix / "include/bearing/bearing.h") == inner


@pytest.mark.parametrize("tool", ["pkg-config", "cmake"])
def test_the_example_player_builds_and_plays(prefix, lib, tool):
    example = prefix / "share/doc/bearing/examples/player"
    if tool == "cmake":
        run("cmake", "-S", example, "-B", ".", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
        run("cmake", "--build", ".")
    else:
        flags = run("pkg-config", "--cflags", "--libs", "bearing-decoder",
                    PKG_CONFIG_PATH=str(lib / "pkgconfig")).decode().split()
        run("cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", example / "player.c",
            "-o", "player", *flags)
    encode(plane_wave(noise(48000)))
    played = np.frombuffer(run("./player", "in.brg", 0.25, 30, LD_LIBRARY_PATH=str(lib)), "<f4")
    assert np.array_equal(played.reshape(-1, 2), decode("--yaw", 30, to="binaural")[12000:])


def test_a_c_program_encodes_and_decodes(lib):
    flags = run("pkg-config", "--cflags", "--libs", "bearing",
                PKG_CONFIG_PATH=str(lib / "pkgconfig")).decode().split()
    run("cc", Path(__file__).parent / "fetch/round_trip.c", "-o", "round_trip", *flags, "-lm")
    run("./round_trip", LD_LIBRARY_PATH=str(lib))


def test_the_program_and_the_python_module_run(prefix):
    version = run(sys.executable, "-B", "-c", "import bearing; print(bearing.__version__)",
                  PYTHONPATH=str(prefix / "lib/python3/dist-packages"))
    assert run(prefix / "bin/bearing", "--version").startswith(b"bearing " + version.split()[0])


def test_the_program_finds_its_test_vectors(prefix):
    program = prefix / "bin/bearing"
    decoder = f"{program} decode {{input}} {{output}} --to ambix:3"
    assert b"passes 1 of 1" in run(program, "conform", "--decoder", decoder, "--only", "example")
