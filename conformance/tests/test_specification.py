"""Holds the specification and the vectors to each other."""

import hashlib
import json
import re
from collections import defaultdict

import numpy as np
import pytest
from second_decoder import beams, decoding, decorrelator, grid, links, metadata, transport
from suite import FOLDER, ROOT, SPEC, VECTORS, stream
from support import load

TEXT = "\n".join(path.read_text() for path in sorted(SPEC.glob("*.md")))
REQUIREMENT = re.compile(r"^- \*\*([a-z-]+)\*\*: (.*(?:\n  .*)*)", re.MULTILINE)
RULES = dict(REQUIREMENT.findall(TEXT))
TESTS = json.loads((ROOT / "conformance/requirements.json").read_text())
EXAMPLE = (SPEC / "example.md").read_text()
VALID = [name for name, vector in VECTORS.items() if not vector["breaks"]]


def read(name):
    return links.read_links(stream(name).read_bytes())


@pytest.fixture
def trace(monkeypatch):
    """Each field that the second decoder reads, as (table or "u(n)", value, bits)."""
    fields = []
    plain_u, plain_code = metadata._Bits.u, metadata._Bits.code

    def u(self, count):
        value = plain_u(self, count)
        fields.append((f"u({count})", value, format(value, f"0{count}b")))
        return value

    def code(self, name):
        first = len(fields)
        symbol = plain_code(self, name)
        fields[first:] = [(name, symbol, "".join(bits for _, _, bits in fields[first:]))]
        return symbol

    monkeypatch.setattr(metadata._Bits, "u", u)
    monkeypatch.setattr(metadata._Bits, "code", code)
    return fields


def test_every_must_has_a_name_and_a_vector_or_a_test():
    assert len(RULES) == len(REQUIREMENT.findall(TEXT))
    assert not re.search(r"\b(MUST|SHOULD)\b", REQUIREMENT.sub("", TEXT))
    tested = set(TESTS).union(*(vector["rules"] + vector["breaks"] for vector in VECTORS.values()))
    assert {name for name, text in RULES.items() if "MUST" in text} <= tested <= set(RULES)
    for place in sum(TESTS.values(), []):
        path, name = place.split(": ")
        assert re.search(rf", {name}\)|def {name}\(", (ROOT / path).read_text())


def test_citations_lead_somewhere():
    sections = set(re.findall(r"^#+ ([\d.]+) ", TEXT, re.MULTILINE))
    assert {section for vector in VECTORS.values() for section in vector["sections"]} <= sections
    assert set(re.findall(r"\*\*([a-z]+-[a-z-]+)\*\*", TEXT)) <= set(RULES)
    constants = json.loads((SPEC / "constants.json").read_text())
    assert all(name.upper() in TEXT for name in constants)

    validator = (ROOT / "conformance/validator.cpp").read_text()
    checked = re.findall(r'\{"([a-z-]+)", "([\d.]+)", (true|false)\}', validator)
    assert len(checked) == validator.count("constexpr Rule")
    for name, section, must in checked:
        before = TEXT[:TEXT.index(f"- **{name}**")]
        assert re.findall(r"^#+ ([\d.]+) ", before, re.MULTILINE)[-1] == section
        assert ("MUST" in RULES[name]) == (must == "true")


def test_published_vectors_never_change():
    sums = dict(line.split()[::-1] for line in (FOLDER / "SHA256SUMS").read_text().splitlines())
    files = [path for path in FOLDER.iterdir() if path.name != "SHA256SUMS"]
    assert {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files} == sums
    assert sum(path.stat().st_size for path in files) < 15e6


def test_the_vectors_use_every_code(trace):
    tables = json.loads((SPEC / "huffman.json").read_text())
    codes = {(table["name"], symbol) for table in tables for symbol in range(len(table["lengths"]))}
    for name in VALID:
        read(name)
    # A new slot has no direction to step from, so only an invalid stream can have that code.
    assert codes - {field[:2] for field in trace} == {("new_slot_mode", 2)}
    read("bad-beams")
    assert codes <= {field[:2] for field in trace}


def test_the_vectors_use_every_value_of_every_small_field():
    seen = defaultdict(set)
    for link in (link for name in VALID for link in read(name)):
        for field, value in link.configuration._asdict().items():
            seen[field].add(value)
        for packet in (block.metadata for block in link.blocks if block.metadata):
            seen["key"].add(packet.key)
            seen["length_correction"].add(np.sign(packet.length_correction))
            for band in packet.bands:
                seen["count"].add(len(band.slots))
                seen["ambience"].add(band.ambience)
                seen["directness"] |= {slot.directness for slot in band.slots}
    ranges = {"order": (1, 7), "full_order": (0, 7), "head_locked": (0, 1), "low_delay": (0, 1),
              "slots": (1, 16), "taper": (0, 7), "flatness": (0, 3), "key": (0, 1),
              "length_correction": (-1, 1), "count": (0, 16), "ambience": (0, 15),
              "directness": (0, 3), "version": (1, 1), "stereo": (0, 0), "emphasis": (0, 0)}
    assert seen == {field: set(range(low, high + 1)) for field, (low, high) in ranges.items()}


def example_rows(heading):
    """The cells of the table under a heading, without backticks."""
    section = EXAMPLE.split(f"## {heading}\n")[1].split("\n## ")[0].replace("`", "")
    rows = [line.strip("|").split("|") for line in section.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in row] for row in rows[2:]]


def test_the_example_lists_the_bytes_of_its_file():
    listed = " ".join(row[0] for heading in ("Headers", "Audio") for row in example_rows(heading))
    assert bytes.fromhex(listed) == stream("example").read_bytes()


def test_the_example_lists_the_fields_of_its_metadata(trace):
    before = None
    payloads = [row[0] for row in example_rows("Audio") if row[1].startswith("Metadata")]
    for heading, payload in zip(["The key packet", "The predicted packet"], payloads, strict=True):
        trace.clear()
        before = metadata.parse_metadata(bytes.fromhex(payload), before)
        assert trace == [(field, int(value), word)
                         for words, field, value, _ in example_rows(heading)
                         for word in words.split()]


def example_numbers():
    link, = read("example")
    config, band = link.configuration, link.blocks[0].metadata.bands[1]
    matrices = beams.band_matrices(config, 1, band.slots)
    window = np.sin(np.pi * (np.arange(480) + 0.5) / 480)
    x = transport.decode_transport(link)[:, 0]
    frames = np.array([np.fft.rfft(window * x[240 * t:][:480])[2:4] for t in range(2, 6)])
    powers = np.sum(abs(frames) ** 2, axis=1)
    copier = decorrelator.Decorrelator(240, 4, slice(2, 4))
    for frame in frames:
        output = decoding._decode_band(config, 1, band, frame[:, None], copier, 1)
    delay, turns = decorrelator.delays_and_turns(240, 4)
    gain = decoding.fill_gain(band.ambience)
    return {
        "s_0": grid.plane_wave(band.slots[0].beam, 1), "q_0": matrices.basis,
        "P": matrices.source_patterns, "E": matrices.to_sources,
        "X[2 … 5, 3]": frames[:, 1], "a": frames[-1, 1] * matrices.to_sources,
        "e[2 … 5]": powers,
        "lift(1 … 3)": [decorrelator.lift(powers[3], powers[3 - d]) for d in (1, 2, 3)],
        "delay[0]": delay[0], "turns[0]": turns[0], "copy": copier.copies()[1], "gain": gain,
        "fill": gain * copier.copies()[1] @ matrices.missed, "O[5, 3]": output[1],
        "sample 500": load(FOLDER / "example.ambix.wav")[500, :4],
    }


def test_the_example_has_the_numbers_that_a_decoder_finds():
    found = example_numbers()
    rows = example_rows("One bin")
    assert [row[0] for row in rows] == list(found)
    for name, _, values in rows:
        for text, value in zip(values.split(", "), np.ravel(found[name]), strict=True):
            half_digit = 0.5 * 10.0 ** -len(re.search(r"\.(\d+)|$", text)[1] or "")
            error = complex(text.replace("−", "-").replace("i", "j").replace(" ", "")) - value
            assert max(abs(error.real), abs(error.imag)) <= 1.1 * half_digit, name
