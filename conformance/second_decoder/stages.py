"""Section 12: the files of the three stages."""

import struct
from collections.abc import Iterator

import numpy as np

from .conventions import SAMPLE_RATE_HZ, Reals
from .decoding import decode_ambix
from .links import Link
from .transport import decode_transport

_WAVE_FORMAT_IEEE_FLOAT = 3


def _dump_lines(link: Link) -> Iterator[str]:
    fields = link.configuration._asdict().items()
    head = link.head
    yield "link " + " ".join(f"{name} {value}" for name, value in fields)
    yield f"head pre_skip {head.pre_skip} gain {head.gain} input_rate {head.input_rate}"
    for p, block in enumerate(link.blocks):
        if not block.metadata:
            yield f"packet {p} {'lost' if block.lost else 'unusable'}"
            continue
        yield f"packet {p} {'key' if block.metadata.key else 'predicted'}"
        for b, band in enumerate(block.metadata.bands):
            slots = "".join(f" {slot.beam}:{slot.directness}" for slot in band.slots)
            yield f"band {b} ambience {band.ambience} slots{slots}"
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


def transport_stage(links: list[Link]) -> bytes:
    return _wav([finish(link, decode_transport(link)) for link in links])


def ambisonic_stage(links: list[Link], order: int) -> bytes:
    return _wav([finish(link, decode_ambix(link, order)) for link in links])
