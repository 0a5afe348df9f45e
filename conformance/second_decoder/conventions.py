"""Section 1: the tables, bands, cells and spherical harmonics."""

import json
import math
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]

SAMPLE_RATE_HZ = 48000
HOPS_PER_BLOCK = 4
OPUS_DELAY_SAMPLES = 120
CELL_HZ = 100


def load_table(name: str) -> Any:
    return json.loads((Path(__file__).resolve().parents[2] / "format-spec" / name).read_bytes())


CONSTANTS: dict[str, Any] = load_table("constants.json") | load_table("constants-2.json")
BAND_EDGES_HZ: list[int] = CONSTANTS["band_edges_hz"]
BANDS = len(BAND_EDGES_HZ) - 1
CELLS = BAND_EDGES_HZ[-1] // CELL_HZ
STRIP_EDGES: list[int] = CONSTANTS["strip_edges"]
STRIPS = len(STRIP_EDGES) - 1


class Invalid(Exception):
    """The input breaks the requirement that the message opens with."""


@cache
def band_bins(hop: int) -> list[slice]:
    """The bins of each band (1.3)."""
    edges = [math.ceil(edge_hz * 2 * hop / SAMPLE_RATE_HZ) for edge_hz in BAND_EDGES_HZ]
    return [slice(low, high) for low, high in zip(edges, edges[1:])]


def cell_bins(hop: int, first: int, last: int) -> slice:
    """The bins of the cells [first, last) (1.3)."""
    per_cell = CELL_HZ * 2 * hop // SAMPLE_RATE_HZ
    return slice(first * per_cell, last * per_cell)


def bins_within(bins: slice, band: slice) -> slice | None:
    """Those of `bins` that lie in a band, if any do, counted from the band's first."""
    start, stop = max(bins.start, band.start), min(bins.stop, band.stop)
    return slice(start - band.start, stop - band.start) if start < stop else None


def band_of_cell(cell: int) -> int:
    return sum(edge_hz <= cell * CELL_HZ for edge_hz in BAND_EDGES_HZ[1:])


def band_centre_hz(band: int) -> float:
    return (BAND_EDGES_HZ[band] + BAND_EDGES_HZ[band + 1]) / 2


def degrees_and_indices(order: int) -> list[tuple[int, int]]:
    """(n, m) of each harmonic, by ACN (1.4)."""
    return [(n, m) for n in range(order + 1) for m in range(-n, n + 1)]


def _legendre_derivative(n: int, k: int, x: float) -> float:
    """(d/dx)^k L_n(x), term by term from the closed form of L_n."""
    return math.fsum((-1) ** i * math.comb(n, i) * math.comb(2 * n - 2 * i, n) / (1 << n)
                     * math.perm(n - 2 * i, k) * x ** (n - 2 * i - k)
                     for i in range((n - k) // 2 + 1))


def harmonics(order: int, azimuth_rad: float, elevation_rad: float) -> Reals:
    """Y_c of a direction, in N3D (1.4)."""
    values = []
    for n, m in degrees_and_indices(order):
        k = abs(m)
        norm = (2 * n + 1) * (2 if m else 1) * math.factorial(n - k) / math.factorial(n + k)
        height = math.cos(elevation_rad) ** k * _legendre_derivative(n, k, math.sin(elevation_rad))
        around = math.cos(k * azimuth_rad) if m >= 0 else math.sin(k * azimuth_rad)
        values.append(math.sqrt(norm) * height * around)
    return np.array(values)


def n3d_to_sn3d(order: int) -> Reals:
    return np.array([1 / math.sqrt(2 * n + 1) for n, _ in degrees_and_indices(order)])
