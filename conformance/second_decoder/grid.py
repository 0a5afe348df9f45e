"""Section 4: beams, the grid of directions and steps on it."""

import math
from functools import cache

from .conventions import CONSTANTS, Invalid, Reals, harmonics

NO_BEAM = -1
FIRST_DIRECTION = 64

_RING_SIZES: list[int] = CONSTANTS["ring_sizes"]
_HORIZON = len(_RING_SIZES) // 2
_POINTS = [(ring, point) for ring, size in enumerate(_RING_SIZES) for point in range(size)]
_BEAMS = {place: beam for beam, place in enumerate(_POINTS, FIRST_DIRECTION)}
_COARSE = [beam for (ring, point), beam in _BEAMS.items()
           if (ring - _HORIZON) % 4 == 0 and point % 4 == 0]


def fine(number: int) -> int:
    if number >= len(_POINTS):
        raise Invalid(f"beam-range: fine point {number}")
    return FIRST_DIRECTION + number


def coarse(number: int) -> int:
    if number >= len(_COARSE):
        raise Invalid(f"beam-range: coarse point {number}")
    return _COARSE[number]


def step(beam: int, symbol: int) -> int:
    if beam < FIRST_DIRECTION:
        raise Invalid("beam-range: a step from a harmonic")
    ring, point = _POINTS[beam - FIRST_DIRECTION]
    new_ring = ring + symbol // 5 - 2
    if not 0 <= new_ring < len(_RING_SIZES):
        raise Invalid("beam-range: a step past a pole")
    size, new_size = _RING_SIZES[ring], _RING_SIZES[new_ring]
    facing = (2 * point * new_size + size) // (2 * size)
    return _BEAMS[new_ring, (facing + symbol % 5 - 2) % new_size]


@cache
def plane_wave(beam: int, order: int) -> Reals:
    """Y_c of a beam that is a direction."""
    ring, point = _POINTS[beam - FIRST_DIRECTION]
    azimuth_rad = math.tau * point / _RING_SIZES[ring]
    return harmonics(order, azimuth_rad, math.radians(5 * (ring - _HORIZON)))
