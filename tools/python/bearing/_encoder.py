import ctypes as c
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _native as native
from ._native import check, library

_PIECE_FRAMES = native.SAMPLE_RATE  # converted to float at a time


def _index(name: str, names: tuple[str, ...]) -> int:
    if name.lower() not in names:
        raise native.Error(f"{name!r} is not one of {', '.join(names)}")
    return names.index(name.lower())


def encode(
    samples: npt.ArrayLike,
    *,
    bitrate: int | None = None,
    sources: int | None = None,
    array: str | os.PathLike[str] | None = None,
    low_delay: bool = False,
    cbr: bool = False,
    all_key: bool = False,
    tags: Mapping[str, str] | None = None,
    rate: int = native.SAMPLE_RATE,
    convention: str = "ambix",
    analysis: str = "greedy",
    threads: int = 1,
    quality: float | None = None,
    stereo: bool = False,
    format_version: int | None = None,
) -> bytes:
    """Returns the Ogg file of Ambisonics, or of the capsules of `array`.

    `samples` is (frames, channels); signed integers are scaled from their full range. `bitrate` is
    in bit/s and `rate` in Hz. `convention` is "ambix", "n3d" or "fuma". The other settings are
    those of `bearing encode`.
    """
    audio = np.asarray(samples)
    if audio.ndim != 2 or audio.dtype.kind not in "fi":
        raise native.Error("samples must be floats or signed integers, shaped (frames, channels)")
    if sources is not None and sources < 0:
        raise native.Error("the number of sources is negative")
    scale = 2.0 ** (1 - 8 * audio.itemsize) if audio.dtype.kind == "i" else 1.0
    pages: list[bytes] = []

    def write(_: int, chunk: Any) -> int:
        pages.append(c.string_at(chunk.contents.bytes, chunk.contents.count))
        return native.OK

    comments = [f"{name}={value}".encode() for name, value in (tags or {}).items()]
    settings = native.EncoderSettings(
        write=native.Write(write),
        channels=audio.shape[1],
        array=None if array is None else os.fsencode(array),
        bitrate=bitrate or 0,
        slots=0 if sources is None else sources + 1,
        low_delay=low_delay,
        cbr=cbr,
        all_key=all_key,
        container=native.CONTAINER_OGG,
        tags=(c.c_char_p * (len(comments) + 1))(*comments),
        rate_hz=rate,
        convention=_index(convention, ("ambix", "n3d", "fuma")),
        analysis=_index(analysis, ("greedy", "music", "mpdr")),
        threads=threads,
        format_version=format_version or 0,
        stereo=stereo,
        constant_quality=quality is not None,
        quality=quality or 0,
    )
    encoder = c.c_void_p()
    check(library.bearing_encoder_create(c.byref(settings), c.byref(encoder)))
    try:
        native.pass_on_warnings()
        for first in range(0, len(audio), _PIECE_FRAMES):
            piece = np.ascontiguousarray(scale * audio[first:first + _PIECE_FRAMES], np.float32)
            check(library.bearing_encoder_write(encoder, piece.ctypes.data, piece.size))
        check(library.bearing_encoder_finish(encoder))
    finally:
        library.bearing_encoder_destroy(encoder)
    return b"".join(pages)
