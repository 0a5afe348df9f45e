"""Section 2: Ogg pages (RFC 3533), grouped into links, and the OpusHead (RFC 7845)."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from .conventions import Invalid

_PAGE_HEADER = struct.Struct("<4sBBqIIIB")
_OPUS_HEAD = struct.Struct("<8sBBHIhB")
_CONTINUED, _FIRST, _LAST = 1, 2, 4
_MIRRORED_BYTES = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


@dataclass(frozen=True)
class _RawPage:
    flags: int
    granule: int
    serial: int
    number: int
    lacing: bytes
    body: bytes


@dataclass(frozen=True)
class Page:
    """The whole audio packets that end on a page; at least one."""

    packets: list[bytes]
    granule: int
    last: bool
    follows_gap: bool


@dataclass
class LogicalStream:
    head: bytes
    pages: list[Page] = field(default_factory=list)


@dataclass(frozen=True)
class OpusHead:
    pre_skip: int
    input_rate: int
    gain: int
    family: int
    streams: int
    coupled_streams: int
    mapping: bytes


def parse_head(packet: bytes) -> OpusHead:
    if len(packet) < _OPUS_HEAD.size:
        raise Invalid("head-mapping: the OpusHead is cut short")
    _, version, channels, pre_skip, rate, gain, family = _OPUS_HEAD.unpack_from(packet)
    if version > 15:
        raise Invalid(f"ogg-opus: the OpusHead has version {version}")
    if family == 0 and channels == 2:
        return OpusHead(pre_skip, rate, gain, family, 1, 1, bytes([0, 1]))
    table = packet[_OPUS_HEAD.size:][:2 + channels]
    if family not in (1, 255) or len(table) < 2 + channels or table[0] == 0:
        raise Invalid("head-mapping: the OpusHead is not plain stereo, and has no mapping of "
                      "family 1 or 255")
    return OpusHead(pre_skip, rate, gain, family, table[0], table[1], table[2:])


def _checksum(page: bytes) -> int:
    """Ogg's CRC is that of zlib with the bits mirrored, and without the two inversions."""
    zeroed = page[:22] + bytes(4) + page[26:]
    mirrored = zlib.crc32(zeroed.translate(_MIRRORED_BYTES), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return int(f"{mirrored:032b}"[::-1], 2)


def _intact_pages(data: bytes) -> Iterator[_RawPage]:
    start = data.find(b"OggS")
    while 0 <= start <= len(data) - _PAGE_HEADER.size:
        _, version, flags, granule, serial, number, checksum, segments = (
            _PAGE_HEADER.unpack_from(data, start))
        body = start + _PAGE_HEADER.size + segments
        lacing = data[body - segments:body]
        end = body + sum(lacing)
        if version == 0 and end <= len(data) and _checksum(data[start:end]) == checksum:
            yield _RawPage(flags, granule, serial, number, lacing, data[body:end])
            start = data.find(b"OggS", end)
        else:
            start = data.find(b"OggS", start + 1)


def _assemble(pages: list[_RawPage]) -> LogicalStream:
    """Joins segments into packets, and drops those that lie partly on a missing page (7.1)."""
    stream = LogicalStream(pages[0].body)
    begun: bytearray | None = None  # The packet that the page before left unfinished.
    follows_gap = False
    for before, page in zip(pages, pages[1:]):
        if page.number != (before.number + 1) % 2**32:
            begun, follows_gap = None, True
        packet = begun if page.flags & _CONTINUED else bytearray()
        packets = []
        offset = 0
        for size in page.lacing:
            if packet is not None:
                packet += page.body[offset:offset + size]
            offset += size
            if size < 255:
                if packet is not None:
                    packets.append(bytes(packet))
                packet = bytearray()
        begun = packet or None
        if not stream.pages and packets and packets[0].startswith(b"OpusTags"):
            del packets[0]
        if packets:
            stream.pages.append(Page(packets, page.granule, bool(page.flags & _LAST), follows_gap))
            follows_gap = False
    return stream


def logical_streams(data: bytes) -> list[LogicalStream]:
    """One for each link (chaining, foreign-pages)."""
    links: list[list[_RawPage]] = []
    for page in _intact_pages(data):
        if page.flags & _FIRST and page.body.startswith(b"OpusHead"):
            links.append([page])
        elif links and page.serial == links[-1][0].serial and not links[-1][-1].flags & _LAST:
            links[-1].append(page)
    return [_assemble(pages) for pages in links]
