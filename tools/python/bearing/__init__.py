"""bearing, a spatial audio codec.

Audio is a float32 array of (frames, channels) at 48 kHz; only encode() and compare() take other
rates. Axes: x front, y left, z up.

    coded = bearing.encode(ambix, bitrate=64_000)
    ears = bearing.decode(coded, yaw=30)
    where = bearing.directions(coded)
    score = bearing.compare(ambix, bearing.decode(coded, to="ambix:3"))
"""

from ._analysis import Directions, directions
from ._compare import Score, compare
from ._encoder import encode
from ._native import SAMPLE_RATE, Error, SettingsWarning, version
from ._stream import Stream, StreamWarning, decode

__all__ = [
    "SAMPLE_RATE",
    "Directions",
    "Error",
    "Score",
    "SettingsWarning",
    "Stream",
    "StreamWarning",
    "compare",
    "decode",
    "directions",
    "encode",
]
__version__ = version()
