"""Sections 6.2 and 6.11: from Opus packets to the transport channels."""

import numpy as np

from .conventions import OPUS_DELAY_SAMPLES, Reals
from .libopus import OpusDecoder
from .links import Block, Link

_SAMPLE_LIMIT = 1024


def _celt_silence(low_delay: int, channels: int) -> bytes:
    toc, *frames = bytes.fromhex("F8 FF FE" if low_delay else "F9 FF FE FF FE")
    return bytes([toc + 4 * (channels == 2), *frames])


def _left_out(block: Block, s: int) -> bool:
    """Whether stream s lies beyond those of the configuration in force, or of the packet."""
    return s >= block.configuration.streams or (
        block.streams is not None and s >= len(block.streams))


def _decode_stream(link: Link, s: int) -> Reals:
    config, blocks = link.configuration, link.decoded_blocks
    channels = 2 if s < config.coupled_streams else 1
    decoder = OpusDecoder(channels)
    audio = np.zeros((len(blocks), config.block, channels))
    for p, block in enumerate(blocks):
        if _left_out(block, s):
            if not decoder.initial:
                audio[p] = decoder.decode(_celt_silence(config.low_delay, channels), config.block)
                decoder.reset()
        elif block.streams is None:
            audio[p] = decoder.decode(None, config.block)
        elif block.streams[s].empty:
            decoder.reset()  # idle-stream
        else:
            audio[p] = decoder.decode(block.streams[s].undelimited(), config.block)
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
    The channels are the slots of the link's widest configuration, then the head-locked pair.
    """
    config = link.widest
    coupled = config.coupled_streams
    streams = [_decode_stream(link, s) for s in range(config.streams)]
    gains = boost_gains(link)[:, np.newaxis]
    stereo_pair, head_locked = streams[:config.stereo], streams[config.stereo:coupled]
    channels = np.hstack(stereo_pair + [gains * mono for mono in streams[coupled:]] + head_locked)
    return np.pad(channels, ((2 * config.hop - OPUS_DELAY_SAMPLES, 0), (0, 0)))
