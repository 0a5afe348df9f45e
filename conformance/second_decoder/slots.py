"""Section 6.12: the signals of the slots. For version 1 they are the transport channels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .conventions import (CONSTANTS, SAMPLE_RATE_HZ, STRIP_EDGES, Complexes, band_bins, bins_within,
                          cell_bins)
from .metadata import Band, Ceilings, Configuration
from .signatures import Part


class Signals(NamedTuple):
    """Of one band in one frame."""

    slots: Complexes  # X, [bin, slot]
    residual: Complexes  # rho, [bin]
    layers: list[Complexes]  # lambda, [part][bin, layer]


def _mid_and_side(config: Configuration, band: Band, transport: Complexes) -> Complexes:
    left, right = (transport[:, :2] - (transport[:, -2:] if config.head_locked else 0)).T
    gain = 10 ** (CONSTANTS["pair_gain_step_db"] * band.pair_gain / 20)
    pair: Complexes = gain * np.column_stack([(left + right) / (2 * CONSTANTS["pair_mid"]),
                                              (left - right) / (2 * CONSTANTS["pair_side"])])
    pair[:, band.anchors:] = 0
    return pair


def _hold_under_ceilings(x: Complexes, hop: int, bins: slice, ceilings: Ceilings) -> None:
    for s, ceiling in ceilings:
        if strip := bins_within(cell_bins(hop, STRIP_EDGES[s], STRIP_EDGES[s + 1]), bins):
            power = np.sum(np.abs(x[strip]) ** 2)
            most = len(x[strip]) * 2.0 ** (ceiling - CONSTANTS["unity_ceiling"])
            if power > most:
                x[strip] *= np.sqrt(most / power)


def slot_signals(config: Configuration, b: int, band: Band, transport: Complexes,
                 ceilings: Ceilings, parts: Sequence[Part]) -> Signals:
    """`transport` is [bin, transport channel] of band b, which is not empty."""
    bins, count, o = band_bins(config.hop)[b], len(band.slots), config.first_mono
    x = transport[:, :count].copy()

    hz = np.arange(bins.start, bins.stop)[:, np.newaxis] * SAMPLE_RATE_HZ / (2 * config.hop)
    x[:, o:] *= (1 + (hz / CONSTANTS["emphasis_corner_hz"]) ** 2) ** (config.emphasis / 6)
    if config.stereo:
        x[:, :2] = _mid_and_side(config, band, transport)
    _hold_under_ceilings(x, config.hop, bins, ceilings)
    residual = x[:, 0 if config.stereo and count == 2 else -1].copy()

    layers = [np.column_stack([x[part.bins, j] + x[part.bins, :band.anchors] @ w[:band.anchors]
                               for j, (w, *_) in enumerate(part.layers, o)])
              for part in parts]
    if band.predictions:
        x[:, 2:] += CONSTANTS["prediction_step"] * x[:, :2] @ np.transpose(band.predictions)
    for part in parts:
        x[part.bins, o:o + len(part.layers)] = 0
    return Signals(x, residual, layers)
