"""Sections 2, 7 and 8: a link's configuration, its packets in time, trimming and seeking."""

from dataclasses import dataclass, replace

from .conventions import SAMPLE_RATE_HZ, Invalid
from .metadata import Configuration, Metadata, parse_metadata, predicted_boost
from .ogg import LogicalStream, OpusHead, Page, logical_streams, parse_head
from .packets import OpusPacket, opus_streams, parse_packet

# bounded-work
_MAX_UNEARNED_LOSS_SAMPLES = 30 * SAMPLE_RATE_HZ
_LOSS_EARNED_PER_PACKET = 4
# seeking
_LEAD_IN_SAMPLES = 320 * SAMPLE_RATE_HZ // 1000


@dataclass(frozen=True)
class Block:
    """What can be used of one packet (7.2)."""

    configuration: Configuration  # The one in force (5.2).
    lost: bool = False
    streams: list[OpusPacket] | None = None
    metadata: Metadata | None = None
    boost: int | None = None  # It may be known where the rest of the metadata is not.
    mix: bool = False  # In version 3 (3.3).


@dataclass(frozen=True)
class Link:
    head: OpusHead
    configuration: Configuration
    blocks: list[Block]
    kept: range  # The samples of the decoded output that trimming leaves.

    @property
    def decoded_blocks(self) -> list[Block]:
        """With the one that draining adds."""
        short = self.kept.stop > len(self.blocks) * self.configuration.block
        return self.blocks + short * [Block(self.blocks[-1].configuration, lost=True)]

    @property
    def widest(self) -> Configuration:
        """The one with the most slots. Slots beyond those are always left out (6.15)."""
        return max([self.configuration, *(block.configuration for block in self.blocks)],
                   key=lambda config: config.slots)

    @property
    def input_frames(self) -> int:
        rate = self.head.input_rate if 1000 <= self.head.input_rate <= 384000 else SAMPLE_RATE_HZ
        last = self.blocks[-1].metadata
        rounded = (len(self.kept) * rate + SAMPLE_RATE_HZ // 2) // SAMPLE_RATE_HZ
        return max(0, rounded + (last.length_correction if last else 0))


def _agrees(head: OpusHead, config: Configuration) -> bool:
    """head-mapping."""
    if config.version == 3:
        return head.family == 0
    pair = 2 * config.head_locked
    mapping = [0, 1] if config.stereo else [*range(pair, pair + config.slots), *range(pair)]
    return (head.family, head.streams, head.coupled_streams, list(head.mapping)) == (
        1 if config.stereo else 255, config.streams, config.coupled_streams, mapping)


def _find_configuration(head: OpusHead, pages: list[Page]) -> Configuration:
    """That of the first valid key packet that agrees with the OpusHead."""
    fault = None
    for data in (data for page in pages for data in page.packets):
        packet = parse_packet(data, head.streams)
        if not packet or not packet.metadata or not packet.metadata[0] & 0x80:
            continue
        try:
            config = parse_metadata(packet.metadata, None).configuration
            if not _agrees(head, config):
                raise Invalid("head-mapping: the OpusHead does not fit the configuration")
            opus_streams(packet, config)  # A malformed packet counts as lost (7.2).
            return config
        except Invalid as error:
            fault = fault or error
    raise fault or Invalid("refusal: there is no key packet")


def _place(pages: list[Page], config: Configuration,
           pre_skip: int) -> tuple[list[bytes | None], range]:
    """Gives the packets, with None for each lost one (7.1), and the samples to keep (2.3)."""
    block, lag = config.block, config.lag
    origin = pages[0].granule - len(pages[0].packets) * block
    if pages[0].last and -block < origin < 0:
        origin = 0
    first = max(origin, 0) + pre_skip - origin + lag
    packets: list[bytes | None] = [*pages[0].packets]
    unearned_loss = 0
    for page in pages[1:]:
        excess = page.granule - origin - (len(packets) + len(page.packets)) * block
        rounding = block if page.last and page.follows_gap else block // 2
        missing = max(0, (excess + rounding - 1) // block)
        if (unearned_loss + missing) * block > _MAX_UNEARNED_LOSS_SAMPLES:
            origin, missing = origin + missing * block, 0
        earned = _LOSS_EARNED_PER_PACKET * len(page.packets)
        unearned_loss = max(0, unearned_loss + missing - earned)
        packets += missing * [None]
        packets += page.packets
    end = len(packets) * block
    if pages[-1].last:
        end = min(end + (block if lag else 0), pages[-1].granule - origin + lag)
    return packets, range(first, max(first, end))


def _block(data: bytes | None, head: OpusHead, config: Configuration,
           before: Metadata | None) -> Block:
    """`config` is the configuration in force for the packet before."""
    if data is None:
        return Block(config, lost=True)
    packet = parse_packet(data, head.streams)
    if not packet:
        return Block(config)
    try:
        streams = opus_streams(packet, config)
    except Invalid:
        return Block(config)
    try:
        metadata = parse_metadata(packet.metadata, before)
    except Invalid:
        boost = None if before else predicted_boost(packet.metadata, config)
        return Block(config, streams=streams, boost=boost)
    if not config.allows(metadata.configuration):
        return Block(config, streams=streams)
    return Block(metadata.configuration, streams=streams, metadata=metadata, boost=metadata.boost,
                 mix=config.version == 3 and not packet.parts[0].empty)


def _link(stream: LogicalStream) -> Link:
    head = parse_head(stream.head)
    config = _find_configuration(head, stream.pages)
    packets, kept = _place(stream.pages, config, head.pre_skip)
    blocks: list[Block] = []
    for data in packets:
        before = blocks[-1] if blocks else Block(config)
        blocks.append(_block(data, head, before.configuration, before.metadata))
    return Link(head, config, blocks, kept)


def read_links(data: bytes) -> list[Link]:
    """Raises Invalid if the first link cannot be played, and leaves out later ones (refusal)."""
    streams = logical_streams(data)
    if not streams:
        raise Invalid("ogg-opus: there is no OpusHead")
    links = [_link(streams[0])]
    for stream in streams[1:]:
        try:
            links.append(_link(stream))
        except Invalid:
            continue
    return links


def seek(links: list[Link], sample: int) -> list[Link]:
    """The links that give the output from a sample on, and start at a key packet (seeking)."""
    link, *later = links
    while later and sample >= len(link.kept):
        sample -= len(link.kept)
        link, *later = later
    target, size = link.kept.start + sample, link.configuration.block
    keys = [p for p, block in enumerate(link.blocks) if block.metadata and block.metadata.key]
    start = max((p for p in keys if p * size <= target - _LEAD_IN_SAMPLES), default=0)
    kept = range(target - start * size, link.kept.stop - start * size)
    return [replace(link, blocks=link.blocks[start:], kept=kept), *later]
