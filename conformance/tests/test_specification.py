"""Holds the specification and the vectors to each other."""

import hashlib
import json
import re
from collections import defaultdict

import numpy as np
import pytest
from second_decoder import (beams, decoding, decorrelator, grid, links, metadata, ogg, signatures,
                            slots, transport)
from suite import FOLDER, PATHS, ROOT, SETS, SPEC, VECTORS, stream
from support import load

TEXT = "\n".join(path.read_text() for path in sorted(SPEC.glob("*.md")))
REQUIREMENT = re.compile(r"^- \*\*([a-z-]+)\*\*: (.*(?:\n  .*)*)", re.MULTILINE)
RULES = dict(REQUIREMENT.findall(TEXT))
TESTS = json.loads((ROOT / "conformance/requirements.json").read_text())


def valid(version):
    return [name for name, vector in VECTORS.items()
            if not vector["breaks"] and vector["version"] == version]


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
    for table in "constants.json", "constants-2.json":
        assert all(name.upper() in TEXT for name in json.loads((SPEC / table).read_text()))

    validator = (ROOT / "conformance/validator.cpp").read_text()
    checked = re.findall(r'\{"([a-z-]+)", "([\d.]+)", (true|false)\}', validator)
    assert len(checked) == validator.count("constexpr Rule")
    for name, section, must in checked:
        before = TEXT[:TEXT.index(f"- **{name}**")]
        assert re.findall(r"^#+ ([\d.]+) ", before, re.MULTILINE)[-1] == section
        assert ("MUST" in RULES[name]) == (must == "true")


@pytest.mark.parametrize("folder, most_bytes", zip(SETS, [6e6, 5e6, 4e6], strict=True))
def test_published_vectors_never_change(folder, most_bytes):
    sums = dict(line.split()[::-1] for line in (folder / "SHA256SUMS").read_text().splitlines())
    files = [path for path in folder.iterdir() if path.name != "SHA256SUMS" and path not in SETS]
    assert {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files} == sums
    assert sum(path.stat().st_size for path in files) < most_bytes


def test_no_later_vector_can_fail_a_decoder_of_an_earlier_version():
    assert len(PATHS) == len(list(FOLDER.rglob("*.json")))
    assert [sum(path.parent == one for path in PATHS.values()) for one in SETS[:2]] == [58, 37]
    for name, vector in VECTORS.items():
        version = 1 + SETS.index(PATHS[name].parent)
        if vector["version"] != version:
            assert (version, vector["version"], vector["stages"]) == (2, 1, ["seek"])
        elif version > 1 and vector["reaction"] == "play":
            assert read(name)[0].configuration.version == version


def all_codes(file):
    tables = json.loads((SPEC / file).read_text())
    return {(table["name"], symbol) for table in tables for symbol in range(len(table["lengths"]))}


def test_the_vectors_use_every_code_of_version_2(trace):
    def symbol_of(number):
        return number if number < 4 else 2 * number.bit_length() - 4 + int(f"{number:b}"[:2], 2)

    # The ranges of 5.7 to 5.9 leave no use for the symbols above these.
    last = {"pair_gain": symbol_of(2 * 48), "mid_prediction": symbol_of(2 * 62), "home": 13,
            "excess": symbol_of(127 - 4), "ceiling_gap": symbol_of(57),
            "ceiling_run": symbol_of(57)}
    codes = {(name, symbol) for name, symbol in all_codes("huffman-2.json")
             if symbol <= last.get(name, symbol)}
    for name in "every-code-2", "signatures-seventh-order":
        read(name)
    used = {field[:2] for field in trace if not field[0].startswith("u(")}
    assert used == codes - {("new_slot_mode", 2)}


def test_the_vectors_use_every_code(trace):
    codes = all_codes("huffman.json")
    for name in valid(1):
        read(name)
    # A new slot has no direction to step from, so only an invalid stream can have that code.
    assert codes - {field[:2] for field in trace} == {("new_slot_mode", 2)}
    read("bad-beams")
    assert codes <= {field[:2] for field in trace}


def ranges_to_sets(ranges):
    return {field: set(range(low, high + 1)) for field, (low, high) in ranges.items()}


def test_the_vectors_use_every_value_of_every_small_field():
    seen = defaultdict(set)
    for link in (link for name in valid(1) for link in read(name)):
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
    assert seen == ranges_to_sets(ranges)


def test_every_mode_of_version_2_is_heard():
    seen = defaultdict(set)
    heard = [name for name in valid(2) if {"metadata", "ambix"} <= set(VECTORS[name]["stages"])]
    for link in (link for name in heard for link in read(name)):
        for field in "head_locked", "low_delay", "stereo", "emphasis":
            seen[field].add(getattr(link.configuration, field))
        for packet in (block.metadata for block in link.blocks):
            seen["anchors"] |= {band.anchors for band in packet.bands}
            for signature in packet.signatures:
                seen["depth"].add(len(signature.layers))
                for layer in signature.layers:
                    seen[layer.kind].add(layer.step)
    assert seen == ranges_to_sets({
        "head_locked": (0, 1), "low_delay": (0, 1), "stereo": (0, 1), "emphasis": (0, 3),
        "anchors": (0, 2), "depth": (1, 4), "kept": (0, 0), "changed": (0, 9), "fresh": (0, 9)})


def test_the_encoded_vectors_hold_what_they_are_for():
    def packets(name):
        return [block.metadata for block in read(name)[0].blocks]

    assert any(packet.signatures for packet in packets("encoded-tones"))
    assert any(packet.ceilings for packet in packets("encoded-tones"))
    assert any(packet.boost for packet in packets("encoded-quiet"))


def test_the_vectors_change_each_field_both_ways():
    seen = set()
    for link in (link for name in valid(3) for link in read(name)):
        configs = [block.configuration._asdict() for block in link.blocks]
        seen |= {(field, np.sign(after[field] - before[field]))
                 for before, after in zip(configs, configs[1:]) for field in before
                 if after[field] != before[field]}
    assert seen == {(field, way) for field in ("slots", "taper", "flatness", "emphasis")
                    for way in (-1, 1)}
    assert len({block.configuration.slots for block in read("encoded-switch")[0].blocks}) > 1


@pytest.mark.parametrize("stage", ["transport", "ambix"])
def test_a_repacked_vector_has_the_reference_of_its_original(stage):
    original, repacked = (stream(name).with_suffix(f".{stage}.wav").read_bytes()
                          for name in ("pair-head-locked", "repacked"))
    assert repacked == original


def example_rows(heading, example="example"):
    """The cells of the table under a heading, without backticks."""
    text = (SPEC / f"{example}.md").read_text()
    section = text.split(f"## {heading}\n")[1].split("\n## ")[0].replace("`", "")
    rows = [line.strip("|").split("|") for line in section.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in row] for row in rows[2:]]


def test_the_example_lists_the_bytes_of_its_file():
    listed = " ".join(row[0] for heading in ("Headers", "Audio") for row in example_rows(heading))
    assert bytes.fromhex(listed) == stream("example").read_bytes()


def test_the_second_example_lists_bytes_of_its_files():
    for heading, name in ("Headers", "example-2"), ("Audio", "example-2"), ("A repeat", "repeats"):
        rows = [bytes.fromhex(row[0]) for row in example_rows(heading, "example-2")]
        for part in rows if heading == "Audio" else [b"".join(rows)]:
            assert part in stream(name).read_bytes()
    assert read("example-2")[0].kept == range(720, 2080)


def test_the_third_example_lists_the_bytes_of_its_packets():
    data = stream("example-3").read_bytes()
    assert b"".join(bytes.fromhex(row[0]) for row in example_rows("Headers", "example-3")) in data
    parts = [b".{%d}" % int(text.split()[0]) if text.endswith("bytes")
             else re.escape(bytes.fromhex(text)) for text, _ in example_rows("Audio", "example-3")]
    page, = ogg.logical_streams(data)[0].pages
    assert re.fullmatch(b"".join(parts), b"".join(page.packets), re.DOTALL)
    assert len(page.packets[0]) == 312


@pytest.mark.parametrize("example, headings", [
    ("example", ["The key packet", "The predicted packet"]),
    ("example-2", ["The key packet", "The predicted packet"]),
    ("example-3", ["The second key packet"])])
def test_an_example_lists_the_fields_of_its_metadata(trace, example, headings):
    before = None
    payloads = [row[0] for row in example_rows("Audio", example) if row[1].startswith("Metadata")]
    for heading, payload in zip(headings, payloads[-len(headings):], strict=True):
        trace.clear()
        before = metadata.parse_metadata(bytes.fromhex(payload), before)
        assert trace == [(field, int(value), word)
                         for words, field, value, _ in example_rows(heading, example)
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


def second_example_numbers():
    link, = read("example-2")
    config, (key, predicted) = link.configuration, [block.metadata for block in link.blocks]
    band = key.bands[1]
    window = np.sin(np.pi * (np.arange(480) + 0.5) / 480)[:, None]
    x = np.fft.rfft(window * transport.decode_transport(link)[1200:1680], axis=0)[2:4]
    patterns = signatures.update_patterns(key, [])
    parts = signatures.band_parts(key, patterns, 1)
    layer, = parts[0].layers
    bare = band._replace(predictions=())
    free = slots.slot_signals(config, 1, bare, x, (), ()).slots
    held = slots.slot_signals(config, 1, bare, x, key.ceilings, ()).slots
    signals = slots.slot_signals(config, 1, band, x, key.ceilings, parts)
    copier = decorrelator.Decorrelator(240, 4, slice(2, 4))
    output = decoding._decode_band(config, 1, band, x, copier, 1, key.ceilings, parts)
    return {
        "boost": transport.boost_gains(link)[[120, 180, 240]],
        "X[5, 3]": x[1], "emphasis": free[1, 2] / x[1, 2], "mid, side": free[1, :2],
        "e": np.sum(abs(free[1]) ** 2), "held": held[1],
        "p_0": patterns[0][0].harmonics, "w_0": layer.w, "λ_0": signals.layers[0],
        "v_0": layer.v, "κ_0": layer.kappa, "O[5, 3]": output[1],
        "X[5, 2]": held[0], "O[5, 2]": output[0],
        "sample 500": load(stream("example-2").with_suffix(".ambix.wav"))[500, :4],
        "next p_0": signatures.update_patterns(predicted, patterns)[0][0].harmonics,
    }


def third_example_numbers():
    link, = read("example-3")
    window = np.sin(np.pi * (np.arange(480) + 0.5) / 480)[:, None]
    samples = transport.decode_transport(link)  # 360 later than x
    numbers = {"x_1": samples[360:][[1000, 1040, 1080, 1200], 1]}
    for t in 5, 6:
        config, bands, *_ = list(decoding.held_parameters(link))[decoding.packet_of_frame(t)]
        x = np.fft.rfft(window * samples[240 * t:][:480], axis=0)[6:9]
        copier = decorrelator.Decorrelator(240, 4, slice(6, 9))
        numbers[f"X[{t}, 7]"] = x[1, :config.slots]
        numbers[f"O[{t}, 7]"] = decoding._decode_band(config, 3, bands[3], x, copier, 1)[1]
    return numbers


@pytest.mark.parametrize("example, heading, numbers", [
    ("example", "One bin", example_numbers), ("example-2", "Two bins", second_example_numbers),
    ("example-3", "The change", third_example_numbers)])
def test_an_example_has_the_numbers_that_a_decoder_finds(example, heading, numbers):
    found = numbers()
    rows = example_rows(heading, example)
    assert [row[0] for row in rows] == list(found)
    for name, _, values in rows:
        for text, value in zip(values.split(", "), np.ravel(found[name]), strict=True):
            half_digit = 0.5 * 10.0 ** -len(re.search(r"\.(\d+)|$", text)[1] or "")
            error = complex(text.replace("−", "-").replace("i", "j").replace(" ", "")) - value
            assert max(abs(error.real), abs(error.imag)) <= 1.1 * half_digit, name
