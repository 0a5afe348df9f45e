"""Sections 6.3 to 6.8: from the transport channels to Ambisonics, frame by frame."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from . import grid
from .beams import band_matrices
from .conventions import BANDS, CONSTANTS, HOPS_PER_BLOCK, Complexes, Reals, band_bins, n3d_to_sn3d
from .decorrelator import Decorrelator
from .links import Link
from .metadata import EMPTY_BANDS, Band, Ceilings, Configuration
from .signatures import Part, Pattern, add_layers, band_parts, update_patterns
from .slots import slot_signals
from .transport import decode_transport


class Parameters(NamedTuple):
    """What a frame takes from the metadata."""

    configuration: Configuration
    bands: tuple[Band, ...] = EMPTY_BANDS
    ceilings: Ceilings = ()
    parts: tuple[Sequence[Part], ...] = BANDS * ((),)


def packet_of_frame(t: int) -> int:
    """The packet whose parameters frame t uses; negative if every band is empty (6.3)."""
    return (t - 2) // HOPS_PER_BLOCK


def fill_gain(ambience: int) -> float:
    """6.7."""
    level_db = CONSTANTS["ambience_step_db"] * (ambience - CONSTANTS["unity_ambience"])
    return float(10 ** (level_db / 20)) if ambience else 0.0


def held_parameters(link: Link) -> Iterator[Parameters]:
    """For each packet. The last usable ones conceal those that are not (7.3)."""
    held = Parameters(link.configuration)
    patterns: list[list[Pattern]] = []
    for block in link.decoded_blocks:
        if metadata := block.metadata:
            patterns = update_patterns(metadata, patterns)
            held = Parameters(metadata.configuration, metadata.bands, metadata.ceilings,
                              tuple(band_parts(metadata, patterns, b) for b in range(BANDS)))
        yield held
        held = held._replace(ceilings=())


def _decode_band(config: Configuration, b: int, band: Band, transport: Complexes,
                 decorrelator: Decorrelator, order: int, ceilings: Ceilings = (),
                 parts: Sequence[Part] = ()) -> Complexes:
    """From [bin, transport channel] to [bin, N3D harmonic of the output]."""
    output = np.zeros((len(transport), (order + 1) ** 2), np.complex128)
    if not band.slots:
        decorrelator.push(np.zeros(len(transport), np.complex128))
        return output
    signals = slot_signals(config, b, band, transport, ceilings, parts)
    matrices = band_matrices(config, b, band.slots)
    along_basis = signals.slots @ matrices.to_basis.T
    sources = along_basis @ matrices.to_sources
    bed = np.matmul(along_basis - sources @ matrices.source_patterns, matrices.basis)

    decorrelator.push(signals.residual)
    if gain := fill_gain(band.ambience):
        bed += gain * decorrelator.copies() @ matrices.missed

    for (bins, layers), layer_signals in zip(parts, signals.layers):
        sources[bins], bed[bins] = add_layers(
            matrices, layers, layer_signals, sources[bins], bed[bins])

    shared = min(bed.shape[1], output.shape[1])
    output[:, :shared] = bed[:, :shared]
    if matrices.source_beams:
        output += sources @ [grid.plane_wave(beam, order) for beam in matrices.source_beams]
    return output


def decode_ambix(link: Link, order: int) -> Reals:
    """The decoded output y in SN3D, as [sample, channel], before trimming and output gain."""
    config = link.widest
    hop, harmonics = config.hop, (order + 1) ** 2
    frames = HOPS_PER_BLOCK * len(link.decoded_blocks)
    window = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop))[:, np.newaxis]
    transport = decode_transport(link)
    parameters = list(held_parameters(link))
    bins_of_bands = band_bins(hop)
    decorrelators = [Decorrelator(hop, len(config.present), bins) for bins in bins_of_bands]

    output = np.zeros(((frames + 1) * hop, harmonics + 2 * config.head_locked))
    for t in range(frames):
        samples = slice(t * hop, (t + 2) * hop)
        analysed = np.fft.rfft(window * transport[samples], axis=0)
        spectrum = np.zeros((hop + 1, output.shape[1]), np.complex128)
        p = packet_of_frame(t)
        in_force, bands, ceilings, parts = parameters[p] if p >= 0 else Parameters(config)
        for b, band in enumerate(bands):
            bins = bins_of_bands[b]
            spectrum[bins, :harmonics] = _decode_band(
                in_force, b, band, analysed[bins], decorrelators[b], order, ceilings, parts[b])
            spectrum[bins, harmonics:] = analysed[bins, config.slots:]
        output[samples] += window * np.fft.irfft(spectrum, axis=0)
    output[:, :harmonics] *= n3d_to_sn3d(order)
    return output[:frames * hop]
