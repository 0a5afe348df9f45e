"""Sections 6.4, 6.5 and 6.7: the matrices of one band."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from . import grid
from .conventions import CONSTANTS, Reals, band_centre_hz, degrees_and_indices
from .metadata import Configuration, Slot


@dataclass(frozen=True)
class Matrices:
    """The comments give the specification's letters."""

    root_weights: Reals  # g, C
    weighted_beams: Reals  # u, J x C
    basis: Reals  # Q, J x C
    to_basis: Reals  # F, J x J
    source_beams: list[int]  # K directions
    source_steering: Reals  # S, K x C
    source_patterns: Reals  # P, K x J
    to_sources: Reals  # E, J x K
    missed: Reals  # I - Q^T Q, C x C


def _weight(config: Configuration, n: int, m: int, centre_hz: float) -> float:
    ratio = CONSTANTS["taper_step_hz"] * config.taper * max(n - 1, 0) / centre_hz
    if abs(m) == n:
        height = 0
    elif (n + abs(m)) % 2 == 0:
        height = CONSTANTS["height_even"]
    elif centre_hz < CONSTANTS["pinna_hz"]:
        height = CONSTANTS["height_odd_low"]
    else:
        height = CONSTANTS["height_odd_high"]
    return float(max(2 ** (-height * config.flatness) / (1 + ratio**4), CONSTANTS["least_weight"]))


@cache
def root_weights(config: Configuration, band: int) -> Reals:
    """g."""
    weights = [_weight(config, n, m, band_centre_hz(band)) if present else 0
               for (n, m), present in zip(degrees_and_indices(config.order), config.present)]
    return np.array(weights) ** 0.5


def _steering(config: Configuration, slots: tuple[Slot, ...]) -> Reals:
    """The rows s_j."""
    present = config.present
    rows = np.zeros((len(slots), len(present)))
    for row, slot in zip(rows, slots):
        if slot.beam >= grid.FIRST_DIRECTION:
            row[:] = grid.plane_wave(slot.beam, config.order) * present
        elif slot.beam != grid.NO_BEAM:
            row[slot.beam] = 1
    return rows


def _unit(rows: Reals) -> Reals:
    lengths: Reals = np.linalg.norm(rows, axis=1, keepdims=True)
    lengths[lengths == 0] = 1
    return rows / lengths


def _orthogonalise(rows: Reals) -> tuple[Reals, Reals]:
    """Gives the orthonormal rows, and the matrix that makes them from `rows`."""
    q, f = rows.copy(), np.eye(len(rows))
    for j in range(len(rows)):
        for i in range(j):
            d = q[j] @ q[i]
            q[j] -= d * q[i]
            f[j] -= d * f[i]
        length = np.linalg.norm(q[j])
        scale = 0 if length < CONSTANTS["shortest_row"] else 1 / length
        q[j] *= scale
        f[j] *= scale
    return q, f


@lru_cache(maxsize=256)
def band_matrices(config: Configuration, band: int, slots: tuple[Slot, ...]) -> Matrices:
    g = root_weights(config, band)
    steering = _steering(config, slots)
    u, _ = _orthogonalise(_unit(g * steering))
    basis, to_basis = _orthogonalise(_unit(g * u))

    sources = [j for j, slot in enumerate(slots) if slot.directness > 0]
    patterns = steering[sources] @ basis.T
    gram = patterns @ patterns.T
    ridge = np.array([CONSTANTS["ridge"][slots[j].directness] for j in sources])
    ridged = gram + np.diag(ridge * np.diag(gram) + CONSTANTS["ridge_floor"])
    to_sources = patterns.T @ np.linalg.inv(ridged)

    missed = np.diag(config.present) - basis.T @ basis
    return Matrices(g, u, basis, to_basis, [slots[j].beam for j in sources], steering[sources],
                    patterns, to_sources, missed)
