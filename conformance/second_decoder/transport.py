"""Sections 6.2 and 6.11: from Opus packets to the transport channels."""

import numpy as np

from .conventions import OPUS_DELAY_SAMPLES, Reals
from .libopus import OpusDecoder
from .links import Link
from .packets import OpusPacket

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


def boost_gains(link: Link) -> Reals:
    """What 6.11 multiplies each sample of a mono stream by. An unknown boost is held (7.3)."""
    config = link.configuration
    ramp = np.clip((np.arange(config.block) - OPUS_DELAY_SAMPLES) / (config.hop / 2), 0, 1)
    boosts = [0]
    for block in link.decoded_blocks:
        boosts.append(boosts[-1] if block.boost is None else block.boost)
    return np.concatenate([2 ** -(start + ramp * (to - start))
                           for start, to in zip(boosts, boosts[1:])])


def decode_transport(link: Link) -> Reals:
    """x as [sample, channel], delayed by 2H - 120 samples.

    That is the time line of the decoded output (12.2), on which frame t starts at t H (6.3).
    """
    config, blocks, coupled = link.configuration, link.decoded_blocks, link.head.coupled_streams
    streams = [_decode_stream([block.streams[s] if block.streams else None for block in blocks],
                              2 if s < coupled else 1, config.block)
               for s in range(link.head.streams)]
    gains = boost_gains(link)[:, np.newaxis]
    stereo_pair, head_locked = streams[:config.stereo], streams[config.stereo:coupled]
    channels = np.hstack(stereo_pair + [gains * mono for mono in streams[coupled:]] + head_locked)
    return np.pad(channels, ((2 * config.hop - OPUS_DELAY_SAMPLES, 0), (0, 0)))
