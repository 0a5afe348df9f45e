"""`bearing conform` and `bearing validate`."""

import json
import os
import re
import select
import shlex
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import in_empty_folder  # noqa: F401
from suite import FOLDER, VECTORS, stream
from support import PROGRAM, bearing, encode, noise, refusal, save

OURS = shlex.quote(PROGRAM) + " decode {input} {output} --to ambix:3"
DUMP = shlex.quote(PROGRAM) + " info {input} --dump"


def difference(command, *flags, vector="example", status=1, **more):
    done = bearing("conform", "--decoder", command, "--only", vector, "--json", *flags,
                   status=status, **more)
    report = json.loads(done.stdout)
    assert report["failures"] == status and report["vectors"][0]["passed"] == (status == 0)
    return report["vectors"][0]["difference"]


@pytest.mark.parametrize("fault, report", [
    ("none", "^$"),
    ("turn", "error above -40 dB, worst in channel"),
    ("gain", "the level is off by 2.0 dB"),
    ("mirror", "channels are scaled: 1 by -1.00, 4 by -1.00"),
    ("n3d", "channels are scaled: 1 by 1.73"),
    ("late_metadata", "error above"),
    ("no_ambience", "error above"),
    ("no_decorrelation", "error above"),
    ("wrong_pre_skip", "it is 120 samples late"),
    ("no_output", "it wrote no output"),
])
def test_a_planted_fault_is_found(fault, report):
    decoder = shlex.join([sys.executable, "-B", str(Path(__file__).parent / "faulty_decoder.py")])
    found = difference(f"{decoder} {fault} {{input}} {{output}}", vector="encoded-one-slot",
                       status=int(fault != "none"))
    assert re.search(report, found)


@pytest.mark.parametrize("command, vector, report", [
    (OURS.replace(":3", ":1"), "example", "it has 4 channels, not 16"),
    (OURS + " --rate 44100", "example", "its rate is 44100 Hz"),
    (OURS + " --duration 0.01", "example", "it has 480 samples, not 1000"),
    (OURS + "; echo oops >&2; exit 3", "example", "exit status 3: oops"),
    ("cp {input} {output}", "example", "output.wav: "),
    ("kill -SEGV $$ # {input} {output}", "refuse-version", "it crashed: Segmentation fault"),
    ("true {input} {output}", "refuse-version", "it played a stream that it has to refuse"),
    ("./no-such-decoder {input} {output}", "refuse-version", "exit status 127"),
])
def test_other_misbehaviour_is_named(command, vector, report):
    assert report in difference(command, vector=vector)


def test_a_sample_that_is_no_number_fails_even_outside_the_windows():
    bearing("decode", stream("lost-pages"), "out.wav", "--to", "ambix:3")
    assert difference("cp out.wav {output} # {input}", vector="lost-pages", status=0) == ""
    data = bytearray(Path("out.wav").read_bytes())
    data[-400_000:-399_996] = np.float32("nan").tobytes()
    Path("out.wav").write_bytes(data)
    assert "1 bad sample" in difference("cp out.wav {output} # {input}", vector="lost-pages")


def test_the_dump_has_to_match_exactly():
    def edited(script):
        return difference(f"{DUMP} | sed '{script}' > {{output}}", "--stage", "metadata")

    assert edited("s/879:3/878:3/") == ("line 19 (packet 1 predicted): 'band 0 ambience 0 slots "
                                        "878:3' should be 'band 0 ambience 0 slots 879:3'")
    assert edited("$d").startswith("line 33: the end should be 'end frames")
    assert edited("$p").endswith("should be the end")


def test_a_decoder_that_hangs_is_stopped_with_its_children():
    reading, writing = os.pipe()
    found = difference("sleep 100 & wait # {input} {output}", "--timeout", 0.2, pass_fds=[writing])
    assert found == "it ran out of time"
    os.close(writing)
    assert select.select([reading], [], [], 20)[0], "a child still holds the pipe"


def test_reports_levels_and_odd_folders():
    Path("it's a $folder").mkdir()
    for name in "example", "refuse-version", "sixteen-slots":
        for path in FOLDER.glob(name + ".*"):
            shutil.copy(path, "it's a $folder")
    done = bearing("conform", "--decoder", OURS + "; echo '<&\"'; exit 1", "--level", 2,
                   "--vectors", "it's a $folder", "--junit", "out.xml", status=1)
    assert [line.split()[:2] for line in done.stdout.decode().splitlines()[1:]] == [
        ["example", "FAIL"], ["refuse-version", "pass"]]
    suite = ElementTree.parse("out.xml").getroot()
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert suite.find("testcase/failure").get("message") == 'exit status 1: <&"'

    before = sorted(Path().rglob("*"))
    assert difference(OURS, status=0, env=os.environ | {"TMPDIR": "it's a $folder"}) == ""
    assert sorted(Path().rglob("*")) == before


def test_bad_usage():
    assert "no {output}" in refusal("conform", "--decoder", "cat {input}", status=2)
    assert "did you mean 'chain'" in refusal("conform", "--decoder", OURS, "--only", "chian",
                                             status=2)
    assert "no test vectors" in refusal("conform", "--decoder", OURS, "--vectors", "nowhere")


def findings(path, status):
    text = bearing("validate", path, "--all", status=status).stdout.decode()
    return set(re.findall(r"(error|warning): .* \(([a-z-]+), section", text))


WARNINGS = {"no-pre-skip": "usual-pre-skip", "long-pre-skip": "usual-pre-skip",
            "opus-modes": "celt-only", "predicted-start": "first-key", "refuse-no-key": "first-key"}


@pytest.mark.parametrize("name", VECTORS)
def test_the_validator_finds_what_a_vector_breaks(name):
    wanted = {("error", rule) for rule in VECTORS[name]["breaks"]}
    warnings = {("warning", WARNINGS[name])} if name in WARNINGS else set()
    assert findings(stream(name), status=int(bool(wanted))) == wanted | warnings


def test_the_validator_names_the_packet_and_reads_a_pipe():
    done = bearing("validate", "-", stdin=stream("bad-beams").read_bytes(), status=1)
    lines = done.stdout.decode().splitlines()
    assert lines[0] == "link 0, packet 2: error: a beam is out of range (beam-range, section 5.5)"
    assert lines[5:] == ["and 2 more of beam-range"]
    assert findings(save("in.wav", noise(100, 4)), status=1) == {("error", "ogg-opus")}


@pytest.mark.parametrize("flags", [["--bitrate", 48], ["--bitrate", 512, "--low-delay", "--cbr"]])
def test_our_encoder_writes_valid_streams(flags):
    encode(noise(52_000, 18), *flags)
    assert findings("in.brg", status=0) == set()
