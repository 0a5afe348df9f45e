"""Section 6.2: from Opus packets to the transport channels."""

import numpy as np

from .conventions import Reals
from .libopus import OpusDecoder
from .links import Link
from .packets import OpusPacket

_OPUS_DELAY_SAMPLES = 120
_SAMPLE_LIMIT = 1024


def _decode_stream(packets: list[OpusPacket | None], channels: int, block: int) -> Reals:
    decoder = OpusDecoder(channels)
    audio = np.zeros((len(packets), block, channels))
    for p, packet in enumerate(packets):
        if packet is None:
            audio[p] = decoder.decode(None, block)
        elif any(packet.frames):
            audio[p] = decoder.decode(packet.undelimited(), block)
        else:
            decoder.reset()  # idle-stream
    return np.where(np.abs(audio) <= _SAMPLE_LIMIT, audio, 0).reshape(-1, channels)


def decode_transport(link: Link) -> Reals:
    """x as [sample, channel], delayed by 2H - 120 samples.

    That is the time line of the decoded output (12.2), on which frame t starts at t H (6.3).
    """
    config = link.configuration
    streams = [
        _decode_stream([block.streams[s] if block.streams else None for block in link.blocks],
                       2 if s < link.head.coupled_streams else 1, config.block)
        for s in range(link.head.streams)]
    channels = np.hstack(streams)[:, list(link.head.mapping)]
    return np.pad(channels, ((2 * config.hop - _OPUS_DELAY_SAMPLES, 0), (0, 0)))
