"""Section 6.6: delayed and turned copies of a band's residual."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .conventions import CONSTANTS, Complexes

_DELAYS: int = CONSTANTS["delays"]
_GROUP_BINS: int = CONSTANTS["group_bins"]
_MAX_LIFT: float = CONSTANTS["max_lift"]


@cache
def delays_and_turns(hop: int, harmonics: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Both as [group, harmonic]."""
    state = 0

    def random(limit: int) -> int:
        nonlocal state
        state = (1664525 * state + 1013904223) % 2**32
        return state // 65536 * limit // 65536

    deck = list(range(2 * _DELAYS))
    delay = np.zeros((hop // _GROUP_BINS, harmonics), np.int64)
    turns = np.zeros_like(delay)
    for group, c in np.ndindex(delay.shape):
        i = c % len(deck)
        other = i + random(len(deck) - i)
        deck[i], deck[other] = deck[other], deck[i]
        delay[group, c] = 1 + deck[i] // 2
        turns[group, c] = deck[i] % 2 + 2 * random(2)
    return delay, turns


def lift(power: float, earlier_power: float) -> float:
    if power < _MAX_LIFT**2 * earlier_power:
        return math.sqrt(power / earlier_power)
    return _MAX_LIFT


class Decorrelator:
    """Serves one band, and has to be given every frame."""

    def __init__(self, hop: int, harmonics: int, bins: slice) -> None:
        delay, turns = delays_and_turns(hop, harmonics)
        groups = np.arange(bins.start, bins.stop) // _GROUP_BINS
        self._delay = delay[groups]
        self._phase: Complexes = np.array([1, 1j, -1, -1j])[turns[groups]]
        self._history = np.zeros((_DELAYS + 1, len(groups)), np.complex128)  # [frames ago, bin]

    def push(self, residual: Complexes) -> None:
        self._history[1:] = self._history[:-1]
        self._history[0] = residual

    def copies(self) -> Complexes:
        """[bin, harmonic], for the frame that was pushed last."""
        powers = np.sum(np.abs(self._history) ** 2, axis=1)
        lifted = self._history.T * [lift(powers[0], earlier) for earlier in powers]
        delayed: Complexes = np.take_along_axis(lifted, self._delay, axis=1)
        return self._phase * delayed
