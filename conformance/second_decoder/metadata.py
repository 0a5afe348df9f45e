"""Section 5: the syntax of the metadata."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from . import grid
from .conventions import (BANDS, CELLS, CONSTANTS, HOPS_PER_BLOCK, OPUS_DELAY_SAMPLES, STRIPS,
                          Invalid, band_of_cell, degrees_and_indices, load_table)

_MAGIC = 66
_LENGTH_CORRECTION = 1
_MAX_SIGNATURES = 48
_MAX_SLOTS = 16


class Configuration(NamedTuple):
    order: int
    full_order: int
    head_locked: int
    low_delay: int
    slots: int
    taper: int
    flatness: int
    version: int = 1
    stereo: int = 0
    emphasis: int = 0

    @property
    def hop(self) -> int:
        return 240 if self.low_delay else 480

    @property
    def block(self) -> int:
        return HOPS_PER_BLOCK * self.hop

    @property
    def lag(self) -> int:
        return 2 * self.hop - OPUS_DELAY_SAMPLES if self.stereo else 0

    @property
    def first_mono(self) -> int:
        """The first slot that is not part of a stereo pair."""
        return 2 * self.stereo

    @property
    def present(self) -> list[bool]:
        """For each of the scene's harmonics."""
        return [n <= self.full_order or abs(m) == n for n, m in degrees_and_indices(self.order)]

    @property
    def most_slots(self) -> int:
        """What config-range and the width of the field allow."""
        return min(sum(self.present) + self.stereo, _MAX_SLOTS)

    @property
    def streams(self) -> int:
        """The number of Opus streams (2.2)."""
        return self.slots - self.stereo + self.head_locked

    @property
    def coupled_streams(self) -> int:
        return self.stereo + self.head_locked

    def allows(self, later: "Configuration") -> bool:
        """config-constant."""
        if self.version == 3:
            later = later._replace(slots=self.slots, taper=self.taper, flatness=self.flatness,
                                   emphasis=self.emphasis)
        return later == self


class Slot(NamedTuple):
    beam: int = 0
    directness: int = 0


class Band(NamedTuple):
    slots: tuple[Slot, ...] = ()
    ambience: int = 0
    anchors: int = 0
    pair_gain: int = 0
    predictions: tuple[tuple[int, int], ...] = ()  # (mid, side) of the slots from 2 up

    def entry(self, j: int) -> Slot:
        return self.slots[j] if j < len(self.slots) else Slot()

    def has(self, j: int, beam: int) -> bool:
        return j < len(self.slots) and self.slots[j].beam == beam

    def prediction(self, j: int) -> tuple[int, int]:
        return self.predictions[j - 2] if j - 2 < len(self.predictions) else (0, 0)


EMPTY_BANDS = BANDS * (Band(),)


class Layer(NamedTuple):
    kind: Literal["kept", "changed", "fresh"] = "kept"
    step: int = 0
    levels: tuple[complex, ...] = ()


class Signature(NamedTuple):
    continues: int | None  # An index in the list of the packet before.
    first: int
    last: int
    layers: tuple[Layer, ...]
    home: int | None = None


Ceilings = tuple[tuple[int, int], ...]  # (strip, ceiling) for each strip that has one


@dataclass(frozen=True)
class Metadata:
    key: bool
    configuration: Configuration
    length_correction: int
    boost: int
    bands: tuple[Band, ...]
    signatures: tuple[Signature, ...] = ()
    ceilings: Ceilings = ()


def _canonical_code(lengths: list[int]) -> dict[tuple[int, int], int]:
    """Maps (length, word) to the symbol."""
    code = {}
    word = last_length = 0
    for length, symbol in sorted((length, symbol) for symbol, length in enumerate(lengths)):
        word <<= length - last_length
        code[length, word] = symbol
        word, last_length = word + 1, length
    return code


_CODES = {version: {table["name"]: _canonical_code(table["lengths"]) for table in load_table(name)}
          for version, name in [(1, "huffman.json"), (2, "huffman-2.json"), (3, "huffman-2.json")]}


class _Bits:
    def __init__(self, data: bytes) -> None:
        self._bits = (byte >> shift & 1 for byte in data for shift in range(7, -1, -1))
        self.version = 1  # Chooses the tables.

    def u(self, count: int) -> int:
        value = 0
        for _ in range(count):
            bit = next(self._bits, None)
            if bit is None:
                raise Invalid("complete-metadata: the metadata is missing or cut short")
            value = 2 * value + bit
        return value

    def code(self, name: str) -> int:
        table = _CODES[self.version][name]
        length = word = 0
        while (length, word) not in table:
            length, word = length + 1, 2 * word + self.u(1)
        return table[length, word]

    def number(self, name: str) -> int:
        symbol = self.code(name)
        n = symbol // 2 - 1
        return symbol if symbol < 4 else ((2 + symbol % 2) << n) + self.u(n)

    def signed(self, name: str) -> int:
        n = self.number(name)
        return (n + 1) // 2 if n % 2 else -(n // 2)

    def pair(self, name: str) -> tuple[int, int]:
        def finish(value: int) -> int:
            if value == 4:
                value += self.number("excess")
            return -value if value and self.u(1) else value

        first, second = divmod(self.code(name), 5)
        return finish(first), finish(second)


def _within(rule: str, name: str, value: int, low: int, high: int) -> int:
    if not low <= value <= high:
        raise Invalid(f"{rule}: {name} {value} is not from {low} to {high}")
    return value


def _configuration(bits: _Bits) -> Configuration:
    if (magic := bits.u(7)) != _MAGIC:
        raise Invalid(f"signature: {magic} belongs to another format")
    if (version := bits.u(8)) not in _CODES:
        raise Invalid(f"version: version {version} is unknown")
    config = Configuration(order=bits.u(3), full_order=bits.u(3), head_locked=bits.u(1),
                           low_delay=bits.u(1), slots=bits.u(4) + 1, taper=bits.u(3),
                           flatness=bits.u(2))
    if version >= 2:
        config = config._replace(version=version, stereo=bits.u(1), emphasis=bits.u(2))
    if (config.order < 1 or config.full_order > config.order
            or not config.stereo < config.slots <= config.most_slots):
        raise Invalid(f"config-range: {config}")
    return config


def _records(bits: _Bits) -> int:
    """Gives length_correction, the only record known."""
    length_correction = 0
    while bits.u(1):
        record_type, size = bits.u(8), bits.u(8)
        payload = bytes(bits.u(8) for _ in range(size))
        if record_type == _LENGTH_CORRECTION and payload:
            length_correction = int.from_bytes(payload[:1], "big", signed=True)
    return length_correction


def _boost(bits: _Bits, config: Configuration) -> int:
    return bits.u(5) if config.version >= 2 and bits.u(1) else 0


def _slot(bits: _Bits, config: Configuration, j: int, previous: Band, below: Band) -> Slot:
    mode = bits.code("slot_mode" if j < len(previous.slots) else "new_slot_mode")
    reference = (below if mode in (1, 3) else previous).entry(j)
    match mode:
        case 0 | 1:
            return reference
        case 2 | 3:
            beam = grid.step(reference.beam, bits.code("step"))
        case 4:
            beam = grid.coarse(bits.u(7))
        case 5:
            beam = grid.fine(bits.u(11))
        case _:
            beam = bits.u(6)
            if beam >= len(config.present) or not config.present[beam]:
                raise Invalid(f"beam-range: harmonic {beam} is not present")
            return Slot(beam, 0)
    return Slot(beam, bits.code(f"directness_{reference.directness}"))


def _entries(bits: _Bits, config: Configuration, count: int, previous: Band,
             below: Band) -> tuple[tuple[Slot, ...], int]:
    """Gives the slots and the anchors."""
    if count > config.slots or (config.stereo and count == 1):
        raise Invalid(f"slot-count: {count} of {config.slots} slots")
    anchors = bits.code("anchors") if config.stereo and count else 0
    return tuple(_slot(bits, config, j, previous, below) if j >= config.first_mono
                 else Slot(j if j < anchors else grid.NO_BEAM) for j in range(count)), anchors


def _use_of_the_pair(bits: _Bits, band: Band, nearest: Band, previous: Band, below: Band) -> Band:
    pair_gain = nearest.pair_gain + bits.signed("pair_gain")
    changed = len(band.slots) > 2 and bits.u(1)
    predictions = []
    for j, (beam, _) in enumerate(band.slots[2:], 2):
        reference = below if below.has(j, beam) and not previous.has(j, beam) else previous
        mid, side = reference.prediction(j)
        if band.anchors == 1:
            mid, side = mid + (bits.signed("mid_prediction") if changed else 0), 0
        elif changed:
            mid_change, side_change = bits.pair("prediction")
            mid, side = mid + mid_change, side + side_change
        predictions.append((_within("pair-range", "mid", mid, -31, 31),
                            _within("pair-range", "side", side, -31, 31)))
    return band._replace(pair_gain=_within("pair-range", "pair_gain", pair_gain, -24, 24),
                         predictions=tuple(predictions))


def _band(bits: _Bits, config: Configuration, key: bool, previous: Band, below: Band) -> Band:
    nearest = below if key else previous
    mode = bits.code("key_band_mode" if key else "band_mode")
    if mode == 0:
        slots, anchors = previous.slots, previous.anchors
    elif mode == 1:
        slots, anchors = below.slots, below.anchors
    else:
        count = len(nearest.slots) if mode == 2 else bits.u(5)
        slots, anchors = _entries(bits, config, count, previous, below)
    band = Band(slots, (nearest.ambience + bits.code("ambience")) % 16 if slots else 0, anchors)
    return _use_of_the_pair(bits, band, nearest, previous, below) if anchors else band


def _levels(bits: _Bits, config: Configuration, fresh: bool) -> tuple[complex, ...]:
    degree = _within("signature-range", "degree", config.order - bits.code("degree"), 0, 7)
    mean = 40 if fresh else 12
    levels = []
    for c, present in enumerate(config.present):
        re = im = 0
        if present and c < (degree + 1) ** 2:
            re, im = bits.pair(f"level_{sum(bound <= mean for bound in CONSTANTS['level_bounds'])}")
            _within("signature-range", "level", max(re, im, key=abs), -127, 127)
            mean = (5 * mean + 24 * (abs(re) + abs(im))) // 8
        levels.append(complex(re, im))
    return tuple(levels)


def _layers(bits: _Bits, config: Configuration, first: int,
            old_depth: int) -> tuple[tuple[Layer, ...], int | None]:
    """Gives the layers and the home."""
    layers = []
    for i in range(1 + bits.code("depth")):
        mode = bits.code("layer_mode") if i < old_depth else 11 + bits.code("new_layer_mode")
        if mode == 0:
            layers.append(Layer())
        elif mode <= 10:
            layers.append(Layer("changed", mode - 1, _levels(bits, config, fresh=False)))
        else:
            layers.append(Layer("fresh", mode - 11, _levels(bits, config, fresh=True)))
    if all(layer.kind == "kept" for layer in layers):
        return tuple(layers), None
    home = band_of_cell(first) + bits.code("home")
    return tuple(layers), _within("signature-range", "home", home, 0, BANDS - 1)


def _signatures(bits: _Bits, config: Configuration,
                old: tuple[Signature, ...]) -> tuple[Signature, ...]:
    signatures = []
    index = floor = 0
    while mode := bits.code("signature_mode") if index < len(old) else 4 * bits.u(1):
        if mode == 4:
            first = floor + bits.number("gap")
            last = first + 1 + bits.number("width")
            signature = Signature(None, first, last, *_layers(bits, config, first, 0))
        else:
            continues, index = index, index + 1
            _, first, last, layers, _ = old[continues]
            if mode == 2:
                continue
            if mode == 1:
                signature = Signature(continues, first, last, len(layers) * (Layer(),))
            else:
                first, last = first + bits.signed("edge"), last + bits.signed("edge")
                signature = Signature(continues, first, last,
                                      *_layers(bits, config, first, len(layers)))
        signatures.append(signature)
        _within("signature-range", "count", len(signatures), 0, _MAX_SIGNATURES)
        _within("signature-range", "first", first, floor, CELLS - 1)
        floor = _within("signature-range", "last", last, first + 1, CELLS)
    return tuple(signatures)


def _ceilings(bits: _Bits, old: dict[int, int]) -> Ceilings:
    ceilings = []
    s, latest = 0, 64
    while bits.u(1):
        s += bits.number("ceiling_gap")
        for _ in range(1 + bits.number("ceiling_run")):
            if s in old:
                latest = old[s] + bits.signed("ceiling")
            else:
                latest += bits.signed("new_ceiling")
            ceilings.append((_within("ceiling-range", "strip", s, 0, STRIPS - 1),
                             _within("ceiling-range", "ceiling", latest, 1, 127)))
            s += 1
    return tuple(ceilings)


def parse_metadata(data: bytes, before: Metadata | None) -> Metadata:
    """`before` is that of the packet just before, if it was usable."""
    bits = _Bits(data)
    key = bool(bits.u(1))
    if key:
        before = Metadata(key, _configuration(bits), 0, 0, EMPTY_BANDS)
    elif not before:
        raise Invalid("unusable-metadata: nothing to predict from")
    config = before.configuration
    bits.version = config.version
    length_correction, boost = _records(bits), _boost(bits, config)
    bands: list[Band] = []
    for previous in before.bands:
        bands.append(_band(bits, config, key, previous, bands[-1] if bands else Band()))
    if config.version == 1:
        return Metadata(key, config, length_correction, boost, tuple(bands))
    return Metadata(key, config, length_correction, boost, tuple(bands),
                    _signatures(bits, config, before.signatures),
                    _ceilings(bits, dict(before.ceilings)))


def predicted_boost(data: bytes, config: Configuration) -> int | None:
    """The boost of a predicted packet, which needs no packet before it (7.2)."""
    bits = _Bits(data)
    try:
        if bits.u(1):
            return None
        _records(bits)
        return _boost(bits, config)
    except Invalid:
        return None
