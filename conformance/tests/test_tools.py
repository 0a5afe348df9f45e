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
FAULTY = shlex.join([sys.executable, "-B", str(Path(__file__).parent / "faulty_decoder.py")])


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
    found = difference(f"{FAULTY} {fault} {{input}} {{output}}", vector="encoded-one-slot",
                       status=int(fault != "none"))
    assert re.search(report, found)


@pytest.mark.parametrize("fault, vector", [
    ("no_boost", "boost"),
    ("early_boost", "boost"),
    ("wrong_emphasis", "emphasis"),
    ("high_ceilings", "ceilings"),
    ("no_pair_gain", "pair-anchors"),
    ("no_prediction", "pair-predictions"),
    ("head_locked_in_scene", "pair-head-locked"),
    ("no_layer_prediction", "signatures-with-pair"),
    ("conjugate_pattern", "one-layer"),
    ("no_turn", "signatures-with-pair"),
    ("unweighted_patterns", "signatures-mixed-order"),
    ("no_threshold", "degenerate-layers"),
    ("no_lag", "pair-anchors"),
    ("no_draining", "draining"),
    ("no_fade", "left-out"),
    ("no_fade", "left-out-standard"),
    ("concealed_fade", "switch-slots"),
    ("fixed_slots", "switch-slots"),
    ("fixed_taper", "switch-weights"),
    ("fixed_flatness", "switch-weights"),
    ("early_emphasis", "switch-emphasis"),
    ("mix_with_lag", "any-mix"),
])
def test_a_planted_fault_of_a_later_version_is_found(fault, vector):
    found = difference(f"{FAULTY} {fault} {{input}} {{output}}", vector=vector)
    assert found.startswith("error above")


def test_surplus_streams_that_are_played_show_in_the_transport():
    command = FAULTY + " surplus_played {input} {output} --stage transport"
    found = difference(command, "--stage", "transport", vector="surplus-streams")
    assert found.startswith("error above")


@pytest.mark.parametrize("command, vector, report", [
    (OURS + " # {start}", "draining", "from sample 1920: it has 5541 samples, not 3621"),
    (FAULTY + " no_lead_in {input} {output} --start {start}", "seeking",
     "from sample 47781: error above"),
])
def test_a_fault_in_seeking_is_found(command, vector, report):
    assert difference(command, "--stage", "seek", vector=vector).startswith(report)


def some_vectors(*names):
    """A copy of them, each in its set."""
    for name in names:
        folder = Path("some") / stream(name).parent.relative_to(FOLDER)
        folder.mkdir(parents=True, exist_ok=True)
        for path in stream(name).parent.glob(name + ".*"):
            shutil.copy(path, folder)
    return "some"


def ours_but(words, reaction):
    """Our decoder, except for streams whose dump has those words."""
    return f"if {DUMP} | grep -q '{words}'; then {reaction}; else {OURS}; fi"


@pytest.mark.parametrize("command, flags, results", [
    (OURS, [], ["pass", "pass"]),
    (ours_but("version 2", "exit 1"), [], ["pass", "refused"]),
    (ours_but("version 2", "exit 1"), ["--format-version", 2], ["pass", "fail"]),
    (ours_but("version 2", "exit 1"), ["--only", "example", "--only", "emphasis"],
     ["pass", "fail"]),
    (ours_but("stereo 1", "exit 1"), [], ["pass", "fail"]),
    (ours_but("stereo 0", "exit 1"), [], ["pass", "fail"]),
    (ours_but("version 2", "kill -SEGV $$"), [], ["pass", "fail"]),
    (ours_but("version 2", "true"), [], ["pass", "fail"]),
    (ours_but("version 2", "true"), ["--format-version", 1], ["pass"]),
    ("false {input} {output}", [], ["fail", "refused"]),
])
def test_version_2_may_be_refused_but_only_whole_and_unasked(command, flags, results):
    folder = some_vectors("example", "emphasis", "example-2", "refuse-pair-slots")
    done = bearing("conform", "--decoder", command, "--vectors", folder, "--json", *flags,
                   status=int("fail" in results))
    report = json.loads(done.stdout)
    assert [part["result"] for part in report["versions"]] == results
    assert report["failures"] == sum(not vector["passed"] for vector in report["vectors"])


@pytest.mark.parametrize("refused, flags, results", [
    ("version 3", [], ["pass", "pass", "refused"]),
    ("version 3", ["--format-version", 2], ["pass", "pass"]),
    ("version 3", ["--format-version", 3], ["pass", "pass", "fail"]),
    ("version [23]", [], ["pass", "refused", "refused"]),
    ("mix 1", [], ["pass", "pass", "fail"]),
])
def test_version_3_is_reported_apart(refused, flags, results):
    folder = some_vectors("example", "example-2", "example-3", "inner-framings", "refuse-mono")
    done = bearing("conform", "--decoder", ours_but(refused, "exit 1"), "--vectors", folder,
                   "--json", *flags, status=int("fail" in results))
    assert [part["result"] for part in json.loads(done.stdout)["versions"]] == results


def test_a_refused_version_is_reported_and_never_passes_alone():
    old = ["conform", "--decoder", ours_but("version 2", "exit 1"), "--junit", "out.xml"]
    done = bearing(*old, "--vectors", some_vectors("example", "example-2"))
    assert done.stdout.decode().splitlines()[2:] == [
        "Version 1: 1 of 1 vectors pass.",
        "Version 2: refused, which passes without --format-version 2.",
        "The decoder passes 1 of 1 vectors."]
    skipped = ElementTree.parse("out.xml").findall("testcase[skipped]")
    assert [case.get("name") for case in skipped] == ["example-2"]
    assert b"FAIL" in bearing(*old, "--vectors", "some/set-2", status=1).stdout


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
    assert difference(f"{DUMP} | sed 's/3:86/3:87/' > {{output}}", "--stage", "metadata",
                      vector="example-2").startswith("line 40 (packet 1 predicted): 'ceilings")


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
    assert "no {start}" in refusal("conform", "--decoder", OURS, "--stage", "seek", status=2)
    assert "did you mean 'chain'" in refusal("conform", "--decoder", OURS, "--only", "chian",
                                             status=2)
    assert "no test vectors" in refusal("conform", "--decoder", OURS, "--vectors", "nowhere")


def findings(path, status):
    text = bearing("validate", path, "--all", status=status).stdout.decode()
    return set(re.findall(r"(error|warning): .* \(([a-z-]+), section", text))


WARNINGS = {"no-pre-skip": "usual-pre-skip", "long-pre-skip": "usual-pre-skip",
            "opus-modes": "celt-only", "predicted-start": "first-key", "refuse-no-key": "first-key",
            "pair-timing": "usual-pre-skip", "idle-pair": "audible-pair", "mix-gap": "audible-pair",
            "large-packet": "packet-size", "switch-before-first-key": "first-key"}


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


@pytest.mark.parametrize("flags", [
    ["--bitrate", 48],
    ["--bitrate", 512, "--low-delay", "--cbr"],
    ["--bitrate", 192, "--stereo", "on"],
    ["--bitrate", 192, "--stereo", "on", "--format-version", 2],
    ["--bitrate", 48, "--format-version", 1],
])
def test_our_encoder_writes_valid_streams(flags):
    encode(np.pad(noise(42_000, 18), ((0, 10_000), (0, 0))), *flags)
    assert findings("in.brg", status=0) == set()
