import ctypes as c
import os
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _native as native
from ._native import check, library

_PIECE_FRAMES = native.SAMPLE_RATE  # converted to float at a time
_MIXES = ("cardioids", "binaural")
_MOST_DIFFERENCE_S = 1  # between the lengths of a supplied mix and the recording
_ROUNDING_S = 0.001


def _index(name: str, names: tuple[str, ...]) -> int:
    if name.lower() not in names:
        raise native.Error(f"{name!r} is not one of {', '.join(names)}")
    return names.index(name.lower())


def _floats(audio: npt.NDArray[Any]) -> npt.NDArray[np.float32]:
    scale = 2.0 ** (1 - 8 * audio.itemsize) if audio.dtype.kind == "i" else 1.0
    return np.ascontiguousarray(scale * audio, np.float32)


def _master(mix: object, frames: int, rate: int) -> npt.NDArray[Any]:
    """A supplied mix as (frames, 2). Its length may still be a little off."""
    if isinstance(mix, (str, bytes, os.PathLike)):
        raise native.Error('mix must be "cardioids", "binaural" or samples; for a master in a '
                           "file, read the file and pass its samples")
    master = np.asarray(mix)
    if master.ndim == 0 or master.shape[1:] not in ((), (1,), (2,)):
        raise native.Error(f"mix has the shape {master.shape}, and must be (frames, 2) or mono")
    if master.dtype.kind not in "fi":
        raise native.Error("mix must be floats or signed integers")
    excess_s = (len(master) - frames) / rate
    if abs(excess_s) > _MOST_DIFFERENCE_S:
        raise native.Error(
            f"mix lasts {len(master) / rate:.2f} s at {rate} Hz, and the recording "
            f"{frames / rate:.2f} s; a mix must have the recording's rate, start with it, and be "
            f"as long to within {_MOST_DIFFERENCE_S} s")
    if abs(excess_s) > _ROUNDING_S:
        outcome = ("longer than the recording, so its end is cut" if excess_s > 0 else
                   "shorter than the recording, so silence follows it")
        warnings.warn(f"mix is {abs(excess_s):.3f} s {outcome}", native.SettingsWarning, 3)
    return np.broadcast_to(master if master.ndim == 2 else master[:, None], (len(master), 2))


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
    mix: str | npt.ArrayLike | None = None,
    mix_bitrate: int | None = None,
    layout: str | os.PathLike[str] | None = None,
) -> bytes:
    """Returns the Ogg file of Ambisonics, of the capsules of `array`, or of a mix for `layout`.

    `samples` is (frames, channels); signed integers are scaled from their full range. `bitrate` is
    in bit/s and `rate` in Hz. `convention` is "ambix", "n3d" or "fuma". `layout` is a name such as
    "5.1" or "7.1.4", a layout file, or the channels' names, as in "L,C,R,Ls,Rs,LFE".

    `mix` is what other Opus players hear: "cardioids", "binaural", or the samples of your own
    master, as (frames, 2) or mono, at `rate`. Within a second of the recording's length a master is
    cut or filled up with silence. Setting `mix`, or `mix_bitrate` in bit/s, turns `stereo` on.

    The other settings are those of `bearing encode`.
    """
    audio = np.asarray(samples)
    if audio.ndim != 2 or audio.dtype.kind not in "fi":
        raise native.Error("samples must be floats or signed integers, shaped (frames, channels)")
    if sources is not None and sources < 0:
        raise native.Error("the number of sources is negative")
    made_mix = "cardioids" if mix is None else mix.lower() if isinstance(mix, str) else None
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
        stereo=stereo or mix is not None,
        constant_quality=quality is not None,
        quality=quality or 0,
        mix=_MIXES.index(made_mix) if made_mix in _MIXES else native.MIX_SUPPLIED,
        mix_bitrate=mix_bitrate or 0,
        layout=None if layout is None else os.fsencode(layout),
    )
    encoder = c.c_void_p()
    check(library.bearing_encoder_create(c.byref(settings), c.byref(encoder)))
    try:
        native.pass_on_warnings()
        supplied = settings.mix == native.MIX_SUPPLIED
        master = _master(mix, len(audio), rate or native.SAMPLE_RATE) if supplied else None
        for first in range(0, len(audio), _PIECE_FRAMES):
            piece = _floats(audio[first:first + _PIECE_FRAMES])
            if master is not None:
                pair = _floats(master[first:first + len(piece)])
                piece = np.hstack([piece, np.pad(pair, ((0, len(piece) - len(pair)), (0, 0)))])
            check(library.bearing_encoder_write(encoder, piece.ctypes.data, piece.size))
        check(library.bearing_encoder_finish(encoder))
    finally:
        library.bearing_encoder_destroy(encoder)
    return b"".join(pages)
