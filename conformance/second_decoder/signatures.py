"""Sections 6.13 and 6.14: the patterns of signatures, and how their layers join the scene."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .beams import Matrices, band_matrices, root_weights
from .conventions import CONSTANTS, Complexes, Reals, band_bins, bins_within, cell_bins
from .metadata import Configuration, Metadata, Signature

_SHORTEST_ROW: float = CONSTANTS["shortest_row"]


class Pattern(NamedTuple):
    """Of one layer."""

    harmonics: Complexes  # p
    prediction: Complexes  # w


class LayerInUse(NamedTuple):
    """The names are the letters of 6.13 and 6.14."""

    w: Complexes
    v: Complexes
    m: Complexes
    beta: Reals
    kappa: complex


class Part(NamedTuple):
    """What lies of a signature in one band."""

    bins: slice  # From the band's first.
    layers: list[LayerInUse]


def _orthonormal(v: Complexes, earlier: Sequence[Complexes], anchors: int) -> Complexes:
    whole = float(np.linalg.norm(v))
    v = v.copy()
    v[:anchors] = 0
    for e in earlier:
        v -= (v @ e.conj()) * e
    length = float(np.linalg.norm(v))
    return v * (0 if length < _SHORTEST_ROW * max(whole, _SHORTEST_ROW**2) else 1 / length)


def _unweighted(values: Complexes, g: Reals) -> Complexes:
    result: Complexes = np.divide(values, g, out=np.zeros_like(values), where=g > 0)
    return result


def _updated(metadata: Metadata, signature: Signature, old: list[Pattern]) -> list[Pattern]:
    config = metadata.configuration
    zero = Pattern(np.zeros(len(config.present), np.complex128), np.zeros(2, np.complex128))
    patterns = [zero if layer.kind == "fresh" else old[i]
                for i, layer in enumerate(signature.layers)]
    if signature.home is None:
        return patterns
    g, anchors = root_weights(config, signature.home), metadata.bands[signature.home].anchors
    earlier: list[Complexes] = []
    for i, layer in enumerate(signature.layers):
        n = _orthonormal(g * patterns[i].harmonics, earlier, anchors)
        if layer.kind != "kept":
            change = 2 ** (-(layer.step + 3) / 2) * np.array(layer.levels)
            prediction = patterns[i].prediction.copy()
            prediction[:anchors] += 2 * change[:anchors]
            n[anchors:] += change[anchors:]
            patterns[i] = Pattern(_unweighted(n, g), prediction)
            n = _orthonormal(n, earlier, anchors)
        earlier.append(n)
    return patterns


def update_patterns(metadata: Metadata, old: list[list[Pattern]]) -> list[list[Pattern]]:
    """6.13, as [signature][layer]. `old` is the result for the packet before."""
    return [_updated(metadata, each, [] if each.continues is None else old[each.continues])
            for each in metadata.signatures]


def _layers_in_use(config: Configuration, matrices: Matrices, anchors: int,
                   patterns: list[Pattern]) -> list[LayerInUse]:
    layers: list[LayerInUse] = []
    for pattern, beta in zip(patterns, matrices.weighted_beams[config.first_mono:]):
        v = _orthonormal(matrices.root_weights * pattern.harmonics,
                         [earlier.v for earlier in layers], anchors)
        m = v
        for earlier in layers:
            m = m - earlier.kappa * (m @ earlier.beta) * (earlier.m + earlier.beta)
        d = complex(m @ beta)
        if abs(d) >= _SHORTEST_ROW:
            m = m * d.conjugate() / abs(d)
        layers.append(LayerInUse(pattern.prediction, v, m, beta, 1 / (1 + complex(m @ beta))))
    return layers


def band_parts(metadata: Metadata, patterns: list[list[Pattern]], b: int) -> list[Part]:
    """Those parts in band b that have a layer in use."""
    config, band = metadata.configuration, metadata.bands[b]
    parts = []
    for signature, its_patterns in zip(metadata.signatures, patterns):
        bins = bins_within(cell_bins(config.hop, signature.first, signature.last),
                           band_bins(config.hop)[b])
        if bins and len(band.slots) > config.first_mono:
            matrices = band_matrices(config, b, band.slots)
            parts.append(Part(bins, _layers_in_use(config, matrices, band.anchors, its_patterns)))
    return parts


def add_layers(matrices: Matrices, layers: list[LayerInUse], signals: Complexes,
               sources: Complexes, bed: Complexes) -> tuple[Complexes, Complexes]:
    """Gives the sources and the bed of one part anew. All arrays have a row for each bin."""
    y = bed + sources @ matrices.source_steering
    y *= matrices.root_weights
    for layer in reversed(layers):
        y -= layer.kappa.conjugate() * np.outer(y @ layer.m.conj(), layer.m + layer.beta)
    y += signals @ [layer.v for layer in layers]
    scene = _unweighted(y, matrices.root_weights)
    sources = scene @ matrices.basis.T @ matrices.to_sources
    return sources, scene - sources @ matrices.source_steering
