"""Section 12: the files of the three stages."""

import struct
from collections.abc import Iterable, Iterator

import numpy as np

from .conventions import SAMPLE_RATE_HZ, Reals
from .decoding import decode_ambix
from .links import Block, Link
from .metadata import Metadata
from .transport import decode_transport

_WAVE_FORMAT_IEEE_FLOAT = 3


def _pairs(pairs: Iterable[tuple[int, int]]) -> str:
    return "".join(f" {first}:{second}" for first, second in pairs)


def _metadata_lines(metadata: Metadata) -> Iterator[str]:
    if metadata.configuration.version >= 2:
        yield f"boost {metadata.boost}"
    for b, band in enumerate(metadata.bands):
        use = f" pair_gain {band.pair_gain} predictions{_pairs(band.predictions)}"
        yield (f"band {b} ambience {band.ambience} slots{_pairs(band.slots)}"
               + (use if band.anchors else ""))
    for continues, first, last, layers, home in metadata.signatures:
        yield (f"signature {'new' if continues is None else continues} first {first} last {last}"
               + ("" if home is None else f" home {home}"))
        for kind, step, levels in layers:
            words = _pairs((int(level.real), int(level.imag)) for level in levels)
            yield f"layer {kind}" + ("" if kind == "kept" else f" step {step} levels{words}")
    if metadata.configuration.version >= 2:
        yield f"ceilings{_pairs(metadata.ceilings)}"


def _key_words(block: Block) -> str:
    config = block.configuration
    if config.version < 3:
        return "key"
    return (f"key slots {config.slots} taper {config.taper} flatness {config.flatness} "
            f"emphasis {config.emphasis} mix {block.mix:d}")


def _dump_lines(link: Link) -> Iterator[str]:
    fields = [f"{name} {value}" for name, value in link.configuration._asdict().items()]
    if link.configuration.version == 1:
        del fields[fields.index("version 1"):]
    head = link.head
    yield "link " + " ".join(fields)
    yield f"head pre_skip {head.pre_skip} gain {head.gain} input_rate {head.input_rate}"
    for p, block in enumerate(link.blocks):
        if not block.metadata:
            yield f"packet {p} {'lost' if block.lost else 'unusable'}"
            continue
        yield f"packet {p} {_key_words(block) if block.metadata.key else 'predicted'}"
        yield from _metadata_lines(block.metadata)
    yield f"end frames {len(link.kept)} input_frames {link.input_frames}"


def finish(link: Link, decoded: Reals) -> Reals:
    """trimming and output-gain."""
    gain: float = 10 ** (link.head.gain / 5120)
    return gain * decoded[link.kept.start:link.kept.stop]


def _wav(parts: list[Reals]) -> bytes:
    """Joins the links. One with fewer channels than another gets silent ones at its end."""
    channels = max(part.shape[1] for part in parts)
    data = b"".join(np.pad(part.astype("<f4"), ((0, 0), (0, channels - part.shape[1]))).tobytes()
                    for part in parts)
    frame_bytes = 4 * channels
    chunks = (struct.pack("<4sIHHIIHHH", b"fmt ", 18, _WAVE_FORMAT_IEEE_FLOAT, channels,
                          SAMPLE_RATE_HZ, SAMPLE_RATE_HZ * frame_bytes, frame_bytes, 32, 0)
              + struct.pack("<4sII", b"fact", 4, len(data) // frame_bytes)
              + struct.pack("<4sI", b"data", len(data)))
    return struct.pack("<4sI4s", b"RIFF", 4 + len(chunks) + len(data), b"WAVE") + chunks + data


def metadata_stage(links: list[Link]) -> bytes:
    return "".join(f"{line}\n" for link in links for line in _dump_lines(link)).encode("ascii")


def _transport_channels(link: Link) -> Reals:
    """Without the slots that only later configurations have (12.2)."""
    later = slice(link.configuration.slots, link.widest.slots)
    return np.delete(decode_transport(link), later, axis=1)


def transport_stage(links: list[Link]) -> bytes:
    return _wav([finish(link, _transport_channels(link)) for link in links])


def ambisonic_stage(links: list[Link], order: int) -> bytes:
    return _wav([finish(link, decode_ambix(link, order)) for link in links])
