import ctypes as c
import os
from dataclasses import dataclass, fields

import numpy as np
import numpy.typing as npt

from . import _native as native
from ._encoder import _index
from ._native import check, library
from ._stream import FilePath


@dataclass(frozen=True, kw_only=True)
class Score:
    """What compare() found. The names are those of `bearing compare --json`."""

    rating: float  # an estimate of a MUSHRA score: 100 exp(-sum of the five faults)
    cues: float  # level and interaural level, counted less the more tonal the sound is
    blur: float  # interaural coherence that is lost
    narrowing: float  # and that is gained
    tonality: float  # a change in how far partials stand above what lies between them
    attack: float  # a change in how deeply the envelope moves

    error: float  # (level_db + ild_db + coherence / 0.15) / 3
    level_db: float
    ild_db: float
    coherence: float

    delay_ms: float  # of the test; both were taken out before it was scored
    gain_db: float


def _recording(name: str, samples: npt.ArrayLike, rate: int, convention: str) -> native.Recording:
    audio = np.asarray(samples)
    if audio.ndim != 2 or audio.dtype.kind not in "fi":
        raise native.Error(f"{name} must be floats or signed integers, shaped (frames, channels)")
    if max(*audio.shape, abs(rate)) >= 2**31:
        raise native.Error(f"{name} is too long, or its rate too high")
    floats = np.ascontiguousarray(audio, np.float32)
    if audio.dtype.kind == "i":
        floats *= 2.0 ** (1 - 8 * audio.itemsize)
    recording = native.Recording(
        samples=floats.ctypes.data, frames=audio.shape[0], channels=audio.shape[1], rate_hz=rate,
        convention=_index(convention, ("ambix", "n3d", "fuma")))
    recording.owner = floats  # the struct holds only their address
    return recording


def compare(
    reference: npt.ArrayLike,
    test: npt.ArrayLike,
    *,
    sofa: FilePath | None = None,
    head: bytes | None = None,
    reference_rate: int = native.SAMPLE_RATE,
    test_rate: int = native.SAMPLE_RATE,
    reference_convention: str = "ambix",
    test_convention: str = "ambix",
) -> Score:
    """Scores `test` against `reference`, as `bearing compare` does. It is not a listening test.

    Each is (frames, channels): binaural, or Ambisonics of any order. Signed integers are scaled
    from their full range. Rates are in Hz, and a convention is "ambix", "n3d" or "fuma". `sofa` is
    the path of the head that hears Ambisonics; in its place, `head` takes the bytes of the file.
    """
    wanted = _recording("the reference", reference, reference_rate, reference_convention)
    got = _recording("the test", test, test_rate, test_convention)
    settings = native.CompareSettings(sofa=None if sofa is None else os.fsencode(sofa),
                                      head=head, head_bytes=len(head or b""))
    found = native.Score()
    check(library.bearing_compare(c.byref(wanted), c.byref(got), c.byref(settings), c.byref(found)))
    native.pass_on_warnings()
    same = [field.name for field in fields(Score) if field.name != "delay_ms"]
    return Score(delay_ms=1000 * found.delay_frames / native.SAMPLE_RATE,
                 **{name: getattr(found, name) for name in same})
