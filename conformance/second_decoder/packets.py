"""Section 3: the framing of a packet (RFC 6716, 3.2 and appendix B), and its metadata."""

from dataclasses import dataclass

from .conventions import Invalid
from .metadata import Configuration

_MAX_BYTES_PER_STREAM = 61440
_MAX_FRAME_BYTES = 1275
_SEPARATOR_ID, _REPEAT_ID, _FIRST_LONG_ID, _METADATA_ID = 1, 2, 32, 122
# By the configuration number in the TOC byte: SILK, hybrid, then CELT.
_FRAME_SAMPLES = 3 * [480, 960, 1920, 2880] + 2 * [480, 960] + 4 * [120, 240, 480, 960]


@dataclass(frozen=True)
class OpusPacket:
    toc: int
    frames: list[bytes]
    padding: bytes

    @property
    def samples(self) -> int:
        return len(self.frames) * _FRAME_SAMPLES[self.toc >> 3]

    @property
    def empty(self) -> bool:
        """All frames have zero bytes: an idle stream (6.2), or no mix (3.3)."""
        return not any(self.frames)

    def undelimited(self) -> bytes:
        """The same frames as libopus takes them: code 3, with listed sizes and no padding."""
        header = [self.toc | 3, 0x80 | len(self.frames)]
        for size in map(len, self.frames[:-1]):
            header += [size] if size < 252 else [252 + size % 4, (size - 252) // 4]
        return bytes(header) + b"".join(self.frames)


@dataclass(frozen=True)
class Packet:
    """As far as it can be taken apart without knowing its version."""

    parts: list[OpusPacket]  # One for each stream that the OpusHead names.
    metadata: bytes
    after_metadata: bytes  # The rest of the padding.


class _Bytes:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.left = len(data)

    def take(self, count: int) -> bytes:
        if not 0 <= count <= self.left:
            raise Invalid("packet-framing: a length runs past the end")
        start = len(self._data) - self.left
        self.left -= count
        return self._data[start:start + count]

    def byte(self) -> int:
        return self.take(1)[0]

    def frame_size(self) -> int:
        first = self.byte()
        return first if first < 252 else first + 4 * self.byte()

    def run_length(self, worth_of_255: int) -> int:
        length = 0
        while (byte := self.byte()) == 255:
            length += worth_of_255
        return length + byte


def _opus_packet(data: _Bytes, self_delimited: bool) -> OpusPacket:
    toc = data.byte()
    code = toc & 3
    count, sizes_listed, padding = (1 if code == 0 else 2), code == 2, 0
    if code == 3:
        byte = data.byte()
        count, sizes_listed = byte & 0x3F, bool(byte & 0x80)
        padding = data.run_length(254) if byte & 0x40 else 0
    if count == 0:
        raise Invalid("packet-framing: no frames")
    sizes = [data.frame_size() for _ in range(count - 1)] if sizes_listed else []
    unlisted = count - len(sizes)
    if self_delimited:
        size = data.frame_size()
    else:
        size, remainder = divmod(data.left - padding - sum(sizes), unlisted)
        if remainder or size > _MAX_FRAME_BYTES:
            raise Invalid("packet-framing: the frames do not fill the packet")
    frames = [data.take(each) for each in sizes + unlisted * [size]]
    return OpusPacket(toc, frames, data.take(padding))


def _extension_payload(data: _Bytes, identifier: int, flag: int) -> bytes:
    if identifier >= _FIRST_LONG_ID:
        return data.take(data.run_length(255) if flag else data.left)
    return data.take(0 if identifier in (0, _REPEAT_ID) else flag)


def _find_metadata(first: OpusPacket) -> tuple[bytes, bytes]:
    """Gives the metadata and the padding after it, both empty if there is none (3.2)."""
    data = _Bytes(first.padding)
    frame = 0
    since_mark: list[tuple[int, int]] = []
    while data.left and (opening := data.byte()):
        identifier, flag = divmod(opening, 2)
        if identifier == _METADATA_ID:
            return _extension_payload(data, identifier, flag), data.take(data.left)
        try:
            payload = _extension_payload(data, identifier, flag)
            if identifier > _REPEAT_ID:
                since_mark.append((identifier, flag))
            elif identifier == _SEPARATOR_ID and payload != b"\0":
                frame, since_mark = frame + (payload[0] if payload else 1), []
            elif identifier == _REPEAT_ID:
                repeated = since_mark * (len(first.frames) - 1 - frame)
                if not flag and any(each >= _FIRST_LONG_ID for each, _ in repeated):
                    break
                for extension in repeated:
                    _extension_payload(data, *extension)
                frame, since_mark = frame + 1 - flag, []
        except Invalid:
            break
    return b"", b""


def parse_packet(packet: bytes, streams: int) -> Packet | None:
    """None if the packet breaks packet-framing."""
    if len(packet) > _MAX_BYTES_PER_STREAM * streams:
        return None
    data = _Bytes(packet)
    try:
        parts = [_opus_packet(data, stream < streams - 1) for stream in range(streams)]
        return Packet(parts, *_find_metadata(parts[0]))
    except Invalid:
        return None


def _inner_packets(after_metadata: bytes) -> list[OpusPacket]:
    """3.3."""
    padding = _Bytes(after_metadata)
    identifier, flag = divmod(padding.byte() if padding.left else 0, 2)
    if identifier != _METADATA_ID:
        raise Invalid("has-slots: no extension with inner packets follows the metadata")
    payload = _Bytes(_extension_payload(padding, identifier, flag))
    inner = []
    while payload.left:
        inner.append(_opus_packet(payload, self_delimited=True))
    return inner


def opus_streams(packet: Packet, config: Configuration) -> list[OpusPacket]:
    """In the order of 2.2, without those left out. Raises Invalid for a malformed packet (7.2)."""
    inner = _inner_packets(packet.after_metadata) if config.version == 3 else []
    if any(each.samples != config.block for each in packet.parts + inner):
        raise Invalid(f"packet-duration: an Opus packet is not {config.block} samples long")
    streams = inner if config.version == 3 and not config.stereo else packet.parts + inner
    if len(streams) > config._replace(slots=config.most_slots).streams:
        raise Invalid(f"stream-count: {len(streams)} Opus streams are more than the link can have")
    return streams
