"""Section 5: the syntax of the metadata."""

from dataclasses import dataclass
from typing import NamedTuple

from . import grid
from .conventions import BANDS, HOPS_PER_BLOCK, Invalid, degrees_and_indices, load_table

_SIGNATURE = 66
_VERSION = 1
_LENGTH_CORRECTION = 1


class Configuration(NamedTuple):
    order: int
    full_order: int
    head_locked: int
    low_delay: int
    slots: int
    taper: int
    flatness: int

    @property
    def hop(self) -> int:
        return 240 if self.low_delay else 480

    @property
    def block(self) -> int:
        return HOPS_PER_BLOCK * self.hop

    @property
    def present(self) -> list[bool]:
        """For each of the scene's harmonics."""
        return [n <= self.full_order or abs(m) == n for n, m in degrees_and_indices(self.order)]


class Slot(NamedTuple):
    beam: int = 0
    directness: int = 0


class Band(NamedTuple):
    slots: tuple[Slot, ...] = ()
    ambience: int = 0

    def entry(self, j: int) -> Slot:
        return self.slots[j] if j < len(self.slots) else Slot()


EMPTY_BANDS = BANDS * (Band(),)


@dataclass(frozen=True)
class Metadata:
    key: bool
    configuration: Configuration
    length_correction: int
    bands: tuple[Band, ...]


def _canonical_code(lengths: list[int]) -> dict[tuple[int, int], int]:
    """Maps (length, word) to the symbol."""
    code = {}
    word = last_length = 0
    for length, symbol in sorted((length, symbol) for symbol, length in enumerate(lengths)):
        word <<= length - last_length
        code[length, word] = symbol
        word, last_length = word + 1, length
    return code


_CODES = {table["name"]: _canonical_code(table["lengths"]) for table in load_table("huffman.json")}


class _Bits:
    def __init__(self, data: bytes) -> None:
        self._bits = (byte >> shift & 1 for byte in data for shift in range(7, -1, -1))

    def u(self, count: int) -> int:
        value = 0
        for _ in range(count):
            bit = next(self._bits, None)
            if bit is None:
                raise Invalid("complete-metadata: the metadata is missing or cut short")
            value = 2 * value + bit
        return value

    def code(self, name: str) -> int:
        length = word = 0
        while (length, word) not in _CODES[name]:
            length, word = length + 1, 2 * word + self.u(1)
        return _CODES[name][length, word]


def _configuration(bits: _Bits) -> Configuration:
    if (signature := bits.u(7)) != _SIGNATURE:
        raise Invalid(f"signature: {signature} belongs to another format")
    if (version := bits.u(8)) != _VERSION:
        raise Invalid(f"version: version {version} is unknown")
    config = Configuration(order=bits.u(3), full_order=bits.u(3), head_locked=bits.u(1),
                           low_delay=bits.u(1), slots=bits.u(4) + 1, taper=bits.u(3),
                           flatness=bits.u(2))
    if config.order < 1 or config.full_order > config.order or config.slots > sum(config.present):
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


def _band(bits: _Bits, config: Configuration, key: bool, previous: Band, below: Band) -> Band:
    nearest = below if key else previous
    mode = bits.code("key_band_mode" if key else "band_mode")
    if mode == 0:
        slots = previous.slots
    elif mode == 1:
        slots = below.slots
    else:
        count = len(nearest.slots) if mode == 2 else bits.u(5)
        if count > config.slots:
            raise Invalid(f"slot-count: {count} of {config.slots} slots")
        slots = tuple(_slot(bits, config, j, previous, below) for j in range(count))
    return Band(slots, (nearest.ambience + bits.code("ambience")) % 16 if slots else 0)


def parse_metadata(data: bytes, before: Metadata | None) -> Metadata:
    """`before` is that of the packet just before, if it was usable."""
    bits = _Bits(data)
    key = bool(bits.u(1))
    if key:
        config, previous_bands = _configuration(bits), EMPTY_BANDS
    elif before:
        config, previous_bands = before.configuration, before.bands
    else:
        raise Invalid("unusable-metadata: nothing to predict from")
    length_correction = _records(bits)
    bands: list[Band] = []
    for previous in previous_bands:
        bands.append(_band(bits, config, key, previous, bands[-1] if bands else Band()))
    return Metadata(key, config, length_correction, tuple(bands))
